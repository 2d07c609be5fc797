"""All that a forecaster may use: the target, the index and the other regressors, period by period."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sqlsel.design.regressors import Regressors, latest
from sqlsel.design.transform import Transform
from sqlsel.indices.formulas import Array

_FEWEST_FITTED = 8  # periods, and two more for each control or lag
_MOST_ORIGINS = 600


@dataclass(frozen=True)
class History:
    """A row for every period of the target, up to the last to estimate. NaN is unknown.

    The index, like the other regressors, stands in the row of the period that it predicts.
    """

    levels: pd.Series  # the target on its transform's scale, by the period's number
    index: Array  # before the regime's sign
    regressors: Regressors
    is_sound: Array  # whether a period may be fitted on

    @property
    def transform(self) -> Transform:
        return self.regressors.settings.of_target

    @cached_property
    def transformed(self) -> pd.Series:
        return self.transform.change(self.levels.dropna()).reindex(self.levels.index)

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
    def origins(self) -> Array:
        """The forecast origins: rows that could once have been the last known one. That one ends them."""
        known = np.flatnonzero(self.levels.notna())
        return known[known >= self.complete[self.needed - 1]][-_MOST_ORIGINS:]

    def ahead(self, step: int) -> Regressors:
        """Return the regressors so many steps after each origin, as they were known then.

        A control or the regime is as late at every origin as it is now, and keeps its last value from there.
        """

        def held(values: Array) -> Array:
            reach = np.flatnonzero(np.isfinite(values))[-1] - self.last
            return latest(pd.Series(values), self.origins + min(step, reach))

        whole = self.regressors
        return replace(
            whole.rows(self.origins + step),
            controls={name: held(values) for name, values in whole.controls.items()},
            regime=None if whole.regime is None else held(whole.regime),
        )
