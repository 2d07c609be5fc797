"""The default must take a matrix that fits far beyond chance, and no matrix that chance could give."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import sqlsel

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
BARE = {"placebos": 0, "ensemble": 0}
WORDS = [f"{a}{b}x" for a in ("ba", "do", "fi", "gu", "ke", "lo", "mu", "ni") for b in "bdfgk"]
MONTHS, PER_MONTH = pd.date_range("2000", periods=90, freq="MS"), 300


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    rng = np.random.default_rng(0)
    rates = 0.04 * np.exp(0.6 * lfilter([1], [1, -0.5], rng.normal(size=(len(MONTHS), len(WORDS))), axis=0))
    docs, words = np.nonzero(
        rng.random((len(MONTHS) * PER_MONTH, len(WORDS))) < rates.repeat(PER_MONTH, axis=0)
    )
    table = pd.DataFrame({"doc": docs, "token": np.array(WORDS)[words], "month": MONTHS[docs // PER_MONTH]})
    with sqlsel.ingest(tmp_path_factory.mktemp("chance") / "store", table) as corpus:
        yield corpus


def index_of(corpus, matrix):
    return corpus.index(matrix).set_index("period")["index"]


def test_on_a_short_sample_the_default_finds_whatever_the_guided_search_does(corpus):
    found = {"auto": [], "guided": []}
    for seed in range(4):
        drawn = np.random.default_rng(seed).choice(WORDS, 10, replace=False)
        matrix = sqlsel.SelectionMatrix(np.split(drawn, [5]))
        target = index_of(corpus, matrix)[: 60 + 10 * seed]
        for method, results in found.items():
            result = sqlsel.optimize(corpus, target, method=method, iterations=40, **BARE)
            results.append(result.query == str(matrix))
    assert any(found["guided"]) and all(np.greater_equal(found["auto"], found["guided"]))


def test_an_exact_fit_wins_however_narrow_unless_the_user_sets_a_floor(corpus):
    matrix = sqlsel.SelectionMatrix([WORDS[:2], WORDS[2:3]])
    target = index_of(corpus, matrix)
    assert target.mean() < 0.01
    result = sqlsel.optimize(corpus, target, placebos=19, ensemble=2, iterations=20)
    assert result.query == str(matrix) and result.record.search.choice.is_beyond_chance
    assert result.verdict.startswith("The index holds up") and "far better than chance" in result.summary()
    assert sqlsel.optimize(corpus, target, min_selected=5, **BARE).record.model.selected_per_period > 4


@pytest.mark.parametrize("shape", ["noise", "walk", "spike", "dummy"])
def test_an_unrelated_target_is_never_fitted_beyond_chance(corpus, shape):
    for seed in range(2):
        noise, months = np.random.default_rng(seed).normal(size=len(MONTHS)), np.arange(len(MONTHS))
        values = {
            "noise": noise,
            "walk": noise.cumsum(),
            "spike": noise + 1000 * (months == 20 + seed),
            "dummy": 1.0 * np.isin(months, [30 + seed, 75]),
        }
        result = sqlsel.optimize(corpus, pd.Series(values[shape], MONTHS), iterations=20, **BARE)
        assert not result.record.search.choice.is_beyond_chance
