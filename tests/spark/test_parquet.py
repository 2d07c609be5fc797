"""Ingest and Spark SQL, against the same articles in DuckDB."""

import shutil
import sys
from dataclasses import replace
from functools import partial

import duckdb
import pandas as pd
import pytest

import sqlsel
from sqlsel.api.demo import synthetic_articles
from sqlsel.cli import main
from sqlsel.compiler.compile import selection_sql
from sqlsel.errors import SqlselError
from sqlsel.ingestion.upkeep import TEXT_TABLES
from sqlsel.query.nodes import Source, any_of
from sqlsel.spark import reading as spark_reading
from sqlsel.spark.engine import SparkEngine
from sqlsel.spark.sql import SparkSql
from tests.engines.suite import EngineSuite, articles
from tests.text.news import sentences

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")

TABLES = [*TEXT_TABLES, "skipped", "article_keys"]
ODD_SOURCES = ['O\'Neil "Daily"', "back\\slash\\n", "${env:HOME} {x} 100%"]
ODD = pd.DataFrame(
    [
        ("a", "2001-01-07", ODD_SOURCES[0], "Bill Gates paid attentionâ€”at the cafÃ©. S&amp;P prices fell."),
        (
            "b",
            "2001-01-08",
            ODD_SOURCES[1],
            "The interest rate rose. Rates of interest, prices and wages fell.",
        ),
        ("c", "2001-12-31", ODD_SOURCES[2], "Prices at the café rose."),
        ("d", "2002-01-01", None, "Wages rose while prices fell."),
        ("e", "someday", None, "No date."),
        ("f", "2002-01-02", None, " "),
        # The second goes for its id, so it does not bar the third, whose text it has.
        ("g", "2002-02-01", None, "First text."),
        ("g", "2002-02-02", None, "Second text."),
        ("h", "2002-02-03", None, "Second text."),
        (None, "2002-02-04", None, "First text."),
        (None, "2002-02-05", None, "Third text."),
    ],
    columns=["id", "date", "source", "text"],
).assign(page="A1")


def assert_same_store(ours, theirs, tables=TABLES):
    for table in tables:
        a, b = (corpus.connection.sql(f"FROM {table} ORDER BY ALL") for corpus in (ours, theirs))
        assert (a.columns, a.types) == (b.columns, b.types), table
        assert a.fetchall() == b.fetchall(), table
    assert replace(ours.account, path=None, notes=()) == replace(theirs.account, path=None, notes=())
    assert sorted(ours.account.notes) == sorted(theirs.account.notes)
    assert ours.store.fingerprint == theirs.store.fingerprint


@pytest.fixture(scope="module")
def pair(spark, tmp_path_factory):
    """A Parquet store and a DuckDB store of the same messy files."""
    folder = tmp_path_factory.mktemp("pair")
    news = synthetic_articles(months=30, per_month=20).assign(page=7)
    # Collocations that reach the minimum of five only when all the files are counted together.
    news.loc[::110, "text"] += " The Federal Reserve set a low rate of return on housing bonds."
    news[:400].to_parquet(folder / "first.parquet", row_group_size=150)
    news[350:].to_csv(folder / "second.csv", index=False)  # the first 50 are loaded already
    sources = [folder / "first.parquet", folder / "second.csv", ODD]
    options = {"passage": 2, "with_title": True, "skip_bad": True, "drop_duplicates": True}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(spark_reading, "_SPLIT_BYTES", 1)
        with sqlsel.ingest(folder / "made", sources, spark=spark, **options) as made:
            account = made.account
    moved = (folder / "made").rename(folder / "it's {a} [store], 100%")
    with (
        sqlsel.Corpus(moved, account=account) as ours,
        sqlsel.ingest(folder / "news.duckdb", sources, **options) as theirs,
    ):
        yield ours, theirs


def test_an_ingest_on_spark_makes_the_same_tables(pair):
    ours, theirs = pair
    assert_same_store(ours, theirs)
    assert ours.info().tokens["collocation"] > 0 and ours.store.has_token("rate_of_return")
    assert {"already loaded", "repeated id", "duplicate text", "empty text"} < set(ours.account.reasons)
    tokens = ours.connection.execute("SELECT token, doc FROM doc_tokens").fetchall()
    assert tokens == sorted(tokens)


QUERIES = [
    "(price OR wage) AND (inflation OR growth) AND (market OR bank OR rate_of_return)",
    '"prices and wages" OR "interest rate" OR "s&p"',
    "price AND NOT (wage OR inflation)",
    "(price OR wage) NEAR/2 (rose OR fell OR inflation)",
    'infl* OR caf? OR "pric* fell" OR u*c*r*y',
    r"/[[:alpha:]]+é/ OR /(?P<stem>wag)\w+/ OR /zzz\d/",
    "NOT price AND date:2001-01..2001-11",
    " OR ".join(
        f'"{a} {b}"' for a in ("prices", "wage*", "interest") for b in ("ros?", "f*l", "and wages", "r*", "x")
    ),
]


def test_the_engines_sql_selects_in_spark_what_it_does_in_duckdb(pair, spark):
    ours, theirs = pair
    queries, tables = [*QUERIES, any_of(map(Source, ODD_SOURCES))], SparkSql(ours.store, spark)
    for query in queries:
        found = tables.frame(selection_sql(ours.store, ours.resolve(query))).collect()
        expected = theirs.articles(query).select("doc").fetchall()
        assert expected and sorted(map(tuple, found)) == sorted(expected), query


