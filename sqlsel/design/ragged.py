"""The ragged edge of a series: its last whole period, and how much of the next has been published."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from sqlsel.indices.formulas import Array
from sqlsel.periods import FREQUENCIES, Frequency, first_day, last_day, ordinal
from sqlsel.readers.tables.series import frequency_of

_RECENT = 260  # values, which show the weekdays and the gaps that are usual for a series


class Edge(NamedTuple):
    out: int  # how many values are published
    last: int  # the number of the last whole period
    share: float  # of the next period, that those values cover


class RaggedSeries:
    """A series that may be finer than the periods. It counts time in units: months, quarters or days.

    >>> months = pd.Series([1.0, 2, 3, 4, 8], pd.date_range("2000-01", periods=5, freq="MS"))
    >>> edge = (ragged := RaggedSeries(months, "quarter")).edge()
    >>> first_day(edge.last, "quarter"), round(edge.share, 2)
    (datetime.date(2000, 1, 1), 0.67)
    >>> [one.round(2).item() for one in ragged.carried(np.array([edge.last + 1]), edge.share)]
    [6.67, 8.0]
    """

    def __init__(self, series: pd.Series, frequency: Frequency) -> None:
        self.series, self.frequency, self._own = series, frequency, frequency_of(series) or frequency
        self.is_finer = FREQUENCIES.index(self._own) < FREQUENCIES.index(frequency)
        self._unit: Frequency = (
            frequency if not self.is_finer else "day" if self._own == "week" else self._own
        )
        self._days = days = list(series.index.date)
        if self.is_finer and self._own == "week":  # a date may be either end of its week
            days = [min(last_day(day, "week"), last_day(day, frequency)) for day in days]
        self._units = np.array([ordinal(day, self._unit) for day in days])

    def edge(self, day: date | None = None) -> Edge:
        """Return the edge of the values whose own periods ended before `day`, or of all of them."""
        cutoff = None if day is None else ordinal(day, self._unit)
        count = len(self._units) if cutoff is None else int(np.searchsorted(self._units, cutoff))
        if not count:
            return Edge(0, 0, 0.0)
        recent, last = self._units[max(count - _RECENT, 0) : count], self._period(self._units[count - 1])
        if not self.is_finer:
            return Edge(count, last, 0.0)
        if cutoff is not None and cutoff - recent[-1] <= np.diff(recent).max(initial=1):
            unknown = cutoff  # a holiday is no sign that a value is still to come
        else:
            is_whole = self._period(self._next(count, recent)) > last
            unknown = self._start(last + 1) if is_whole else int(recent[-1]) + 1
            unknown = min(unknown, cutoff or unknown)
        start, end = (self._start(self._period(unknown) + later) for later in (0, 1))
        return Edge(count, self._period(unknown) - 1, (unknown - start) / (end - start))

    def whole(self, edge: Edge) -> pd.Series:
        """Return the values of the whole periods."""
        end = edge.out and np.searchsorted(self._units, self._start(edge.last + 1))
        return self.series.iloc[: min(edge.out, end)]

    def carried(self, numbers: Array, share: float) -> tuple[Array, Array]:
        """Take only the first `share` of each of these periods to be known.

        Return the period's mean if the rest of it stays at the latest value, and that value.
        """
        starts, ends = (np.array([self._start(n) for n in (numbers + one).tolist()]) for one in (0, 1))
        first, end = np.searchsorted(self._units, [starts, starts + np.round(share * (ends - starts))])
        values = self.series.to_numpy()
        sums, latest = np.append(0, values.cumsum()), np.append(np.nan, values)[end]
        part = np.where(end > first, (sums[end] - sums[first]) / np.maximum(end - first, 1), latest)
        return share * part + (1 - share) * latest, latest

    def _next(self, count: int, recent: Array) -> int:
        """Return the unit in which the next value is due."""
        if self._own == "week":
            return ordinal(self._days[count - 1] + timedelta(weeks=1), "day")
        weekdays = set((recent % 7).tolist()) if self._own == "day" and len(recent) > 7 else range(7)
        return next(unit for unit in range(recent[-1] + 1, recent[-1] + 8) if unit % 7 in weekdays)

    def _period(self, unit: int) -> int:
        return ordinal(first_day(int(unit), self._unit), self.frequency)

    def _start(self, number: int) -> int:
        return ordinal(first_day(number, self.frequency), self._unit)


def unfinished(series: pd.Series, frequency: Frequency) -> dict[date, str]:
    """Return the last period, with the reason, if more of its values are due."""
    edge = RaggedSeries(series, frequency).edge()
    reason = f"ends on {series.index[-1]:%Y-%m-%d}"
    return {first_day(edge.last + 1, frequency): reason} if edge.share else {}


def part_known(name: object, why: str, period: date, frequency: Frequency) -> str:
    return f"{name} {why}, so its {frequency} of {period} counts as not yet known."
