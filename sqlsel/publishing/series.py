"""An index as it is counted for a release, and which of its periods may still change."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sqlsel.compiler.spelling import spellings
from sqlsel.coverage import looks_complete, without_stubs
from sqlsel.indices.counting import count
from sqlsel.indices.formulas import Array
from sqlsel.indices.index import Index
from sqlsel.indices.sentence import describe
from sqlsel.indices.smoothing import smoothed, weights_at
from sqlsel.indices.tally import Tally
from sqlsel.inspection.effects import cells_of, effects
from sqlsel.inspection.hits import period_sql
from sqlsel.periods import Frequency, last_day, ordinal, period_of
from sqlsel.query.nodes import any_of, leaves
from sqlsel.store.store import Store

_RECENT = 6  # periods, in each of which a source must stand for it to be waited for


@dataclass(frozen=True, eq=False)
class Series:
    """The index is fitted, and in the store's lemmas. Arrays have a row for each period of `counted`."""

    name: str
    title: str
    index: Index
    definition: dict[str, Any]  # as its file has it
    store: Store

    @cached_property
    def kept(self) -> Store:
        return self.index.filter.apply(self.store)

    @cached_property
    def sentence(self) -> str:
        """It is made from the index, since a file's description may have outlived an edit."""
        return describe(self.index, self.store)

    @cached_property
    def spellings(self) -> dict[str, str]:
        return spellings(self.store, leaves(any_of(self.index.lists.values())))

    @cached_property
    def counted(self) -> Tally:
        return count(self.index, self.store)

    @cached_property
    def raw(self) -> Array:
        """Each period's own value, before any trailing mean."""
        return self.index.kind.of(self.counted)

    @cached_property
    def values(self) -> Array:
        return smoothed(self.raw, self.counted.numbers, self.index.kind.smooth)

    @cached_property
    def rows(self) -> list[int]:
        """Those that have a value."""
        return np.flatnonzero(np.isfinite(self.values)).tolist()

    @cached_property
    def effects(self) -> pd.DataFrame:
        """The selected documents, each with its `row` and its `contribution` to that period's own value."""
        table = effects(self.index, self.store)
        rows, columns = cells_of(table, self.counted)
        divisors = self.index.kind.divisors(self.counted)[rows, columns]
        table = table.assign(row=rows, divisor=divisors, contribution=table["effect"] / divisors)
        return table[divisors > 0]

    def weights(self, row: int) -> Array:
        """Return the weight of each period's own value in the index of one period."""
        return weights_at(row, self.raw, self.counted.numbers, self.index.kind.smooth)

    def first_open(self, today: date) -> date:
        """Return the first period for which more documents may be due.

        Those that pass a filter are waited for if they lag behind, but not if they ended long ago.
        """
        frequency = self.index.frequency
        whole, own = (_first_incomplete(store, frequency) for store in (self.store, self.kept))
        is_lagging = ordinal(whole, frequency) - ordinal(own, frequency) == 1
        return min(own if is_lagging else whole, period_of(today, frequency))


def _first_incomplete(store: Store, frequency: Frequency) -> date:
    days = without_stubs(store.documents_by_day(), frequency)
    if looks_complete(days, frequency) and not _lacks_a_source(store, frequency, max(days)):
        return last_day(max(days), frequency) + timedelta(days=1)
    return period_of(max(days), frequency)


def _lacks_a_source(store: Store, frequency: Frequency, day: date) -> bool:
    """Tell whether a day's period lacks a source that each of those before it had."""
    rows = store.connection.execute(
        f"""SELECT list(DISTINCT source) FROM calendar WHERE date <= DATE '{day}'
        GROUP BY {period_sql(frequency)} ORDER BY min(date) DESC LIMIT {_RECENT + 1}"""
    ).fetchall()
    last, *before = (set(sources) for (sources,) in rows)
    return bool(set.intersection(*before) - last)
