"""An index's latest value beside its earlier ones, as figures and as sentences."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sqlsel.coverage import thin_periods, unfinished_period
from sqlsel.indices.sentence import document_noun
from sqlsel.periods import A_YEAR, during, period_name, period_of, plural, spoken
from sqlsel.publishing import noise
from sqlsel.publishing.series import Series
from sqlsel.publishing.vintages import Published

_RECENT = 6  # periods, by which a provisional one is judged
_NEAR_A_YEAR = 45  # days, for a corpus that skips periods


class Change(NamedTuple):
    since: int  # a row of the series
    size: float
    margin: float | None  # half of its band

    @property
    def is_beyond_noise(self) -> bool | None:
        return None if self.margin is None else abs(self.size) > self.margin


@dataclass(frozen=True, eq=False)
class Reading:
    series: Series
    published: Published

    @cached_property
    def row(self) -> int:
        """That of the latest period, but for provisional ones that have under half of the usual documents."""
        rows, totals = list(self.series.rows), self.series.counted.totals.sum(axis=1)
        while len(rows) > 1 and self.is_provisional(rows[-1]):
            if totals[rows[-1]] >= np.median(totals[rows[-_RECENT - 1 : -1]]) / 2:
                break
            rows.pop()
        return rows[-1]

    @property
    def value(self) -> float:
        return float(self.series.values[self.row])

    @cached_property
    def changes(self) -> tuple[Change | None, Change | None]:
        """The change since the last reading, and that over a year."""
        series, earlier = self.series, [row for row in self.series.rows if row < self.row]
        if not earlier:
            return None, None
        year_ago = self._year_ago(earlier)
        articles = noise.articles(series, earlier[-1] if year_ago is None else year_ago, self.row)

        def change(since: int) -> Change:
            size = self.value - float(series.values[since])
            factors = series.weights(self.row) - series.weights(since)
            is_rounding = abs(size) < 1e-12 * abs(self.value)
            return Change(since, 0.0 if is_rounding else size, noise.margin(articles, factors))

        return change(earlier[-1]), None if year_ago is None else change(year_ago)

    def _year_ago(self, earlier: list[int]) -> int | None:
        numbers, a_year = self.series.counted.numbers, A_YEAR[self.series.index.frequency]
        distances = np.abs(numbers[self.row] - round(a_year) - numbers[earlier])
        is_near = distances.min() * A_YEAR["day"] / a_year <= _NEAR_A_YEAR
        return earlier[int(distances.argmin())] if is_near else None

    def period(self, row: int) -> date:
        return self.series.counted.periods[row]

    def period_name(self, row: int) -> str:
        return period_name(self.period(row), self.series.index.frequency)

    def spoken(self, row: int) -> str:
        return spoken(self.period(row), self.series.index.frequency)

    def is_provisional(self, row: int) -> bool:
        return self.published.values[self.period(row)].is_provisional

    @property
    def is_share(self) -> bool:
        return self.series.index.unit == "share"

    @cached_property
    def _decimals(self) -> int:
        """Give a usual change two digits."""
        values = self.series.values[self.series.rows] * (100 if self.is_share else 1)
        steps = np.abs(np.diff(values))
        usual = steps[steps > 1e-12].mean() if (steps > 1e-12).any() else abs(values[-1]) / 10
        return max(1, 1 - math.floor(math.log10(usual))) if usual else 1

    def number(self, value: float, sign: str = "") -> str:
        """Write a value or a change in the index's unit, which for a share is the percent."""
        return f"{value * (100 if self.is_share else 1):{sign}z,.{self._decimals}f}".replace("-", "−")

    def level(self, value: float) -> str:
        return self.number(value) + ("%" if self.is_share else "")

    def _amount(self, size: float) -> str:
        number = self.number(abs(size))
        if number == self.number(0):
            number = f"less than {number[:-1]}1"
        return f"{number} points" if self.is_share else number

    def headline(self) -> str:
        is_provisional = ", provisionally," if self.is_provisional(self.row) else ""
        when = during(self.period(self.row), self.series.index.frequency)
        text = f"{when} the index{is_provisional} stands at {self.level(self.value)}"
        if not (change := self.changes[0]):
            return f"{text}."
        verdict = {
            True: ", which is beyond sampling noise",
            False: ", which is within sampling noise",
            None: "",
        }
        return f"{text}, {self._moved(change)}{verdict[change.is_beyond_noise] if change.size else ''}."

    def _moved(self, change: Change) -> str:
        since = self.spoken(change.since)
        if not change.size:
            return f"unchanged from {since}"
        return f"{'up' if change.size > 0 else 'down'} {self._amount(change.size)} from {since}"

    def band(self, change: Change) -> str:
        if change.margin is None:
            return ""
        bounds = (change.size - change.margin, change.size + change.margin)
        # A bound that rounds to zero keeps its sign, on which the judgment rests.
        return " to ".join(("−" if bound < 0 else "+") + self.number(abs(bound)) for bound in bounds)

    def sentences(self) -> Iterator[str]:
        """Those that follow the headline."""
        last, year = self.changes
        if last and last.margin is None:
            yield "Sampling noise cannot be measured, since too few articles count to show how they vary."
        elif last:
            unit = " points" if self.is_share else ""
            yield f"The {noise.LEVEL:.0%} band of that change runs from {self.band(last)}{unit}."
        if year and year != last:
            side = "beyond" if year.is_beyond_noise else "within"
            judged = f", which is {side} sampling noise ({self.band(year)})" if year.margin else ""
            numbers, a_year = self.series.counted.numbers, A_YEAR[self.series.index.frequency]
            span = "a year" if numbers[self.row] - numbers[year.since] == round(a_year) else "about a year"
            yield f"Over {span} it is {self._moved(year)}{judged}."
        elif last and not year:
            yield "There is no reading of a year earlier."
        if last:
            yield self._rank()
        yield from self.cautions()

    def _rank(self) -> str:
        rows = [row for row in self.series.rows if row <= self.row]
        gaps = np.round((self.series.values[rows[:-1]] - self.value) / (abs(self.value) or 1), 12)
        higher, lower = int((gaps > 0).sum()), int((gaps < 0).sum())
        end, place = ("highest", higher + 1) if higher <= lower else ("lowest", lower + 1)
        text = (
            f"It is the {f'{_ordinal(place)} ' if place > 1 else ''}{end} of {len(rows):,} readings since "
            f"{self.spoken(rows[0])}"
        )
        if ties := len(gaps) - higher - lower:
            return f"{text}, level with {plural(ties, 'other')}."
        side, beyond = ("highest", gaps > 0) if gaps[-1] < 0 else ("lowest", gaps < 0)
        if beyond.any() and not beyond[-2:].any():
            text += f", and the {side} since {self.spoken(rows[np.flatnonzero(beyond)[-1]])}"
        return f"{text}."

    def cautions(self) -> Iterator[str]:
        """Say why the reading is provisional or unreliable, or is not of the corpus's last period."""
        series, frequency = self.series, self.series.index.frequency
        noun, last = document_noun(series.store), len(series.values) - 1
        own, latest = (plural(int(series.counted.totals[row].sum()), noun) for row in (self.row, last))
        days, period = series.kept.documents_by_day(), self.period(self.row)
        if self.is_provisional(self.row):
            yield f"The value is provisional, since more may be due than the {own} so far."
        elif period in thin_periods(days, frequency) or period == unfinished_period(days, frequency):
            yield f"The value rests on only {own}, and its {frequency} may not be whole."
        if last not in series.rows:
            yield f"The {latest} of {self.spoken(last)} give the index no value."
        elif last != self.row:
            value = self.level(series.values[last])
            yield f"So far, {self.spoken(last)} has only {latest}, and a provisional value of {value}."
        if (end := period_of(max(series.store.documents_by_day()), frequency)) > self.period(last):
            until = spoken(end, frequency)
            yield f"No later {noun} passes the index's filter, though the corpus goes on to {until}."


def _ordinal(number: int) -> str:
    """Write a rank.

    >>> [_ordinal(number) for number in (2, 12, 23, 111)]
    ['2nd', '12th', '23rd', '111th']
    """
    ending = "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number:,}{ending}"
