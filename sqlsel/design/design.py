"""A target lined up with a corpus: all that a search or a test needs but the query."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from hashlib import sha256

import numpy as np
import pandas as pd

from sqlsel.compiler.days_off import DaysOff
from sqlsel.compiler.filters import Filter
from sqlsel.design.sample import Sample, make_sample
from sqlsel.design.settings import DesignSettings
from sqlsel.errors import SqlselError, warn
from sqlsel.indices.counting import Known, count
from sqlsel.indices.formulas import Array
from sqlsel.indices.index import Index
from sqlsel.indices.kind import Kind
from sqlsel.indices.regressor import Regressor
from sqlsel.indices.tally import Tally
from sqlsel.periods import plural
from sqlsel.query.nodes import EVERYTHING, Query
from sqlsel.readers.tables.series import frequency_of
from sqlsel.store.store import Store


@dataclass(frozen=True)
class Design:
    store: Store  # as the filter leaves it
    filter: Filter
    kind: Kind
    settings: DesignSettings
    target: pd.Series  # as it was given
    sample: Sample
    base: tuple[date, date]  # the training window, unless the kind of index names another
    known: Known = field(default_factory=dict, compare=False)  # so that no part is counted twice

    @property
    def within(self) -> Query | None:
        return self.settings.within.query if self.settings.within else None

    @cached_property
    def stamp(self) -> str:
        """What tells this store from another. The user's columns count if an index may read them."""
        kinds = [
            (self.kind, self.filter),
            *((one.index.kind, one.index.filter) for one in self.settings.benchmarks),
        ]
        return self.store.stamp(with_columns=any(kind.weight or kept.where for kind, kept in kinds))

    @property
    def digest(self) -> str:
        """A hash of the target's dates and values, whatever file they came in."""
        days = self.target.index.to_numpy().astype("datetime64[D]").astype("<i8")
        return sha256(days.tobytes() + (self.target.to_numpy("<f8") + 0.0).tobytes()).hexdigest()

    @property
    def everything(self) -> Index:
        """The share of all documents, whose counts are the totals."""
        return replace(Index.share(EVERYTHING), filter=self.filter, frequency=self.settings.frequency)

    def query(self, free: Query) -> Query:
        """Return all that selects a document: a query, inside the fixed one if there is one."""
        return Index.share(free).inside(self.within).query

    def confined(self, free: Index) -> Index:
        """Put each part inside the fixed query, and the index under the filter."""
        return replace(free.inside(self.within), filter=self.filter, frequency=self.settings.frequency)

    def regressor(self, counted: Tally, kind: Kind, score_unit: float = 1.0) -> Regressor:
        """An observation whose period the counts lack gets the row -1."""
        rows = pd.Index(counted.periods).get_indexer(self.sample.index_periods)
        cells, signs = counted.cells(*kind.base_window or self.base), self.sample.observed.regime
        return Regressor(kind, cells, rows, self.settings.of_index, score_unit, signs, counted.numbers)

    def count(self, index: Index) -> Tally:
        return count(index, self.store, self.known)

    def scaled(self, free: Index) -> Index:
        """Give the halves of a blend their weights, from the periods before the test window."""

        def deviation(half: Index) -> float:
            counted = self.count(self.confined(half))
            seen = pd.Index(counted.periods).isin(self.sample.index_periods[: self.sample.validation])
            return float(np.std(half.values(counted)[seen], ddof=1))

        return free.scaled(deviation)

    def values(self, index: Index) -> Array:
        """Count an index in SQL, and return it for each observation of the sample."""
        counted = self.count(index)
        regressor = self.regressor(counted, index.kind)
        values = regressor.values(counted.counts)[:, 0]
        lacking, training = (regressor.rows < 0) | np.isnan(values), self.sample.training
        if lacking.any():  # only a benchmark with a filter of its own can lack documents
            named = f"The benchmark {index} has no documents with {index.filter}"
            if lacking[:training].all():
                raise SqlselError(f"{named} in the training window. Leave it out, or move the windows.")
            periods = plural(int(lacking.sum()), self.settings.frequency)
            warn(f"{named} in {periods}, which get its mean in the training window.")
            values[lacking] = values[:training][~lacking[:training]].mean()
        return values


def line_up(store: Store, filter: Filter, target: pd.Series, settings: DesignSettings, kind: Kind) -> Design:
    filter = replace(filter, days_off=None)
    documents = filter.apply(store).documents_by_day()
    days_off, moved = _days_off(target, documents, settings)
    filter = replace(filter, days_off=days_off)
    store = filter.apply(store)
    sample = make_sample(target, store.documents_by_day() if days_off else documents, settings)
    if days_off:
        note = (
            f"The target skips some days, such as weekends, so {plural(moved, 'document')} of those count "
            "towards the next day that is used."
        )
        sample = replace(sample, notes=(note, *sample.notes))
    base = kind.base_window or (sample.index_periods[0], sample.index_periods[sample.training - 1])
    return Design(store, filter, kind, settings, target, sample, base)


def _days_off(
    target: pd.Series, documents: Mapping[date, int], settings: DesignSettings
) -> tuple[DaysOff | None, int]:
    """Find the days whose index no value of a daily target would read, and count their documents."""
    if settings.frequency != "day" or frequency_of(target) != "day":
        return None, 0
    off = DaysOff.between([day - timedelta(days=settings.horizon) for day in target.index.date])
    moved = sum(size for day, size in documents.items() if day in off)
    return (off if moved else None), moved
