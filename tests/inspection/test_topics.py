import pandas as pd
import pytest

import sqlsel
from tests.inspection.news import THEMES

QUERY = "inflation OR price"


def test_planted_topics_are_found_and_documents_go_to_their_own(corpus):
    found = corpus.topics(QUERY, count=3)
    named = {
        topic: theme
        for topic, words in zip(found.table["topic"], found.table["words"], strict=True)
        for theme, planted in THEMES.items()
        if set(words[:5]) <= set(planted.split())
    }
    assert sorted(named.values()) == sorted(THEMES)
    main = found.documents.sort_values("share").groupby("doc")["topic"].last().map(named)
    assert (main == corpus.articles(QUERY).df().set_index("doc")["theme"].sort_index()).mean() > 0.98


@pytest.mark.parametrize("frequency", ["month", "year"])
def test_parts_add_up_to_the_index_even_beyond_the_sample(corpus, monkeypatch, frequency):
    monkeypatch.setattr("sqlsel.inspection.topics._SAMPLE", 100)
    query = "wage OR onerror"  # one document shares no common word with the rest
    found = corpus.topics(query, count=3, frequency=frequency)
    parts = found.series.groupby("period")["contribution"].sum()
    assert list(parts) == pytest.approx(list(corpus.index(query, frequency=frequency)["index"]))
    assert list(found.documents.groupby("doc")["share"].sum()) == pytest.approx(
        [1] * len(corpus.articles(query).df())
    )


def test_a_seed_repeats(corpus):
    pd.testing.assert_frame_equal(*(corpus.topics(QUERY, seed=3).series for _ in range(2)))


@pytest.mark.parametrize(
    ("query", "count"), [("onerror", 2), ("wage AND NOT wage", 2), (QUERY, 1), (QUERY, 51)]
)
def test_what_cannot_be_split_is_refused(corpus, query, count):
    with pytest.raises(sqlsel.SqlselError, match="`count`"):
        corpus.topics(query, count=count)