@pytest.mark.parametrize(
    "command",
    [
        ["vocab", "pri*"],
        ["explain", "price"],
        ["topics", "price", "--count", "2"],
        ["export", "price", "--to", "factiva"],
        ["query", "SELECT count(*) FROM doc_words"],
        ["index", "price", "--where", "source LIKE '%Post'", "--index", "direction", "--smooth", "2"],
        ["articles", "wage", "--period", "2001-01"],
    ],
    ids=lambda command: command[0],
)
def test_a_command_prints_the_same_for_both_stores(pair, capsys, command):
    printed = []
    for corpus in pair:
        assert main([command[0], str(corpus.store.path), *command[1:]]) == 0
        printed.append(capsys.readouterr().out)
    assert printed[0] == printed[1] != ""


def test_a_plain_client_reads_the_tables_and_a_saved_view(pair, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(pair[0].store.path, tmp_path / "copy"))
    with sqlsel.open(".") as corpus:
        corpus.save_view("wages", "wage")
        sql = corpus.sql('"interest rate" OR wage')
    with duckdb.connect("views.duckdb", read_only=True) as client:
        assert client.execute(sql).fetchall() == pair[1].connection.execute(sql).fetchall()
        assert client.execute("SELECT count(*) FROM wages").fetchall() == [(len(pair[1].articles("wage")),)]


def test_what_spark_cannot_do_is_refused_and_leaves_nothing(pair, spark, tmp_path):
    ours = pair[0]
    ODD.to_csv(tmp_path / "odd.csv", index=False)
    tokens = pd.DataFrame({"doc": [1], "token": ["wage"], "month": ["2001-01"]})
    new = partial(sqlsel.ingest, tmp_path / "new", spark=spark)
    for attempt, message in [
        (partial(sqlsel.ingest, ours.store.path, ODD, spark=spark), "cannot add to a store"),
        (partial(sqlsel.ingest, ours.store.path, ODD), "takes no more articles"),
        (partial(new, tmp_path / "odd.csv"), 'odd.csv, line 6: "someday" is not a date'),
        (partial(new, tokens), "takes articles only"),
        (partial(new, ODD[5:6]), "Skipped 1: empty text"),
        (partial(new, ODD, memory="2GB"), "does not apply on Spark"),
        (partial(new, ODD, spark="lokal"), "not a Spark master"),
        (partial(new, ODD, spark="local[1]"), "already runs Spark"),
        (partial(new, ODD, spark=4), "not int"),
    ]:
        with pytest.raises(SqlselError, match=message):
            attempt()
    assert {path.name for path in tmp_path.iterdir()} <= {"odd.csv", ".new.lock"}
    assert spark.catalog.listTables() == []


def test_without_pyspark_the_error_names_the_extra(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pyspark.sql", None)
    with pytest.raises(SqlselError, match=r"sqlsel\[spark\]"):
        sqlsel.ingest(tmp_path / "new", ODD, spark="local")


class TestEngineOnParquet(EngineSuite):
    examples = 2

    @pytest.fixture(scope="class")
    @classmethod
    def ingest(cls, spark):
        def ingest(folder, table):
            rows = table.assign(source=table["source"].map(str)).to_dict("records")
            return sqlsel.ingest(folder / "food", spark.createDataFrame(rows))

        return ingest

    @pytest.fixture(scope="class")
    @classmethod
    def build(cls, spark):
        return partial(SparkEngine, spark=spark)

    def test_a_spark_dataframe_makes_the_same_tables(self, corpus, tmp_path):
        with sqlsel.ingest(tmp_path / "food.duckdb", articles()) as theirs:
            assert_same_store(corpus, theirs)


def test_a_filtered_search_on_spark_finds_what_brute_force_counts(pair, spark):
    documents = pair[1].connection.sql(
        "SELECT month, source, doc IN (SELECT doc FROM doc_tokens WHERE token = 'wage') AS hit FROM documents"
    )
    target = documents.df().query("source == 'Synthetic Post'").groupby("month")["hit"].mean()
    budget = {"method": "paper", "dimensions": 1, "max_tokens": 1, "population": 600, "iterations": 1}
    found = sqlsel.optimize(pair[0], target, where="source = 'Synthetic Post'", spark=spark, **budget)
    assert found.query == "wage" and found.rmse["train"] < 1e-6


def test_japanese_is_stored_alike_and_another_language_is_named(spark, tmp_path):
    # 伸び is mostly a verb, but only when both files are counted together.
    halves = (
        ["売上の伸びが鈍い。", *sentences("ja")],
        ["客数が伸びた。", "売り上げが伸びない。", *sentences("pt")],
    )
    sources = [pd.DataFrame({"date": "2020-01-01", "text": texts}) for texts in halves]
    options = {"language": "ja", "min_bigrams": 1}
    with pytest.warns(sqlsel.SqlselWarning, match=r'"pt".*language="pt"'):
        ours = sqlsel.ingest(tmp_path / "made", sources, spark=spark, **options)
    with ours, sqlsel.ingest(tmp_path / "a.duckdb", sources, **options) as theirs:
        assert_same_store(ours, theirs)
        assert ours.index("伸びる")["selected"].tolist() == [3]


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
def test_the_language_is_found_and_a_correction_counts_once(spark, tmp_path):
    first = pd.DataFrame(
        {"id": list("abcdefgh"), "date": "2020-01-01", "text": sentences("de"), "n": 2**60 + 1}
    )
    later = first[:1].assign(text=first["text"][0] + " So ist es.", n=0.5)
    with sqlsel.ingest(tmp_path / "made", [first, later], spark=spark) as corpus:
        assert (corpus.store.language, corpus.account.reasons) == ("de", {"another version": 1})
        stored = corpus.connection.sql("SELECT text, n FROM documents ORDER BY doc").fetchall()
    assert stored == [*((text, str(2**60 + 1)) for text in first["text"][1:]), (later["text"][0], "0.5")]
