"""Replacing, removing and rebuilding, against fresh stores of the same articles."""

import gzip
import random
from datetime import date

import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from sqlsel.api.demo import synthetic_articles

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")

QUERIES = [
    "inflation AND NOT wage",
    '"word on the" NEAR/3 rent*',
    "=prices OR club",
    'source:"Synthetic Post"',
]


def content(corpus):
    """All that counts rest on, but for the numbering, and the collocations of a first ingest."""
    selects = [
        "SELECT id, passage, date, source, title, text FROM documents",
        "SELECT id, passage, token, n, t.month FROM doc_tokens t JOIN documents USING (doc) "
        "WHERE NOT contains(token, '_')",
        "SELECT id, passage, position, word, token FROM doc_words JOIN documents USING (doc)",
        "SELECT word, token, n FROM words",
        "SELECT token, documents, share, forms FROM vocabulary WHERE NOT contains(token, '_')",
        "FROM calendar",
        "FROM article_keys WHERE stored",
    ]
    tables = [corpus.connection.execute(f"{sql} ORDER BY ALL").fetchall() for sql in selects]
    return tables, [corpus.index(query).to_dict() for query in QUERIES], corpus.info().articles


def texts_of(corpus):
    return [
        text for (text,) in corpus.connection.execute("SELECT text FROM documents ORDER BY doc").fetchall()
    ]


def dated(*texts, days=None, **columns):
    return pd.DataFrame({"date": days or "2020-01-15", "text": list(texts), **columns})


@pytest.mark.parametrize("settings", [{}, {"passage": 3, "with_title": True}])
def test_after_replacing_and_removing_a_store_equals_a_fresh_one(tmp_path, settings):
    news = synthetic_articles(months=12, per_month=20)
    new = news.sample(30, random_state=0).assign(
        text="Prices rose. Zebras ran. Rents fell. It rained.", date=date(2000, 6, 9)
    )
    sqlsel.ingest(tmp_path / "a.duckdb", news, **settings).close()
    with sqlsel.ingest(tmp_path / "a.duckdb", new, replace=True) as corpus:
        assert "Replaced 30 articles." in corpus.account.notes
        before = corpus.store.fingerprint
        corpus.remove(id=["a3", "a77"])
        corpus.remove(source="Synthetic Post", start="2000-03", end="2000-08")
        left = pd.concat([news.drop(new.index), new]).query("id not in ('a3', 'a77')")
        left = left[
            ~(
                (left["source"] == "Synthetic Post")
                & left["date"].between(date(2000, 3, 1), date(2000, 8, 31))
            )
        ]
        with sqlsel.ingest(tmp_path / "b.duckdb", left, **settings) as fresh:
            assert content(corpus) == content(fresh) and corpus.store.fingerprint != before
            target = fresh.index("wage", frequency="week").set_index("period")["index"]
        found = sqlsel.optimize(
            corpus, target, frequency="week", method="guided", placebos=0, ensemble=0, iterations=10
        )
        assert found.query == "wage"
        assert sqlsel.ingest(tmp_path / "a.duckdb", news[news["id"] == "a3"]).account.stored == 1


def test_a_token_table_can_lose_a_document_too(tmp_path):
    rows = pd.DataFrame(
        {"doc": [1, 1, 2], "token": ["wage", "tax", "wage"], "month": "2020-01", "n": [2, 1, 5]}
    )
    with sqlsel.ingest(tmp_path / "a.duckdb", rows) as corpus:
        corpus.remove(id=1)
        assert (
            corpus.vocab()[["token", "documents"]].to_numpy().tolist() == [["wage", 1]]
            and corpus.info().words == 5
        )


def test_replacing_keeps_the_last_version_even_one_that_was_loaded_before(tmp_path):
    first, second = dated("Prices fell.", id=["a"]), dated("Prices rose.", id=["a"], days=["2020-01-14"])
    with sqlsel.ingest(
        tmp_path / "a.duckdb", [first, second, dated("Other.", id=["a"], source="South")]
    ) as corpus:
        sqlsel.ingest(tmp_path / "a.duckdb", first, replace=True, drop_duplicates=True).close()
        assert texts_of(corpus) == ["Prices fell.", "Other."]
        sqlsel.ingest(
            tmp_path / "a.duckdb", first.assign(date="2020-01-16"), replace=True, drop_duplicates=True
        ).close()
        assert texts_of(corpus) == ["Other.", "Prices fell."]


