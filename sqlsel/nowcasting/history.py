"""All that a forecaster may use: the target, the index and the other regressors, period by period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from sqlsel.design.regressors import Regressors, latest
from sqlsel.design.transform import Transform
from sqlsel.indices.formulas import Array

_FEWEST_FITTED = 8  # periods, and two more for each control or lag


class Bridge(NamedTuple):
    """A series by row, each with as much of the next period as is out after the last whole one now."""

    whole: Array  # the row's value, or the last before it
    carried: Array  # the next period's, if the rest of it stays at the latest published value
    latest: Array  # that value
    reach: int  # the rows by which the last whole value is after the target's
    is_finer: bool  # than the periods

    def at(self, rows: Array, step: int) -> Array:
        """Return what was known of the value so many steps after each row, when that was the last."""
        values = self.whole if step <= self.reach else self.carried if step == self.reach + 1 else self.latest
        return taken(values, rows + min(step, self.reach))


@dataclass(frozen=True)
class History:
    """A row for every period of the target, up to the last to estimate. NaN is unknown.

    The index, like the other regressors, stands in the row of the period that it predicts. A daily target has
    no rows for the days of the week on which it has no values.
    """

    levels: pd.Series  # the target's whole periods on its transform's scale, by the period's number
    index: Array  # before the regime's sign
    regressors: Regressors
    is_sound: Array  # whether a period's index may be fitted on
    fullness: Array  # 1, or for a period with too few documents their share of the usual number
    first: int  # the earliest row that a model with no index may be fitted on
    is_binary: bool  # whether the target is 0 or 1, or the share of a period that is 1
    target: Bridge
    controls: Sequence[Bridge]  # each of its own period, whatever the horizon

    @property
    def transform(self) -> Transform:
        return self.regressors.settings.of_target

    @property
    def numbers(self) -> Array:
        return self.regressors.numbers

    @cached_property
    def transformed(self) -> pd.Series:
        return self.transform.usual_changes(self.levels.dropna()).reindex(self.levels.index)

    @cached_property
    def last(self) -> int:
        """The row of the last known target."""
        return int(np.flatnonzero(self.levels.notna())[-1])

    @property
    def steps(self) -> int:
        """The rows after that one."""
        return len(self.levels) - 1 - self.last

    @cached_property
    def columns(self) -> pd.DataFrame:
        """The run's regressors, by name."""
        return pd.DataFrame(self.regressors.columns(self.index, self.regressors.lags(self.transformed)))

    @cached_property
    def complete(self) -> Array:
        """The sound rows that have the target and every regressor."""
        is_whole = np.isfinite(self.columns.to_numpy()).all(axis=1) & self.transformed.notna().to_numpy()
        return np.flatnonzero(is_whole & self.is_sound)

    @property
    def needed(self) -> int:
        """How many of those the first fit takes."""
        return _FEWEST_FITTED + 2 * (self.columns.shape[1] - 2)

    @cached_property
    def known(self) -> Array:
        """The rows that have a target."""
        return np.flatnonzero(self.levels.notna())

    @cached_property
    def origins(self) -> Array:
        """The forecast origins: rows that could once have been the last known one. That one ends them."""
        return self.known[self.known >= self.complete[self.needed - 1]]

    def ahead(self, step: int, rows: Array) -> Regressors:
        """Return the regressors so many steps after each row, as they were known when it was the last.

        A control or the regime is as late at every row as it is now, and keeps its last value from there.
        """

        def held(values: Array) -> Array:
            reach = np.flatnonzero(np.isfinite(values))[-1] - self.last
            return latest(pd.Series(values), rows + min(step, reach))

        whole = self.regressors
        return replace(
            whole.rows(rows + step),
            controls={name: held(values) for name, values in whole.controls.items()},
            regime=None if whole.regime is None else held(whole.regime),
        )

    def earlier(self, step: int, periods: int) -> Array:
        """For each origin, return the last row that is at least so many periods before that of a step."""
        return np.searchsorted(self.numbers, self.numbers[self.origins + step] - periods, side="right") - 1

    def base(self, paths: Array, step: int, span: int) -> tuple[Array, Array]:
        """For each origin, return the level that a step's change is taken from, and the periods between.

        That is a known level, or an earlier step's among `paths`, which are by origin and step.
        """
        rows = self.earlier(step, span)
        steps, known = rows - self.origins, self.known[np.searchsorted(self.known, rows, side="right") - 1]
        levels = np.where(steps > 0, of_steps(paths, steps), taken(self.target.whole, rows))
        return levels, self.numbers[self.origins + step] - self.numbers[np.where(steps > 0, rows, known)]


def taken(values: Array, rows: Array) -> Array:
    """Index an array, with NaN for a row before its first."""
    return np.where(rows >= 0, values[np.maximum(rows, 0)], np.nan)


def of_steps(paths: Array, steps: Array) -> Array:
    """Take one step, counted from 1, of each origin's path. An earlier one gives the first."""
    return paths[np.arange(len(paths)), np.maximum(steps, 1) - 1]
