"""A trailing mean whose weights halve with age. A period with no documents has no value, but time passes."""

import sys

import numpy as np

from sqlsel.indices.formulas import Array

_FEW = 8  # columns, which are not worth loading numba for


def smoothed(values: Array, numbers: Array, half_life: float) -> Array:
    """Average each row with the earlier ones. `numbers` are the rows' periods; NaN stays, and has no weight.

    >>> smoothed(np.array([0.0, 3.0, np.nan, 6.5]), np.array([1, 2, 3, 4]), half_life=1).round(3).tolist()
    [0.0, 2.0, nan, 5.273]
    """
    if not half_life:
        return values
    keeps = 0.5 ** (np.diff(numbers, prepend=numbers[:1]) / half_life)
    columns, means = np.ascontiguousarray(values.reshape(len(values), -1), float), trailing_means
    if columns.shape[1] > _FEW or "numba" in sys.modules:
        from sqlsel.indices.kernels import trailing_means as means
    return means(columns, keeps).reshape(values.shape)


def weights_at(row: int, values: Array, numbers: Array, half_life: float) -> Array:
    """Return the weight of each row in the trailing mean of one.

    >>> weights_at(1, np.array([0.0, 3.0, 5.0]), np.array([1, 2, 3]), half_life=1).round(2).tolist()
    [0.33, 0.67, 0.0]
    """
    ages = numbers[row] - numbers
    weights = 0.5 ** (np.maximum(ages, 0) / half_life) if half_life else ages == 0
    weights = weights * ((ages >= 0) & ~np.isnan(values))
    return weights / weights.sum()


def trailing_means(values: Array, keeps: Array) -> Array:
    """`keeps` is the share of their weight that the earlier rows keep at each step."""
    means, sums, weights = np.empty_like(values), np.zeros(values.shape[1]), np.zeros(values.shape[1])
    for at, (row, keep) in enumerate(zip(values, keeps, strict=True)):
        is_known = ~np.isnan(row)
        sums, weights = keep * sums + np.where(is_known, row, 0), keep * weights + is_known
        means[at] = sums / np.where(is_known, weights, np.nan)
    return means
