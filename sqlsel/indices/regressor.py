"""From the counts in a scope's cells to the index as it enters a regression."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from sqlsel.indices import formulas
from sqlsel.indices.formulas import Array, Cells
from sqlsel.indices.kind import Kind
from sqlsel.indices.smoothing import smoothed


class IndexTransform(NamedTuple):
    scale: str = "none"  # or log, or sqrt
    is_change: bool = False

    @classmethod
    def named(cls, name: str) -> "IndexTransform":
        return cls("log" if name.startswith("log") else "sqrt" if name == "sqrt" else "none", "diff" in name)

    def apply(self, index: Array, totals: Array) -> Array:
        """The periods are the first axis. A logarithm adds half a document, so that zero has one."""
        if self.scale != "none":
            index = np.log(index.T + 0.5 / totals).T if self.scale == "log" else np.sqrt(index)
        return np.diff(index, axis=0, prepend=np.nan) if self.is_change else index


UNCHANGED = IndexTransform()


@dataclass(frozen=True)
class Regressor:
    """The search and the final regression both build their index with this."""

    kind: Kind
    cells: Cells
    rows: Array  # for each observation, the period that its index is taken from
    transform: IndexTransform = UNCHANGED
    score_unit: float = 1.0
    signs: Array | None = None  # for each observation, 1 or -1 by its regime
    numbers: Array = field(default_factory=lambda: np.zeros(0))  # of the periods; only smoothing needs them

    @property
    def totals(self) -> Array:
        return self.cells.totals

    @property
    def is_share(self) -> bool:
        """Tell whether the index is just counts over totals, which the search has a faster way to fit."""
        return self.kind.is_linear and self.transform == UNCHANGED and not self.kind.smooth

    def smoothing(self, half_life: float) -> "Regressor":
        return replace(self, kind=replace(self.kind, smooth=half_life))

    def selected(self, counts: Array) -> Array:
        """Return the documents selected in each period."""
        return counts[: self.totals.size].reshape(*self.totals.shape, -1).sum(axis=1, dtype=counts.dtype)

    def values(self, counts: Array) -> Array:
        """Return the regressor for each observation. An undefined index counts as its base window's mean."""
        cells = self.totals.size
        selected, scores = counts[:cells].reshape(*self.totals.shape, -1), counts[cells:] * self.score_unit
        index = self.kind.series(selected, scores, self.cells)
        index = smoothed(index, self.numbers, self.kind.smooth)
        if not self.kind.is_linear and np.isnan(index).any():
            index = np.where(
                np.isfinite(index), index, np.nan_to_num(formulas.base_mean(index, self.cells.base))
            )
        values = self.transform.apply(index, self.totals.sum(axis=1))[self.rows]
        return values if self.signs is None else values * self.signs[:, None]
