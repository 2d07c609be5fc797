"""The fits of every window at once are those that statsmodels makes of each."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.special import expit

from sqlsel.evaluation.recursive import least_squares, logit, softened

ENDS = np.array([30, 31, 55, 80])


def columns_of(rng):
    columns = rng.normal(size=(80, 3)) * [1, 1e-4, 1e3] + [0, 0, 1e6]
    columns[5, 1] = np.nan
    return columns


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("constant", [True, False])
def test_least_squares(seed, constant):
    rng = np.random.default_rng(seed)
    columns, weights = columns_of(rng), rng.uniform(size=80)
    target = columns[:, 0] + rng.normal(size=80)
    found = least_squares(target, columns, weights, ENDS, constant=constant).predict(columns[ENDS - 1])
    given = sm.add_constant(columns) if constant else columns
    fits = [sm.WLS(target[:end], given[:end], weights[:end], missing="drop").fit() for end in ENDS]
    assert found == pytest.approx([one.fittedvalues[-1] for one in fits], abs=1e-6)


def test_a_ridge_is_so_many_rows_with_no_slope():
    column = np.random.default_rng(0).normal(size=(30, 1))
    fits = least_squares(2 * column[:, 0], column, np.ones(30), np.array([30]), ridge=10)
    assert fits.slopes.item() == pytest.approx(2 * 30 / 40)


@pytest.mark.parametrize("seed", range(5))
def test_logit(seed):
    rng = np.random.default_rng(seed)
    columns = columns_of(rng)
    outcomes = (columns[:, 0] + seed * rng.normal(size=80) > 0).astype(float)  # the first are separated
    found = expit(logit(outcomes, columns, np.ones(80, bool), ENDS).predict(columns[ENDS - 1]))
    given = sm.add_constant((columns - np.nanmean(columns, axis=0)) / np.nanstd(columns, axis=0))
    fits = [
        sm.GLM(softened(outcomes[:end], end - 1), given[:end], sm.families.Binomial(), missing="drop").fit()
        for end in ENDS
    ]
    assert found == pytest.approx([one.fittedvalues[-1] for one in fits], abs=1e-5)
