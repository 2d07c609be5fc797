"""The compiled loop against the SQL that defines statements."""

import gzip
import random

import pandas as pd
import pytest

import sqlsel
from sqlsel.compiler.statements import remember, statements_sql
from sqlsel.engines.statements import in_batches
from sqlsel.query.nodes import Moves, leaves
from sqlsel.query.parser import parse
from sqlsel.store.store import Store
from tests import reader

LONG = "Prices " + "of steel " * 6 + "rose, " + "very " * 11 + "higher wages"
TEXTS = ["Prices", LONG, "rose", *reader.random_texts(random.Random(1), 1500), "Wages fell"]
TERMS = leaves(parse('price OR wage OR "steel price" OR pri* OR increase OR but OR zebra'))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("statements") / "store.duckdb"
    articles = pd.DataFrame({"id": range(len(TEXTS)), "date": "2020-01-01", "text": TEXTS})
    sqlsel.ingest(path, articles).close()
    return path


def rows(store, source):
    return sorted(store.connection.execute(f"FROM {source}").fetchall())


@pytest.mark.parametrize("words", [700, 10**6])
@pytest.mark.parametrize(
    "moves", [Moves(), Moves(parse('rise OR "the increase" OR "no increase"'), parse("fall"))]
)
def test_it_finds_the_rows_that_the_sql_does(path, monkeypatch, words, moves):
    monkeypatch.setattr("sqlsel.engines.statements._WORDS", words)
    monkeypatch.setattr("sqlsel.engines.statements._CONTEXTS", 300)
    with Store(path) as store:
        wanted = rows(store, f"({statements_sql(store, TERMS, moves)})")
        assert rows(store, remember(store, TERMS, moves, in_batches)[0]) == wanted and len(wanted) > 300


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_it_reads_a_store_of_any_format(fixtures, tmp_path, version):
    path, terms = tmp_path / "store.duckdb", leaves(parse("rate OR price OR wage"))
    path.write_bytes(gzip.decompress((fixtures / "stores" / f"format-{version}.duckdb.gz").read_bytes()))
    with Store(path) as store:
        found = rows(store, remember(store, terms, Moves(), in_batches)[0])
        assert found and found == rows(store, f"({statements_sql(store, terms, Moves())})")


def test_an_interrupted_search_leaves_no_statements_under_other_terms(path):
    def interrupted(*arguments):
        yield from in_batches(*arguments)
        raise KeyboardInterrupt

    with Store(path) as store:
        with pytest.raises(KeyboardInterrupt):
            remember(store, TERMS[:1], Moves(), interrupted)
        table, _ = remember(store, TERMS[1:2], Moves())
        assert rows(store, table) == rows(store, f"({statements_sql(store, TERMS[1:2], Moves())})")
