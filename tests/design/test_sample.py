from datetime import date

import numpy as np
import pandas as pd
import pytest

from sqlsel import SqlselError
from sqlsel.declarations import SERIES, Given
from sqlsel.design.sample import make_sample
from sqlsel.design.settings import DesignSettings

MONTHS = pd.date_range("2000-01-01", periods=260, freq="MS")
SQUARES = pd.Series(np.arange(1.0, 261) ** 2, index=MONTHS, name="y")


def sample(target=SQUARES, controls=(), corpus=MONTHS, **settings):
    return make_sample(
        target,
        list(corpus.date),
        Given(settings | {"controls": controls}, {SERIES: tuple}).build(DesignSettings),
    )


def raw(made, values):
    return (values * made.deviation + made.mean).round(6).tolist()


def test_the_default_windows_are_the_papers():
    made = sample()
    assert pd.Series(made.windows).value_counts().to_dict() == {"train": 132, "test": 80, "validation": 48}
    assert (made.target[:132].mean(), made.target[:132].std(ddof=1)) == pytest.approx((0, 1))


def test_a_window_ends_with_the_whole_period_that_is_named():
    made = sample(start="2001", train_end=2005, validation_end="2008Q2", end="2010-03")
    ends = [made.periods[at] for at in (0, made.training - 1, made.validation - 1, -1)]
    assert ends == [date(2001, 1, 1), date(2005, 12, 1), date(2008, 6, 1), date(2010, 3, 1)]


def test_a_horizon_goes_by_the_calendar_and_uses_only_what_was_known():
    made = sample(controls=[-SQUARES.rename("x")], corpus=MONTHS.delete([2, 3]), horizon=3, lags=2)
    assert made.index_periods[:2] == (date(2000, 2, 1), date(2000, 5, 1))
    assert made.periods[:2] == (date(2000, 5, 1), date(2000, 8, 1))
    assert raw(made, made.target[:2]) == [25, 64]
    assert raw(made, made.controls["lag 1"][:2]) == [4, 25]
    assert raw(made, made.controls["lag 2"][:2]) == [1, 16]
    assert made.controls["x"][:2].tolist() == [-4, -25]
    assert made.index_periods[made.validation] == made.periods[made.validation - 1]


@pytest.mark.parametrize(("transform", "first"), [("log", 0), ("diff", 3), ("log-diff", round(np.log(4), 6))])
def test_transforms(transform, first):
    made = sample(transform=transform)
    assert raw(made, made.target)[0] == first


def test_a_finer_target_is_averaged_and_a_note_says_so():
    days = pd.date_range("2000-01-01", "2005-12-31")
    made = sample(pd.Series(np.arange(len(days), dtype=float), index=days))
    assert raw(made, made.target[:2]) == [15, 45]
    assert "averag" in made.notes[0]


def test_what_goes_to_a_search_holds_nothing_of_the_test_window():
    seen = sample(controls=[SQUARES]).before_test()
    assert len(seen.history) == len(seen.periods) == len(seen.exogenous["y"]) == 180
    assert seen.history.base is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"target": SQUARES.shift(-400, freq="MS")}, "do not overlap"),
        ({"target": SQUARES * 0 + 4.2}, "is constant"),
        ({"target": SQUARES[:10]}, "train window is too short"),
        ({"train_end": "2010", "validation_end": "2011-01"}, "validation window is too short"),
        ({"validation_end": "2030"}, "test window is too short"),
        ({"train_end": "2010", "validation_end": "2005"}, "is before `train_end"),
        ({"start": "2010", "end": "2005"}, "is after `end"),
        ({"target": SQUARES - 4, "transform": "log"}, "no logarithm"),
    ],
)
def test_a_sample_that_cannot_be_fitted_is_refused_with_its_cause(arguments, message):
    with pytest.raises(SqlselError, match=message):
        sample(**arguments)
