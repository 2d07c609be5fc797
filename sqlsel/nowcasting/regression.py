"""The run's own regression, refitted by least squares at each origin, and iterated."""

import numpy as np

from sqlsel.design.regressors import latest
from sqlsel.evaluation.recursive import least_squares
from sqlsel.indices.formulas import Array
from sqlsel.nowcasting.forecasts import Forecasts
from sqlsel.nowcasting.history import History, of_steps


def iterated_regression(history: History, *, with_index: bool) -> Forecasts:
    """An estimate stands in for a lag that is not yet known. A period with no documents gets no index."""
    settings, transform, origins = history.regressors.settings, history.transform, history.origins
    without = _coefficients(history, with_index=False)
    slopes = _coefficients(history, with_index=True) if with_index else without
    levels, changes = np.full((2, len(origins), history.steps), np.nan)
    for step in range(1, history.steps + 1):
        newest = history.earlier(step, max(settings.horizon, 1))  # the row of the first lag
        estimated = np.maximum(newest - origins, 0)  # the steps whose estimates serve as lags
        known = history.numbers[newest - estimated]
        lags = [
            np.where(
                estimated > back,
                of_steps(changes, estimated - back),
                latest(history.transformed, known, np.maximum(back - estimated, 0)),
            )
            for back in range(settings.lags)
        ]
        columns = history.ahead(step, origins).columns(history.index[origins + step], lags)
        has_index, columns["index"] = np.isfinite(columns["index"]), np.nan_to_num(columns["index"])
        changes[:, step - 1] = sum(np.where(has_index, slopes[n], without[n]) * columns[n] for n in columns)
        levels[:, step - 1] = transform.level(
            changes[:, step - 1], *history.base(levels, step, transform.span)
        )
    return Forecasts(levels, float(transform.level(slopes["index"][-1], 0, transform.span)))


def _coefficients(history: History, *, with_index: bool) -> dict[str, Array]:
    """Return each regressor's coefficient at each origin."""
    rows, names = history.complete, history.columns.columns[1:]
    values = history.columns.to_numpy()[rows, 1:] * (with_index | (names != "index"))
    ends = np.searchsorted(rows, history.origins, side="right")
    fits = least_squares(history.transformed.to_numpy()[rows], values, np.ones(len(rows)), ends)
    return {"const": fits.intercepts, **dict(zip(names, fits.slopes.T, strict=True))}
