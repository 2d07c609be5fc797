"""An index is one definition: the same from its flags, its file, its run, its SQL and its counts."""

import io
import tomllib
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from sqlsel.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")

WORDS = ["strike", "bonus", "wage", "price", "rose", "fell", "river", "garden"]
LEXICON = {"strikes": -1.0, "bonus": 0.5, "rose": 2.0, "lockout": -3.0}  # the last comes only with the append
MONTHS = pd.date_range("2000-01", periods=108, freq="MS")
FIRST = 96  # months, before the append


def articles():
    """Nine years with a gap each August. The last has other shares, and a new word."""
    rng, rows = np.random.default_rng(0), []
    for at, month in enumerate(MONTHS):
        odds = rng.dirichlet(np.full(len(WORDS), 4))
        for number in range(0 if month.month == 8 else 12):
            words = [*rng.choice(WORDS, 4, p=odds), *["lockout", "strike"] * (at >= FIRST and number % 2)]
            day, source = month + pd.Timedelta(days=2 * number), ["Post", "O'Herald", None][number % 3]
            rows.append((f"a{len(rows)}", day, source, " then ".join(words), round(rng.normal(), 2)))
    return pd.DataFrame(rows, columns=["id", "date", "source", "text", "score"])


ARTICLES = articles()
TARGET = pd.Series(np.random.default_rng(1).normal(size=FIRST), MONTHS[:FIRST], name="y")


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    """The store before an append, and after it."""
    folder, is_early = tmp_path_factory.mktemp("stores"), ARTICLES["date"] < MONTHS[FIRST]
    sqlsel.ingest(folder / "after.duckdb", ARTICLES[is_early]).close()
    with (
        sqlsel.ingest(folder / "before.duckdb", ARTICLES[is_early]) as before,
        sqlsel.ingest(folder / "after.duckdb", ARTICLES[~is_early]) as after,
    ):
        yield before, after


@pytest.fixture
def store(stores, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return stores[0]


@st.composite
def definitions(draw):
    kinds = [
        {},
        {"minus": "bonus OR fell"},
        {"index": "direction"},
        {"index": "direction", "rising": "rose,bonus", "falling": "fell"},
        {"index": "direction", "near": 2},
        {"index": "standardized", "base": "2001:2003"},
        {"lexicon": LEXICON},
    ]
    flags = dict(draw(st.sampled_from(kinds)))
    choices = {
        "frequency": ["month", "quarter"],
        "smooth": [0, 0.5, 3],
        "where": [None, "source IS DISTINCT FROM 'Post'", "score > -1"],
        "weight": [None] if "lexicon" in flags else [None, None, "score", "abs(score)"],
    }
    flags |= {name: draw(st.sampled_from(values)) for name, values in choices.items()}
    if flags["weight"] and "base" in flags:
        flags["weight"] = "abs(score)"  # a mean near zero has no scale of 100
    if draw(st.booleans()):
        flags |= {"tone": LEXICON, "tone_range": "0:0.8"}
    return draw(
        st.sampled_from(["wages OR prices", "strike AND NOT river", "wage OR (price NEAR/2 gard*)"])
    ), flags


def close(one, other):
    return len(one) == len(other) and np.allclose(one, other, rtol=1e-9, atol=1e-12, equal_nan=True)


@settings(max_examples=15, phases=[Phase.generate])
@given(definitions())
def test_every_way_to_an_index_gives_one_series_that_an_append_does_not_change(
    stores, tmp_path_factory, drawn
):
    (query, flags), folder = drawn, tmp_path_factory.mktemp("ways")
    early = stores[0].index(query, **flags, save=folder / "saved.toml")["index"]
    # A run sets the limits of tone on its training window, so it gets those of the file.
    source, own = (folder / "saved.toml", {}) if "tone" in flags else (query, flags)
    sqlsel.evaluate(stores[0], source, TARGET, **own, out=folder / "run")
    for corpus in stores:
        expected = corpus.index(query, **flags)["index"]
        assert close(expected[: len(early)], early)
        for saved in (folder / "saved.toml", folder / "run", folder / "run/index.toml"):
            assert close(corpus.index(saved)["index"], expected)
        with duckdb.connect() as client:
            client.execute(f"ATTACH '{corpus.store.path}' AS other (READ_ONLY); USE other")
            rows = client.execute(corpus.sql(folder / "saved.toml")).df()
            counts = client.execute(corpus.sql(folder / "saved.toml", by_source="base" in flags)).df()
            again = client.execute((folder / "run/index.sql").read_text()).df()
        assert close(rows.get("index", rows["selected"] / rows["total"]), expected)
        if "lexicon" not in flags and "tone" not in flags:  # SQL holds only the words that its store had
            assert close(again.get("index", again["selected"] / again["total"]), expected)
        for saved in (folder / "saved.toml", folder / "run"):
            assert close(
                sqlsel.from_counts(counts.drop(columns="index", errors="ignore"), run=saved)["index"],
                expected,
            )


def test_a_saved_file_is_short_and_its_edits_count(store):
    assert (
        main(
            ["index", str(store.store.path), "wages", "--minus", "bonus", "--smooth", "3", "--save", "w.toml"]
        )
        == 0
    )
    text = Path("w.toml").read_text()
    saved = tomllib.loads(text)
    assert len(text.splitlines()) < 15 and saved["format_version"] == 1 and saved["description"]
    assert (saved["title"], saved["plus"], saved["half_life"]) == ("w", "wage", "3 months")
    Path("w.toml").write_text(text.replace('"wage"', '"Prices OR wages"').replace('"month"', '"quarter"'))
    by_flags = store.index("price OR wage", minus="bonus", smooth=1, frequency="quarter")
    pd.testing.assert_frame_equal(store.index("w.toml"), by_flags)
    with pytest.raises(SqlselError, match="exists"):
        store.index("wage", save="w.toml")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("half_life", "halflife", "halflife: there is no such key"),
        ('"3 months"', "3", "half_life"),
        ('"3 months"', '"3"', "with its unit"),
        ('"attention"', '"net"', "takes plus and minus"),
        ('"attention"', '"nett"', "no kind of index"),
        ('query = "wage"', 'query = "wage"\nminus = "bonus"', "no other query"),
        ('query = "wage"', 'query = "wage"\nbase = "2000:2001"', "applies only to"),
        ('"wage"', '"wage AND"', "cannot be read as an index"),
        ("format_version = 1", "format_version = 2", "Upgrade sqlsel"),
        ("format_version = 1", "", "no format_version"),
    ],
)
def test_a_mistake_in_a_saved_file_is_named(store, old, new, cause):
    Path("w.toml").write_text(str(store.define("wage", smooth=3)).replace(old, new))
    with pytest.raises(SqlselError, match=cause):
        store.index("w.toml")


