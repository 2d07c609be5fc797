"""A weighted mean of direct forecasts with and without the index, and of the run's own regression.

The weights follow past errors (Bates and Granger, 1969). A target of 0 and 1 gets a dynamic logit instead.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import expit

from sqlsel.evaluation.recursive import least_squares, logit
from sqlsel.indices.formulas import Array
from sqlsel.nowcasting.forecasts import Forecasts
from sqlsel.nowcasting.history import History, taken
from sqlsel.nowcasting.predictors import QUICK, SLOW, Predictors, trailing
from sqlsel.nowcasting.regression import iterated_regression

_RIDGE = 10  # periods
_FEWEST = 12  # rows for a direct forecast
_POWER = 4  # of the mean squared error, in a weight
_FEWEST_JUDGED = 4  # errors, for weights of their own
_FARTHEST = 60  # steps, after which a direct forecast stays where it is
_OUTLIER = 3  # times the expected size of a change, past which a row loses weight
_PRIOR = 2  # the half-life of the mean that a period with few documents is drawn towards

Member = tuple[Array, float]  # its estimate from each origin, and the last one's slope on the index


def combination(history: History, *, with_index: bool) -> Forecasts:
    history = _steadied(history)
    given = Predictors(history)
    if history.is_binary:
        return _probabilities(given, with_index)
    own = iterated_regression(history, with_index=with_index)
    levels, slopes = np.empty_like(own.levels), np.empty(history.steps)
    estimates, weights, pulls = given.anchor(1)[given.origins, None], None, np.zeros(1)
    for step in range(1, history.steps + 1):
        if step <= _FARTHEST:
            found, pulls = map(np.array, zip(*_direct(given, step, with_index), strict=True))
            estimates = np.where(np.isfinite(found.T), found.T, estimates)
        members = np.column_stack([estimates, own.levels[:, step - 1]])
        weights = _weights(given, step, members, weights)
        levels[:, step - 1] = (weights * members).sum(axis=1)
        slopes[step - 1] = weights[-1] @ np.append(pulls, own.slope)
    return Forecasts(levels, slopes * np.sqrt(history.fullness[history.last + 1 :]))


def _steadied(history: History) -> History:
    """Believe the news in a period's index only as far as the period has its usual number of documents."""
    whole = np.where(history.fullness == 1, history.index, np.nan)
    expected = taken(trailing(whole, _PRIOR), np.arange(len(whole)) - 1)
    return replace(
        history, index=history.index + np.nan_to_num((1 - history.fullness) * (expected - history.index))
    )


def _direct(given: Predictors, step: int, with_index: bool) -> Iterator[Member]:
    """Give the last published value, and regressions of the change from it."""
    anchor, drift, origins = given.anchor(step), given.drift, given.origins
    change, ends, weights = given.outcomes(step) - anchor, given.ends(step), _precision(given, step)
    part, season = given.published_part(), given.seasonal_change(step)

    def fitted(columns: list[Array], text: list[Array], *, is_local: bool = False) -> Member:
        # A local model takes the recent drift for its constant. After part of a period, less of it is left.
        values, offset = np.column_stack([*text, *columns]), step * drift * (is_local and not part)
        fits = least_squares(change - offset, values, weights, ends, _RIDGE, constant=not is_local)
        used = np.append(0, np.cumsum(np.isfinite(values).all(axis=1) & (weights > 0)))[ends]
        estimates = (anchor + offset)[origins] + fits.predict(values[origins])
        return np.where(used >= _FEWEST, estimates, np.nan), fits.slopes[-1, 0] if text else 0

    yield anchor[origins], 0
    plain = [*given.lags, given.mean_change, season, *part, *given.calendar(step)]
    controls = given.controls(step)
    local = [
        *(lag - drift for lag in given.lags),
        season - step * drift,
        *part,
        *([drift] if part else []),
        *controls,
    ]
    correcting = [*plain, *controls, given.levels]
    if controls:
        yield fitted(plain, [])
    yield fitted([*plain, *controls], [])
    yield fitted(local, [], is_local=True)
    yield fitted(correcting, [])
    if with_index:
        news = [np.nan_to_num(np.subtract(*given.index(step, SLOW)))]  # before the text begins, there is none
        yield fitted([*plain, *controls], news)
        yield fitted(local, news, is_local=True)
        yield fitted(correcting, list(given.index(step, QUICK)))


def _precision(given: Predictors, step: int) -> Array:
    """Weigh each row by the inverse of its variance, so that no turbulent spell or outlier sets a fit."""
    squares = (given.outcomes(step) - given.anchor(step)) ** 2
    variance = np.maximum(given.variance, squares / (step * _OUTLIER) ** 2)
    return np.where(
        (variance > 0) & (given.rows + step >= given.history.first), 1 / np.maximum(variance, 1e-200), 0
    )


def _weights(given: Predictors, step: int, members: Array, before: Array | None) -> Array:
    """Return each member's weight at each origin. With too few errors, those of the step `before` stay."""
    history, origins = given.history, given.origins
    is_judged = (np.isfinite(history.index) & history.is_sound)[history.origins + step]
    precision = _precision(given, step)[origins] * is_judged
    losses = np.nan_to_num((given.outcomes(step)[origins, None] - members) ** 2 * precision[:, None])
    ends = np.searchsorted(history.origins + step, history.origins, side="right")
    sums = np.vstack([0 * losses[:1], losses.cumsum(axis=0)])[ends] + 1e-200
    weights = (sums.min(axis=1, keepdims=True) / sums) ** _POWER
    if before is None:  # the run's regression may be far off, and must earn its weight
        before = np.append(np.ones(members.shape[1] - 1), 0)
    weights = np.where(np.append(0, np.cumsum(precision > 0))[ends, None] >= _FEWEST_JUDGED, weights, before)
    return weights / weights.sum(axis=1, keepdims=True)


def _probabilities(given: Predictors, with_index: bool) -> Forecasts:
    """For each step, a logit on the last known value, the index and the controls."""
    history = given.history
    chances = np.empty((len(given.origins), history.steps))
    for step in range(1, history.steps + 1):
        text = [given.index(step, SLOW)[0]] * with_index
        values = np.column_stack([given.anchor(step), *text, *given.controls(step), *given.calendar(step)])
        fits = logit(given.outcomes(step), values, given.rows + step >= history.first, given.ends(step))
        chances[:, step - 1] = expit(fits.predict(values[given.origins]))
    return Forecasts(chances, is_probability=True)
