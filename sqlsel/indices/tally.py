"""An index's counts by period and source, from SQL or from a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from sqlsel.coverage import warn_of_thin
from sqlsel.errors import SqlselError, option, warn
from sqlsel.indices.formulas import Array
from sqlsel.periods import FREQUENCIES, Frequency, check_frequency, ordinal, period_of


@dataclass(frozen=True)
class Tally:
    periods: tuple[date, ...]
    frequency: Frequency
    sources: tuple[str, ...]
    hits: Mapping[str, Array]  # of each part, under its column's name, by period and source
    weights: Mapping[str, float]  # of those columns
    totals: Array
    scores: Array | None = None  # by period, summed over the selected documents

    @classmethod
    def from_table(cls, table: pd.DataFrame, frequency: Frequency, weights: Mapping[str, float]) -> "Tally":
        """Sum a table of period, those columns, total and perhaps source. Periods with no documents go."""
        table = table.assign(source=table["source"].fillna("") if "source" in table else "")
        sums = table[table["total"] > 0].groupby(["period", "source"])[[*weights, "total"]].sum()
        if sums.empty:
            raise SqlselError("Every total is zero, so there is no period to make an index for.")
        hits = {column: sums[column].unstack(fill_value=0).to_numpy() for column in weights}
        totals = sums["total"].unstack(fill_value=0)
        periods = tuple(pd.DatetimeIndex(totals.index).date)
        return cls(periods, frequency, tuple(totals.columns), hits, weights, totals.to_numpy())

    @property
    def numbers(self) -> Array:
        return np.array([ordinal(period, self.frequency) for period in self.periods])

    @property
    def selected(self) -> Array:
        """The weighted sum of the parts' counts."""
        return np.sum([weight * self.hits[column] for column, weight in self.weights.items()], axis=0)

    @property
    def counts(self) -> Array:
        """The same numbers as an engine lays them out."""
        return np.append(self.selected.ravel(), [] if self.scores is None else self.scores)[:, None]

    def scored(self, sums: Mapping[date, float]) -> "Tally":
        return replace(self, scores=np.array([sums.get(period, 0.0) for period in self.periods], dtype=float))

    def until(self, day: date, frequency: Frequency) -> "Tally":
        """Keep the periods that have begun by a day, and sum them to periods that are no shorter."""
        kept = [period_of(period, frequency) for period in self.periods if period <= day]
        starts = [at for at, period in enumerate(kept) if not at or period != kept[at - 1]]

        def summed(values: Array) -> Array:
            return np.add.reduceat(values[: len(kept)], starts)

        hits = {column: summed(counts) for column, counts in self.hits.items()}
        scores = None if self.scores is None else summed(self.scores)
        periods = tuple(kept[at] for at in starts)
        return Tally(periods, frequency, self.sources, hits, self.weights, summed(self.totals), scores)

    def mask(self, first: date, last: date) -> Array:
        return np.array([first <= period <= last for period in self.periods])

    def table(self, index: Array) -> pd.DataFrame:
        sums = {name: counts.sum(axis=1) for name, counts in {**self.hits, "total": self.totals}.items()}
        table = pd.DataFrame({"period": pd.to_datetime(self.periods).as_unit("us"), **sums, "index": index})
        return table.astype({name: "int64" for name in sums if (table[name] % 1 == 0).all()})


def tally_counts(
    table: pd.DataFrame, frequency: Frequency | None, by_source: bool, weights: Mapping[str, float]
) -> Tally:
    """Sum an aggregator's counts to periods: months by default, or the counts' own if those are longer."""
    if lacking := [f'"{column}"' for column in weights if column not in table]:
        raise SqlselError(
            f"The index has several parts, and the counts have no column {' or '.join(lacking)}. Add it, as "
            f"`sqlsel index` writes it; or give a second query's counts as {option.minus}, and any others "
            f"as {option.parts}."
        )
    if "subtracted" in table and "subtracted" not in weights:
        raise SqlselError(
            f'This index takes no second query away. Leave out {option.minus}, or the column "subtracted".'
        )
    days = sorted(set(table["period"].dt.date))
    each = [sorted(set(periods.dt.date)) for _, periods in table.groupby("source")["period"]]
    own = own_frequency(days)
    # A source may just be sparse, so it is coarser only if all its dates are first days of such periods.
    for seen in each:
        longer = own_frequency(seen)
        if len(seen) > 3 and all(day == period_of(day, longer) for day in seen):
            own = max(own, longer, key=FREQUENCIES.index)
    unnamed = table["source"] == ""
    if twice := set(table["period"][unnamed]) & set(table["period"][~unnamed]):
        raise SqlselError(
            f"{min(twice):%Y-%m-%d} has counts by source and counts with no source, which may be their sum. "
            "Give one kind, or name a source in every row."
        )
    frequency = check_frequency(frequency or max(own, "month", key=FREQUENCIES.index))
    if FREQUENCIES.index(own) > FREQUENCIES.index(frequency):
        raise SqlselError(
            f"The counts are by {own}, and cannot be split by {frequency}. Get counts by {frequency}."
        )
    periods = {day: period_of(day, frequency) for day in days}
    if len(set(periods.values())) < len(days):
        warn(f"Counts for shorter periods were summed to each {frequency}, by their dates.")
    totals = table[table["total"] > 0].groupby(table["period"].dt.date)["total"].sum()
    warn_of_thin(totals.to_dict(), frequency)
    if not by_source:
        table = table.drop(columns="source")
    table = table.assign(period=pd.to_datetime(table["period"].dt.date.map(periods)))
    return Tally.from_table(table, frequency, weights)


def own_frequency(days: Sequence[date]) -> Frequency:
    """Tell the length of period from the shortest step. A few rows do not show that it is over a month."""
    step = min(((later - earlier).days for earlier, later in pairwise(days)), default=1)
    if step >= 89 and len(days) > 3:
        return "year" if step >= 365 else "quarter"
    return "month" if step >= 28 else "week" if step >= 7 else "day"
