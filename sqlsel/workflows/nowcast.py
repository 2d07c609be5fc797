"""Keep a run's index, refit on all that is known, and estimate the periods that have text but no target."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from sqlsel.design.design import Design
from sqlsel.design.ragged import RaggedSeries
from sqlsel.design.vintage import Vintage
from sqlsel.errors import SqlselError, SqlselWarning, option
from sqlsel.evaluation.findings import NOWCAST
from sqlsel.indices.counts import check_settled
from sqlsel.indices.formulas import Array
from sqlsel.indices.index import Index
from sqlsel.indices.tally import Tally
from sqlsel.nowcasting import diagnostics
from sqlsel.nowcasting.documents import Documents
from sqlsel.nowcasting.estimates import Estimates
from sqlsel.nowcasting.inputs import Inputs
from sqlsel.nowcasting.replay import replay
from sqlsel.periods import days_of, first_day, range_name
from sqlsel.readers.tables.series import to_periods
from sqlsel.results.nowcasts import COVERAGE, KEPT
from sqlsel.results.run import Run

_MOST_KEPT = 600  # of a test window's periods, the latest


class Outlook(NamedTuple):
    table: pd.DataFrame
    notes: list[str]
    is_probability: bool
    bounds: dict[str, Array]  # for the fan charts, as `past` is; a replay has neither
    past: pd.DataFrame | None


def nowcast(inputs: Inputs, levels: Sequence[float]) -> Outlook:
    record, day, notes = inputs.record, inputs.vintage.day, list[str]()
    so_far = inputs.documents.until(day)
    check_settled(inputs.index, so_far.counted)
    history, text = inputs.history(day, so_far, notes)
    searched = inputs.searched(history)
    estimates = Estimates(history, text, searched)
    steps = np.flatnonzero(estimates.has_documents[history.last + 1 :]) + 1
    if len(steps):
        notes += inputs.late_series(day, int(so_far.counted.numbers[-1]))
    table, bounds = estimates.rows(np.full(len(steps), len(history.origins) - 1), steps, levels, notes)
    notes += diagnostics.lost_track(history, searched, record)
    if len(steps):
        notes += diagnostics.beaten_by_last_value(history, estimates.errors[0], int(steps[-1]))
    else:
        last = first_day(int(history.numbers[history.last]), inputs.frequency)
        notes.append(
            f"There is nothing to estimate: {record.target.name} is known up to "
            f"{range_name(last, last, inputs.frequency)}, and the documents end on "
            f"{max(so_far.by_day)}. Add later ones, or look back with {option.as_of} or {option.replay}."
        )
    is_probability = estimates.forecasts.is_probability
    notes += diagnostics.no_probability(record, is_probability) + diagnostics.saw_later_text(record, day)
    return Outlook(table, notes, is_probability, bounds, estimates.past())


def look_back(inputs: Inputs, periods: str, level: float) -> Outlook:
    """`periods` is a range. One with no start begins with the test window."""
    record, (first, last), notes = inputs.record, days_of(periods), list[str]()
    first = record.windows["test"].start if first == date.min else first
    check_settled(inputs.index, inputs.documents.until(inputs.vintage.day).counted)
    table, is_probability = replay(inputs, first, last, level, notes)
    notes += diagnostics.no_probability(record, is_probability)
    notes += diagnostics.saw_later_text(record, table["as_of"].iloc[0].date())
    return Outlook(table, list(dict.fromkeys(notes)), is_probability, {}, None)


def with_nowcasts(run: Run, design: Design, index: Index, counted: Tally) -> Run:
    """Add to a new run's models the replay of its test window, unless it has too little history for one.

    Finer series are averaged first. On a period's last day, a daily target would leave nothing to guess.
    """

    def averaged(series: pd.Series) -> pd.Series:
        ragged = RaggedSeries(series, settings.frequency)
        if not ragged.is_finer:
            return series
        return to_periods(ragged.whole(ragged.edge()), settings.frequency)[0]

    periods, settings = design.sample.periods[design.sample.validation :][-_MOST_KEPT:], design.settings
    regime = None if settings.regime is None else averaged(settings.regime)
    settings = replace(settings, controls=tuple(map(averaged, settings.controls)), regime=regime)
    documents = Documents.of(counted, design.store.documents_by_day(), settings.frequency)
    with warnings.catch_warnings(action="ignore", category=SqlselWarning):  # the run has given its own
        try:
            inputs = Inputs(run, index, documents, averaged(design.target), settings, Vintage())
            table, _ = replay(inputs, periods[0], periods[-1], COVERAGE, [])
        except SqlselError:
            return run
    columns = table.set_index("period")[list(KEPT)].add_prefix(NOWCAST)
    return replace(run, _models=run.models.join(columns, on="period"))
