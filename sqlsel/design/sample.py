"""The target lined up with the corpus's periods, and cut into windows."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from sqlsel.coverage import listed, partial_periods, thin_periods
from sqlsel.design.calendar import seasonal_terms
from sqlsel.design.ragged import unfinished
from sqlsel.design.regressors import Regressors, latest, numbered
from sqlsel.design.settings import DesignSettings
from sqlsel.design.transform import usual_step
from sqlsel.design.windows import WINDOWS, check_lengths, cut, edges, training_share
from sqlsel.errors import SqlselError, option
from sqlsel.indices.formulas import Array
from sqlsel.periods import Frequency, first_day, ordinal, period_of, plural, range_name


@dataclass(frozen=True)
class Sample:
    """One observation for each period that has a target, and documents `horizon` periods before."""

    name: str
    periods: tuple[date, ...]
    index_periods: tuple[date, ...]  # when the index and the controls are read
    history: Array  # the target in every period, with documents or not, standardized on the training window
    regressors: Regressors  # along `history`
    positions: Array  # of each observation in `history`
    training: int  # where the training window ends and validation starts
    validation: int  # where the test window starts
    mean: float
    deviation: float
    notes: tuple[str, ...]

    @property
    def frequency(self) -> Frequency:
        return self.regressors.settings.frequency

    @property
    def lags(self) -> int:
        return self.regressors.settings.lags

    @cached_property
    def observed(self) -> Regressors:
        return self.regressors.rows(self.positions)

    @property
    def target(self) -> Array:
        return self.history[self.positions]

    @property
    def own_lag(self) -> Array:
        return latest(pd.Series(self.history, self.regressors.numbers), self.observed.last_known)

    @cached_property
    def controls(self) -> dict[str, Array]:
        """Every regressor but the constant and the index."""
        target = pd.Series(self.history, self.regressors.numbers)
        return self.observed.without_text(self.observed.lags(target))

    @property
    def design(self) -> Array:
        return np.column_stack([np.ones(len(self.periods)), *self.controls.values()])

    @property
    def windows(self) -> Array:
        lengths = np.diff([0, self.training, self.validation, len(self.periods)])
        return np.repeat(WINDOWS, lengths)

    def before(self, end: int, training: int) -> "Sample":
        """Return the first `end` observations, as training and validation. Nothing later is kept."""
        kept = np.arange(self.positions[end - 1] + 1)
        return replace(
            self,
            periods=self.periods[:end],
            index_periods=self.index_periods[:end],
            history=self.history[kept],
            regressors=self.regressors.rows(kept),
            positions=self.positions[:end],
            training=training,
            validation=end,
        )

    def before_test(self) -> "Sample":
        return self.before(self.validation, self.training)

    @property
    def known_counts(self) -> Array:
        """For each observation, how many earlier ones have a known target when it is predicted."""
        return np.searchsorted(self.observed.numbers, self.observed.last_known, side="right")

    def known_at(self, origin: int) -> "Sample":
        """Return the observations whose target is known when the one at `origin` is predicted."""
        end = int(self.known_counts[origin])
        return self.before(end, training_share(end))


def make_sample(target: pd.Series, documents: Mapping[date, float], settings: DesignSettings) -> Sample:
    """`documents` counts the corpus by day."""
    frequency, horizon, notes = settings.frequency, settings.horizon, list[str]()
    series, ends = numbered(target, frequency, notes), edges(settings, notes)
    shared = _shared(
        target, series.loc[ends.get("start") : ends.get("end")].index, documents, settings, notes
    )
    series = needed_past(series, shared[0], settings).loc[: shared[-1]]
    series = settings.of_target.apply(series)
    numbers = series.index.to_numpy()
    regressors = Regressors.at(numbers, settings, notes)
    columns, regime = regressors.columns(np.ones(len(numbers)), regressors.lags(series)), regressors.regime
    complete = np.isfinite(list(columns.values())).all(axis=0)
    positions = np.flatnonzero(np.isin(numbers, shared) & complete)
    if lost := len(shared) - len(positions):
        lacking = "control" if regime is None else "control, regime"
        notes.append(f"Left out: {plural(lost, frequency)} with no {lacking}, lag or change of the target.")

    training, validation = cut(numbers[positions], ends, settings)
    if 0 < validation < len(positions):
        # A forecast made before the validation window has ended cannot use a model that was fitted on it.
        early = int((numbers[positions[validation:]] - horizon < numbers[positions[validation - 1]]).sum())
        if early:
            positions = np.delete(positions, range(validation, validation + early))
            notes.append(f"The test window leaves out {plural(early, frequency)}, forecast before the fit.")
    if training:
        regressors = regressors.with_calendar(_seasons(numbers[positions[:training]], settings))
    lengths = (training, validation - training, len(positions) - validation)
    check_lengths(lengths, len(regressors.controls) + len(regressors.calendar) + settings.lags, settings)
    seen = series.to_numpy()[positions[:training]]
    mean, deviation = float(seen.mean()), float(seen.std(ddof=1))
    if deviation <= 1e-12 * abs(mean):
        raise SqlselError(
            f"The target {series.name} is constant ({mean:g}) in the training window, so no index can "
            f"track it. Check {option.column} and the windows."
        )
    if regime is not None and np.ptp(regime[positions[:training]]) == 0:
        notes.append(f"The regime never changes in the training window. Check {option.regime_threshold}.")
    return Sample(
        name=str(series.name),
        periods=tuple(first_day(number, frequency) for number in numbers[positions].tolist()),
        index_periods=tuple(first_day(number - horizon, frequency) for number in numbers[positions].tolist()),
        history=(series.to_numpy() - mean) / deviation,
        regressors=regressors,
        positions=positions,
        training=training,
        validation=validation,
        mean=mean,
        deviation=deviation,
        notes=tuple(notes),
    )


def _shared(
    target: pd.Series,
    inside: pd.Index,
    documents: Mapping[date, float],
    settings: DesignSettings,
    notes: list[str],
) -> Array:
    """Number the periods, of those `inside` the dates, that have a whole target and enough documents."""
    frequency, horizon, numbers = settings.frequency, settings.horizon, inside.to_numpy()
    covered = np.unique([ordinal(day, frequency) for day in documents])
    changes = settings.of_index.is_change
    shared = numbers[np.isin(numbers - horizon, covered[changes:])]
    if not len(shared):
        raise SqlselError(
            f"The target ({target.index[0]:%Y-%m-%d} to {target.index[-1]:%Y-%m-%d}) and the corpus "
            f"({period_of(min(documents), frequency)} to {period_of(max(documents), frequency)}) do not "
            f"overlap in any {frequency}"
            + (f", at {option.horizon:{horizon}}" if horizon else "")
            + (f" between {option.start} and {option.end}." if settings.start or settings.end else ".")
            + " Use a target and articles that cover the same years."
        )
    if gaps := int(((numbers >= shared[0]) & (numbers <= shared[-1])).sum()) - len(shared):
        notes.append(f"Left out: {plural(gaps, frequency)} with a target value and no documents.")
    between = np.arange(shared[0], shared[-1] + 1)
    if lacking := int((np.isin(between - horizon, covered) & ~np.isin(between, numbers)).sum()):
        stretch = range_name(first_day(shared[0], frequency), first_day(shared[-1], frequency), frequency)
        is_sparse = lacking > len(between) / 4
        advice = " If the file lists a value only when it changes, fill in the rest." if is_sparse else ""
        notes.append(
            f"Left out: {lacking:,} of the {plural(len(between), frequency)} from {stretch}, which have "
            f"documents and no target value.{advice}"
        )
    # A thin period spoils its own index, and the next period's change.
    read = shared - horizon
    before = covered[np.searchsorted(covered, read) - changes]
    partial = partial_periods(dict.fromkeys(target.index.date, 1), frequency) | unfinished(target, frequency)
    usable = read - before <= usual_step(covered, frequency)
    if after_gaps := int((~usable).sum()):
        notes.append(f"Left out: {plural(after_gaps, frequency)} whose index would change across a gap.")
    for what, faulty, needed in (
        ("corpus is partial or thin", thin_periods(documents, frequency), np.stack([read, before])),
        ("target is partial", partial, np.stack([shared, shared - settings.of_target.span])),
    ):
        if met := {day: why for day, why in faulty.items() if ordinal(day, frequency) in needed}:
            usable &= ~np.isin(needed, [ordinal(day, frequency) for day in met]).any(axis=0)
            notes.append(f"Left out, since the {what} there: {listed(met, frequency)}.")
    if not usable.any():
        raise SqlselError(f"The target and the corpus share no whole {frequency}. {notes[-1]}")
    return shared[usable]


def _seasons(training: Array, settings: DesignSettings) -> list[str]:
    seasons = list(seasonal_terms(training, settings.frequency)) if settings.season else []
    if settings.season and not seasons:
        raise SqlselError(
            f"{option.season} needs periods shorter than a year, and a training window of two years or more. "
            "Leave it out, or move the windows."
        )
    return seasons


def needed_past(series: pd.Series, first: int, settings: DesignSettings) -> pd.Series:
    """Keep only as much before `first` as lags and changes need, so that older values cannot fail a log."""
    known = series.index.searchsorted(first - max(settings.horizon, 1), side="right")
    return series.iloc[max(known - max(settings.lags, 1) - settings.of_target.span, 0) :]
