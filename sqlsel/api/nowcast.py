"""This period's number from a finished run."""

import os
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from numbers import Real
from typing import TYPE_CHECKING, Any

import pandas as pd

from sqlsel.api.corpus import Corpus
from sqlsel.api.counts import read_parts
from sqlsel.api.series import named, read_controls, read_optional
from sqlsel.declarations import Given, declared, known_only
from sqlsel.design.vintage import Vintage
from sqlsel.errors import SqlselError, option, warn
from sqlsel.indices.tally import own_frequency
from sqlsel.inspection.display import Printable
from sqlsel.nowcasting.diagnostics import faded_words
from sqlsel.nowcasting.forecaster import FORECASTERS, Forecasting
from sqlsel.nowcasting.inputs import CountsSoFar
from sqlsel.periods import Frequency, last_day
from sqlsel.readers.options import SeriesReading, TableReading
from sqlsel.readers.tables.series import read_series
from sqlsel.results.record import Record, index_of
from sqlsel.results.reuse import design_of
from sqlsel.results.run import Run
from sqlsel.store.store import Store, looks_like_store
from sqlsel.workflows.nowcast import Outlook, nowcast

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
    run: Run,
    source: Any,
    target: Any,
    controls: Any,
    regime: Any,
    minus: Any,
    parts: Any,
    level: float,
    settings: Any,
) -> Nowcast:
    if not isinstance(level, Real) or not 0.5 <= level <= 0.99:
        raise SqlselError(f"{option.level} is the interval's coverage, from 0.5 to 0.99, such as 0.9.")
    record, given = run.record, known_only(settings, [Vintage, Forecasting, SeriesReading])
    vintage, frequency = given.build(Vintage), record.settings["frequency"]
    forecaster = FORECASTERS.named(given.build(Forecasting).model, "model")
    series = _read_target(record, target, given)
    design = design_of(record, series, read_controls(controls), read_optional(regime))
    design = replace(
        design,
        controls=tuple(vintage.published(one, frequency) for one in design.controls),
        regime=None if design.regime is None else vintage.published(design.regime, frequency),
    )
    series, notes = vintage.published(series, frequency), list[str]()
    if isinstance(source, Corpus) or (isinstance(source, str | os.PathLike) and looks_like_store(source)):
        if minus is not None or parts:
            raise SqlselError(
                f"{option.parts if parts else option.minus} is for counts. With a corpus, leave it out."
            )
        if isinstance(source, Corpus):
            so_far, notes = _from_store(source.store, run, vintage.day)
        else:
            with Store(source) as store:
                so_far, notes = _from_store(store, run, vintage.day)
    else:
        counts = read_parts(source, minus, parts, given.build(TableReading), index_of(record).shape)
        so_far = _from_counts(counts, record, vintage.day)
    levels = (*(inner for inner in _FAN if inner < level), float(level))
    outlook = nowcast(run, so_far, series, design, forecaster, levels)
    table = outlook.rows.drop(columns=[] if design.of_target.span else ["transformed"])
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


def _from_store(store: Store, run: Run, day: date | None) -> tuple[CountsSoFar, list[str]]:
    record = run.record
    index = index_of(record, run.weights).resolved(store, quiet=True)
    _check_day(day, min(store.documents_by_day()))
    index = replace(index, filter=replace(index.filter, until=day))
    counted, kept = index.count(store, record.settings["frequency"]), index.filter.apply(store)
    faded = faded_words(kept, list(index.lists.values()), record)
    return CountsSoFar(counted, kept.documents_by_day(), day or date.today()), faded


def _from_counts(table: pd.DataFrame, record: Record, day: date | None) -> CountsSoFar:
    days = table["period"].dt.date
    if day:  # a row for a whole month was not there in the middle of it
        length = own_frequency(sorted(set(days)))
        ends = days.map(lambda first: last_day(first, length))
        _check_day(day, ends.min())
        table = table[ends <= day]
    by_day = table[table["total"] > 0].groupby(days)["total"].sum().to_dict()
    counted = index_of(record).from_counts(table, record.settings["frequency"])
    return CountsSoFar(counted, by_day, day or date.today())


def _check_day(day: date | None, first: date) -> None:
    if day and day < first:
        raise SqlselError(f"There are no documents before {first}. Give a later {option.as_of}.")
