"""What a direct forecast is made from: a row for each known target, as things stood when it was the last."""

from functools import cached_property
from math import ceil

import numpy as np
import pandas as pd

from sqlsel.design.calendar import SEASON
from sqlsel.indices.formulas import Array
from sqlsel.nowcasting.history import Bridge, History, taken

_LAGS, _MEAN_OF = 3, 12  # changes
SLOW, QUICK = 24, 6  # half-lives of trailing means, in values
_RECENT = 0.7  # the weight of recent changes in the size that is expected, beside that of all
_CYCLES = {"week": 52, "month": 12, "quarter": 4}


def trailing(values: Array, half_life: float) -> Array:
    """Return the exponentially weighted mean up to each row. NaN has no weight."""
    return pd.Series(values).ewm(halflife=half_life).mean().to_numpy()


class Predictors:
    def __init__(self, history: History) -> None:
        self.history, self.rows = history, history.known
        self.levels = history.target.whole[self.rows]
        self.changes = np.diff(self.levels, prepend=np.nan)
        self.origins = np.searchsorted(self.rows, history.origins)

    def outcomes(self, step: int) -> Array:
        return self.history.levels.to_numpy()[self.rows + step]

    def ends(self, step: int) -> Array:
        """For each origin, count the rows whose outcome at a step was known by then."""
        return np.searchsorted(self.rows + step, self.history.origins, side="right")

    def anchor(self, step: int) -> Array:
        """The estimate that carries the latest published value forward."""
        return self.history.target.at(self.rows, step)

    @cached_property
    def lags(self) -> list[Array]:
        return [taken(self.changes, np.arange(len(self.rows)) - back) for back in range(_LAGS)]

    @cached_property
    def mean_change(self) -> Array:
        return pd.Series(self.changes).rolling(_MEAN_OF, min_periods=1).mean().to_numpy()

    @cached_property
    def drift(self) -> Array:
        return trailing(self.changes, SLOW)

    @cached_property
    def variance(self) -> Array:
        """The square of a change, as it was to be expected after each row."""
        sizes = np.abs(self.changes)  # a mean of squares would remember one pandemic for decades
        usual = pd.Series(sizes).expanding().mean().to_numpy()
        return np.pi / 2 * (_RECENT * trailing(sizes, QUICK) + (1 - _RECENT) * usual) ** 2

    def seasonal_change(self, step: int) -> Array:
        """The change over the same periods a year earlier, or for days a week earlier."""
        frequency, usual = self.history.transform.frequency, step * self.mean_change
        if frequency == "year":
            return usual
        cycle, numbers = _CYCLES.get(frequency, 7), self.history.numbers
        ends, known = numbers[self.rows + step], numbers[self.rows]
        back = np.maximum(cycle * np.ceil((ends - known) / cycle), cycle * ceil(step / cycle))
        later, earlier = (np.searchsorted(known, one - back, side="right") - 1 for one in (ends, known))
        return np.where(earlier >= 0, taken(self.levels, later) - taken(self.levels, earlier), usual)

    def calendar(self, step: int) -> list[Array]:
        terms = self.history.regressors.calendar
        return [values[self.rows + step] for name, values in terms.items() if name.startswith(SEASON)]

    def published_part(self) -> list[Array]:
        """What a finer target has done since its last whole period."""
        target, rows = self.history.target, self.rows
        return [one[rows] - self.levels for one in (target.carried, target.latest) if target.is_finer]

    def controls(self, step: int) -> list[Array]:
        """A control may be a level or a rate, so each gives its change and its gap from a trailing mean."""
        columns = []
        for control, means in zip(self.history.controls, self._control_means, strict=True):
            value, since = control.at(self.rows, step), self.rows + _since(control)
            columns += [value - taken(control.whole, since), value - taken(means, since)]
        return columns

    def index(self, step: int, half_life: float) -> tuple[Array, Array]:
        """Return the latest index at a step, and its trailing mean at the row, with the regime's sign."""
        sign, index = self.history.ahead(step, self.rows).regime, self.history.index
        now, mean = (
            pd.Series(index).ffill().to_numpy()[self.rows + step],
            trailing(index, half_life)[self.rows],
        )
        return (now, mean) if sign is None else (sign * now, sign * mean)

    @cached_property
    def _control_means(self) -> list[Array]:
        return [trailing(control.whole, SLOW) for control in self.history.controls]


def _since(control: Bridge) -> int:
    """A control's change is since the target's last period, or else its latest one."""
    return min(0, control.reach - (not control.is_finer))
