"""The target's transform, which applies and inverts itself. A series is indexed by its periods' numbers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sqlsel.errors import SqlselError, option
from sqlsel.indices.formulas import Array
from sqlsel.periods import A_YEAR, Frequency, first_day

_DAYS_OFF = 10  # at most, for a weekend and holidays


def usual_step(numbers: Array, frequency: Frequency) -> int:
    """Return the longest step between periods that is no gap: 2 months for eight editions a year."""
    usual = int(np.quantile(np.diff(numbers), 0.9, method="lower")) if len(numbers) > 1 else 1
    return max(usual, _DAYS_OFF) if frequency == "day" else usual


@dataclass(frozen=True)
class Transform:
    """First a scale, own units or their logarithm; then perhaps the change on that scale.

    >>> growth = Transform("quarter", is_logged=True, span=1, is_annualized=True)
    >>> growth.apply(pd.Series([100.0, 101.0], [8000, 8001])).round(2).to_dict()
    {8001: 3.98}
    >>> growth.unscaled(growth.level(3.98, np.log(100), elapsed=1)).round(2).item()
    101.0
    """

    frequency: Frequency
    is_logged: bool = False
    span: int = 0  # the periods that a change is over; 0 for a level
    is_annualized: bool = False  # whether the change is in percent a year

    def apply(self, series: pd.Series) -> pd.Series:
        return self.usual_changes(self.scaled(series))

    def usual_changes(self, levels: pd.Series) -> pd.Series:
        """A change across a gap is not that of `span` periods, and is left out."""
        changes, numbers = self.change(levels), levels.index.to_numpy()
        earlier = numbers[np.searchsorted(numbers, changes.index - self.span, side="right") - 1]
        return changes[changes.index - earlier < self.span + usual_step(numbers, self.frequency)]

    def scaled(self, series: pd.Series) -> pd.Series:
        if self.is_logged and (series <= 0).any():
            at = int((series <= 0).idxmax())
            raise SqlselError(
                f"{series.name} is {series[at]:g} in {first_day(at, self.frequency)}, which has no "
                f"logarithm. Use {option.transform:diff} or none."
            )
        return np.log(series) if self.is_logged else series

    def unscaled(self, levels: Array) -> Array:
        return np.exp(levels) if self.is_logged else levels

    def change(self, levels: pd.Series) -> pd.Series:
        """Take each change since the latest value that is at least `span` periods earlier."""
        if not self.span:
            return levels
        numbers = levels.index.to_numpy()
        earlier = np.searchsorted(numbers, numbers - self.span, side="right") - 1
        return self.rate(levels - levels.to_numpy()[earlier], numbers - numbers[earlier])[earlier >= 0]

    def rate(self, change: Array, elapsed: Array | int) -> Array:
        """Return a change over so many periods, annualized if the transform is."""
        return (
            100 * A_YEAR[self.frequency] * change / np.maximum(elapsed, 1) if self.is_annualized else change
        )

    def level(self, change: Array | float, base: Array | float, elapsed: Array | int) -> Array:
        """Undo `change`, given the level that it was taken from and the periods since."""
        if self.is_annualized:
            change = change * elapsed / (100 * A_YEAR[self.frequency])
        return np.asarray(base + change if self.span else change)
