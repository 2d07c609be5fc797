"""Purged block cross-validation and the block bootstrap, as a persistent series needs them."""

import numpy as np
from numpy.random import Generator
from scipy.special import stdtrit

from sqlsel.indices.formulas import Array

_BLOCKS = 8


def memory(series: Array) -> int:
    """Return for how many periods the series' autocorrelation stays above a half, at most a tenth of all."""
    centred, most = series - series.mean(), len(series) // 10
    for lag in range(most):
        if centred[lag + 1 :] @ centred[: -lag - 1] < 0.5 * centred @ centred:
            return lag
    return most


def blocked_folds(series: Array, folds: int) -> list[tuple[Array, Array]]:
    """Return for each block of time the weights to fit on, and the block's observations.

    The periods beside a block are not fitted on either, as far as the series' memory reaches.
    """
    gap, pairs = memory(series), []
    for held in np.array_split(np.arange(len(series)), min(folds, len(series))):
        weights = np.ones(len(series))
        weights[max(held[0] - gap, 0) : held[-1] + 1 + gap] = 0
        pairs.append((weights, held))
    return pairs


def block_resample(series: Array, rng: Generator) -> Array:
    """Return how often a circular block bootstrap draws each observation."""
    n = len(series)
    length = max(memory(series), round(n ** (1 / 3)))
    drawn = rng.integers(n, size=(-(-n // length), 1)) + np.arange(length)
    return np.bincount(drawn.ravel()[:n] % n, minlength=n).astype(float)


def reliably_lower(ours: Array, theirs: Array, cap: float = np.inf) -> bool:
    """Tell whether our squared errors are lower in all, and block after block of time.

    It is a one-sided t test at 2.5% on the log ratios of the errors in eight blocks.
    A ratio counts as at most `cap`, either way.
    """
    blocks = np.array_split(np.column_stack([ours, theirs]), _BLOCKS)
    sums = np.array([block.sum(axis=0) for block in blocks]) + 1e-12
    gains = np.log(np.clip(sums[:, 1] / sums[:, 0], 1 / cap, cap))
    margin = stdtrit(_BLOCKS - 1, 0.975) * gains.std(ddof=1) / _BLOCKS**0.5
    return bool(ours.sum() < theirs.sum() - 1e-9 and gains.mean() > margin)
