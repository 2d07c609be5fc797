"""The published part of a period is used, and is never taken for the whole."""

import numpy as np
import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from tests.nowcasting.wages import MONTHS, NOISY, noise

DAYS = pd.date_range("2000-01-01", "2009-12-31")
quiet = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")


def rmse(rows, estimates):
    return np.sqrt(np.mean((rows["outcome"].to_numpy() - np.asarray(estimates)) ** 2))


@quiet
def test_a_weekday_target_does_not_change_over_a_weekend(corpus):
    days = pd.bdate_range("2009-01-01", "2009-12-31")
    target = np.arange(len(days)) + noise(1, days) / 100
    found = sqlsel.evaluate(corpus, "wage", target, frequency="day", transform="diff", sign="any")
    table = found.nowcast(corpus, target, as_of="2009-11-09").table
    assert table["period"].tolist() == [pd.Timestamp("2009-11-09")]
    assert table["estimate"][0] == pytest.approx(target["2009-11-06"] + 1, abs=0.05)


@quiet
def test_a_daily_targets_unfinished_month_is_estimated(corpus):
    target = (np.arange(len(DAYS)) + noise(1, DAYS) / 100).rename("level")
    known = target[:"2009-11-24"]
    run = sqlsel.evaluate(corpus, "wage", known, transform="diff", sign="any")
    assert str(run.record.windows["test"].end) == "2009-10-01"
    found = run.nowcast(corpus, known)
    assert "level ends on 2009-11-24" in found.warnings[0]
    assert found.table["estimate"].tolist() == pytest.approx(
        target.resample("MS").mean()[-2:].tolist(), abs=1
    )


@quiet
@pytest.mark.parametrize("as_of", ["2009-11-20", "2009-12-20"])
def test_the_published_months_of_a_quarter_are_bridged(corpus, as_of):
    """A series that drifts does better than at its last month."""
    target, months = (100 + (1 + noise(1) / 3).cumsum()).rename("output"), int(as_of[5:7]) - 10
    run = sqlsel.evaluate(corpus, "wage", target, frequency="quarter", transform="log-diff", sign="any")
    rows = run.nowcast(corpus, target, replay="2006:2009Q3", as_of=as_of).table
    known = [target[period:].iloc[:months].tolist() for period in rows["period"]]
    assert rows["last_published"].tolist() == pytest.approx([one[-1] for one in known])
    carried = [np.mean(one + one[-1:] * (3 - months)) for one in known]
    assert rmse(rows, rows["estimate"]) < 0.85 * rmse(rows, carried)


@quiet
def test_a_control_that_the_run_lacks_helps_as_far_as_it_is_published(corpus):
    daily = noise(2, DAYS, "daily").cumsum()
    target = (daily.resample("MS").mean() + noise(3) / 5).rename("monthly")
    run, errors = sqlsel.evaluate(corpus, "wage", target, sign="any"), []
    for delay in ("0d", "20d", "60d"):
        rows = run.nowcast(corpus, target, controls=[daily], replay="2005:", delay={"daily": delay}).table
        errors.append(rmse(rows, rows["estimate"]))
    assert 2 * errors[0] < 1.3 * errors[1] < errors[2]


@quiet
def test_each_series_is_cut_at_its_own_delay(corpus):
    series = {"rate": NOISY, "oil": noise(2, DAYS, "oil"), "jobs": noise(3, name="jobs")}
    run = sqlsel.evaluate(
        corpus, "wage", NOISY, frequency="quarter", controls=[series["oil"], series["jobs"]]
    )
    first_unknown = {"rate": "2009-07-01", "oil": "2009-11-17", "jobs": "2009-10-01"}

    def table(**changed):
        target, *controls = (
            one.mask(one.index >= changed[name], 9 + one) if name in changed else one
            for name, one in series.items()
        )
        given = {"as_of": "2009-11-20", "delay": {"rate": "115d", "oil": "3d", "jobs": "25d"}}
        return run.nowcast(corpus, target, controls=controls, **given).table

    pd.testing.assert_frame_equal(table(**first_unknown), table())
    last_known = {"rate": "2009-06-01", "oil": "2009-11-16", "jobs": "2009-09-01"}
    for name, day in last_known.items():
        assert not table(**{name: day}).equals(table())


def test_a_controls_unfinished_quarter_is_named(corpus):
    control = noise(2, name="jobs")
    run = sqlsel.evaluate(corpus, "wage", NOISY, frequency="quarter", controls=[control])
    with pytest.warns(SqlselWarning, match="jobs ends on 2009-10-01.*part of 2009Q4 is"):
        run.nowcast(corpus, NOISY[:117], controls=[control[:118]])


@pytest.mark.parametrize(
    ("delay", "words"), [("oil=2", 'names "oil", but the series are: rate'), ("soon", "payrolls=7d")]
)
def test_a_delay_that_cannot_be_meant_is_refused(corpus, run, delay, words):
    with pytest.raises(SqlselError, match=words):
        run.nowcast(corpus, NOISY, as_of=str(MONTHS[-1].date()), delay=delay)


@quiet
@pytest.mark.parametrize("absent", [[-6, -5], [-5], [-12, -11]])
def test_a_quarter_that_lacks_a_month_is_not_taken_for_whole(corpus, absent):
    target = NOISY / 5 + 3 * np.arange(len(MONTHS))
    found = sqlsel.evaluate(corpus, "wage", target, frequency="quarter", transform="diff")
    table = found.nowcast(corpus, target[:-3].drop(MONTHS[absent])).table.set_index("period")
    truth = target.resample("QS").mean()[table.index]
    assert table.index[-1] == MONTHS[-3] and (table["upper"] > table["lower"]).all()
    assert table["estimate"].to_numpy() == pytest.approx(truth.to_numpy(), abs=0.5)
