from datetime import date

import numpy as np
import pandas as pd
import pytest

import sqlsel
from sqlsel.cli import main
from sqlsel.coverage import thin_periods, unfinished_period


def daily(first, last, count=3):
    return dict.fromkeys(pd.date_range(first, last).date, count)


@pytest.mark.parametrize("frequency", ["day", "week", "month", "quarter", "year"])
def test_whole_periods_are_not_named(frequency):
    assert not thin_periods(daily("2001-01-01", "2006-12-31"), frequency)


def test_a_corpus_that_starts_or_ends_inside_a_period():
    assert thin_periods(daily("2001-01-17", "2003-06-14"), "month") == {
        date(2001, 1, 1): "starts on 2001-01-17",
        date(2003, 6, 1): "ends on 2003-06-14",
    }


def test_quiet_sundays_a_growing_archive_and_chance_are_no_faults():
    days = daily("2001-01-01", "2001-12-31", 100)
    assert not thin_periods({day: 5 if day.weekday() == 6 else 100 for day in days}, "day")
    assert not thin_periods({day: 1 if day.month < 7 else 100 for day in days}, "week").keys() - {
        date(2001, 12, 31)
    }
    months = pd.date_range("1990", periods=300, freq="MS").date
    assert not thin_periods(
        dict(zip(months, 1 + np.random.default_rng(0).poisson(4, 300), strict=True)), "month"
    )


def test_several_thin_periods_in_a_row_are_all_named():
    counts = {
        day: 1 if 4 <= day.month <= 6 and day.year == 2002 else 30 for day in daily("2001", "2003-12-31")
    }
    assert [period.month for period in thin_periods(counts, "month")] == [4, 5, 6]


@pytest.mark.parametrize(
    "step, last, expected",
    [
        ("D", "2020-12-24", date(2020, 12, 1)),
        ("B", "2020-12-24", date(2020, 12, 1)),
        ("B", "2020-10-30", None),
    ]
    + [(step, "2020-12-31", None) for step in ("D", "W", "MS", "45D")],
)
def test_the_last_month_is_unfinished_if_more_days_are_due(step, last, expected):
    assert (
        unfinished_period(dict.fromkeys(pd.date_range("2020", last, freq=step).date, 3), "month") == expected
    )


def test_an_index_marks_a_last_month_that_is_not_over(tmp_path, capsys):
    articles = pd.DataFrame({"date": pd.date_range("2020-09", "2020-12-24"), "text": "oil"})
    with sqlsel.ingest(
        tmp_path / "a.duckdb", articles.assign(text=articles["date"].astype(str) + " oil")
    ) as corpus:
        with pytest.warns(sqlsel.SqlselWarning, match="ends on 2020-12-24"):
            assert corpus.index("oil")["partial"].tolist() == [False, False, False, True]
        assert main(["index", str(corpus.store.path), "oil"]) == 0
    assert capsys.readouterr().out.lower().splitlines()[-1] == "2020-12-01,24,24,1.0,true"
