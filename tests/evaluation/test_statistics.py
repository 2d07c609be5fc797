from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

from sqlsel.evaluation.comparisons import clark_west, diebold_mariano
from sqlsel.evaluation.placebo import p_value, surrogate
from sqlsel.evaluation.regression import bandwidth, newey_west, regressors_of


def persistent(rng, rho, n):
    return lfilter([1], [1, -rho], rng.normal(size=n + 200))[200:]


def long_run(moments, lags):
    """Newey and West's sum of Bartlett-weighted autocovariances, from its definition."""
    return sum(
        max(0, 1 - abs(s - t) / (lags + 1)) * np.outer(moments[s], moments[t])
        for s in range(len(moments))
        for t in range(len(moments))
    )


def test_diebold_mariano_on_a_case_worked_by_hand():
    # The loss differences are 3, 0, 3, 0: mean 1.5, variance 2.25, first autocovariance -1.6875.
    # With one lag the long-run variance is 0.5625, so the ratio is 1.5 / sqrt(0.5625 / 4) = 4.
    outcome = diebold_mariano(np.zeros(4), np.ones(4), np.array([2.0, 1, 2, 1]))
    assert outcome.lags == 1
    assert outcome.statistic == pytest.approx(4 * np.sqrt(3 / 4))
    assert outcome.p_value == pytest.approx(stats.t.sf(4 * np.sqrt(3 / 4), 3))


def test_clark_west_on_a_case_worked_by_hand():
    # The adjusted differences are 4 - 1 + 1 and 1 - 1 + 0: mean 2, long-run variance 4 - 3, ratio 4.
    outcome = clark_west(np.zeros(4), np.ones(4), np.array([2.0, 1, 2, 1]))
    assert (outcome.statistic, outcome.p_value) == pytest.approx((4, 1 - NormalDist().cdf(4)))


@pytest.mark.parametrize("horizon", [0, 6])
def test_both_statistics_match_their_definitions_on_persistent_errors(horizon):
    rng = np.random.default_rng(0)
    target, ours, theirs = (persistent(rng, 0.7, 60) for _ in range(3))
    plain = (target - theirs) ** 2 - (target - ours) ** 2
    steps = max(horizon, 1)
    correction = np.sqrt((61 - 2 * steps + steps * (steps - 1) / 60) / 60)
    for test, losses, factor in (
        (diebold_mariano, plain, correction),
        (clark_west, plain + (ours - theirs) ** 2, 1),
    ):
        outcome = test(target, ours, theirs, horizon)
        assert outcome.lags >= horizon - 1
        expected = losses.sum() / np.sqrt(long_run(losses - losses.mean(), outcome.lags).item())
        assert outcome.statistic == pytest.approx(factor * expected)


def test_equal_forecasts_are_no_evidence():
    target = np.arange(10.0)
    assert diebold_mariano(target, target / 2, target / 2)[:2] == (0, 0.5)


def test_newey_west_errors_match_the_sandwich_formula():
    rng = np.random.default_rng(0)
    index = persistent(rng, 0.8, 80)
    regressors, target = regressors_of({"index": index}, 80), pd.Series(index + persistent(rng, 0.8, 80))
    results, x = newey_west(target, regressors, 0), regressors.to_numpy()
    bread = np.linalg.inv(x.T @ x)
    moments = x * (target.to_numpy() - x @ bread @ x.T @ target.to_numpy())[:, None]
    variance = bread @ long_run(moments, results.cov_kwds["maxlags"]) @ bread
    assert results.bse.to_numpy() == pytest.approx(np.sqrt(np.diag(variance)))


def test_the_bandwidth_follows_andrews_rule():
    # For rho = 0.5 and 20,000 periods: 1.1447 * (4 * 0.25 / 0.5625 * 20000) ** (1 / 3) = 37.6.
    assert 36 <= bandwidth(persistent(np.random.default_rng(0), 0.5, 20_000), 0) <= 38


@pytest.mark.parametrize("rho", [0.0, 0.6, 0.9])
def test_surrogates_have_the_same_values_and_persistence_but_are_unrelated(rho):
    rng = np.random.default_rng(0)
    series = persistent(rng, rho, 300)
    fakes = [surrogate(series, rng) for _ in range(100)]
    assert sorted(fakes[0]) == sorted(series)
    lagged = np.mean([pd.Series(fake).autocorr() for fake in fakes])
    assert lagged == pytest.approx(pd.Series(series).autocorr(), abs=0.03)
    assert abs(np.mean([np.corrcoef(series, fake)[0, 1] for fake in fakes])) < 0.05


def test_the_placebo_p_value_counts_the_real_target_and_ties():
    assert p_value(0.5, [0.1, 0.5, 0.9, 0.2]) == 3 / 5
    assert p_value(0.5, [0.1] * 19) == 0.05
