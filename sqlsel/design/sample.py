"""The target lined up with the corpus's periods, and cut into windows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from sqlsel.design.settings import DesignSettings
from sqlsel.errors import SqlselError, option
from sqlsel.indices.formulas import Array
from sqlsel.periods import Frequency, first_day, ordinal, plural, span
from sqlsel.readers.tables.series import to_periods

WINDOWS = ("train", "validation", "test")
_PAPER_WINDOWS = (132, 48, 80)
_FEWEST = {"train": 8, "validation": 3, "test": 3}


@dataclass(frozen=True)
class Sample:
    """One observation for each period that has a target, and documents `horizon` periods before."""

    name: str
    periods: tuple[date, ...]
    index_periods: tuple[date, ...]  # when the index and the controls are read
    history: Array  # the target in every period, with documents or not, standardized on the training window
    positions: Array  # of each observation in `history`
    known: Array  # of the latest earlier target that is known when the index is read; -1 if there is none
    lags: int
    exogenous: Mapping[str, Array]  # each control, along `history`
    training: int  # where the training window ends and validation starts
    validation: int  # where the test window starts
    mean: float
    deviation: float
    notes: tuple[str, ...]

    @property
    def target(self) -> Array:
        return self.history[self.positions]

    @property
    def own_lag(self) -> Array:
        return np.where(self.known >= 0, self.history[self.known], np.nan)

    @property
    def controls(self) -> dict[str, Array]:
        lags = {f"lag {lag + 1}": self.history[self.known - lag] for lag in range(self.lags)}
        return {**{name: values[self.positions] for name, values in self.exogenous.items()}, **lags}

    @property
    def design(self) -> Array:
        return np.column_stack([np.ones(len(self.periods)), *self.controls.values()])

    @property
    def windows(self) -> Array:
        lengths = np.diff([0, self.training, self.validation, len(self.periods)])
        return np.repeat(WINDOWS, lengths)

    def before(self, end: int, training: int) -> "Sample":
        """Return the first `end` observations, as training and validation. Nothing later is kept."""
        last = self.positions[end - 1] + 1
        return replace(
            self,
            periods=self.periods[:end],
            index_periods=self.index_periods[:end],
            history=self.history[:last].copy(),
            positions=self.positions[:end],
            known=self.known[:end],
            exogenous={name: values[:last].copy() for name, values in self.exogenous.items()},
            training=training,
            validation=end,
        )

    def before_test(self) -> "Sample":
        return self.before(self.validation, self.training)

    def known_at(self, origin: int) -> "Sample":
        """Return the observations whose target is known when the one at `origin` is predicted."""
        end = sum(period <= self.index_periods[origin] for period in self.periods[:origin])
        return self.before(end, _training_share(end))


def make_sample(target: pd.Series, corpus_periods: Sequence[date], settings: DesignSettings) -> Sample:
    frequency, horizon, notes = settings.frequency, settings.horizon, list[str]()
    name = "target" if target.name is None else str(target.name)
    series = numbered(target, frequency, notes)
    first = ordinal(span(settings.start)[0], frequency) if settings.start else series.index[0]
    last = ordinal(span(settings.end)[1], frequency) if settings.end else series.index[-1]
    if first > last and settings.start and settings.end:
        raise SqlselError(f"{option.start:{settings.start}} is after {option.end:{settings.end}}.")
    covered = np.array([ordinal(day, frequency) for day in corpus_periods])
    if settings.index_transform.endswith("diff"):
        covered = covered[1:]
    inside = series.index[(series.index >= first) & (series.index <= last)]
    shared = inside[np.isin(inside - horizon, covered)]
    if shared.empty:
        raise SqlselError(
            f"The target ({target.index[0]:%Y-%m-%d} to {target.index[-1]:%Y-%m-%d}) and the corpus "
            f"({corpus_periods[0]} to {corpus_periods[-1]}) do not overlap in any {frequency}"
            + (f", at {option.horizon:{horizon}}" if horizon else "")
            + (f" between {option.start} and {option.end}." if settings.start or settings.end else ".")
            + " Use a target and articles that cover the same years."
        )
    # Keep only as much of the past as lags and differences need, so that older values cannot fail a log.
    earliest = series.index.searchsorted(shared[0] - max(horizon, 1), side="right") - max(settings.lags, 1)
    earliest -= settings.transform.endswith("diff")
    series = transform_target(series.iloc[max(earliest, 0) :].loc[: shared[-1]], name, settings)
    numbers = series.index.to_numpy()
    exogenous = control_columns(settings.controls, numbers - horizon, frequency, notes)
    known = np.searchsorted(numbers, numbers - max(horizon, 1), side="right") - 1
    complete = known >= settings.lags - 1
    for values in exogenous.values():
        complete &= np.isfinite(values)
    positions = np.flatnonzero(np.isin(numbers, shared) & complete)
    if gaps := int(((inside >= shared[0]) & (inside <= shared[-1])).sum()) - len(shared):
        notes.append(f"Left out: {plural(gaps, frequency)} with a target value and no documents.")
    if lost := len(shared) - len(positions):
        notes.append(f"Left out: {plural(lost, frequency)} with no control, lag or change of the target.")

    training, validation = _cut(numbers[positions], settings)
    if 0 < validation < len(positions):
        # A forecast made before the validation window has ended cannot use a model that was fitted on it.
        early = int((numbers[positions[validation:]] - horizon < numbers[positions[validation - 1]]).sum())
        if early:
            positions = np.delete(positions, range(validation, validation + early))
            notes.append(f"The test window leaves out {plural(early, frequency)}, forecast before the fit.")
    _check_lengths((training, validation - training, len(positions) - validation), len(exogenous), settings)
    seen = series.to_numpy()[positions[:training]]
    mean, deviation = float(seen.mean()), float(seen.std(ddof=1))
    if deviation <= 1e-12 * abs(mean):
        raise SqlselError(
            f"The target {name} is constant ({mean:g}) in the training window, so no index can track it. "
            f"Check {option.column} and the windows."
        )
    return Sample(
        name=name,
        periods=tuple(first_day(number, frequency) for number in numbers[positions].tolist()),
        index_periods=tuple(first_day(number - horizon, frequency) for number in numbers[positions].tolist()),
        history=(series.to_numpy() - mean) / deviation,
        positions=positions,
        known=known[positions],
        lags=settings.lags,
        exogenous=exogenous,
        training=training,
        validation=validation,
        mean=mean,
        deviation=deviation,
        notes=tuple(notes),
    )


def _training_share(observations: int) -> int:
    """Return how many of the observations before a test window the paper's proportions train on."""
    return round(observations * _PAPER_WINDOWS[0] / sum(_PAPER_WINDOWS[:2]))


