"""Conformal intervals: how far off an estimate may be, judged by a forecaster's earlier errors alone."""

from collections.abc import Sequence

import numpy as np

from sqlsel.errors import SqlselError, option
from sqlsel.indices.formulas import Array
from sqlsel.nowcasting.forecasts import PastErrors

FEWEST_ERRORS = 9  # which an interval of 90% needs
_HALF_LIFE = 2  # in errors, of the measure of how large they have been of late
_RECENT = 0.7  # the weight of that measure, beside the mean of all
_ENOUGH = 24  # errors from after the search, which then set the size of all


class TooEarly(SqlselError):
    """Too little was known on a day to make a nowcast."""


def out_of_sample(errors: PastErrors, without_index: PastErrors, searched: int) -> PastErrors:
    """The rows before `searched` chose the query, so the index flatters there. Take the errors without it.

    Once there are enough later errors, those early ones are rescaled by how much the index has helped since.
    """
    is_later = (errors.rows >= searched) & np.isfinite(errors.values)
    ours, theirs = (
        np.sqrt((np.where(is_later, one.values, 0) ** 2).sum(axis=0)) for one in (errors, without_index)
    )
    scales = np.where(is_later.sum(axis=0) >= _ENOUGH, ours / np.maximum(theirs, 1e-300), 1)
    values = np.where(errors.rows >= searched, errors.values, without_index.values * scales)
    return PastErrors(errors.rows, values)


def half_widths(
    errors: PastErrors,
    steps: Array,
    levels: Sequence[float],
    growth: float,
    notes: list[str],
    *,
    may_narrow: bool = False,
) -> Array:
    """Return half of each interval, by step and level. Past the steps ever tried, it grows at that power."""
    every = np.unique(steps) if may_narrow else np.arange(1, steps.max() + 1)
    widths, guessed = np.empty((len(every), len(levels))), 0
    for at, step in enumerate(every.tolist()):
        nearest = next((k for k in range(step, 0, -1) if len(errors.at(k)[0]) >= FEWEST_ERRORS), 0)
        if not nearest:
            raise TooEarly(f"There are too few past errors for an interval. Give a later {option.as_of}.")
        rows, values = errors.at(nearest)
        known = np.searchsorted(rows, rows - nearest, side="right")
        widths[at] = _scaled_quantiles(values, known, levels) * (step / nearest) ** growth
        guessed += nearest < step and step in steps
    if guessed:
        notes.append(
            f"No past estimate reached as far as the last {guessed}, so their intervals are extrapolated."
        )
    return (widths if may_narrow else np.maximum.accumulate(widths))[every.searchsorted(steps)]


def _scaled_quantiles(errors: Array, ahead: Array, levels: Sequence[float]) -> Array:
    """Return for each level the distance within which the next error should fall.

    Volatility clusters, so each is divided by the size that was to be expected when its estimate was made,
    and the quantile of those ratios is multiplied by the size to be expected now. `ahead` counts, for each
    error, those that were known by then.
    """
    misses = np.abs(errors)  # squares would keep intervals wide for years after a pandemic
    weights = 0.5 ** (np.arange(len(errors))[::-1] / _HALF_LIFE)
    recent = np.cumsum(weights * misses) / np.cumsum(weights)
    usual = np.cumsum(misses) / np.arange(1, len(errors) + 1)
    sizes = np.maximum(_RECENT * recent + (1 - _RECENT) * usual, 1e-300)
    judged = ahead >= FEWEST_ERRORS
    if judged.sum() < FEWEST_ERRORS:
        ratios = misses / sizes[-1]
    else:
        ratios = misses[judged] / np.maximum(sizes[ahead[judged] - 1], 1e-6 * sizes[-1])
    ranks = np.ceil(np.multiply(levels, len(ratios) + 1) - 1e-9).astype(int)
    if ranks.max() > len(ratios):
        most = 100 * len(ratios) // (len(ratios) + 1) / 100
        raise SqlselError(
            f"There are only {len(ratios)} past errors to judge by, too few for an interval of "
            f"{max(levels):.0%}. Give {option.level:{most}} or less."
        )
    return np.sort(ratios)[ranks - 1] * sizes[-1]
