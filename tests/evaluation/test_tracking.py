import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from benchmarks.unrelated import KINDS, unrelated
from sqlsel.design.sample import make_sample
from sqlsel.design.settings import DesignSettings
from sqlsel.evaluation.tracking import tracking

MONTHS = pd.date_range("1990-01-01", periods=290, freq="MS")  # the last 89 are the test window


def track(target, index, direction=1, **settings):
    sample = make_sample(target, dict.fromkeys(target.index.date, 50), DesignSettings(**settings))
    return tracking(sample, np.asarray(index)[: len(sample.periods)], direction)


@pytest.mark.parametrize("has_control", [False, True])
def test_the_correlation_is_that_of_the_residuals_in_statsmodels(has_control):
    target, noise, control = (unrelated(kind, MONTHS, 1) for kind in ("season", "walk", "white"))
    index, time = (target + noise + control).round(), np.arange(89)  # with ties
    terms = pd.get_dummies(MONTHS[-89:].month, dtype=float).assign(
        time=time, control=control.to_numpy()[-89:] * has_control
    )
    weights = np.exp(-0.5 * ((time[:, None] - time) / 24) ** 2)
    passed = np.eye(89) - weights / weights.sum(axis=1, keepdims=True)

    def rest(series):
        values = sm.OLS(series.to_numpy()[-89:], terms).fit().resid if has_control else series[-89:]
        scores = stats.norm.ppf((stats.rankdata(values) - 0.5) / 89)
        return (
            sm.OLS(passed @ scores, sm.add_constant(passed @ terms.to_numpy(), has_constant="add"))
            .fit()
            .resid
        )

    given = {"controls": (control,) * has_control}
    found = track(target, index, **given)
    assert found.correlation == pytest.approx(np.corrcoef(rest(target), rest(index))[0, 1])
    assert found.plain_correlation == pytest.approx(target[-89:].corr(index[-89:]))
    assert track(target, -index, -1, **given) == found


def test_with_a_lag_an_index_of_the_news_in_a_walk_passes():
    shocks = (unrelated("white", MONTHS, seed) for seed in range(10))
    pairs = ((np.exp(news.cumsum() / 8), news + 2 * unrelated("white", MONTHS, 99)) for news in shocks)
    assert sum(track(target, index[1:], lags=1).p_value <= 0.05 for target, index in pairs) >= 8


@pytest.mark.parametrize("kind", KINDS)
def test_two_unrelated_series_of_one_kind_seldom_pass(kind):
    pairs = ([unrelated(kind, MONTHS, 2 * seed + at) for at in (0, 1)] for seed in range(30))
    assert sum(track(*pair).p_value <= 0.05 for pair in pairs) <= 5


@pytest.mark.parametrize("end", [None, "1996-06"], ids=["long", "too short to fit a season"])
def test_a_shared_season_trend_or_shift_is_not_tracking_but_shared_news_is(end):
    time, passes = np.arange(290), []
    shape = 3 * np.sin(2 * np.pi * time / 12) + 0.05 * time + 6 * (time >= 245)
    for seed in range(20):
        one, other, news = (unrelated("white", MONTHS, 3 * seed + at) for at in range(3))
        pairs = ((shape + one, shape + other), (shape + 0.5 * one + 2 * news, shape + 0.5 * other + 2 * news))
        passes.append([track(*pair, end=end).p_value <= 0.05 for pair in pairs])
    false, true = np.sum(passes, axis=0)
    assert false <= 4 and true >= 18


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_flat_index_a_flat_target_and_a_short_window_show_nothing():
    target = unrelated("white", MONTHS, 0)
    assert track(target, np.ones(290)).p_value == 1
    assert track(target.where(MONTHS.year < 2005, 2), target).p_value == 1
    assert not track(target, target, end="1991-06").is_tested
