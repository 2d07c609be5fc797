"""Surrogate series, by a sieve bootstrap: they behave as a given one does, and are unrelated to the text."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from sqlsel.indices.formulas import Array

DRAWS = 999  # for a p-value
FEWEST = 8  # periods, below which nothing is tested
_BURN_IN = 300
_MOST_PERSISTENT = 0.995  # the largest root that a fitted process may have
_MOST_BREAKS = 3
_BREAK_PRICE = 1.5  # times the log of the length: the rise in twice the log likelihood that earns a break


class Autoregression(NamedTuple):
    coefficients: Array
    shocks: Array

    def draw(self, rng: Generator, length: int, count: int) -> Array:
        """Run the process on resampled shocks. Each column is one series."""
        from scipy.linalg.lapack import dtbtrs

        shocks = rng.choice(self.shocks - self.shocks.mean(), (count, _BURN_IN + length))
        # The recursion is a banded triangular system. scipy.signal's filter is slow to load.
        band = np.repeat(np.append(1, -self.coefficients)[:, None], _BURN_IN + length, axis=1)
        return dtbtrs(band, shocks.T, uplo="L")[0][_BURN_IN:]


def autoregression(series: Array, order: int | None = None) -> Autoregression:
    """Fit an autoregression, by default of the order that BIC chooses. A short series gets a lower order.

    Once a trend is taken out, least squares understates persistence by about (2 + 4 rho) / n. That is added
    back, since surrogates that are less persistent than the series would be too easy to beat.
    """
    longest = max(1, min(order or 13, len(series) // 10))
    past = np.column_stack([series[longest - lag : -lag] for lag in range(1, longest + 1)])
    past, present = past - past.mean(axis=0), series[longest:] - series[longest:].mean()

    def bic(lags: int) -> float:
        variance = residuals(present, past[:, :lags]).var() + 1e-30  # a series may repeat itself exactly
        return len(present) * np.log(variance) + lags * np.log(len(present))

    lags = longest if order else min(range(1, longest + 1), key=bic)
    coefficients = np.linalg.lstsq(past[:, :lags], present)[0]
    shocks = present - past[:, :lags] @ coefficients
    coefficients[0] += (2 + 4 * coefficients.sum()) / len(shocks)
    largest = np.abs(np.roots([1, *-coefficients])).max(initial=0)
    if largest > _MOST_PERSISTENT:
        coefficients *= (_MOST_PERSISTENT / largest) ** np.arange(1, len(coefficients) + 1)
    return Autoregression(coefficients, shocks)


def residuals(series: Array, terms: Array) -> Array:
    """Return what least squares on the columns of `terms` leaves of a series, or of each column."""
    return series - terms @ np.linalg.lstsq(terms, series)[0]


def with_breaks(series: Array, terms: Array) -> Array:
    """Add to `terms` a step for each level shift that describes the series better than persistence does."""
    n, edge = len(series), max(len(series) // 20, 2)
    for _ in range(_MOST_BREAKS if n >= 20 else 0):
        rest = residuals(series, terms)
        dates = np.unique(np.linspace(edge, n - edge, min(n, 1000)).round())
        steps = (np.arange(n)[:, None] >= dates).astype(float)
        left = residuals(steps, terms)
        best = int(((rest @ left) ** 2 / np.maximum((left**2).sum(axis=0), 1e-9)).argmax())
        wider = np.column_stack([terms, steps[:, best]])
        before, after = (autoregression(one, 3).shocks.var() for one in (rest, residuals(series, wider)))
        if n * np.log((before + 1e-20) / (after + 1e-20)) < _BREAK_PRICE * np.log(n):
            break
        terms = wider
    return terms


class Surrogates:
    """Each keeps what `terms` explain of a series, and its level shifts. The rest is drawn afresh.

    The fresh part has the persistence of the real one, and its values in a new order.
    """

    def __init__(self, series: Array, terms: Array, order: int | None = None) -> None:
        self._terms = with_breaks(series, terms)
        self._rest = residuals(series, self._terms)
        self._kept = series - self._rest
        self._process = autoregression(self._rest, order)

    def draw(self, rng: Generator, count: int) -> Array:
        fresh = residuals(self._process.draw(rng, len(self._rest), count), self._terms)
        return self._kept[:, None] + np.sort(self._rest)[fresh.argsort(axis=0).argsort(axis=0)]


def p_value(statistic: float, draws: ArrayLike) -> float:
    """Return the share of all series, the real one included, that did at least as well as the real one."""
    return float(1 + np.count_nonzero(np.asarray(draws) >= statistic - 1e-12)) / (1 + np.size(draws))
