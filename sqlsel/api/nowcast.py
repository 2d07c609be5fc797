"""This period's number from a finished run."""

import os
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from numbers import Real
from typing import TYPE_CHECKING, Any

import pandas as pd

from sqlsel.api.corpus import Corpus
from sqlsel.api.counts import counts_for, read_both
from sqlsel.api.series import named, read_outside
from sqlsel.compiler.filters import narrow
from sqlsel.compiler.resolve import resolve
from sqlsel.declarations import Given, declared, known_only
from sqlsel.design.vintage import Vintage
from sqlsel.errors import SqlselError, option, warn
from sqlsel.indices.tally import own_frequency
from sqlsel.inspection.display import Printable
from sqlsel.periods import Frequency, last_day
from sqlsel.query.parser import parse
from sqlsel.readers.options import SeriesReading, TableReading
from sqlsel.readers.tables.series import read_series
from sqlsel.results.record import Record, kind_of
from sqlsel.results.run import Run
from sqlsel.store.store import Store, looks_like_store
from sqlsel.workflows.carrying import design_of
from sqlsel.workflows.nowcast import News, Outlook, nowcast
from sqlsel.workflows.wear import faded_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FAN = (0.5, 0.7)  # inside the interval that was asked for


@dataclass(frozen=True, repr=False, eq=False)
class Nowcast(Printable):
    """Estimates of the periods that have text but no target, in the target's own units."""

    table: pd.DataFrame  # period, estimate, lower, upper, documents, under_way, and perhaps transformed
    verdict: str  # the conclusion of the run's
    warnings: tuple[str, ...]
    _outlook: Outlook
    _levels: tuple[float, ...]
    _name: str
    _frequency: Frequency

    def figure(self) -> "Figure":
        """Draw the fan chart."""
        from sqlsel.report.fan import fan_chart

        bands = dict(zip(self._levels, self._outlook.bounds.swapaxes(0, 1), strict=True))
        return fan_chart(self._outlook.past, self.table, bands, self._frequency, self._name, self.verdict)

    def _heading(self) -> str:
        return " ".join([self.verdict, *self.warnings])

    def _sections(self) -> dict[str, pd.DataFrame]:
        return {f"{self._name}, with a {100 * self._levels[-1]:g}% interval": self.table}


def make_nowcast(
    run: Run, source: Any, target: Any, controls: Any, regime: Any, minus: Any, level: float, settings: Any
) -> Nowcast:
    if not isinstance(level, Real) or not 0.5 <= level <= 0.99:
        raise SqlselError(f"{option.level} is the interval's coverage, from 0.5 to 0.99, such as 0.9.")
    record, given = run.record, known_only(settings, [Vintage, SeriesReading])
    vintage, frequency = given.build(Vintage), record.settings["frequency"]
    series = _read_target(record, target, given)
    design = design_of(record, read_outside(None, controls, regime)._replace(target=series))
    design = replace(
        design,
        controls=tuple(vintage.published(one, frequency) for one in design.controls),
        regime=None if design.regime is None else vintage.published(design.regime, frequency),
    )
    series, notes = vintage.published(series, frequency), list[str]()
    if isinstance(source, Corpus) or (isinstance(source, str | os.PathLike) and looks_like_store(source)):
        if minus is not None:
            raise SqlselError(f"{option.minus} is for counts. With a corpus, leave it out.")
        if isinstance(source, Corpus):
            news, notes = _from_store(source.store, run, vintage.day)
        else:
            with Store(source) as store:
                news, notes = _from_store(store, run, vintage.day)
    else:
        news = _from_counts(read_both(source, minus, given.build(TableReading)), record, vintage.day)
    levels = (*(inner for inner in _FAN if inner < level), float(level))
    outlook = nowcast(run, news, series, design, levels)
    table = outlook.rows.drop(columns=[] if design.span else ["transformed"])
    table.insert(2, "lower", outlook.bounds[:, -1, 0])
    table.insert(3, "upper", outlook.bounds[:, -1, 1])
    for note in (notes := outlook.notes + notes):
        warn(note)
    return Nowcast(table, record.verdict[0], tuple(notes), outlook, levels, record.target.name, frequency)


def _read_target(record: Record, target: Any, given: Given) -> pd.Series:
    """Read a file as the run read its own, if that works."""
    if isinstance(target, str | os.PathLike | pd.DataFrame):
        with suppress(SqlselError):
            as_before = {name: record.settings[name] for name in declared(SeriesReading)}
            return named(read_series(target, given.build(SeriesReading, **as_before)), target)
    return named(read_series(target, given.build(SeriesReading)), target)


def _from_store(store: Store, run: Run, day: date | None) -> tuple[News, list[str]]:
    record = run.record
    queries = [resolve(store, parse(text), quiet=True) for text in (record.query, record.minus) if text]
    _check_day(day, min(store.documents_by_day()))
    store = narrow(store, record.settings["where"], record.tone, day)
    kind = kind_of(record, run.weights).subtracting(queries[1] if record.minus else None)
    counted = kind.count(store, queries[0], record.settings["frequency"])
    return News(counted, store.documents_by_day(), day or date.today()), faded_words(store, queries, record)


def _from_counts(table: pd.DataFrame, record: Record, day: date | None) -> News:
    days = table["period"].dt.date
    if day:  # a row for a whole month was not there in the middle of it
        length = own_frequency(sorted(set(days)))
        ends = days.map(lambda first: last_day(first, length))
        _check_day(day, ends.min())
        table = table[ends <= day]
    by_day = table[table["total"] > 0].groupby(days)["total"].sum().to_dict()
    return News(counts_for(record, table), by_day, day or date.today())


def _check_day(day: date | None, first: date) -> None:
    if day and day < first:
        raise SqlselError(f"There are no documents before {first}. Give a later {option.as_of}.")
