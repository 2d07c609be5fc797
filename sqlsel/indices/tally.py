"""An index's counts by period and source."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from sqlsel.compiler.series import WEIGHT_SUM
from sqlsel.errors import SqlselError
from sqlsel.indices.formulas import Array, Cells
from sqlsel.periods import Frequency, ordinal, period_of


@dataclass(frozen=True)
class Tally:
    periods: tuple[date, ...]
    frequency: Frequency
    sources: tuple[str, ...]
    hits: Mapping[str, Array]  # of each part, under its column's name, by period and source
    weights: Mapping[str, float]  # of those columns
    totals: Array
    scores: Array | None = None  # by period and source, summed over the selected documents
    is_weighted: bool = False  # whether those sums stand in for the counts
    empty: tuple[int, ...] = ()  # the numbers of the periods that a table says had no documents

    @classmethod
    def from_table(
        cls,
        table: pd.DataFrame,
        frequency: Frequency,
        weights: Mapping[str, float],
        *,
        by_source: bool,
        is_weighted: bool,
    ) -> "Tally":
        """Sum a table of period, those columns, total and perhaps source. Periods with no documents go."""
        totals = table["total"].to_numpy()
        if not (is_kept := totals > 0).any():
            raise SqlselError("Every total is zero, so there is no period to make an index for.")
        rows, days = pd.factorize(table["period"].to_numpy()[is_kept], sort=True)
        names = table["source"].fillna("").to_numpy(object) if by_source else np.full(len(table), "", object)
        columns, sources = pd.factorize(names[is_kept], sort=True)

        def summed(column: str) -> Array:
            values = np.nan_to_num(table[column].to_numpy()[is_kept])
            sums = np.zeros((len(days), len(sources)), values.dtype)
            np.add.at(sums, (rows, columns), values)
            return sums

        hits = {column: summed(column) for column in weights}
        scores = summed(WEIGHT_SUM) if WEIGHT_SUM in table else None
        periods = tuple(pd.DatetimeIndex(days).date)
        empty = tuple(ordinal(day, frequency) for day in table["period"][totals == 0])
        return cls(
            periods, frequency, tuple(sources), hits, weights, summed("total"), scores, is_weighted, empty
        )

    @cached_property
    def numbers(self) -> Array:
        return np.array([ordinal(period, self.frequency) for period in self.periods])

    @property
    def selected(self) -> Array:
        """The weighted sum of the parts' counts."""
        if self.is_weighted and self.scores is not None:
            return self.scores
        return np.sum([weight * self.hits[column] for column, weight in self.weights.items()], axis=0)

    @property
    def counts(self) -> Array:
        """The same numbers as an engine lays them out."""
        return np.append(self.selected.ravel(), [] if self.scores is None else self.scores)[:, None]

    def until(self, day: date, frequency: Frequency) -> "Tally":
        """Keep the periods that have begun by a day, and sum them to periods that are no shorter."""
        kept = [period_of(period, frequency) for period in self.periods if period <= day]
        starts = [at for at, period in enumerate(kept) if not at or period != kept[at - 1]]

        def summed(values: Array) -> Array:
            return np.add.reduceat(values[: len(kept)], starts)

        hits = {column: summed(counts) for column, counts in self.hits.items()}
        scores = None if self.scores is None else summed(self.scores)
        periods = tuple(kept[at] for at in starts)
        return replace(
            self, periods=periods, frequency=frequency, hits=hits, totals=summed(self.totals), scores=scores
        )

    def mask(self, first: date, last: date) -> Array:
        return np.array([first <= period <= last for period in self.periods])

    def cells(self, first: date, last: date) -> Cells:
        """Take the base window's first and last day."""
        return Cells(self.totals, self.sources, self.mask(first, last))

    def table(self, index: Array) -> pd.DataFrame:
        weighted = {WEIGHT_SUM: self.selected} if self.is_weighted else {}
        columns = {**self.hits, **weighted, "total": self.totals}
        sums = {name: counts.sum(axis=1) for name, counts in columns.items()}
        table = pd.DataFrame({"period": pd.to_datetime(self.periods).as_unit("us"), **sums, "index": index})
        return table.astype({name: "int64" for name in (*self.hits, "total") if (table[name] % 1 == 0).all()})
