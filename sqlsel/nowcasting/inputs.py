"""From a run, its series and the documents so far to the history that a forecaster is given."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from sqlsel.coverage import partial_periods, thin_periods
from sqlsel.design.regressors import Regressors, numbered
from sqlsel.design.sample import needed_past
from sqlsel.design.settings import DesignSettings
from sqlsel.errors import SqlselError, option
from sqlsel.indices.tally import Tally
from sqlsel.nowcasting.history import History
from sqlsel.nowcasting.intervals import FEWEST_ERRORS
from sqlsel.periods import first_day, last_day, ordinal, plural
from sqlsel.results.record import Record, index_of
from sqlsel.results.reuse import compare_levels
from sqlsel.results.run import Run

_USUAL = 12  # the whole periods before one, which show how many documents it should have
_OWN_HISTORY = 36  # periods that new counts must share with the target to be fitted on alone


class CountsSoFar(NamedTuple):
    counted: Tally
    by_day: Mapping[date, float]  # all documents
    today: date


def history_of(
    run: Run, so_far: CountsSoFar, target: pd.Series, settings: DesignSettings, notes: list[str]
) -> tuple[History, pd.DataFrame]:
    """Return the history and, in the same rows, what `_by_target_period` says of their documents."""
    record, frequency = run.record, settings.frequency
    series = _whole_periods(target, record, settings, notes)
    series = settings.of_target.scaled(series.rename(record.target.name))
    text = _by_target_period(run, so_far, settings)
    numbers = np.arange(series.index[0], max(series.index[-1] + 1, text.index[-1]) + 1)
    text, start = text.reindex(numbers), ordinal(record.windows["train"].start, frequency)
    regressors = Regressors.at(numbers, settings, []).with_calendar(record.model.coefficients)
    index = text["index"]
    if index[settings.of_target.change(series).index].count() < _OWN_HISTORY:
        own = run.series.set_index(run.series["period"].map(lambda day: ordinal(day, frequency)))["index"]
        own = own.reindex(numbers).where(numbers - settings.horizon < ordinal(so_far.today, frequency))
        own = pd.Series(regressors.signed(own.to_numpy()), numbers)  # the run's has the regime's sign already
        compare_levels(own, index)
        if (index.isna() & own.notna()).any():
            notes.append("These documents cover few periods, so the run's own index stands in for the rest.")
        index = index.fillna(own)
    is_sound = text["is_short"].ne(True).to_numpy() & (numbers >= start)
    history = History(series.reindex(numbers), index.to_numpy(), regressors, is_sound)
    if len(history.complete) < history.needed + FEWEST_ERRORS:
        raise SqlselError(
            f"Only {plural(len(history.complete), frequency)} have the target, documents and every control, "
            f"and an interval needs {history.needed + FEWEST_ERRORS}. Give the target's whole history, "
            f"or a later {option.as_of}."
        )
    latest = np.flatnonzero(text["documents"] > 0).max(initial=0)
    for name, values in {**regressors.controls, record.settings["regime"]: regressors.regime}.items():
        if values is not None and (known := np.flatnonzero(np.isfinite(values))[-1]) < latest:
            day = first_day(int(numbers[known]) - settings.horizon, frequency)
            notes.append(f"{name} is known up to the {frequency} of {day}, and is held at that value.")
    return history, text


def _whole_periods(
    target: pd.Series, record: Record, settings: DesignSettings, notes: list[str]
) -> pd.Series:
    frequency = settings.frequency
    series = numbered(target, frequency, [])
    for day, why in partial_periods(dict.fromkeys(target.index.date, 1), frequency).items():
        series = series.drop(ordinal(day, frequency))
        if ordinal(day, frequency) > series.index[-1]:
            notes.append(f"{record.target.name} {why}, so its {frequency} of {day} counts as not yet known.")
    return needed_past(series, ordinal(record.windows["train"].start, frequency), settings)


def _by_target_period(run: Run, so_far: CountsSoFar, settings: DesignSettings) -> pd.DataFrame:
    """Describe each period's documents, in the row of the period that they predict.

    `noise` is the variance that too few documents add to the index. Half the variance of its change from one
    period to the next bounds that of a whole period, and a share of the documents has it over that share.
    """
    record, counted, frequency = run.record, so_far.counted, settings.frequency
    index = index_of(record, run.weights).as_fitted(counted, record.model)
    sizes = counted.totals.sum(axis=1)
    numbers = counted.numbers + settings.horizon
    if np.isnan(index).any():
        trained = pd.Series(index[numbers <= ordinal(record.windows["train"].end, frequency)])
        index = np.where(np.isnan(index), np.nan_to_num(trained.mean()), index)
    partial, thin = partial_periods(so_far.by_day, frequency), thin_periods(so_far.by_day, frequency)
    under_way = np.array([last_day(day, frequency) > so_far.today for day in counted.periods])
    under_way[-1] |= counted.periods[-1] in partial
    is_short = under_way | np.array([day in thin for day in counted.periods])
    transform, is_change = settings.of_index, settings.of_index.is_change
    whole = transform._replace(is_change=False).apply(index, sizes)[~is_short]
    if len(whole) <= _USUAL:  # too few to show it, so the run's own periods do
        whole = run.series["index"].to_numpy().cumsum() if is_change else run.series["index"].abs().to_numpy()
    usual = pd.Series(sizes).mask(is_short).ffill().rolling(_USUAL, min_periods=1).median().fillna(0)
    lacking = is_short * np.maximum(usual.to_numpy() / sizes - 1, 0)
    columns = {
        "index": transform.apply(index, sizes),
        "documents": sizes,
        "under_way": under_way,
        "is_short": is_short | (is_change & np.append(False, is_short[:-1])),
        "noise": lacking * np.mean(np.diff(whole[-5 * _USUAL :]) ** 2) / 2,
    }
    return pd.DataFrame(columns, numbers)