def numbered(series: pd.Series, frequency: Frequency, notes: list[str]) -> pd.Series:
    values, note = to_periods(series, frequency)
    if note:
        notes.append(note)
    return pd.Series(values.to_numpy(dtype=float), index=[ordinal(day, frequency) for day in values.index])


def transform_target(series: pd.Series, name: str, settings: DesignSettings) -> pd.Series:
    if settings.transform.startswith("log"):
        if (series <= 0).any():
            at = int((series <= 0).idxmax())
            raise SqlselError(
                f"{name} is {series[at]:g} in {first_day(at, settings.frequency)}, which has no logarithm. "
                f"Use {option.transform:diff} or none."
            )
        series = np.log(series)
    return series.diff().iloc[1:] if settings.transform.endswith("diff") else series


def control_columns(
    controls: Sequence[pd.Series], numbers: Array, frequency: Frequency, notes: list[str]
) -> dict[str, Array]:
    columns: dict[str, Array] = {}
    for at, control in enumerate(controls, start=1):
        name = f"control {at}" if control.name is None else str(control.name)
        if name in columns or name in ("const", "index", "period") or name.startswith("lag "):
            name = f"{name} (control {at})"
        columns[name] = numbered(control, frequency, notes).reindex(numbers).to_numpy()
    return columns


def _cut(numbers: Array, settings: DesignSettings) -> tuple[int, int]:
    training, validation = (
        int(np.searchsorted(numbers, ordinal(span(end)[1], settings.frequency), side="right"))
        if end
        else None
        for end in (settings.train_end, settings.validation_end)
    )
    if training is None:
        if validation is None:
            validation = round(len(numbers) * sum(_PAPER_WINDOWS[:2]) / sum(_PAPER_WINDOWS))
        training = _training_share(validation)
    elif validation is None:
        validation = training + round((len(numbers) - training) * _PAPER_WINDOWS[1] / sum(_PAPER_WINDOWS[1:]))
    elif validation < training:
        raise SqlselError(
            f"{option.validation_end:{settings.validation_end}} is before "
            f"{option.train_end:{settings.train_end}}."
        )
    return training, validation


def _check_lengths(lengths: tuple[int, int, int], controls: int, settings: DesignSettings) -> None:
    for window, length in zip(WINDOWS, lengths, strict=True):
        needed = _FEWEST[window] + (2 * (controls + settings.lags) if window == "train" else 0)
        if length < needed:
            raise SqlselError(
                f"The {window} window is too short: it needs {needed} {settings.frequency}s, and has "
                f"{length} of the {sum(lengths)} that the target and the corpus share. Move {option.start}, "
                f"{option.train_end}, {option.validation_end} or {option.end}, or use a shorter "
                f"{option.frequency}."
            )
