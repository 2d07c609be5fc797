"""The indices of the paper, on arrays. The last axis runs over queries, so a population is one call."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class Cells(NamedTuple):
    """What is known of each period and source, whatever the query."""

    totals: Array  # of documents; there is one column unless the kind counts by source
    sources: tuple[str, ...]
    base: Array  # the periods of the base window, as a mask


def shares_by_source(selected: Array, totals: Array) -> Array:
    with np.errstate(invalid="ignore", divide="ignore"):
        return selected / totals[:, :, None]


def source_deviations(selected: Array, totals: Array, base: Array) -> tuple[Array, Array]:
    """Return each source's shares, and their standard deviation in the `base` periods.

    `selected` is (period, source, query) and `totals` is (period, source). A share is NaN where the
    source has no documents, and a deviation is NaN where the source does not vary in the base window.
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        shares = shares_by_source(selected, totals)
        seen = (totals[base] > 0).sum(axis=0)[:, None]
        centred = shares[base] - np.nansum(shares[base], axis=0) / seen
        deviations = np.sqrt(np.nansum(centred**2, axis=0) / (seen - 1))
        return shares, np.where(deviations > 1e-12, deviations, np.nan)


def mean_over_sources(scaled: Array) -> Array:
    """Average over the sources that have a value in each period."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.nansum(scaled, axis=1) / np.isfinite(scaled).sum(axis=1)


def base_mean(series: Array, base: Array) -> Array:
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.nansum(series[base], axis=0) / np.isfinite(series[base]).sum(axis=0)


def standardized(selected: Array, totals: Array, base: Array) -> Array:
    """Scale each source to unit deviation in the base window, average, and rebase to a mean of 100 there.

    This is the construction of Baker, Bloom and Davis's Economic Policy Uncertainty index.
    """
    shares, deviations = source_deviations(selected, totals, base)
    average = mean_over_sources(shares / deviations)
    return 100 * average / base_mean(average, base)


def content(selected: Array, scores: Array) -> Array:
    """Return the mean score of the selected documents; NaN in a period that selects none."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.where(selected > 0, scores / selected, np.nan)
