"""The direction index of a given topic, against regular expressions and cases worked by hand."""

import re

import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from sqlsel.aggregators.imports import read_query
from sqlsel.cli import main
from tests.aggregators import systems
from tests.search.moves import direction, near_share

TEXTS = {
    "Prices rose.": (1, 0),
    "Falling costs help.": (0, 1),
    "There was no increase in prices.": (0, 0),
    "Prices were flat, or so they said at the time. Attendance increased.": (0, 0),
    "Costs fell while prices were higher.": (1, 1),
    "Sales rose.": (0, 0),
    "Oil prices picked up.": (1, 0),
}


def one_a_month(path, texts, **settings):
    dates = pd.date_range("2020", periods=len(texts), freq="MS")
    return sqlsel.ingest(path / "store", pd.DataFrame({"date": dates, "text": list(texts)}), **settings)


def sides(corpus, topic, **settings):
    table = corpus.index(topic, index="direction", **settings)
    return list(zip(table["selected"], table["selected_falling"], strict=True))


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    with one_a_month(tmp_path_factory.mktemp("small"), TEXTS) as corpus:
        yield corpus


@pytest.mark.filterwarnings("error::sqlsel.SqlselWarning")
def test_a_topic_counts_where_a_clause_says_that_it_moves(small):
    assert sides(small, "price OR cost") == list(TEXTS.values())
    assert sides(small, "(price OR cost) AND NOT oil") == [*list(TEXTS.values())[:-1], (0, 0)]
    assert sides(small, "oil AND price") == [(0, 0)] * 6 + [(1, 0)]


def test_with_near_a_topic_counts_wherever_such_a_word_is_close(small):
    assert sides(small, "price OR cost", near=1) == [(1, 0), (0, 1), (1, 0), (0, 0), (1, 1), (0, 0), (1, 0)]


@pytest.mark.parametrize("rising", ["picked up,rose", "pick_up OR rise", ["pick* up", "=rose"]])
def test_the_users_words_replace_the_shipped_ones(small, rising):
    assert sides(small, "price", rising=rising) == [(1, 0), *[(0, 0)] * 5, (1, 0)]
    with pytest.warns(SqlselWarning, match="plummet. occurs nowhere"):
        assert not any(falling for _, falling in sides(small, "price", falling="plummet"))


def test_what_cannot_be_a_direction_is_refused_with_the_way_out(small, tmp_path):
    for topic, settings, message in (
        ("NOT price", {"index": "direction"}, "looks for no word"),
        ("price", {"index": "direction", "rising": "fell", "falling": "fall"}, "both rising and falling"),
        ("price", {"index": "direction", "rising": ", "}, "List words"),
        ("price", {"rising": "rose"}, "applies only to"),
        ("price", {"index": "blend"}, "Only a search makes a blend"),
    ):
        with pytest.raises(SqlselError, match=message):
            small.index(topic, **settings)
    with one_a_month(tmp_path, ["Priset steg", "Priset föll"], language="none") as corpus:
        with pytest.raises(SqlselError, match="Give your own as `rising` and `falling`"):
            sides(corpus, "priset")
        assert sides(corpus, "priset", rising="steg", falling="föll") == [(1, 0), (0, 1)]
    tokens = pd.DataFrame({"doc": [1], "token": ["price"], "month": ["2020-01-01"]})
    with sqlsel.ingest(tmp_path / "tokens", tokens) as corpus, pytest.raises(SqlselError, match="order of"):
        sides(corpus, "price")


def test_the_evidence_gives_each_statement_its_sign_and_marks_only_what_counted(tmp_path):
    filler = "And so on. " * 20
    text = (
        f"Prices were flat, and sales rose. {filler}Wage growth has slowed. {filler}Higher steel prices hurt."
    )
    with one_a_month(tmp_path, [text]) as corpus:
        found = corpus.articles("price OR wage", index="direction").df().iloc[0]
        typical = corpus.explain("price", index="direction", period="2020").typical["snippet"]
        [(shared,)] = corpus.articles("price NEAR/sentence steel").select("snippet").fetchall()
    assert list(found["statements"]) == ["falling: Wage growth has slowed", "rising: Higher steel prices"]
    assert list(map(list, found["terms"])) == [["price RISES"], ["wage FALLS"]]
    assert re.findall(r"«\w+»|\[\w+]", found["snippet"]) == [
        "«Wage»",
        "«growth»",
        "«slowed»",
        "[falling]",
        "«Higher»",
        "«prices»",
        "[rising]",
    ]
    assert typical[0].endswith("«Higher» steel «prices» [rising] hurt.") and typical[0].count("«") == 2
    assert re.findall("«(.*?)»", shared) == ["steel", "prices"]


