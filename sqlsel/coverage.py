"""Periods whose data are too few to stand beside the others'."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from statistics import median_low

from sqlsel.errors import warn
from sqlsel.periods import Frequency, last_day, period_of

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
                    f"has {size:,.0f} document{'s' * (size != 1)} where its neighbours have {usual:,.0f}"
                )
    return dict(sorted(found.items()))


def unsettled_periods(counts: Mapping[date, float], frequency: Frequency) -> set[date]:
    """Return the periods that were thin or partial at their end, or at whose end another was judged otherwise
    than it is now."""
    found, days = set(), _days_by_period(counts, frequency)
    for group in _neighbourhoods(counts, frequency):
        periods, sizes = list(group), list(group.values())
        for at in range(len(sizes)):
            if sizes[at] < _THIN * max(sizes[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS + 1]):
                judged = [bool(_far_more(sizes, at, later)) for later in range(_NEIGHBOURS + 1)]
                until = periods[min(at + _NEIGHBOURS * (len(set(judged)) > 1), len(periods) - 1)]
                found |= {period for period in days if periods[at] <= period <= until and any(judged)}
    if frequency != "day":  # a period's first and last day, with its count, say all that the rule needs
        ends = [{own[0]: 0, own[-1]: sum(map(counts.__getitem__, own))} for own in days.values()]
        for at, period in enumerate(days):
            latest = {
                day: count
                for one in ends[max(at - _NEIGHBOURS - 1, 0) : at + 1]
                for day, count in one.items()
            }
            found |= {period} & set(partial_periods(latest, frequency))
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
    return usual * (sizes[at] < min(_THIN * usual, usual - _CHANCE * usual**0.5))


def listed(periods: Mapping[date, str], frequency: Frequency) -> str:
    named = [f"the {frequency} of {period} {reason}" for period, reason in list(periods.items())[-_NAMED:]]
    earlier = len(periods) - len(named)
    return "; ".join(named) + f"; and {earlier:,} earlier" * bool(earlier)


def warn_of_thin(counts: Mapping[date, float], frequency: Frequency) -> None:
    if thin := thin_periods(counts, frequency):
        warn(f"The index is unreliable where a period is partial or thin: {listed(thin, frequency)}.")
