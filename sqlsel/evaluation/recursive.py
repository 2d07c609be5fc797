"""Regressions on an expanding window, for every end of the window at once.

statsmodels fits one window at a time, and a replay needs thousands. The tests compare the two.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from sqlsel.indices.formulas import Array

_JITTER = 1e-12  # on the diagonal, which settles columns that repeat each other
_NEWTON_STEPS = 60
_EVERY_ROW = 400  # past so many rows, a logit is fitted again only when they have grown by half a percent


class Fits(NamedTuple):
    intercepts: Array  # by window
    slopes: Array  # by window and column

    def predict(self, columns: Array) -> Array:
        """Apply each window's fit to its own row."""
        return self.intercepts + (columns * self.slopes).sum(axis=1)


def least_squares(
    target: Array, columns: Array, weights: Array, ends: Array, ridge: float = 0, *, constant: bool = True
) -> Fits:
    """Fit the rows before each of `ends`. A row with a NaN or no weight is left out.

    `ridge` pulls each slope towards zero as so many more rows would. A column that never varies gets none.

    >>> fits = least_squares(np.array([1.0, 3, 5, 9]), np.arange(4.0)[:, None], np.ones(4), np.array([3, 4]))
    >>> fits.slopes.round(6).tolist()
    [[2.0], [2.6]]
    """
    values = np.column_stack([np.ones(len(target)), columns, target])
    used = np.isfinite(values).all(axis=1) & (weights > 0)
    first = np.nan_to_num(values[used.argmax()]) * constant  # measuring from it keeps the sums' digits
    first[0] = 0
    rows = np.where(used[:, None], values - first, 0)
    products = (np.where(used, weights, 0)[:, None] * rows)[:, :, None] * rows[:, None, :]
    sums = np.concatenate([0 * products[:1], products.cumsum(axis=0)])[ends]
    moments = sums / np.maximum(sums[:, :1, :1], 1e-300)
    means = moments[:, 0, 1:] * constant
    moments = moments[:, 1:, 1:] - means[:, :, None] * means[:, None, :]
    shrinkage = ridge / np.maximum(np.append(0, used.cumsum())[ends], 1)
    slopes = _solved(moments[:, :-1, :-1], moments[:, :-1, -1], (1e-13 * first[1:-1]) ** 2, shrinkage)
    means = means + first[1:]
    return Fits(means[:, -1] - (means[:, :-1] * slopes).sum(axis=1), slopes)


def softened(outcomes: Array, rows: Array | int) -> Array:
    """Spread half an event and half a non-event over the rows, so that a logit exists even where a column
    separates the outcomes."""
    return (rows * outcomes + 0.5) / (rows + 1)


def logit(outcomes: Array, columns: Array, usable: Array, ends: Array) -> Fits:
    """Fit a logit to the `softened` outcomes before each of `ends`, by Newton's method."""
    used = usable & np.isfinite(outcomes) & np.isfinite(columns).all(axis=1)
    counts, first = np.append(0, used.cumsum())[ends], np.nan_to_num(columns[used.argmax()])
    counts, places = np.unique(counts - counts % np.maximum(2 * counts // _EVERY_ROW, 1), return_inverse=True)
    values = np.column_stack([np.ones(used.sum()), columns[used] - first])
    inside = np.arange(len(values)) < counts[:, None]
    wanted, width = softened(outcomes[used], counts[:, None]), values.shape[1]
    pairs = (values[:, :, None] * values[:, None, :]).reshape(len(values), width * width)
    fits = np.zeros((len(counts), width))
    for _ in range(_NEWTON_STEPS):
        chances = expit(fits @ values.T)
        curvature = ((inside * chances * (1 - chances)) @ pairs).reshape(-1, width, width)
        step = _solved(curvature, (inside * (wanted - chances)) @ values, 0, np.zeros(len(counts)))
        reach = np.abs(inside * (step @ values.T)).max(axis=1, initial=0)  # in log odds
        fits += step * (4 / np.maximum(reach, 4))[:, None]
        if reach.max() < 1e-7:
            break
    return Fits(fits[places, 0] - fits[places, 1:] @ first, fits[places, 1:])


def _solved(squares: Array, products: Array, negligible: Array | float, shrinkage: Array) -> Array:
    """Solve each set of normal equations on a common scale. `negligible` is a diagonal that counts as 0."""
    diagonal = np.einsum("wii->wi", squares)
    scales = np.where(diagonal > negligible, np.maximum(diagonal, 1e-300) ** -0.5, 0)
    scaled = squares * scales[:, :, None] * scales[:, None, :]
    scaled += (_JITTER + shrinkage)[:, None, None] * np.eye(squares.shape[1])
    return np.linalg.solve(scaled, (products * scales)[:, :, None])[:, :, 0] * scales