def test_every_way_to_count_it_agrees_with_the_text(moves, capsys):
    corpus, articles, cycles = moves
    topic, wanted = "price OR cost", pytest.approx(direction(articles, ["price", "cost"]).to_numpy())
    table = corpus.index(topic, index="direction")
    assert table["index"].to_numpy() == wanted
    assert corpus.connection.sql(corpus.sql(topic, index="direction")).df()["index"].to_numpy() == wanted
    assert sqlsel.from_counts(table, index="direction")["index"].to_numpy() == wanted
    assert (
        sqlsel.evaluate(corpus, topic, cycles["prices"], index="direction").series["index"].to_numpy()
        == wanted
    )
    assert (
        main(["index", str(corpus.store.path), topic, "--index", "direction", "--rising", "rose,increased"])
        == 0
    )
    assert [float(line.split(",")[-1]) for line in capsys.readouterr().out.split()[1:]] == wanted
    terms = corpus.explain(topic, index="direction").parts["falling"].terms.set_index("term")["documents"]
    assert terms["cost"] == round(40 * near_share(articles, ["cost"], ["fell", "declined"]).sum())


@pytest.mark.parametrize("to", ["fts5", "lucene", "sql"])
def test_an_export_states_the_overlap_that_the_other_system_gives(small, to):
    rows = [
        (day.date(), "Post", text) for day, text in zip(pd.date_range("2020", periods=7), TEXTS, strict=True)
    ]
    if to == "lucene":
        pytest.importorskip("tantivy")
    run = {"fts5": systems.fts5, "lucene": systems.tantivy, "sql": systems.duckdb_table}[to](rows)
    options = {"dialect": "duckdb", "frequency": "day"} if to == "sql" else {}
    for side, verb in enumerate(("RISES", "FALLS")):
        with pytest.warns(SqlselWarning) as warned:
            theirs = run(small.export(f"(price OR cost) {verb}", to, max_length=0, **options))
        ours = {at for at, both in enumerate(TEXTS.values()) if both[side]}
        stated = f"both select {len(ours & theirs)} of the {len(ours | theirs)} documents"
        assert ours <= theirs and any(stated in str(one.message) for one in warned)


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
def test_nexis_keeps_to_the_sentence_and_other_systems_get_the_best_distance(tmp_path):
    texts = [f"Wages {'a ' * (at % 5)}tax. {at}" for at in range(30)] + [
        f"Wages. A b c d e tax {at}" for at in range(30)
    ]
    with one_a_month(tmp_path, texts) as corpus:
        query = "=wages NEAR/sentence =tax"
        assert corpus.export(query, "nexis") == '"tax" W/S "wages"'
        assert str(read_query('"wages" w/s "tax"', "nexis")) == query
        assert "NEAR(" in (text := corpus.export(query, "fts5")) and text.endswith(", 4)")
        assert re.search("W/4 .* AND .* W/S ", corpus.export("wage RISES", "nexis"))


@pytest.mark.filterwarnings("error::sqlsel.SqlselWarning")
def test_a_run_keeps_its_topic_and_words_and_either_can_be_changed(moves, tmp_path):
    corpus, articles, cycles = moves
    target, run = cycles["prices"], tmp_path / "run"
    sqlsel.evaluate(corpus, "price OR cost", target, index="direction", rising="rose", out=run)
    falling = ["fell", "declined"]
    for result, nouns, rising in (
        (sqlsel.evaluate(corpus, run, target, index="direction"), ["price", "cost"], "rose"),
        (sqlsel.evaluate(corpus, run, target, drop="costs"), ["price"], "rose"),
        (sqlsel.evaluate(corpus, run, target, rising="increase"), ["price", "cost"], "increased"),
    ):
        wanted = near_share(articles, nouns, [rising]) - near_share(articles, nouns, falling)
        assert result.series["index"].to_numpy() == pytest.approx(wanted.to_numpy())
        assert result.query.startswith("(cost OR price) RISES" if nouns[1:] else "price RISES")
    assert str(corpus.resolve(f"{run}#topic")) == "cost OR price"
