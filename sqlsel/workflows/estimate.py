"""A run's fitted model applied to counts from elsewhere."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sqlsel.design.calendar import every_term
from sqlsel.design.sample import control_columns, numbered, transform_target
from sqlsel.design.settings import DesignSettings, plain_settings
from sqlsel.errors import SqlselError, option, warn
from sqlsel.indices.formulas import Array
from sqlsel.indices.regressor import transformed
from sqlsel.indices.tally import Tally
from sqlsel.periods import first_day, ordinal
from sqlsel.results.record import kind_class, kind_of
from sqlsel.results.run import Run

_LEVELS_DIFFER = 0.25  # the relative gap between two archives' indices past which a model does not carry over


def estimate(
    run: Run, counted: Tally, target: pd.Series | None, controls: Sequence[pd.Series]
) -> pd.DataFrame:
    """Return the index, and the estimate of the target in its own units, after the run's transform."""
    record = run.record
    settings = DesignSettings(**{name: record.settings[name] for name in plain_settings()})
    if kind_class(record).reads_text:
        raise SqlselError(
            "The run's index scores the text of the articles, which counts do not hold. "
            "Ingest the new articles, and build the index from that store with the run as its query."
        )
    index = kind_of(record, None).carried(counted, record.model)
    regressor = transformed(index[:, None], counted.totals.sum(axis=1), settings.index_transform)[:, 0]
    numbers = np.array([ordinal(period, settings.frequency) for period in counted.periods])
    predicted = pd.to_datetime(
        [first_day(n + settings.horizon, settings.frequency) for n in numbers.tolist()]
    )
    if settings.index_transform.endswith("diff"):
        regressor[_after_gaps(run, numbers, settings)] = np.nan
    _compare_levels(run, pd.Series(regressor, index=predicted))

    columns = [
        np.ones(len(index)),
        regressor,
        *_controls(controls, record.settings["controls"], numbers, settings),
    ]
    terms = every_term(numbers + settings.horizon, settings.frequency)
    columns += [terms[name] for name in list(record.model.coefficients)[len(columns) :] if name in terms]
    if settings.lags:
        columns += _lags(run, target, numbers, settings)
    elif target is not None:
        raise SqlselError(f"The run's model has no lag of the target, so leave {option.target} out.")
    standardized = np.column_stack(columns) @ np.array(list(record.model.coefficients.values()))
    if settings.transform != "none":
        warn(f"The estimate is of {record.target.name} after the run's transform, {settings.transform}.")
    estimates = record.target.mean + record.target.deviation * standardized
    return counted.table(index).assign(target_period=predicted, estimate=estimates)


def _after_gaps(run: Run, numbers: Array, settings: DesignSettings) -> Array:
    """Find the periods whose change would span a longer time than the run's changes usually did."""
    frequency = settings.frequency
    usual = np.quantile(
        np.diff([ordinal(day, frequency) for day in run.series["period"]]), 0.9, method="lower"
    )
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


def _compare_levels(run: Run, index: pd.Series) -> None:
    both = pd.concat([run.series.set_index("period")["index"], index], axis=1, join="inner").dropna()
    ours, theirs = both.abs().mean()
    if abs(theirs - ours) > _LEVELS_DIFFER * ours:
        warn(
            f"In the {len(both)} periods that both cover, these counts give a mean index of {theirs:.4g}, "
            f"and the run's corpus gave {ours:.4g}. The archives differ, so the estimates will be off."
        )


def _controls(
    controls: Sequence[pd.Series], wanted: list[str], numbers: Array, settings: DesignSettings
) -> list[Array]:
    if len(controls) != len(wanted):
        raise SqlselError(
            f"The run's controls are: {', '.join(wanted) or 'none'}. Give one {option.controls} for each."
        )
    names = [str(control.name) for control in controls]
    if sorted(names) == sorted(wanted) and len(set(names)) == len(names):
        controls = [controls[names.index(name)] for name in wanted]
    elif names != wanted:
        warn(f"{', '.join(names)} were taken, in this order, for the run's {', '.join(wanted)}.")
    return list(control_columns(controls, numbers, settings, []).values())


def _lags(run: Run, target: pd.Series | None, numbers: Array, settings: DesignSettings) -> list[Array]:
    if target is None:
        raise SqlselError(
            f"The run's model uses lags of the target. Give its latest values with {option.target}."
        )
    if target.name is not None and str(target.name) != run.record.target.name:
        warn(f"{target.name} was taken for the run's target, {run.record.target.name}.")
    series = transform_target(numbered(target, settings.frequency, []), run.record.target.name, settings)
    values = (series.to_numpy() - run.record.target.mean) / run.record.target.deviation
    latest = numbers + settings.horizon - max(settings.horizon, 1)
    known = np.searchsorted(series.index, latest, side="right") - 1
    known[latest > series.index[-1]] = -1  # the file ends too early: an older value would be a guess
    return [
        np.where(known >= lag, values[np.maximum(known - lag, 0)], np.nan) for lag in range(settings.lags)
    ]
