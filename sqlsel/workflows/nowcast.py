"""Keep a run's index, refit on all that is known, and estimate the periods that have text but no target."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from sqlsel.design.settings import DesignSettings
from sqlsel.errors import option
from sqlsel.indices.formulas import Array
from sqlsel.nowcasting.diagnostics import beaten_by_last_value, lost_track, saw_later_text
from sqlsel.nowcasting.forecaster import Forecaster, PastErrors
from sqlsel.nowcasting.inputs import CountsSoFar, history_of
from sqlsel.nowcasting.intervals import half_widths, out_of_sample
from sqlsel.periods import first_day, ordinal
from sqlsel.results.record import search_behind
from sqlsel.results.run import Run


class Outlook(NamedTuple):
    rows: pd.DataFrame  # period, estimate, documents, under_way, transformed
    bounds: Array  # by row, level and side
    past: pd.DataFrame  # period, target, and the estimate that was made one step ahead
    notes: list[str]


def nowcast(
    run: Run,
    so_far: CountsSoFar,
    target: pd.Series,
    settings: DesignSettings,
    forecaster: Forecaster,
    levels: Sequence[float],
) -> Outlook:
    record, transform, notes = run.record, settings.of_target, list[str]()
    history, text = history_of(run, so_far, target, settings, notes)
    numbers, known, later = text.index, history.levels.iloc[: history.last + 1], text.iloc[history.last + 1 :]
    wanted, (seen, _) = (later["documents"] > 0).to_numpy(), search_behind(record)
    searched = int(numbers.searchsorted(ordinal(seen, settings.frequency), side="right")) if seen else 0

    forecasts = forecaster(history, with_index=True)
    errors = PastErrors.of(history, forecasts)
    without = PastErrors.of(history, forecaster(history, with_index=False)) if searched else errors
    judged, growth = out_of_sample(errors, without, searched), 0.5 * bool(transform.span)  # a random walk's
    widths = half_widths(judged, np.flatnonzero(wanted) + 1, levels, growth, notes)
    spread = _sampling_error(later["noise"].fillna(0).to_numpy() * forecasts.slope**2, transform.span)
    widths = np.hypot(widths, np.outer(spread[wanted], ndtri(0.5 + np.divide(levels, 2))))

    days = pd.Series(pd.to_datetime([first_day(n, settings.frequency) for n in numbers.tolist()]), numbers)
    path, shown = pd.Series(forecasts.levels[-1], later.index), later[wanted]
    rows = {
        "period": days[shown.index],
        "estimate": transform.unscaled(path[wanted]),
        "documents": shown["documents"].round().astype(int),
        "under_way": shown["under_way"].astype(bool),
        "transformed": transform.change(pd.concat([known.dropna(), path]))[shown.index],
    }
    earlier, missed = errors.at(1)
    guessed = transform.unscaled(known.iloc[earlier] - missed)
    past = {"period": days[known.index], "target": transform.unscaled(known), "estimate": guessed}
    notes += lost_track(history, searched, record.model.coefficients["index"])
    notes += beaten_by_last_value(history, errors) + saw_later_text(record, so_far.today)
    if shown.empty:
        notes.append(
            f"There is nothing to estimate: {record.target.name} is known up to "
            f"{days.iloc[history.last]:%Y-%m-%d}, and the documents end on {max(so_far.by_day)}. "
            f"Add later ones, or look back with {option.as_of}."
        )
    bounds = transform.unscaled(path[wanted].to_numpy()[:, None, None] + widths[:, :, None] * [-1, 1])
    return Outlook(pd.DataFrame(rows).reset_index(drop=True), bounds, pd.DataFrame(past), notes)


def _sampling_error(variances: Array, span: int) -> Array:
    """Return, by step, the deviation that periods with too few documents add. A change passes its own on."""
    for step in range(span or len(variances), len(variances)):
        variances[step] += variances[step - span]
    return np.sqrt(variances)
