import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

from benchmarks.unrelated import KINDS, unrelated
from sqlsel.design.sample import make_sample
from sqlsel.design.settings import DesignSettings
from sqlsel.evaluation.tracking import tracking

MONTHS = pd.date_range("1990-01-01", periods=290, freq="MS")  # the last 89 are the test window


def track(target, index, direction=1, **settings):
    sample = make_sample(target, dict.fromkeys(target.index.date, 50), DesignSettings(**settings))
    return tracking(sample, np.asarray(index)[: len(sample.periods)], direction)


def test_the_correlation_is_that_of_the_residuals_in_statsmodels():
    target, noise, control = (unrelated(kind, MONTHS, 1) for kind in ("season", "walk", "white"))
    index = (target + noise + control).round()  # with ties
    test = pd.DataFrame({"y": target, "x": index, "control": control})[-89:]
    test = test.assign(t=range(89), month=test.index.month)
    test[["y", "x"]] = stats.norm.ppf((test[["y", "x"]].rank() - 0.5) / 89)
    left, right = (smf.ols(f"{name} ~ t + C(month) + control", test).fit().resid for name in "yx")
    found = track(target, index, controls=(control,))
    assert found.correlation == pytest.approx(left.corr(right))
    assert found.plain_correlation == pytest.approx(target[-89:].corr(index[-89:]))
    assert track(target, -index, -1, controls=(control,)) == found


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
