"""Correlations with the target after high-pass filters, so that a shared drift alone counts for little."""

from collections.abc import Hashable

import numpy as np

from sqlsel.indices.formulas import Array
from sqlsel.search.problem import Problem, digest

# The deviation of each Gaussian local mean, in years, and the most that it may be of the sample's span.
_WIDTHS = ((2.7, 1 / 4), (1.0, 1 / 10))
_BINS = 12  # to the narrower width; a local mean is taken over bins, so that daily data costs little more


class Bands:
    """Takes from a series, in turn, a linear trend and two local means; and from each the controls."""

    def __init__(self, problem: Problem, weights: Array) -> None:
        objective, self._recall = problem.objective, problem.counts.recall
        self._key = digest(weights, objective.controls)
        self._used = np.flatnonzero(weights)
        means = self._recall(("means", digest(weights)), lambda: self._local_means(problem, weights))
        self._weights, self._starts, self._bins, *self._smoothers = means
        controls = np.column_stack([objective.controls, objective.years - objective.years[0]])[self._used]
        self._bases = self._recall(
            ("bases", self._key), lambda: tuple(map(self._basis, self._split(controls)))
        )
        self._sizes, self._loadings = self._recall(
            ("target", self._key, digest(objective.target)), lambda: self._of_target(objective.target)
        )

    def correlations(self, values: Array, name: Hashable = None) -> Array:
        """Return for each column the mean of its correlations with the target in the bands.

        Values that come with a `name` are the same whenever it is, and are filtered only once.
        """
        if name is None:
            [scales] = self._scales(values)
        else:
            [scales] = self._recall(("scales", self._key, name), lambda: self._scales(values))
        return (self._loadings @ values * scales).mean(axis=0)

    @property
    def spread(self) -> float:
        """How much the target moves in the bands."""
        return float(self._sizes.mean())

    def _local_means(self, problem: Problem, weights: Array) -> tuple[Array, ...]:
        """Return each observation's weight, each bin's start, the bins, and a smoother for each width."""
        regressor, years = problem.counts.regressor, problem.objective.years - problem.objective.years[0]
        documents = regressor.totals.sum(axis=1)[regressor.rows]
        # A share of few documents is noisy.
        weights = (weights * np.sqrt(np.minimum(documents / np.median(documents), 1)))[self._used, None]
        widths = [min(width, years[-1] * most) for width, most in _WIDTHS]
        step = widths[-1] / _BINS
        places, starts, bins = np.unique(
            np.round(years[self._used] / step), return_index=True, return_inverse=True
        )
        sizes = np.add.reduceat(weights, starts)
        kernels = (np.exp(-0.5 * ((places[:, None] - places) * step / width) ** 2) for width in widths)
        return weights, starts, bins, *(kernel / (kernel @ sizes) for kernel in kernels)

    def _of_target(self, target: Array) -> tuple[Array, Array]:
        """Return its length in each band, and the loadings that give a series' product with its direction.

        A filter is linear, so its transpose can be applied to the one target in place of every column.
        """
        rests = self._rests(target[:, None])
        sizes = np.linalg.norm(rests, axis=(1, 2))
        loadings = np.zeros((len(rests), len(target)))
        loadings[:, self._used] = np.hstack(self._transposed(rests)).T
        return sizes, loadings / np.where(sizes > 1e-9, sizes, np.inf)[:, None]

    def _scales(self, values: Array) -> tuple[Array]:
        """Return one over the length of each column in each band, or 0 where it does not move."""
        lengths = np.sqrt([np.einsum("ij,ij->j", rest, rest) for rest in self._rests(values)])
        return (1 / np.where(lengths > 1e-9 * np.abs(values).max(axis=0), lengths, np.inf),)

    def _split(self, values: Array) -> list[Array]:
        sums = _by_bin(values * self._weights, self._starts)
        bands = [values, *(values - (smoother @ sums)[self._bins] for smoother in self._smoothers)]
        return [band * np.sqrt(self._weights) for band in bands]

    def _transposed(self, bands: list[Array]) -> list[Array]:
        first, *others = (band * np.sqrt(self._weights) for band in bands)
        pairs = zip(others, self._smoothers, strict=True)
        return [
            first,
            *(one - self._weights * (s.T @ _by_bin(one, self._starts))[self._bins] for one, s in pairs),
        ]

    def _basis(self, controls: Array) -> Array:
        vectors, strengths, _ = np.linalg.svd(
            np.hstack([np.sqrt(self._weights), controls]), full_matrices=False
        )
        return vectors[:, strengths > 1e-10 * strengths[0]]

    def _rests(self, values: Array) -> list[Array]:
        bands = zip(self._split(values[self._used]), self._bases, strict=True)
        return [band - basis @ (basis.T @ band) for band, basis in bands]


def _by_bin(values: Array, starts: Array) -> Array:
    return values if len(starts) == len(values) else np.add.reduceat(values, starts)
