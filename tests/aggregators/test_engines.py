"""Exports on Lucene, OpenSearch and ZetaSQL. docs/contributing.md says how to install each."""

import json
import warnings
from datetime import date

import pytest

import sqlsel
from sqlsel.aggregators.export import export
from sqlsel.aggregators.punctuation import analyzed
from sqlsel.query.parser import parse
from tests.aggregators import systems
from tests.aggregators.test_agreement import SPLIT_ROWS, SQL_ROWS, check_search_engine, check_sql
from tests.inspection.news import ingest, news
from tests.query.corpora import make_store
from tests.search.moves import moving_articles

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.errors.SqlselWarning")
needs_lucene = pytest.mark.skipif(not systems.lucene_jars(), reason="Lucene is absent: make test-lucene")

TEXTS = [
    "The bank's outlook is calm.",
    "The central bank’s outlook; banks' too.",
    "U.S. exports rose 3.5 percent.",
    "Prices rose 5 percent.Wages fell, said O'Brien of l'économie.",
    "Standard & Poor's sees risk for the economy.",
    "A stock_market of 1,000 shares.",
    "The bank is calm.",
]
JOINED_ROWS = [(date(2020, 1, day), "Post", text) for day, text in enumerate(TEXTS, 1)]
JOINED = {
    "bank": {0, 1, 6},
    '"central bank"': {1},
    '"U.S."': {2},
    '"3.5 percent"': {2},
    '"5 percent"': {2, 3},
    "wage AND brien": {3},
    "économ*": {3},
    "preset:emv": {4},
    '"stock market" AND 000': {5},
    "calm AND NOT bank": set(),
}
LONG = " OR ".join([*(f"word{number}" for number in range(1500)), "bank"])


@pytest.fixture(scope="module")
def joined(tmp_path_factory):
    return make_store(tmp_path_factory.mktemp("joined"), {"date": "2020-01-01", "text": TEXTS})


@pytest.fixture(scope="module")
def opensearch():
    if not systems.opensearch_home():
        pytest.skip("OpenSearch is absent: make test-opensearch")
    with systems.opensearch_server() as send:
        yield send


def check_joined_words_and_the_limit(store, to, run, **options):
    for query, wanted in JOINED.items():
        assert run(export(store, parse(query), to, **options)) == wanted, query
    assert run(export(store, parse(LONG), to, **options)) == JOINED["bank"]
    with pytest.raises(RuntimeError, match=r"(?i)clause"):
        run(export(store, parse(LONG), to, max_length=0, **options))


@needs_lucene
def test_lucene_selects_the_same_articles(store):
    with systems.lucene_index(SPLIT_ROWS) as run:
        check_search_engine(store, "lucene", run, filters=True)


@needs_lucene
def test_lucene_finds_possessives_and_dotted_forms_and_takes_a_shortened_query(joined):
    with systems.lucene_index(JOINED_ROWS) as run:
        check_joined_words_and_the_limit(joined, "lucene", run)
        assert run(export(joined, parse("bank NOT central"), "mediacloud")) == {0, 6}


@needs_lucene
def test_lucene_counts_a_direction_as_sqlsel_does(tmp_path):
    articles = moving_articles()[0][:200].assign(date=lambda table: table["date"].dt.date)
    with (
        sqlsel.ingest(tmp_path / "store", articles) as corpus,
        systems.lucene_index(articles.to_numpy().tolist()) as run,
    ):
        texts = corpus.export("price OR cost", "lucene", index="direction").split("\n\n")
        counts = corpus.index("price OR cost", index="direction")[["selected", "selected_falling"]].sum()
        assert [len(run(text)) for text in texts] == counts.tolist() and counts.all()


def test_opensearch_counts_a_direction_as_sqlsel_does(opensearch, tmp_path):
    articles = moving_articles()[0][:200].assign(date=lambda table: table["date"].dt.date)
    systems.opensearch_index(opensearch, "moves", articles.to_numpy().tolist())
    with sqlsel.ingest(tmp_path / "store", articles) as corpus:
        requests = corpus.export("price OR cost", "elasticsearch", index="direction").split("\n\n")
        answers = [tmp_path / "rising.json", tmp_path / "falling.json"]
        for request, file in zip(requests, answers, strict=True):
            file.write_text(json.dumps(opensearch("POST", "moves/_search", request)))
        back = sqlsel.from_counts(answers[0], minus=answers[1], index="direction")
        assert back["index"].tolist() == pytest.approx(
            corpus.index("price OR cost", index="direction")["index"].tolist()
        )


def test_opensearch_selects_the_same_articles(store, opensearch):
    run = systems.opensearch_index(opensearch, "random", SPLIT_ROWS)
    check_search_engine(store, "elasticsearch", run, filters=True, frequency="day")


def test_opensearch_finds_possessives_and_dotted_forms_and_takes_a_shortened_query(joined, opensearch):
    run = systems.opensearch_index(opensearch, "joined", JOINED_ROWS)
    check_joined_words_and_the_limit(joined, "elasticsearch", run, frequency="day")
    for text in TEXTS:
        tokens = opensearch("POST", "_analyze", json.dumps({"analyzer": "standard", "text": text}))["tokens"]
        assert analyzed(text) == [one["token"] for one in tokens]


@pytest.mark.parametrize("index", ["attention", "standardized", "net"])
def test_a_run_goes_to_opensearch_and_its_counts_come_back_as_the_same_index(opensearch, tmp_path, index):
    table, target = news()
    table = table[table["source"].isin(["Times", "Post"])].drop(columns="title")
    systems.opensearch_index(opensearch, index, table[["date", "source", "text"]].to_numpy().tolist())
    with ingest(tmp_path / "news.duckdb", table) as corpus, warnings.catch_warnings(action="ignore"):
        run = sqlsel.optimize(corpus, target, index=index, method="list", placebos=0, ensemble=0)
        files = []
        for number, request in enumerate(corpus.export(run, "elasticsearch").split("\n\n")):
            files.append(tmp_path / f"answer{number}.json")
            files[-1].write_text(json.dumps(opensearch("POST", f"{index}/_search", request)))
        back = sqlsel.from_counts(files[0], minus=files[1] if index == "net" else None, run=run)
        ours = corpus.index(run)
    assert back["index"].std() > 0
    assert back["index"].dropna().tolist() == pytest.approx(ours["index"].dropna().tolist(), abs=1e-12)


def test_zetasql_selects_the_same_articles_from_raw_text(store):
    pytest.importorskip("zetasql", reason="ZetaSQL is absent: make test-zetasql")
    check_sql(store, systems.zetasql_table(SQL_ROWS), "bigquery")
