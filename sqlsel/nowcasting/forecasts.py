"""Estimates from every origin, and their errors in a pseudo out-of-sample replay."""

from typing import NamedTuple

import numpy as np

from sqlsel.indices.formulas import Array
from sqlsel.nowcasting.history import History

_MOST_ORIGINS = 600  # whose errors an interval rests on


class Forecasts(NamedTuple):
    levels: Array  # by origin and step, on the scale of `History.levels`
    slope: Array | float = 0.0  # of the last origin's estimates, on the index of their own period
    is_probability: bool = False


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