def test_a_mistaken_removal_or_a_dry_run_changes_no_byte(tmp_path):
    with sqlsel.ingest(tmp_path / "a.duckdb", dated("One.", "Two.", id=["a", "b"])) as corpus:
        before = corpus.store.path.read_bytes()
        for given, message in [
            ({"id": ["a", "c"]}, 'id "c"'),
            ({"end": 2030}, "every article"),
            ({}, "Either name"),
        ]:
            with pytest.raises(SqlselError, match=message):
                corpus.remove(**given)
        assert "Would remove 1 article" in str(corpus.remove(id="a", dry_run=True))
        assert corpus.store.path.read_bytes() == before


def test_copies_differ_in_spaces_case_or_a_line_and_are_close_in_time(tmp_path):
    story = "The mill closed on Monday. Orders had fallen for a year. The town expects more job losses. "
    story += "Talks go on next week."
    texts = [
        story,
        story.replace(". ", ".  "),
        story.upper(),
        story + "\nUpdated at noon.",
        story,
        "The port opened.",
    ]
    table = dated(
        *texts, days=["2020-01-15"] * 3 + ["2020-01-22", "2020-01-23", "2020-01-15"], id=list("abcdea")
    )
    with sqlsel.ingest(
        tmp_path / "a.duckdb", table.assign(source=list("NNNNNS")), drop_duplicates=True
    ) as corpus:
        assert corpus.account.reasons == {"duplicate text": 2, "near copy": 1}
        assert texts_of(corpus) == [story, story, "The port opened."]
        assert corpus.connection.sql("SELECT row, id FROM skipped WHERE reason = 'near copy'").fetchall() == [
            (4, "d")
        ]


def test_the_search_for_copies_agrees_with_comparing_every_pair(tmp_path):
    rng = random.Random(0)
    originals = [[f"w{rng.randrange(300)}" for _ in range(rng.randint(30, 200))] for _ in range(150)]
    articles = originals + [
        [w if rng.random() > rng.choice([0.03, 0.05]) * scale else "x" for w in own]
        for own in originals
        for scale in (1, 8)
    ]
    runs = [set(zip(own, own[1:], own[2:], strict=False)) for own in articles]
    alike = [
        max(len(own & other) / len(own | other) for other in runs[:at] or [set()])
        for at, own in enumerate(runs)
    ]
    with sqlsel.ingest(
        tmp_path / "a.duckdb", dated(*map(" ".join, articles), id=range(len(articles)))
    ) as corpus:
        reported = corpus.info().faults.copies
        removed = {int(one[0]) for one in corpus.remove(copies=True).articles}
    surely, perhaps = ({at for at, share in enumerate(alike) if share > least} for least in (0.65, 0.35))
    assert len(surely) > 100 and surely <= removed <= perhaps and reported == len(removed)


def test_boilerplate_is_named_and_once_removed_stays_out(tmp_path):
    footer = "Subscribe to our\ninflation newsletter."
    north = dated(*(f"Week {n} was quiet. {footer}" for n in range(12)), source="North")
    with pytest.warns(SqlselWarning, match='"Subscribe to our inflation newsletter." in North'):
        corpus = sqlsel.ingest(tmp_path / "a.duckdb", [north[:11], dated(footer, source="South")], passage=1)
    assert "--boilerplate" in str(corpus.info())
    assert "in any past period" in str(corpus.remove(boilerplate=True, dry_run=True))
    corpus.remove(boilerplate=True)
    assert sqlsel.ingest(tmp_path / "a.duckdb", north).account.stored == 1
    assert texts_of(corpus) == [*(f"Week {n} was quiet." for n in range(11)), footer, "Week 11 was quiet."]


def test_stray_dates_and_a_source_that_starts_midway_are_reported_and_dropped(tmp_path):
    news = synthetic_articles(months=24, per_month=20)
    news = news[(news["source"] != "Synthetic Post") | (news["date"] >= date(2001, 1, 1))]
    strays = dated("Early.", "Late.", days=["1970-01-01", "2199-12-31"], source="Synthetic Herald")
    with pytest.warns(
        SqlselWarning, match=r"1970-01-01 \(DataFrame, row 1\); 2199-12-31 \(DataFrame, row 2\)"
    ):
        corpus = sqlsel.ingest(tmp_path / "a.duckdb", [news, strays])
    assert corpus.info().faults.partial_sources == (("Synthetic Post", date(2001, 1, 1), date(2001, 12, 1)),)
    corpus.remove(stray_dates=True, partial_sources=True)
    assert corpus.info().documents == (news["source"] != "Synthetic Post").sum()
    assert "no near copies, boilerplate, stray dates or partial sources" in str(corpus.info())


