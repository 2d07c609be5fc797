"""The regression's columns, by name. A search, a test, an estimate and a nowcast all take them from here."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sqlsel.design.calendar import SEASON, TREND, every_term
from sqlsel.design.ragged import part_known, unfinished
from sqlsel.design.settings import DesignSettings
from sqlsel.indices.formulas import Array
from sqlsel.periods import Frequency, ordinal
from sqlsel.readers.tables.series import to_periods


@dataclass(frozen=True)
class Regressors:
    """A row for each period that is predicted. NaN is unknown.

    The controls and the regime are read `horizon` periods before it, as the index is.
    """

    settings: DesignSettings
    numbers: Array  # of those periods
    controls: Mapping[str, Array]
    regime: Array | None  # 1 or -1, which the index is multiplied by
    calendar: Mapping[str, Array]

    @classmethod
    def at(cls, numbers: Array, settings: DesignSettings, notes: list[str]) -> "Regressors":
        def read(series: pd.Series) -> Array:
            values, read = numbered(series, settings.frequency, notes), numbers - settings.horizon
            for day, why in unfinished(series, settings.frequency).items():
                values = values.drop(ordinal(day, settings.frequency), errors="ignore")
                if ordinal(day, settings.frequency) in read:
                    notes.append(part_known(values.name, why, day, settings.frequency))
            return values.reindex(read).to_numpy()

        taken, controls, regime = ["const", "index", "period"], {}, None
        if settings.trend:
            taken.append(TREND)
        for at, control in enumerate(settings.controls, start=1):
            name = f"control {at}" if control.name is None else str(control.name)
            if name in controls or name in taken or name.startswith(("lag ", SEASON)):
                name = f"{name} (control {at})"
            controls[name] = read(control)
        if settings.regime is not None:
            values = read(settings.regime).round(12)
            regime = np.where(np.isnan(values), np.nan, np.where(values >= settings.regime_threshold, 1, -1))
        return cls(settings, numbers, controls, regime, {})

    def with_calendar(self, names: Iterable[str]) -> "Regressors":
        """Add the trend if there is one, and the seasonal terms among `names`."""
        terms = every_term(self.numbers, self.settings.frequency)
        wanted = {name for name in names if name.startswith(SEASON)}
        if self.settings.trend:
            wanted.add(TREND)
        return replace(self, calendar={name: values for name, values in terms.items() if name in wanted})

    def rows(self, places: Array) -> "Regressors":
        """Copy out some rows."""
        controls = {name: values[places] for name, values in self.controls.items()}
        calendar = {name: values[places] for name, values in self.calendar.items()}
        regime = None if self.regime is None else self.regime[places]
        return Regressors(self.settings, self.numbers[places], controls, regime, calendar)

    @property
    def last_known(self) -> Array:
        """For each row, the latest period whose target may be used."""
        return self.numbers - max(self.settings.horizon, 1)

    def lags(self, target: pd.Series) -> list[Array]:
        return [latest(target, self.last_known, back) for back in range(self.settings.lags)]

    def signed(self, index: Array) -> Array:
        return index if self.regime is None else index * self.regime

    def without_text(self, lags: Sequence[Array]) -> dict[str, Array]:
        return {**self.controls, **self.calendar, **{f"lag {at}": lag for at, lag in enumerate(lags, 1)}}

    def columns(self, index: Array, lags: Sequence[Array]) -> dict[str, Array]:
        """Return all the regressors, under the names of their coefficients."""
        return {"const": np.ones(len(index)), "index": self.signed(index), **self.without_text(lags)}


def numbered(series: pd.Series, frequency: Frequency, notes: list[str]) -> pd.Series:
    """Return a value for each period, indexed by the period's number."""
    values, note = to_periods(series, frequency)
    if note:
        notes.append(note)
    numbers = [ordinal(day, frequency) for day in values.index]
    return pd.Series(values.to_numpy(float), numbers, name="target" if series.name is None else series.name)


def latest(series: pd.Series, numbers: Array, back: Array | int = 0) -> Array:
    """Return the last known value at or before each number, or the one so many before that."""
    known = series.dropna()
    at = known.index.searchsorted(numbers, side="right") - 1 - back
    return np.append(known.to_numpy(), np.nan)[np.maximum(at, -1)]
