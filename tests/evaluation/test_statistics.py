import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from sqlsel.evaluation.comparisons import clark_west, diebold_mariano
from sqlsel.evaluation.regression import bandwidth, newey_west, refit, regressors_of
from sqlsel.evaluation.surrogates import Surrogates, autoregression, p_value, with_breaks


def persistent(rng, rho, n):
    return lfilter([1], [1, -rho], rng.normal(size=n + 200))[200:]


def long_run(moments, lags):
    """Newey and West's sum of Bartlett-weighted autocovariances, from its definition."""
    distances = np.abs(np.subtract.outer(*[np.arange(len(moments))] * 2))
    return moments.T @ np.maximum(0, 1 - distances / (lags + 1)) @ moments


def test_diebold_mariano_on_a_case_worked_by_hand():
    # The loss differences are 3, 0, 3, 0: mean 1.5, variance 2.25, first autocovariance -1.6875.
    # With one lag the long-run variance is 0.5625, so the ratio is 1.5 / sqrt(0.5625 / 4) = 4.
    outcome = diebold_mariano(np.zeros(4), np.ones(4), np.array([2.0, 1, 2, 1]))
    assert outcome.lags == 1
    assert outcome.statistic == pytest.approx(4)
    assert outcome.p_value == 1  # four periods are too few to test


def test_clark_west_on_a_case_worked_by_hand():
    # The adjusted differences are 4 - 1 + 1 and 1 - 1 + 0: mean 2, long-run variance 4 - 3, ratio 4.
    outcome = clark_west(np.zeros(4), np.ones(4), np.array([2.0, 1, 2, 1]))
    assert outcome.statistic == pytest.approx(4)


def test_both_statistics_match_statsmodels_on_persistent_errors():
    rng = np.random.default_rng(0)
    target, ours, theirs = (persistent(rng, 0.7, 60) for _ in range(3))
    plain = (target - theirs) ** 2 - (target - ours) ** 2
    for test, losses in ((diebold_mariano, plain), (clark_west, plain + (ours - theirs) ** 2)):
        reference = sm.OLS(losses, np.ones(60)).fit(cov_type="HAC", cov_kwds={"maxlags": 20})
        assert test(target, ours, theirs).statistic == pytest.approx(reference.tvalues[0])


def test_on_independent_losses_the_p_value_is_near_kiefer_and_vogelsangs():
    # Their 95% point for a Bartlett kernel that spans a third of the sample is 2.40.
    gains = np.random.default_rng(0).normal(size=900)
    gains -= gains.mean()
    gains += 2.40 * np.sqrt(long_run(gains[:, None], 300).item()) / 900
    outcome = diebold_mariano(np.zeros(900), np.full(900, 3.0), np.sqrt(9 + gains))
    assert (outcome.statistic, outcome.p_value) == pytest.approx((2.40, 0.05), abs=0.015)


def test_diebold_mariano_keeps_its_size_on_persistent_errors():
    rng = np.random.default_rng(0)
    outcomes = [diebold_mariano(np.zeros(90), *(persistent(rng, 0.95, 90) for _ in "ab")) for _ in range(200)]
    assert np.mean([outcome.p_value <= 0.05 for outcome in outcomes]) <= 0.09


def test_equal_forecasts_are_no_evidence():
    target = np.arange(10.0)
    outcome = diebold_mariano(target, target / 2, target / 2)
    assert (outcome.statistic, outcome.p_value) == (0, 0.5)


def test_refitting_matches_statsmodels_on_each_expanding_window():
    rng = np.random.default_rng(0)
    target, index, lag = rng.normal(size=40), 1e-4 * rng.random(40), np.append(np.nan, rng.normal(size=39))
    design, known = sm.add_constant(np.column_stack([index, lag]), has_constant="add"), np.arange(28, 38)
    fits = [sm.OLS(target[:end], design[:end], missing="drop").fit().params for end in known]
    predicted, slopes = refit(target, {"index": index, "lag": lag, "flat": np.ones(40)}, known)
    assert predicted == pytest.approx((design[30:] * fits).sum(axis=1))
    assert slopes == pytest.approx([fit[1] for fit in fits])
    assert refit(target, {}, known, first=20)[0] == pytest.approx([target[20:end].mean() for end in known])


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
    fakes = Surrogates(series, np.ones((300, 1))).draw(rng, 100).T
    # Chance can look like a level shift, which every surrogate then keeps.
    kept = sm.OLS(series, with_breaks(series, np.ones((300, 1)))).fit().fittedvalues
    series, fakes = series - kept, fakes - kept
    assert sorted(fakes[0]) == pytest.approx(sorted(series))
    lagged = np.mean([pd.Series(fake).autocorr() for fake in fakes])
    assert lagged == pytest.approx(pd.Series(series).autocorr(), abs=0.03)
    assert abs(np.mean([np.corrcoef(series, fake)[0, 1] for fake in fakes])) < 0.05


def test_the_autoregression_is_that_of_statsmodels_with_its_bias_added_back():
    series = persistent(np.random.default_rng(0), 0.6, 100)
    reference, found = sm.tsa.AutoReg(series, 3).fit(), autoregression(series, 3)
    bias = (2 + 4 * reference.params[1:].sum()) / 97
    assert found.coefficients == pytest.approx(reference.params[1:] + np.array([bias, 0, 0]))
    assert found.shocks == pytest.approx(reference.resid)


def test_surrogates_keep_a_trend_a_season_and_a_level_shift():
    rng, time = np.random.default_rng(0), np.arange(240)
    shape = 0.02 * time + 2 * (time % 12 == 6) + 5 * (time >= 150)
    terms = np.column_stack([time, *(time % 12 == month for month in range(12))])
    fakes = Surrogates(shape + rng.normal(size=240), terms).draw(rng, 200)
    assert np.abs(fakes.mean(axis=1) - shape).max() < 1 and fakes.std(axis=1).mean() > 0.8


def test_the_placebo_p_value_counts_the_real_target_and_ties():
    assert p_value(0.5, [0.1, 0.5, 0.9, 0.2]) == 3 / 5
    assert p_value(0.5, [0.1] * 19) == 0.05


@pytest.mark.parametrize("slopes", [[0.8], [0.2, 0.6], [0.3, 0, 0, 0.5]])
def test_an_autoregression_has_the_order_that_statsmodels_chooses_and_runs_as_a_filter(slopes):
    from scipy.signal import lfilter
    from statsmodels.tsa.ar_model import ar_select_order

    series = 3 + lfilter([1], [1, *-np.array(slopes)], np.random.default_rng(0).normal(size=300))
    process = autoregression(series)
    assert len(process.coefficients) == len(ar_select_order(series, 13).ar_lags)
    shocks = np.random.default_rng(1).choice(process.shocks - process.shocks.mean(), (2, 350))
    wanted = lfilter([1], [1, *-process.coefficients], shocks)[:, -50:].T
    assert process.draw(np.random.default_rng(1), 50, 2) == pytest.approx(wanted)
