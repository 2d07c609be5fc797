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
        corpus if isinstance(corpus, dict) else dict.fromkeys(corpus.date, 40),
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


@pytest.mark.parametrize("transform", ["none", "log", "diff", "log-diff", "growth"])
@pytest.mark.parametrize("horizon", [0, 3])
def test_a_transform_inverts_itself_across_gaps(transform, horizon):
    own = DesignSettings(transform=transform, horizon=horizon).of_target
    series = pd.Series(np.random.default_rng(0).uniform(1, 9, 8), [1, 2, 3, 4, 7, 8, 9, 12])
    for number, change in own.apply(series).items():
        since = series.loc[: number - own.span].index[-1]
        level = own.level(change, own.scaled(series)[since], number - since)
        assert own.unscaled(level) == pytest.approx(series[number])


def test_a_finer_target_is_averaged_and_a_note_says_so():
    days = pd.date_range("2000-01-01", "2005-12-31")
    made = sample(pd.Series(np.arange(len(days), dtype=float), index=days))
    assert raw(made, made.target[:2]) == [15, 45]
    assert "averag" in made.notes[0]


def test_what_goes_to_a_search_holds_nothing_of_the_test_window():
    seen = sample(controls=[SQUARES]).before_test()
    assert len(seen.history) == len(seen.periods) == len(seen.regressors.controls["y"]) == 180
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


@pytest.mark.parametrize(
    ("end", "last"), [("2020-02", "2019-10-01"), ("2020-03", "2020-01-01"), ("2020-01-01", "2020-01-01")]
)
def test_an_end_inside_a_period_takes_in_nothing_later(end, last):
    made = sample(frequency="quarter", end=end)
    assert str(made.periods[-1]) == last
    assert any("taken as 2019-12-31" in note for note in made.notes) == (end == "2020-02")


def test_a_thin_period_is_named_and_left_out_with_the_change_that_follows_it():
    corpus, thin = dict.fromkeys(MONTHS.date, 40), date(2018, 5, 1)
    for settings, gone in (
        ({}, {thin}),
        ({"index_transform": "diff", "horizon": 1}, {date(2018, 6, 1), date(2018, 7, 1)}),
    ):
        made = sample(corpus=corpus | {thin: 2}, **settings)
        assert set(sample(**settings).periods) - set(made.periods) == gone
        assert "2018-05-01 has 2 documents where its neighbours have 40" in " ".join(made.notes)


def test_a_month_that_a_daily_target_only_begins_is_left_out():
    days = pd.date_range("2000-01-01", "2015-03-04")
    made = sample(pd.Series(np.sin(np.arange(len(days))), days))
    assert made.periods[-1] == date(2015, 2, 1) and "the month of 2015-03-01" in made.notes[-1]


def test_calendar_terms_are_years_since_2000_and_the_months_that_occur():
    controls = sample(corpus=MONTHS[MONTHS.month.isin([3, 6, 10])], trend=True, season=True).controls
    assert {name: values[:3].tolist() for name, values in controls.items()} == {
        "trend": [2 / 12, 5 / 12, 9 / 12],
        "season: month 6": [0, 1, 0],
        "season: month 10": [0, 0, 1],
    }
    with pytest.raises(SqlselError, match="shorter than a year"):
        sample(frequency="year", season=True)


@pytest.mark.parametrize("transform", ["diff", "log-diff"])
def test_a_change_across_a_gap_is_left_out(transform):
    made = sample(SQUARES.drop(MONTHS[50:62]), transform=transform)
    assert date(2005, 3, 1) not in made.periods and {date(2004, 2, 1), date(2005, 4, 1)} < set(made.periods)


def test_an_index_changes_across_its_usual_gaps_and_no_longer_one():
    editions = MONTHS[(np.arange(260) % 3 < 2) & ((MONTHS < "2004-03") | (MONTHS >= "2005-04"))]
    made = sample(corpus=editions, index_transform="diff")
    assert set(editions.date) - set(made.periods) == {date(2000, 1, 1), date(2005, 4, 1)}
