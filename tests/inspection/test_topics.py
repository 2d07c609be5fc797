import numpy as np
import pandas as pd
import pytest
from scipy.optimize import nnls
from scipy.sparse import csr_array
from sklearn.decomposition import NMF

import sqlsel
from sqlsel.inspection.factorization import factorize, mixtures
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


def test_factorization_is_as_good_as_scikit_learns_and_mixtures_are_least_squares():
    rng = np.random.default_rng(0)
    matrix = rng.poisson(rng.gamma(0.4, size=(120, 4)) @ rng.gamma(0.4, size=(4, 60))).astype(float)
    loadings = factorize(csr_array(matrix), 4, rng)
    weights = mixtures(matrix @ loadings, loadings)
    assert weights == pytest.approx(np.array([nnls(loadings, row)[0] for row in matrix]), abs=1e-6)
    theirs = NMF(4, random_state=0, max_iter=1000).fit(matrix).reconstruction_err_
    assert np.linalg.norm(matrix - weights @ loadings.T) < 1.005 * theirs