def test_a_row_with_only_a_title_counts_where_titles_do(tmp_path):
    table = dated(None, "Orders fell.", title=["Inflation rises", "Mill closes"])
    with sqlsel.ingest(tmp_path / "a.duckdb", table, with_title=True) as corpus:
        sqlsel.ingest(
            tmp_path / "a.duckdb",
            pd.DataFrame({"date": "2020-01-15", "headline": ["Up", "Down"]}),
            drop_duplicates=True,
        )
        assert texts_of(corpus) == ["Inflation rises", "Mill closes\n\nOrders fell.", "Up", "Down"]
    assert "`with_title=True` would keep" in str(sqlsel.ingest(tmp_path / "b.duckdb", table).account)


def test_an_old_store_keeps_its_rules_until_it_is_rebuilt(fixtures, tmp_path):
    path, articles = tmp_path / "old.duckdb", fixtures / "stores/articles.csv"
    path.write_bytes(gzip.decompress((fixtures / "stores/format-1.duckdb.gz").read_bytes()))
    added = dated("<strong>Infla-\ntion</strong> on the Straße.", id=["new"])
    with sqlsel.ingest(path, added) as corpus:
        assert [corpus.index(word)["selected"].iloc[-1] for word in ("strong", "strasse")] == [1, 0]
        first = pd.read_csv(articles)[:1]
        assert sqlsel.ingest(path, first.assign(id="copy"), drop_duplicates=True).account.reasons == {
            "duplicate text": 1
        }
        corpus.rebuild()
        assert [corpus.index(word)["selected"].iloc[-1] for word in ("strong", "strasse")] == [0, 1]
        with sqlsel.ingest(tmp_path / "new.duckdb", [articles, added], passage=2, min_bigrams=2) as fresh:
            assert content(corpus) == content(fresh)


def test_a_rebuild_can_change_the_settings(tmp_path):
    news = synthetic_articles(months=3, per_month=900).assign(page=7)
    with (
        sqlsel.ingest(tmp_path / "a.duckdb", news, passage=1, with_title=True) as corpus,
        sqlsel.ingest(tmp_path / "b.duckdb", news, passage=9, language="none", with_title=False) as fresh,
    ):
        corpus.rebuild(passage=9, language="none", with_title=False)
        assert content(corpus)[0][1:] == content(fresh)[0][1:]
        assert corpus.index("wage", where="page = 7")["total"].sum() == len(news)


@pytest.mark.parametrize(
    "given",
    [
        {"id": [], "source": "Post"},
        {"source": iter(()), "end": 2020},
        {"id": "", "source": "Post"},
        {"start": "", "source": "Post"},
    ],
    ids=["no id", "no source", "a blank id", "a blank date"],
)
def test_an_empty_condition_never_widens_a_removal(tmp_path, given):
    articles = dated(
        "one",
        "two",
        "three",
        days=["2020-01-15", "2020-02-15", "2021-01-15"],
        source=["Post", "Post", "Herald"],
    )
    with sqlsel.ingest(tmp_path / "s.duckdb", articles) as corpus:
        with pytest.raises(SqlselError):
            corpus.remove(**given)
        assert len(texts_of(corpus)) == 3


def test_no_byte_of_a_removed_article_stays_in_the_file(tmp_path):
    news, path = synthetic_articles(months=3, per_month=20), tmp_path / "a.duckdb"
    secret = dated("Patient Zebulon Quixwick has measles.", id=["x"], title="Quixwick", days=["2000-02-01"])
    with sqlsel.ingest(path, [news[:30], secret, news[30:50]]) as corpus:
        corpus.save_view("wages", "wage")
        assert b"quixwick" in path.read_bytes().lower()
        assert "values from 2000-02-01 to 2000-02-01" in str(corpus.remove(id="x"))
        assert b"quixwick" not in path.read_bytes().lower()
        sqlsel.ingest(path, [news[50:], dated("Zebras and wages.", days=["2000-02-01"])]).close()
        assert corpus.index("zebra")["selected"].sum() == 1
        assert len(corpus.connection.sql("FROM wages")) == corpus.index("wage")["selected"].sum()
