"""The final regression of the target on an index."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from sqlsel.evaluation.recursive import least_squares
from sqlsel.indices.formulas import Array


def regressors_of(columns: Mapping[str, Array], rows: int) -> pd.DataFrame:
    return pd.DataFrame({"const": np.ones(rows), **columns})


def _design(columns: Mapping[str, Array], rows: int) -> Array:
    return np.column_stack([np.ones(rows), *columns.values()])


def predict(target: Array, columns: Mapping[str, Array], fitted_rows: int) -> Array:
    """Fit least squares on the first rows, and predict all. A row that lacks a regressor gets NaN."""
    return _design(columns, len(target)) @ coefficients(target, columns, fitted_rows)


def slope(target: Array, columns: Mapping[str, Array], fitted_rows: int) -> float:
    """Return the first column's coefficient in that fit."""
    return float(coefficients(target, columns, fitted_rows)[1])


def coefficients(target: Array, columns: Mapping[str, Array], fitted_rows: int) -> Array:
    """Return the constant's and then each column's, by the pseudoinverse, as statsmodels finds them."""
    regressors, target = _design(columns, len(target))[:fitted_rows], target[:fitted_rows]
    known = np.isfinite(regressors).all(axis=1) & np.isfinite(target)
    return np.linalg.pinv(regressors[known]) @ target[known]


def refit(target: Array, columns: Mapping[str, Array], known: Array, first: int = 0) -> tuple[Array, Array]:
    """Recursive least squares: predict each of the last rows from those from `first` to its `known`.

    Returns the predictions, and the slope on the first column in each fit.
    """
    values = _design(columns, len(target))[:, 1:]
    fits = least_squares(target, values, np.arange(len(target)) >= first, known)
    return fits.predict(values[-len(known) :]), fits.slopes[:, 0] if columns else fits.intercepts


def newey_west(target: pd.Series, regressors: pd.DataFrame, horizon: int) -> Any:
    """Return statsmodels' least-squares results with Newey-West errors."""
    from statsmodels.regression.linear_model import OLS

    model = OLS(target, regressors)
    index = regressors["index"].to_numpy()
    with singular_allowed():
        moments = model.fit().resid.to_numpy() * (index - index.mean())
        return model.fit(cov_type="HAC", cov_kwds={"maxlags": bandwidth(moments, horizon)})


@contextmanager
def singular_allowed() -> Iterator[None]:
    """A constant index gets no slope. Callers say so in plainer words than statsmodels does."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*(rank|singular).*")
        yield


def bandwidth(series: Array, horizon: int) -> int:
    """Choose the lags of a Bartlett kernel by Andrews's (1991) AR(1) rule.

    They are at least `horizon - 1`, which overlapping forecasts need, and at most a third of the sample.
    """
    centred = series - series.mean()
    spread = centred[:-1] @ centred[:-1]
    rho = float(np.clip(centred[1:] @ centred[:-1] / spread, -0.97, 0.97)) if spread > 0 else 0.0
    lags = int(1.1447 * (4 * rho**2 / (1 - rho**2) ** 2 * len(series)) ** (1 / 3))
    return min(max(lags, horizon - 1, 1), len(series) // 3)


def rmse(errors: Array) -> float:
    return float(np.sqrt(np.nanmean(errors**2)))


def correlation(one: Array, other: Array) -> float | None:
    """Pearson's, or None where either does not vary."""
    if len(one) < 3 or min(np.ptp(one), np.ptp(other)) < 1e-12:
        return None
    return float(np.corrcoef(one, other)[0, 1])
