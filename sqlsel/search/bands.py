"""Correlations with the target after high-pass filters, so that a shared drift alone counts for little."""

import numpy as np

from sqlsel.indices.formulas import Array
from sqlsel.search.problem import Problem

# The deviation of each Gaussian local mean, in years, and the most that it may be of the sample's span.
_WIDTHS = ((2.7, 1 / 4), (1.0, 1 / 10))
_BINS = 12  # to the narrower width; a local mean is taken over bins, so that daily data costs little more


class Bands:
    """Takes from a series, in turn, a linear trend and two local means; and from each the controls."""

    def __init__(self, problem: Problem, weights: Array) -> None:
        self._used = used = np.flatnonzero(weights)
        objective, regressor = problem.objective, problem.counts.regressor
        documents = regressor.totals.sum(axis=1)[regressor.rows]
        # A share of few documents is noisy.
        self._weights = (weights * np.sqrt(np.minimum(documents / np.median(documents), 1)))[used, None]
        years = objective.years - objective.years[0]
        self._widths = [min(width, years[-1] * most) for width, most in _WIDTHS]
        step = self._widths[-1] / _BINS
        bins, self._starts, self._bins = np.unique(
            np.round(years[used] / step), return_index=True, return_inverse=True
        )
        self._gaps = (bins[:, None] - bins) * step
        controls = np.column_stack([objective.controls, years])[used]
        self._bases = [self._basis(band) for band in self._split(controls)]
        self._targets = list(self._rests(objective.target[:, None]))

    def correlations(self, values: Array) -> Array:
        """Return for each column the mean of its correlations with the target in the bands."""
        scale = np.abs(values).max(axis=0)
        total = np.zeros(values.shape[1])
        for rest, target in zip(self._rests(values), self._targets, strict=True):
            lengths = np.sqrt(np.einsum("ij,ij->j", rest, rest)) * np.linalg.norm(target)
            total += np.divide(
                target[:, 0] @ rest, lengths, out=np.zeros_like(total), where=lengths > 1e-9 * scale
            )
        return total / len(self._targets)

    @property
    def spread(self) -> float:
        """How much the target moves in the bands."""
        return float(np.mean([np.linalg.norm(target) for target in self._targets]))

    def _split(self, values: Array) -> list[Array]:
        sums, sizes = (np.add.reduceat(one, self._starts) for one in (values * self._weights, self._weights))
        kernels = (np.exp(-0.5 * (self._gaps / width) ** 2) for width in self._widths)
        bands = [values, *(values - (kernel @ sums / (kernel @ sizes))[self._bins] for kernel in kernels)]
        return [band * np.sqrt(self._weights) for band in bands]

    def _basis(self, controls: Array) -> Array:
        vectors, strengths, _ = np.linalg.svd(
            np.hstack([np.sqrt(self._weights), controls]), full_matrices=False
        )
        return vectors[:, strengths > 1e-10 * strengths[0]]

    def _rests(self, values: Array) -> list[Array]:
        bands = zip(self._split(values[self._used]), self._bases, strict=True)
        return [band - basis @ (basis.T @ band) for band, basis in bands]
