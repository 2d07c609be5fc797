"""This period's number from a finished run, or the record of such numbers."""

import os
from dataclasses import replace
from datetime import date
from numbers import Real
from typing import Any

import pandas as pd

from sqlsel.api.corpus import Corpus, opened
from sqlsel.api.counts import read_parts
from sqlsel.api.outlook import Nowcast
from sqlsel.api.series import as_run_read, named, read_controls, read_optional
from sqlsel.declarations import Given, known_only
from sqlsel.design.vintage import Vintage
from sqlsel.errors import SqlselError, option, warn
from sqlsel.indices.counting import count, fitted
from sqlsel.indices.counts import own_frequency, tally_counts
from sqlsel.indices.index import Index, Memory
from sqlsel.nowcasting.diagnostics import faded_words
from sqlsel.nowcasting.documents import CountsSoFar, Documents
from sqlsel.nowcasting.inputs import Inputs
from sqlsel.nowcasting.intervals import TooEarly
from sqlsel.periods import last_day
from sqlsel.readers.options import SeriesReading, TableReading
from sqlsel.readers.tables.series import read_series
from sqlsel.results.record import Record
from sqlsel.results.reuse import design_of
from sqlsel.results.run import Run
from sqlsel.store.store import Store, looks_like_store
from sqlsel.workflows.nowcast import look_back, nowcast

_FAN = (0.5, 0.7)  # inside the interval that was asked for


def make_nowcast(
    run: Run,
    source: Any,
    target: Any,
    controls: Any,
    regime: Any,
    parts: Any,
    level: float,
    settings: Any,
) -> Nowcast:
    if not isinstance(level, Real) or not 0.5 <= level <= 0.99:
        raise SqlselError(f"{option.level} is the interval's coverage, from 0.5 to 0.99, such as 0.9.")
    record, given = run.record, known_only(settings, [Vintage, SeriesReading])
    vintage = given.build(Vintage)
    series, notes = _read_target(record, target, given), list[str]()
    design = design_of(run, series, read_controls(controls), read_optional(regime), may_add=True)
    if isinstance(source, Corpus | Store) or (
        isinstance(source, str | os.PathLike) and looks_like_store(source)
    ):
        if parts:
            raise SqlselError(f"{option.parts} is for counts. With a corpus, leave it out.")
        with opened(source) as store:
            index, documents, notes = _from_store(store, record, vintage)
    else:
        index = record.index
        documents = _from_counts(read_parts(source, parts, given.build(TableReading)), index)
    inputs = Inputs(run, index, documents, series, design, vintage)
    levels = (*(inner for inner in _FAN if inner < level), float(level))
    if vintage.replay is None:
        outlook = nowcast(inputs, levels)
    else:
        outlook = look_back(inputs, vintage.replay, float(level))
    for note in (notes := outlook.notes + notes):
        warn(note)
    verdict, name = record.verdict[0], record.target.name
    return Nowcast(outlook.table, verdict, tuple(notes), outlook, levels, name, design.of_target)


def _read_target(record: Record, target: Any, given: Given) -> pd.Series:
    name, file = record.target.name, target
    if isinstance(target, str) and target.startswith(f"{name}=") and not os.path.exists(target):
        file = target.removeprefix(f"{name}=")
    series = named(read_series(file, as_run_read(file, given.build(SeriesReading), record)), file)
    return series if file is target else series.rename(name)


def _from_store(store: Store, record: Record, vintage: Vintage) -> tuple[Index, Documents, list[str]]:
    index, day = record.index.resolved(store, quiet=True), vintage.day
    _check_day(day, min(store.documents_by_day()))
    memory = index.memory and Memory(index.memory.since)  # a store's gaps are periods with no documents
    index = fitted(replace(index, filter=replace(index.filter, until=day), memory=memory), store)
    is_cut = vintage.replay and day and day != last_day(day, index.frequency)
    counted, kept = count(index.at("day") if is_cut else index, store), index.filter.apply(store)
    faded = [] if vintage.replay else faded_words(kept, list(index.lists.values()), record)
    return index, Documents.of(counted, kept.documents_by_day(), index.frequency), faded


def _from_counts(table: pd.DataFrame, index: Index) -> Documents:
    days = table["period"].dt.date
    length = own_frequency(sorted(set(days)))
    ends = days.map(lambda first: last_day(first, length))

    def until(day: date | None) -> CountsSoFar:
        _check_day(day, ends.min())
        kept = table[ends <= day] if day else table  # a whole month's row was not there in the middle of it
        by_day = kept[kept["total"] > 0].groupby(days)["total"].sum().to_dict()
        counted = tally_counts(index, kept)
        index.kind.check_sources(counted.sources)
        return CountsSoFar(counted, by_day, day or date.today())

    return Documents(until, length)


def _check_day(day: date | None, first: date) -> None:
    if day and day < first:
        raise TooEarly(f"There are no documents before {first}. Give a later {option.as_of}.")
