"""Scores from elsewhere: a column that is summed, and a table that adds one."""

import numpy as np
import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from sqlsel.cli import main

ARTICLES = pd.DataFrame(
    [
        ("a", "2020-01-05", "Post", "Wages rose. A strike began."),
        ("b", "2020-01-20", "Post", "A strike ended. Prices fell."),
        ("c", "2020-01-25", "Herald", "Nothing happened. It rained."),
        ("a", "2020-02-10", "Herald", "Wages fell. It snowed."),
    ],
    columns=["id", "date", "source", "text"],
)
SCORES = ARTICLES[["id", "source"]].assign(**{"my score": [0.5, 2, 7, -1.25]})


@pytest.fixture
def corpus(tmp_path):
    with sqlsel.ingest(tmp_path / "s.duckdb", ARTICLES) as opened:
        yield opened


def test_a_column_is_summed_over_the_selected_documents_and_divided_by_all(corpus):
    corpus.add_columns(SCORES)
    table = corpus.index("wage OR strike", weight="My Score")
    assert table.drop(columns="period").values.tolist() == [[2, 2.5, 3, 2.5 / 3], [1, -1.25, 1, -1.25]]
    net = corpus.index("strike", minus="wage", weight="my score")
    assert net["index"].tolist() == [2 / 3, 1.25] == sqlsel.from_counts(net)["index"].tolist()


def test_a_selected_document_with_no_score_stops_the_index_and_the_advice_works(corpus):
    corpus.add_columns(pd.DataFrame({"doc": [1, 2], "score": [0.5, np.nan]}))
    assert corpus.index("rose", weight="score")["weight_sum"].tolist() == [0.5, 0]
    for use in (corpus.index, corpus.sql, corpus.define):
        with pytest.raises(SqlselError, match=r"1 of the selected documents, from 2020-01-20.*coalesce"):
            use("strike", weight="score")
    assert corpus.index("strike", weight='coalesce("score", 0)')["weight_sum"].tolist() == [0.5, 0]
    for weight, cause in (
        ("scor", "Did you mean score"),
        ("source", "is no number"),
        ("(SELECT 1)", "cannot hold"),
    ):
        with pytest.raises(SqlselError, match=cause):
            corpus.index("strike", weight=weight)


@pytest.mark.parametrize(
    "text",
    [
        "id,source,score\na,Post,0.5\nb,Post,2\n",
        "\ufeffScores of a model\n\nID;Source;Score\nb;Post;2\n;;\na;Post;0,5\n",
        ",doc,score,terms\n0,1,0.5,wage\n1,2,2.0,strike\n",
    ],
)
def test_a_table_as_users_save_it_gives_the_same_column(corpus, tmp_path, text):
    (tmp_path / "scores.csv").write_text(text, encoding="utf-8")
    assert main(["add-columns", str(corpus.store.path), str(tmp_path / "scores.csv")]) == 0
    rows = corpus.connection.sql(
        "SELECT * EXCLUDE (id, date, month, source, title, text, passage) FROM documents"
    )
    assert rows.order("doc").fetchall() == [(1, 0.5), (2, 2), (3, None), (4, None)]


def test_a_doubtful_table_changes_nothing(corpus):
    corpus.add_columns(SCORES[:2])
    for table, cause in (
        ({"id": ["a"], "new": [1]}, 'Several articles have the id "a"'),
        ({"id": ["b", "b"], "new": [1, 2]}, "several values of new"),
        ({"id": ["z"], "new": [1]}, "No row"),
        ({"name": ["b"], "new": [1]}, 'needs a column "id"'),
        ({"id": ["b"]}, "needs a column of values"),
        ({"id": ["b", "c"], "my score": [3, 4]}, "my score has another value already in 1 document,"),
    ):
        with pytest.raises(SqlselError, match=cause):
            corpus.add_columns(pd.DataFrame(table))
    values = "SELECT COLUMNS(lambda c: c IN ('new', 'my score')) FROM documents ORDER BY doc"
    assert corpus.connection.sql(values).fetchall() == [(0.5,), (2,), (None,), (None,)]
    with pytest.warns(SqlselWarning, match="no document for 1 row of DataFrame"):
        corpus.add_columns(pd.DataFrame({"id": ["b", "c", "z"], "my score": [3, 4, 5]}), replace=True)
    assert corpus.connection.sql(values).fetchall() == [(0.5,), (3,), (4,), (None,)]


def test_an_articles_score_goes_to_its_passages_and_a_rebuild_never_loses_theirs(corpus):
    corpus.add_columns(SCORES)
    corpus.rebuild(passage=1)
    assert corpus.index("wage OR strike", weight="my score")["weight_sum"].tolist() == [3, -1.25]
    corpus.add_columns(pd.DataFrame({"id": "b", "passage": [1, 2], "own": [1, 0]}))
    with pytest.raises(SqlselError, match="differ in the column own"):
        corpus.rebuild(passage=2)