def test_what_looks_like_a_file_is_read_as_one_or_refused(store):
    Path("my words.txt").write_text("\ufeffwage\nOR price\n")
    Path("words.dat").write_text("wage")
    pd.testing.assert_frame_equal(store.index("my words.txt"), store.index("wage OR price"))
    for name in (
        "absent.toml",
        "absent.txt",
        "ABSENT.CSV",
        "words.dat",
        "w.toml AND wage",
        "absent.toml#plus",
    ):
        with pytest.raises(SqlselError, match=r"looks like a file|cannot be read as an index"):
            store.index(name)
    for keyword in ("ban", "about", "rising", "benchmarks", "within"):
        with pytest.raises(SqlselError, match="looks like a file"):
            sqlsel.optimize(store, TARGET, index="direction", **{keyword: "absent.txt"})
    assert not store.index('"absent.txt" OR amazon.com')["selected"].any()


def test_a_half_life_is_the_same_time_at_any_frequency(store):
    run = sqlsel.evaluate(store, "strike", TARGET, smooth=3, out="run")
    quarterly = store.index("strike", smooth=1, frequency="quarter").set_index("period")["index"]
    assert close(store.index(run, frequency="quarter")["index"], quarterly)
    assert close(store.compare(run, "wage", frequency="quarter").series["first_index"], quarterly)
    for query, more in ((run, {}), ("strike", {"config": "run/settings.toml"})):
        again = sqlsel.evaluate(store, query, TARGET, frequency="quarter", **more).series
        assert close(again["index"], quarterly[again["period"]])
    ahead = sqlsel.evaluate(store, "strike", TARGET, horizon=3)
    with pytest.raises(SqlselError, match="looks 3 months ahead"):
        sqlsel.evaluate(store, ahead, TARGET, frequency="quarter")


def test_default_scales_and_limits_stay_through_late_and_earlier_articles(tmp_path):
    late = ARTICLES["date"].dt.year.isin([2000, 2008]) | (ARTICLES["date"] > "2007-12-10")
    with sqlsel.ingest(tmp_path / "s.duckdb", ARTICLES[~late]) as corpus:
        ways = [{"index": "standardized"}, {"tone": LEXICON}]
        before = [corpus.index("strike", **flags).set_index("period")["index"] for flags in ways]
        assert before[0].mean() == pytest.approx(100)
        sqlsel.ingest(tmp_path / "s.duckdb", ARTICLES[late]).close()
        for flags, old in zip(ways, before, strict=True):
            assert close(
                corpus.index("strike", **flags).set_index("period")["index"][old.index[:-1]], old[:-1]
            )
        sqlsel.ingest(tmp_path / "s.duckdb", ARTICLES[:200].assign(source="Late")).close()
        with pytest.raises(SqlselError, match='"Late" came after'):
            corpus.index("strike", index="standardized")
        with pytest.raises(SqlselError, match="need a base window"):
            sqlsel.from_counts(corpus.index("strike"), index="standardized")


