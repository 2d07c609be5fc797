"""What a forecaster is, and its errors in a pseudo out-of-sample replay."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from sqlsel.declarations import Form, setting
from sqlsel.indices.formulas import Array
from sqlsel.nowcasting.history import History
from sqlsel.registry import Registry

FORECASTERS: "Registry[Forecaster]" = Registry("sqlsel.nowcasting.forecasters", "FORECASTER")


class Forecasts(NamedTuple):
    levels: Array  # by origin and step, on the scale of `History.levels`
    slope: float = 0.0  # of the last origin's estimates, on the index of their own period


class Forecaster(Protocol):
    def __call__(self, history: History, *, with_index: bool) -> Forecasts:
        """Estimate each step from each of the history's origins, using no target after that origin."""


@dataclass(frozen=True)
class Forecasting:
    title: ClassVar[str] = "the estimate"

    model: str = setting("regression", "How to make the estimate.", Form("NAME"), choices=FORECASTERS)


class PastErrors(NamedTuple):
    """By origin and step: the row that was estimated, and the error there. NaN is one that says nothing."""

    rows: Array
    values: Array

    @classmethod
    def of(cls, history: History, forecasts: Forecasts) -> "PastErrors":
        rows = history.origins[:, None] + np.arange(1, history.steps + 1)
        is_judged = np.isfinite(history.index) & history.is_sound
        return cls(rows, np.where(is_judged, history.levels, np.nan)[rows] - forecasts.levels)

    def at(self, step: int) -> tuple[Array, Array]:
        known = np.isfinite(self.values[:, step - 1])
        return self.rows[known, step - 1], self.values[known, step - 1]
