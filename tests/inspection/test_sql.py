"""The macros and saved views in a plain DuckDB connection, and `sqlsel query`."""

import shutil

import duckdb
import pandas as pd
import pytest

import sqlsel
from sqlsel.cli import main
from tests.inspection.news import ingest

# A word in another form, a collocation, and a phrase that is not one.
MATRIX = "[['Wages', 'policy', 'café'], ['stock market', 'uncertain café', 'price']]"
QUERY = '(wages OR policy OR café) AND ("stock market" OR "uncertain café" OR price)'
DAYS = "'2008-01-01', '2008-06-30'"


@pytest.fixture(scope="module")
def plain(random_corpus, tmp_path_factory):
    copy = shutil.copy(random_corpus.store.path, tmp_path_factory.mktemp("plain"))
    with duckdb.connect(copy, read_only=True) as connection:
        yield connection


def same(plain, sql, expected):
    assert len(expected) > 0
    pd.testing.assert_frame_equal(plain.execute(sql).df(), expected, check_dtype=False)


def test_macros_give_the_rows_that_python_does(random_corpus, plain):
    assert [random_corpus.store.has_token(t) for t in ("stock_market", "uncertain_café")] == [True, False]
    articles = random_corpus.articles(QUERY).select("* EXCLUDE (snippet)")
    assert plain.execute(f"FROM articles({MATRIX})").fetchall() == articles.fetchall()
    same(plain, f"FROM attention(docs({MATRIX}))", random_corpus.index(QUERY).iloc[:, :4])
    same(plain, f"FROM term_contributions({MATRIX})", random_corpus.explain(QUERY).series)
    found = random_corpus.explain(QUERY, period="2008-01:2008-06")
    same(plain, f"FROM source_contributions(docs({MATRIX}), {DAYS})", found.sources)
    same(plain, f"FROM distinctive_words(docs({MATRIX}), {DAYS}) LIMIT 15", found.words)
    same(
        plain, f"FROM typical_articles(docs({MATRIX}), {DAYS}) LIMIT 5", found.typical[["doc", "similarity"]]
    )
    same(
        plain, f"FROM compare(docs({MATRIX}), docs([['stock']]))", random_corpus.compare(QUERY, "stock").table
    )


def test_the_snippets_macro_shows_each_term_that_hits(plain):
    rows = plain.execute(f"SELECT doc, term, snippet FROM snippets({MATRIX})").fetchall()
    assert sorted(row[:2] for row in rows) == sorted(
        plain.execute(f"SELECT doc, term FROM term_hits({MATRIX})").fetchall()
    )
    assert all(part[:-1] in snippet.lower() for _, term, snippet in rows for part in term.split("_"))


@pytest.mark.parametrize("term", ["wagge", "wag*"])
def test_a_macro_refuses_a_word_that_it_cannot_find(plain, term):
    with pytest.raises(duckdb.Error, match="is not in the corpus"):
        plain.execute(f"FROM articles([['price', '{term}']])").fetchall()


def test_a_saved_view_is_plain_sql_and_takes_in_later_articles(tmp_path, capsys):
    path = tmp_path / "views.duckdb"
    corpus = ingest(path, pd.DataFrame({"date": "2008-01-01", "text": ["Wages rose fast.", "Wages fell."]}))
    fingerprint = corpus.store.fingerprint
    corpus.save_view("rises", "wage NEAR/1 ros*")
    assert corpus.store.fingerprint == fingerprint
    for name in ("Rises", "documents", "doc_words", "select", "a b"):
        assert main(["view", str(path), name, "wage"]) == 2
    assert main(["view", str(path), "doc_words", "--drop"]) == 2
    ingest(path, pd.DataFrame({"date": ["2009-01-01"], "text": "Wages then rose.", "desk": "new"})).close()
    with duckdb.connect(shutil.copy(path, tmp_path / "copy.duckdb"), read_only=True) as plain:
        assert plain.execute("SELECT doc FROM rises ORDER BY doc").fetchall() == [(1,), (3,)]
    assert main(["view", str(path), "rises", "wage", "--overwrite"]) == main(["view", str(path)]) == 0
    assert capsys.readouterr().out == "name,query\nrises,wage\n"
    assert main(["view", str(path), "rises", "--drop"]) == 0
    assert main(["query", str(path), "FROM rises"]) == 2


@pytest.mark.parametrize(
    ("sql", "start"),
    [
        ("SELECT count(*) AS n, '=1+1' AS t FROM documents;", "n,t\n1056,'=1+1\n"),
        ("DESCRIBE calendar", "column_name,"),
        ("PIVOT (SELECT theme FROM documents) ON theme USING count(*)", "bank,farm,shop\n"),
        ("FROM attention(docs([['wage']]))", "period,selected,total,index\n2005-01-01,"),
        ("SELECT TIMESTAMPTZ '2008-10-15 12:00:00+00' AS t", "t\n2008-10-1"),
    ],
)
def test_query_prints_what_a_reading_statement_returns(corpus, capsys, sql, start):
    assert main(["query", str(corpus.store.path), sql]) == 0
    assert capsys.readouterr().out.startswith(start)


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM documents",
        "COPY documents TO 'out.csv'",
        "SELECT 1; COPY documents TO 'out.csv'",
        "EXPLAIN ANALYZE COPY documents TO 'out.csv'",
        "COPY (PIVOT calendar ON source USING sum(documents)) TO 'out.csv'",
        "CREATE TEMP TABLE t AS PIVOT calendar ON source USING sum(documents)",
        "WITH gone AS (DELETE FROM documents RETURNING doc) FROM gone",
        "ATTACH 'other.duckdb'",
        "EXPORT DATABASE 'dump'",
        "FROM 'mine.csv'",
        "SELEC 1",
        "SELECT nothing FROM documents",
        "",
    ],
)
def test_query_refuses_all_else_and_changes_nothing(corpus, tmp_path, monkeypatch, capsys, sql):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").write_text("a\n1\n")
    before = corpus.store.path.read_bytes()
    assert main(["query", str(corpus.store.path), sql]) == 2
    assert capsys.readouterr().err.startswith("error: ")
    assert [file.name for file in tmp_path.iterdir()] == ["mine.csv"]
    assert corpus.store.path.read_bytes() == before
    assert sqlsel.open(corpus.store.path).info().documents == 1056
