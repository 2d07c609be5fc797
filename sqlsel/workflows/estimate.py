"""A run's fitted model applied to counts from elsewhere."""

import numpy as np
import pandas as pd
from scipy.special import expit

from sqlsel.design.ragged import part_known, unfinished
from sqlsel.design.regressors import Regressors, numbered
from sqlsel.design.settings import DesignSettings
from sqlsel.design.transform import usual_step
from sqlsel.errors import SqlselError, option, warn
from sqlsel.indices.formulas import Array
from sqlsel.indices.tally import Tally
from sqlsel.periods import first_day, ordinal, plural
from sqlsel.results.record import Record
from sqlsel.results.reuse import level_difference
from sqlsel.results.run import Run


def estimate(
    run: Run, counted: Tally, index: Array, target: pd.Series | None, settings: DesignSettings
) -> pd.DataFrame:
    """Return the index, and the estimate of the target in its own units, after the run's transform.

    For a target of 0 and 1, that is a probability.
    """
    record, frequency = run.record, settings.frequency
    values = settings.of_index.apply(index, counted.totals.sum(axis=1)).copy()
    numbers = counted.numbers
    if settings.of_index.is_change:
        values[_after_gaps(run, numbers, settings)] = np.nan
    regressors = Regressors.at(numbers + settings.horizon, settings, []).with_calendar(
        record.model.coefficients
    )
    for series in (*settings.controls, *([] if settings.regime is None else [settings.regime])):
        for day, why in unfinished(series, frequency).items():
            if ordinal(day, frequency) in numbers:
                warn(part_known(series.name, why, day, frequency))
    if unknown := int(np.isnan(regressors.signed(np.ones(len(index)))).sum()):
        warn(f"The regime has no value in {plural(unknown, frequency)}, which get no estimate.")
    predicted = pd.to_datetime([first_day(number, frequency) for number in regressors.numbers.tolist()])
    own = run.series.set_index("period")["index"]
    if difference := level_difference(own, pd.Series(regressors.signed(values), predicted)):
        warn(f"{difference} So there is no estimate. sqlsel nowcast fits the model to the counts themselves.")
        values[:] = np.nan
    columns = regressors.columns(values, _lags(record, target, regressors))
    standardized = sum(columns[name] * coefficient for name, coefficient in record.model.coefficients.items())
    if settings.transform != "none":
        warn(f"The estimate is of {record.target.name} after the run's transform, {settings.transform}.")
    estimates = record.target.mean + record.target.deviation * standardized
    if record.logit:
        estimates = expit(sum(columns[name] * slope for name, slope in record.logit.coefficients.items()))
    return counted.table(index).assign(target_period=predicted, estimate=estimates)


def _after_gaps(run: Run, numbers: Array, settings: DesignSettings) -> Array:
    """Find the periods whose change would span a longer time than the run's changes usually did."""
    frequency = settings.frequency
    usual = usual_step(np.array([ordinal(day, frequency) for day in run.series["period"]]), frequency)
    places = np.flatnonzero(np.diff(numbers) > usual) + 1
    if len(places):
        spans = [
            (first_day(int(numbers[at - 1]) + 1, frequency), first_day(int(numbers[at]) - 1, frequency))
            for at in places
        ]
        missing = ", ".join(str(first) if first == last else f"{first} to {last}" for first, last in spans)
        warn(
            f"The run's model needs each {frequency}'s change, and the counts lack the {frequency}s "
            f"{missing}. The {frequency} after each gap has no estimate."
        )
    return places


def _lags(record: Record, target: pd.Series | None, regressors: Regressors) -> list[Array]:
    settings = regressors.settings
    if target is None:
        if settings.lags:
            raise SqlselError(
                f"The run's model uses lags of the target. Give its latest values with {option.target}."
            )
        return []
    if not settings.lags:
        raise SqlselError(f"The run's model has no lag of the target, so leave {option.target} out.")
    series = numbered(target, settings.frequency, []).rename(record.target.name)
    for day, why in unfinished(target, settings.frequency).items():
        warn(part_known(series.name, why, day, settings.frequency))
        series = series.drop(ordinal(day, settings.frequency), errors="ignore")
    series = settings.of_target.apply(series)
    lags = regressors.lags((series - record.target.mean) / record.target.deviation)
    # Where the file ends too early, an older value would be a guess.
    return [np.where(regressors.last_known > series.index[-1], np.nan, lag) for lag in lags]
