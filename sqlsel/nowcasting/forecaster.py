"""What a forecaster is, and its errors in a pseudo out-of-sample replay."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from sqlsel.declarations import Form, setting
from sqlsel.indices.formulas import Array
from sqlsel.nowcasting.history import History
from sqlsel.registry import Registry

FORECASTERS: "Registry[Forecaster]" = Registry("sqlsel.nowcasting.forecasters", "FORECASTER")
_MOST_ORIGINS = 600  # whose errors an interval rests on


class Memory(NamedTuple):
    """How the size of the next error is foreseen."""

    half_life: float = 2  # in errors, of the measure of how large they have been of late
    weight: float = 0.7  # of that measure, beside the mean of all
    power: int = 1  # of the errors in both. Squares would keep intervals wide for years after a pandemic
    never_narrows: bool = True  # from one step to the next


class Forecasts(NamedTuple):
    levels: Array  # by origin and step, on the scale of `History.levels`
    slope: Array | float = 0.0  # of the last origin's estimates, on the index of their own period
    memory: Memory = Memory()
    is_probability: bool = False


class Forecaster(Protocol):
    def __call__(self, history: History, *, with_index: bool) -> Forecasts:
        """Estimate each step from each of the history's origins, using nothing that was not known there."""


@dataclass(frozen=True)
class Forecasting:
    title: ClassVar[str] = "the estimate"

    model: str = setting(
        "combination",
        "Combine autoregressions with and without the index, or use the run's own regression alone.",
        Form("NAME"),
        choices=FORECASTERS,
    )


class PastErrors(NamedTuple):
    """By origin and step: the row that was estimated, and the error there. NaN is one that says nothing."""

    rows: Array
    values: Array

    @classmethod
    def of(cls, history: History, estimates: Array, outcomes: Array) -> "PastErrors":
        """`outcomes` are by row."""
        rows = history.origins[:, None] + np.arange(1, history.steps + 1)
        is_judged = np.isfinite(history.index) & history.is_sound
        return cls(rows, np.where(is_judged, outcomes, np.nan)[rows] - estimates)

    def until(self, origin: int) -> "PastErrors":
        """Keep the latest of those that were known at an origin, which is counted among the origins."""
        rows, values = (one[max(origin + 1 - _MOST_ORIGINS, 0) : origin + 1] for one in self)
        return PastErrors(rows, np.where(rows < rows[-1, 0], values, np.nan))

    def at(self, step: int) -> tuple[Array, Array]:
        known = np.isfinite(self.values[:, step - 1])
        return self.rows[known, step - 1], self.values[known, step - 1]
