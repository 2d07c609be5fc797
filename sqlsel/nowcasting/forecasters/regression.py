"""The run's own regression, refitted by least squares at each origin, and iterated."""

import numpy as np

from sqlsel.design.regressors import latest
from sqlsel.indices.formulas import Array
from sqlsel.nowcasting.forecaster import Forecasts
from sqlsel.nowcasting.history import History


def iterated_regression(history: History, *, with_index: bool) -> Forecasts:
    """An estimate stands in for a lag that is not yet known. A period with no documents gets no index."""
    settings, transform, known = history.regressors.settings, history.transform, history.levels.dropna()
    origins, without = history.regressors.numbers[history.origins], _coefficients(history, with_index=False)
    slopes = _coefficients(history, with_index=True) if with_index else without
    levels, changes = np.full((2, len(origins), history.steps), np.nan)
    for step in range(1, history.steps + 1):
        estimated = step - max(settings.horizon, 1)  # the steps whose estimates may serve as lags
        lags = [
            changes[:, estimated - back - 1]
            if estimated > back
            else latest(history.transformed, origins + min(estimated, 0), back - max(estimated, 0))
            for back in range(settings.lags)
        ]
        columns = history.ahead(step).columns(history.index[history.origins + step], lags)
        has_index, columns["index"] = np.isfinite(columns["index"]), np.nan_to_num(columns["index"])
        changes[:, step - 1] = sum(np.where(has_index, slopes[n], without[n]) * columns[n] for n in columns)
        since = origins + step - transform.span
        if step > transform.span > 0:
            base = levels[:, step - transform.span - 1]
        else:
            base, since = latest(known, since), latest(known.index.to_series(), since)
        levels[:, step - 1] = transform.level(changes[:, step - 1], base, origins + step - since)
    return Forecasts(levels, float(transform.level(slopes["index"][-1], 0, transform.span)))


def _coefficients(history: History, *, with_index: bool) -> dict[str, Array]:
    """Return each regressor's coefficient at each origin."""
    rows, names = history.complete, history.columns.columns
    values, target = history.columns.to_numpy()[rows], history.transformed.to_numpy()[rows]
    scales = np.maximum(np.abs(values).max(axis=0), 1e-300)
    values = values / scales * (with_index | (names != "index"))
    ends = np.searchsorted(rows, history.origins, side="right")
    fits = np.array([np.linalg.lstsq(values[:end], target[:end], 1e-10)[0] for end in ends]) / scales
    return dict(zip(names, fits.T, strict=True))


FORECASTER = iterated_regression
