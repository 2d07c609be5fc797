"""Periods whose data are too few to stand beside the others'."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from itertools import pairwise
from statistics import median_low

from sqlsel.errors import warn
from sqlsel.periods import Frequency, last_day, period_of, plural

_NEIGHBOURS = 6  # on each side
_THIN = 0.25  # of the neighbours' median
_CHANCE = 3  # standard deviations of a Poisson count, within which a shortfall is no sign of a fault
_SHORT_REACH, _SHORT_COUNT = 0.75, 0.8  # of the neighbours' least reach, and of their median count
_NAMED = 5


def partial_periods(counts: Mapping[date, float], frequency: Frequency) -> dict[date, str]:
    """Return the first or last period, with the reason, if the dates stop well short of filling it.

    `counts` is by day. What fills a period is learned from the neighbours, since data may be dated by month.

    >>> months = {date(2019 + at // 12, at % 12 + 1, 1): 1 for at in range(14)}
    >>> partial_periods(months, "quarter")
    {datetime.date(2020, 1, 1): 'ends on 2020-02-01'}
    """
    days = _days_by_period(counts, frequency)
    if len(days) < 3:
        return {}
    first, last = list(days)[: _NEIGHBOURS + 1], list(days)[::-1][: _NEIGHBOURS + 1]
    ends = (
        (first, [last_day(p, frequency) - days[p][0] for p in first], f"starts on {min(counts)}"),
        (last, [days[p][-1] - p for p in last], f"ends on {max(counts)}"),
    )
    found = {}
    for periods, (reach, *reaches), reason in ends:
        count, *others = (sum(counts[day] for day in days[period]) for period in periods)
        if reach < _SHORT_REACH * min(reaches[: len(days) - 2]) and count < _SHORT_COUNT * median_low(others):
            found[periods[0]] = reason
    return found


def unfinished_period(counts: Mapping[date, float], frequency: Frequency) -> date | None:
    """Return the last period if more of its documents are due, to judge by the periods before it.

    >>> from datetime import timedelta
    >>> unfinished_period({date(2020, 1, 1) + timedelta(at): 1 for at in range(115)}, "month")
    datetime.date(2020, 4, 1)
    """
    *before, (period, own) = list(_days_by_period(counts, frequency).items())[-_NEIGHBOURS - 1 :]
    if len(before) < 2:
        return None
    days = [day for _, each in before for day in each] + own
    left = last_day(period, frequency) - own[-1]
    is_due = left > max(later - day for day, later in pairwise(days))
    return period if is_due and all(left > last_day(p, frequency) - each[-1] for p, each in before) else None


def without_stubs(counts: Mapping[date, float], frequency: Frequency) -> dict[date, float]:
    """Leave out the last periods while they have far fewer documents than usual, as a mistyped date gives."""
    days = list(_days_by_period(counts, frequency).values())
    sizes = [sum(counts[day] for day in own) for own in days]
    while _far_more(sizes, len(days) - 1, 0):
        days.pop()
    return {day: counts[day] for own in days for day in own}


def looks_complete(counts: Mapping[date, float], frequency: Frequency) -> bool:
    """Tell whether the last period is surely as whole as those before it, and so is fit to be frozen.

    Its documents must reach as near its end as any of theirs, or stand on as many days, and not be far fewer.

    >>> editions = {date(2020, 1, 15): 90, date(2020, 3, 4): 110, date(2020, 4, 15): 100}
    >>> looks_complete(editions, "month"), looks_complete(editions, "quarter")
    (True, False)
    """
    latest = list(_days_by_period(counts, frequency).items())[-_NEIGHBOURS - 1 :]
    *lefts, left = (last_day(period, frequency) - days[-1] for period, days in latest)
    *spreads, spread = (len(days) for _, days in latest)
    *sizes, size = (sum(counts[day] for day in days) for _, days in latest)
    if not sizes:
        return False
    return (left <= min(lefts) or spread >= max(spreads)) and size >= _SHORT_COUNT * min(sizes)


def thin_periods(counts: Mapping[date, float], frequency: Frequency) -> dict[date, str]:
    """Return the periods that are partial or have far fewer documents than their neighbours, with reasons.

    A day's neighbours are the same day of other weeks, so that Sundays are not thin.
    """
    found = partial_periods(counts, frequency)
    for group in _neighbourhoods(counts, frequency):
        sizes = list(group.values())
        for at, (period, size) in enumerate(group.items()):
            if usual := _far_more(sizes, at, _NEIGHBOURS):
                found[period] = (
                    f"has {plural(round(size), 'document')} where its neighbours have {usual:,.0f}"
                )
    return dict(sorted(found.items()))


def unsettled_periods(counts: Mapping[date, float], frequency: Frequency) -> set[date]:
    """Return the periods at whose end the thin or partial ones may not have been those of today."""
    days = _days_by_period(counts, frequency)
    found = set() if frequency == "day" else _partial_at_their_end(counts, days, frequency)
    for group in _neighbourhoods(counts, frequency):
        periods, sizes = list(group), list(group.values())
        for at, size in enumerate(sizes):
            nearby = sizes[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS + 1]
            if size >= _THIN * max(nearby):
                continue
            was_thin = [bool(_far_more(sizes, at, later)) for later in range(_NEIGHBOURS + 1)]
            if all(was_thin):
                found.add(periods[at])
            elif any(was_thin):  # the judgment changed as its later neighbours came
                last = periods[min(at + _NEIGHBOURS, len(periods) - 1)]
                found.update(period for period in days if periods[at] <= period <= last)
    return found


def _partial_at_their_end(
    counts: Mapping[date, float], days: Mapping[date, list[date]], frequency: Frequency
) -> set[date]:
    # A period's first and last day, with its count, are all that the rule reads.
    outlines = [{own[0]: 0, own[-1]: sum(counts[day] for day in own)} for own in days.values()]
    found = set()
    for at, period in enumerate(days):
        latest: dict[date, float] = {}
        for outline in outlines[max(at - _NEIGHBOURS - 1, 0) : at + 1]:
            latest.update(outline)
        if period in partial_periods(latest, frequency):
            found.add(period)
    return found


def _days_by_period(counts: Mapping[date, float], frequency: Frequency) -> dict[date, list[date]]:
    days = defaultdict(list)
    for day in sorted(counts):
        days[period_of(day, frequency)].append(day)
    return days


def _neighbourhoods(counts: Mapping[date, float], frequency: Frequency) -> list[dict[date, float]]:
    totals: dict[int, dict[date, float]] = defaultdict(dict)
    for period, days in _days_by_period(counts, frequency).items():
        totals[period.weekday() if frequency == "day" else 0][period] = sum(counts[day] for day in days)
    return list(totals.values())


def _far_more(sizes: list[float], at: int, later: int) -> float:
    """Return the neighbours' usual count if a period's is far below it, or 0. So many later ones count."""
    usual = median_low(sizes[max(at - _NEIGHBOURS, 0) : at] + sizes[at + 1 : at + 1 + later] or [0])
    return usual if sizes[at] < min(_THIN * usual, usual - _CHANCE * usual**0.5) else 0


def listed(periods: Mapping[date, str], frequency: Frequency) -> str:
    named = [f"the {frequency} of {period} {reason}" for period, reason in list(periods.items())[-_NAMED:]]
    earlier = len(periods) - len(named)
    if earlier:
        named.append(f"and {earlier:,} earlier")
    return "; ".join(named)


def warn_of_thin(counts: Mapping[date, float], frequency: Frequency) -> None:
    thin = thin_periods(counts, frequency)
    if last := unfinished_period(counts, frequency):
        thin.setdefault(last, f"ends on {max(counts)}")
    if thin:
        warn(f"The index is unreliable where a period is partial or thin: {listed(thin, frequency)}.")
