"""The direction index of a given topic, against regular expressions and cases worked by hand."""

import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from sqlsel.cli import main
from sqlsel.text.directions import DIRECTIONS
from tests.aggregators import systems
from tests.search.moves import direction, near_share

TEXTS = {
    "Prices rose.": (1, 0),
    "Falling costs help.": (0, 1),
    "Prices one two three four five six increased.": (1, 0),
    "Prices one two three four five six seven increased.": (0, 0),
    "Costs fell while prices were higher.": (1, 1),
    "Sales rose.": (0, 0),
    "Oil prices picked up.": (1, 0),
}
# In each language: prices rose, prices fell, and a noun of each way.
SENTENCES = {
    "de": (
        "Preis",
        "Die Preise sind gestiegen",
        "Die Preise sanken",
        "Anstieg der Preise",
        "Rückgang der Preise",
    ),
    "fr": ("prix", "Les prix ont augmenté", "Les prix ont baissé", "Hausse des prix", "Recul des prix"),
    "es": (
        "precio",
        "Los precios subieron",
        "Los precios cayeron",
        "Alza de precios",
        "Caída de los precios",
    ),
    "it": ("prezzo", "I prezzi sono saliti", "I prezzi scendono", "Aumento dei prezzi", "Calo dei prezzi"),
    "pt": ("preço", "Os preços subiram", "Os preços caíram", "Alta dos preços", "Queda dos preços"),
    "nl": (
        "prijs",
        "De prijzen stegen",
        "De prijzen daalden",
        "Stijging van de prijzen",
        "Daling van de prijs",
    ),
    "ja": ("価格", "価格が上がった。", "価格が下がっている。", "価格の上昇が続く。", "価格の下落が続く。"),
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
def test_a_topic_counts_within_six_words_of_a_word_that_moves_it(small):
    assert sides(small, "price OR cost") == list(TEXTS.values())
    assert sides(small, "(price OR cost) AND NOT oil") == [*list(TEXTS.values())[:-1], (0, 0)]
    assert sides(small, "oil AND price") == [(0, 0)] * 6 + [(1, 0)]


@pytest.mark.parametrize("rising", ["picked up,rose", "pick_up OR rise", ["pick* up", "=rose"]])
def test_the_users_words_replace_the_shipped_ones(small, rising):
    assert sides(small, "price", rising=rising) == [(1, 0), *[(0, 0)] * 3, (0, 1), (0, 0), (1, 0)]
    with pytest.warns(SqlselWarning, match="plummet. occurs nowhere"):
        assert not any(falling for _, falling in sides(small, "price", falling="plummet"))


@pytest.mark.parametrize("language", SENTENCES)
def test_each_language_has_words_that_find_their_inflected_forms(tmp_path, language):
    if language == "ja":
        pytest.importorskip("sudachipy")
    topic, *texts = SENTENCES[language]
    with one_a_month(tmp_path, texts, language=language) as corpus:
        assert sides(corpus, topic) == [(1, 0), (0, 1)] * 2
    assert {"en", *SENTENCES} == set(DIRECTIONS)


def test_what_cannot_be_a_direction_is_refused_with_the_way_out(small, tmp_path):
    for topic, settings, message in (
        ("NOT price", {"index": "direction"}, "looks for no word"),
        ("price", {"index": "direction", "rising": "fell"}, "both rising and falling"),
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


def test_a_snippet_shows_the_two_words_that_stand_together(tmp_path):
    filler = "and so on " * 20
    with one_a_month(tmp_path, [f"Prices {filler}weak {filler}and fuel prices rose"]) as corpus:
        [(parts, snippet)] = corpus.articles("price", index="direction").select("parts, snippet").fetchall()
    assert parts == "rising" and snippet.endswith("fuel «prices» «rose»") and "weak" not in snippet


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


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
@pytest.mark.parametrize("to", ["fts5", "lucene", "sql"])
def test_its_exports_select_the_same_articles_elsewhere(small, to):
    rows = [
        (day.date(), "Post", text) for day, text in zip(pd.date_range("2020", periods=7), TEXTS, strict=True)
    ]
    if to == "lucene":
        pytest.importorskip("tantivy")
    run = {"fts5": systems.fts5, "lucene": systems.tantivy, "sql": systems.duckdb_table}[to](rows)
    options = {"dialect": "duckdb", "frequency": "day"} if to == "sql" else {}
    for side, text in enumerate(
        small.export("price OR cost", to, index="direction", **options).split("\n\n")
    ):
        assert run(text) == {at for at, both in enumerate(TEXTS.values()) if both[side]}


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
        assert result.query.startswith(
            f"({' OR '.join(sorted(nouns))}) NEAR/6" if nouns[1:] else "price NEAR/6"
        )
    assert str(corpus.resolve(f"{run}#topic")) == "cost OR price"
