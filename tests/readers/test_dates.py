from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sqlsel.readers.cells.dates import DateReader, OrderUnknownError, date_in_name, time_zone

MONTHS = "2008M10|2008m10|2008-10|2008/10|2008.10|200810|10/2008|10.2008|Oct-08|October 2008|2008 Oct|2008Q4"
MONTHS += "|2008-Q4|Q4 2008|4Q08|2008年10月|39722|39722.0|Okt. 2008"
DAYS = "2008-10-15|2008/10/15|20081015|15.10.2008|15/10/2008|10/15/2008|10/15/08|15-Oct-08|15oct2008|39736.75"
DAYS += "|October 15th, 2008|Wed, 15 Oct 2008 23:59:00 -0500|Wed Oct 15 10:00:00 +0000 2008|20081015T120000Z"
DAYS += "|Mittwoch, 15. Oktober 2008|15 de octubre de 2008|10/15/2008 11:30 PM|1224072000|1224072000000"
DAYS += "|20081015120000|October 15, 2008 Wednesday 9:33 AM GMT|2008-10-15T23:59:59.123+09:00| 2008‑10‑15 "


@pytest.mark.parametrize("text", MONTHS.split("|"))
def test_a_period_is_its_first_day(text):
    assert DateReader().read(text) == date(2008, 10, 1)


@pytest.mark.parametrize("text", DAYS.split("|"))
def test_a_day_is_read_as_written(text):
    assert DateReader().read(text) == date(2008, 10, 15)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "soon",
        "2008-13-01",
        "2008-02-30",
        "8-Oct",
        "Oct 08",
        "2008.1",
        "585",
        "May or June 2008",
        "Revised May 2008",
    ],
)
def test_what_is_not_clearly_a_date_is_not_read(text):
    assert DateReader().read(text) is None


@given(
    st.lists(st.dates(date(1900, 1, 1), date(2099, 12, 31)), min_size=1, max_size=5),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y%m%d", "%d %b %Y", "%A, %B %d, %Y", "%m-%d-%Y"]),
)
def test_a_column_is_read_rightly_or_is_truly_ambiguous(days, layout):
    texts = [day.strftime(layout) for day in days]
    reader = DateReader()
    reader.learn(texts)
    try:
        assert [reader.read(text) for text in texts] == days
    except OrderUnknownError:
        assert all(day.day <= 12 for day in days)


def test_codes_of_year_and_quarter_are_not_taken_for_excel_dates():
    reader = DateReader()
    reader.learn([20081, 20082, 20083, 20084, 20091])
    assert reader.read(20084) == date(2008, 10, 1)


def test_small_excel_numbers_among_others_are_not_years():
    reader = DateReader()
    reader.learn([1, 2008, 39722])
    assert [reader.read(1), reader.read(2008)] == [date(1900, 1, 1), date(1905, 6, 30)]


@pytest.mark.parametrize(
    ("text", "day"),
    [("2008-11-01T02:00:00Z", 31), ("November 1, 2008 2:00 AM GMT", 31), ("2008-11-01 02:00", 1)],
)
def test_only_times_with_a_zone_are_moved_to_another(text, day):
    assert DateReader(zone=time_zone("America/New_York")).read(text).day == day


@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("times_2008-10-15_0042.txt", "2008-10-15"),
        ("powell20081015a.txt", "2008-10-15"),
        ("2008/10/15/42.txt", "2008-10-15"),
        ("2008/10/57.txt", "2008-10-01"),
        ("export-2021-01-05/2008-10-15.txt", "2008-10-15"),
        ("export-2021-01-05/2008-10-ch.txt", "2008-10-01"),
        ("minutes 15 October 2008.txt", "2008-10-15"),
        ("article-123456.txt", "None"),
    ],
)
def test_dates_are_found_in_names(name, day):
    assert str(DateReader().read(date_in_name(name))) == day
