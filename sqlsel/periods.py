"""Calendar periods. A period is named by its first day; weeks start on Monday."""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal, get_args

from sqlsel.errors import SqlselError

Frequency = Literal["day", "week", "month", "quarter", "year"]
FREQUENCIES: tuple[Frequency, ...] = get_args(Frequency)  # finest first

A_YEAR = {"day": 365.25, "week": 365.25 / 7, "month": 12, "quarter": 4, "year": 1}
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_DAYS = {"day": 1, "week": 7}
_SPAN = re.compile(r"(\d{4})(?:-?[Qq]([1-4])|-(\d{1,2})(?:-(\d{1,2}))?)?")


def check_frequency(name: str) -> Frequency:
    for frequency in FREQUENCIES:
        if name == frequency:
            return frequency
    raise SqlselError(f'"{name}" is not a length of period. Use one of {", ".join(FREQUENCIES)}.')


def converted(length: float, unit: Frequency, frequency: Frequency) -> float:
    """Say how many periods of another frequency a length of time is.

    >>> converted(3, "month", "year")
    0.25
    """
    return length if unit == frequency else length * A_YEAR[frequency] / A_YEAR[unit]


def plural(count: int, frequency: str) -> str:
    return f"{count:,} {frequency}{'' if count == 1 else 's'}"


def ordinal(day: date, frequency: Frequency) -> int:
    """Number the period that holds `day`, so that neighbouring periods differ by one."""
    if frequency in _DAYS:
        return (day.toordinal() - 1) // _DAYS[frequency]
    return (day.year * 12 + day.month - 1) // _MONTHS[frequency]


def first_day(number: int, frequency: Frequency) -> date:
    """Undo `ordinal`."""
    if frequency in _DAYS:
        return date.fromordinal(number * _DAYS[frequency] + 1)
    year, month = divmod(number * _MONTHS[frequency], 12)
    return date(year, month + 1, 1)


@lru_cache(maxsize=1 << 16)
def period_of(day: date, frequency: Frequency) -> date:
    return first_day(ordinal(day, frequency), frequency)


def last_day(day: date, frequency: Frequency) -> date:
    """Return the last day of the period that holds `day`."""
    return first_day(ordinal(day, frequency) + 1, frequency) - timedelta(days=1)


def moved(day: date, periods: int, frequency: Frequency) -> date:
    """Return the day at the same point of a later or an earlier period. A month's end stays its end.

    >>> str(moved(date(2009, 2, 15), -1, "quarter")), str(moved(date(2009, 2, 28), 1, "month"))
    ('2008-11-15', '2009-03-31')
    """
    if frequency in _DAYS:
        return day + timedelta(days=periods * _DAYS[frequency])
    end = last_day(first_day(ordinal(day, "month") + periods * _MONTHS[frequency], "month"), "month")
    return end if day == last_day(day, "month") else end.replace(day=min(day.day, end.day))


def days_of(periods: str | date) -> tuple[date, date]:
    """Return the first and last day of a period, or of a range of them. Either end may be left open.

    >>> [str(day) for day in days_of("2008Q4:2009")]
    ['2008-10-01', '2009-12-31']
    """
    if isinstance(periods, date) or ":" not in str(periods):
        return span(periods)
    start, _, end = periods.partition(":")
    first, last = span(start)[0] if start else date.min, span(end)[1] if end else date.max
    if first > last:
        raise SqlselError(f'The period "{periods}" ends before it starts. Write it like 2008-09:2009-03.')
    return first, last


def span(text: str | date) -> tuple[date, date]:
    """Return the first and last day of a year, quarter, month or day.

    >>> [str(day) for day in span("2008Q4")]
    ['2008-10-01', '2008-12-31']
    """
    written = text.strftime("%Y-%m-%d") if isinstance(text, date) else str(text).strip()
    if match := _SPAN.fullmatch(written):
        year, quarter, month, day = (int(part) if part else None for part in match.groups())
        length: Frequency = "quarter" if quarter else "day" if day else "month" if month else "year"
        if quarter:
            month = 3 * quarter - 2
        try:
            first = date(year or 0, 1 if month is None else month, 1 if day is None else day)
            return first, last_day(first, length)
        except (ValueError, OverflowError):
            pass
    raise SqlselError(f'"{written}" is not a date. Write it like 2008, 2008Q4, 2008-10 or 2008-10-15.')


def range_name(first: date, last: date, frequency: Frequency) -> str:
    """Name a range of periods, each as `span` reads it.

    >>> [range_name(date(2008, 10, 1), date(2009, 4, 1), length) for length in ("quarter", "month")]
    ['2008Q4 to 2009Q2', '2008-10 to 2009-04']
    """

    def named(day: date) -> str:
        if frequency == "quarter":
            return f"{day.year}Q{(day.month + 2) // 3}"
        return day.isoformat()[: {"year": 4, "month": 7}.get(frequency)]

    return " to ".join(dict.fromkeys([named(first), named(last)]))


def period_name(day: date, frequency: Frequency) -> str:
    """Name a period as one would say it.

    >>> period_name(date(2008, 10, 1), "quarter")
    '2008 Q4'
    """
    month = f"{day:%B %Y}"
    names = {"year": str(day.year), "quarter": f"{day.year} Q{(day.month + 2) // 3}", "month": month}
    return (names | {"week": f"Week of {day.day} {month}", "day": f"{day.day} {month}"})[frequency]


def spoken(day: date, frequency: Frequency) -> str:
    """Name a period inside a sentence."""
    return period_name(day, frequency).replace("Week", "the week")


def during(day: date, frequency: Frequency) -> str:
    """Open a sentence with a period.

    >>> [during(date(2021, 12, 27), length) for length in ("day", "week", "year")]
    ['On 27 December 2021', 'In the week of 27 December 2021', 'In 2021']
    """
    return f"{'On' if frequency == 'day' else 'In'} {spoken(day, frequency)}"
