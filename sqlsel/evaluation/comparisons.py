"""Tests of whether one set of forecasts is more accurate than another.

The textbook versions reject far too often when errors are persistent. So the variance takes in a third of
the periods, and the p-value comes from the same ratio on series as persistent as the real losses.
"""

from typing import Any

import numpy as np

from sqlsel.evaluation.findings import Comparison
from sqlsel.evaluation.surrogates import DRAWS, FEWEST, autoregression, p_value
from sqlsel.indices.formulas import Array

_ORDER = 3


def diebold_mariano(target: Array, ours: Array, theirs: Array) -> Comparison:
    """Diebold and Mariano (1995). Null hypothesis: our expected squared error is no smaller than theirs."""
    return Comparison(
        test="Diebold-Mariano", **_mean_above_zero((target - theirs) ** 2 - (target - ours) ** 2)
    )


def clark_west(target: Array, larger: Array, nested: Array) -> Comparison:
    """Clark and West (2007), for a model that holds the other as a special case.

    Null hypothesis: the larger model's further coefficients are zero. The test forgives the noise of
    estimating them, so it can reject even where the larger model's RMSE is the higher.
    """
    gains = (target - nested) ** 2 - (target - larger) ** 2 + (nested - larger) ** 2
    return Comparison(test="Clark-West", **_mean_above_zero(gains))


def _mean_above_zero(gains: Array) -> dict[str, Any]:
    lags = len(gains) // 3
    if np.ptp(gains) < 1e-10:  # the same forecasts, up to rounding
        return {"statistic": 0, "p_value": 0.5, "lags": lags}
    statistic, p = float(_t_ratios(gains[:, None], lags)[0]), 1.0
    if len(gains) >= FEWEST:
        draws = autoregression(gains, _ORDER).draw(np.random.default_rng(0), len(gains), DRAWS)
        p = p_value(statistic, _t_ratios(draws, lags))
    return {"statistic": statistic, "p_value": p, "lags": lags}


def _t_ratios(columns: Array, lags: int) -> Array:
    """Divide each column's mean by its Newey-West error. Bartlett's weights are those of moving sums."""
    width = lags + 1
    sums = np.pad(columns - columns.mean(axis=0), ((width, width), (0, 0))).cumsum(axis=0)
    variances = ((sums[width:] - sums[:-width]) ** 2).sum(axis=0) / width
    return columns.sum(axis=0) / np.sqrt(np.maximum(variances, 1e-300))