def test_a_command_takes_all_the_parts_or_says_which_to_name(tmp_path):
    with sqlsel.ingest(tmp_path / "s.duckdb", ARTICLES[:600]) as corpus:
        net = corpus.define("strike", minus="bonus", where="score > -1")
        kept = ARTICLES[:600].query("score > -1")
        counted = kept["text"].str.contains("strike|bonus")
        corpus.save_view("mine", net)
        parts = corpus.connection.sql("SELECT parts FROM mine ORDER BY doc").df()["parts"]
        assert parts.str.contains("minus").tolist() == kept["text"][counted].str.contains("bonus").tolist()
        both = corpus.compare(net, "strike")
        assert close(both.series["first_index"], corpus.index(net)["index"]) and both.correlation < 0.9
        assert len(both.only_first) == (counted & ~kept["text"].str.contains("strike")).sum()
        for use in (
            lambda: corpus.topics(net),
            lambda: corpus.index("wage", minus=net),
            lambda: corpus.index(net, index="standardized"),
            lambda: sqlsel.suggest(corpus, net, TARGET),
            lambda: sqlsel.optimize(corpus, TARGET, start_from=net),
            lambda: sqlsel.evaluate(corpus, "wage", TARGET, within=net),
        ):
            with pytest.raises(SqlselError, match="Put #plus or #minus after"):
                use()
        with pytest.raises(SqlselError, match="filter of its own"):
            corpus.index("wage", minus=corpus.define("bonus", where="score > 0"))
        with pytest.raises(SqlselError, match="Add #query"):
            corpus.index("wage", minus=corpus.define("bonus", smooth=2))


def test_counts_that_lack_a_trailing_means_past_give_no_value_for_it(store):
    run = sqlsel.evaluate(store, "strike", TARGET, smooth=2)
    counts, whole = store.index("strike"), store.index(run)["index"]
    for rows in ([-1], [0, -1], [*range(80), -1]):
        for saved in (run, run.definition):
            with pytest.raises(SqlselError, match="10 months before it"):
                sqlsel.from_counts(counts.iloc[rows], run=saved)
    with pytest.raises(SqlselError, match="10 months before it"):
        run.nowcast(counts.tail(3), TARGET[:-2])
    with pytest.warns(SqlselWarning, match="left empty"):
        found = sqlsel.from_counts(counts.tail(14), run=run)
    assert found["estimate"].isna().tolist() == [True] * 10 + [False] * 4
    assert np.allclose(found["index"].tail(4), whole.tail(4), atol=0.5**5 * np.ptp(counts["index"]))


def test_a_file_keeps_the_search_behind_it(store):
    sqlsel.optimize(store, TARGET, method="list", sign="any", placebos=0, ensemble=0, max_share=1, out="run")
    store.index("run", smooth=1, save="kept.toml")
    for name in ("run/index.toml", "kept.toml"):
        assert sqlsel.evaluate(store, name, TARGET, validation_end="2003").conclusion.grade == "void"
        assert sqlsel.evaluate(store, name, TARGET).record.luck == "untested"


def test_a_saved_index_is_a_benchmark_as_it_is_and_nowcasts_as_its_run_does(store, capsys):
    store.index("strike", index="standardized", smooth=2, where="score > -1", save="s.toml")
    own = sqlsel.evaluate(store, "s.toml", TARGET, sign="any", out="own")
    rival = sqlsel.evaluate(store, "wage", TARGET, sign="any", benchmarks="s.toml", out="run")
    Path("s.toml").rename("moved.toml")
    repeated = sqlsel.evaluate(store, "wage", TARGET, config="run/settings.toml")
    for run in (rival, repeated, sqlsel.evaluate(store, "run", TARGET)):
        assert run.record.benchmarks[0].rmse.test == pytest.approx(own.rmse["test"])
    TARGET.to_csv("y.csv")
    printed = []
    for name in ("own", "moved.toml"):
        assert main(["nowcast", str(store.store.path), name, "y.csv", "--as-of", "2007-06-20"]) == 0
        printed.append(pd.read_csv(io.StringIO(capsys.readouterr().out)))
    assert len(printed[0]) == 1 and printed[0].equals(printed[1])
