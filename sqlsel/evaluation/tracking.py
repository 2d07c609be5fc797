"""Whether an index moves with the target inside the test window."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from sqlsel.design.calendar import every_term, seasonal_terms, years
from sqlsel.design.sample import Sample
from sqlsel.evaluation.findings import LEVEL, SIZABLE, Tracking
from sqlsel.evaluation.surrogates import DRAWS, FEWEST, Surrogates, p_value, residuals
from sqlsel.indices.formulas import Array
from sqlsel.periods import A_YEAR

_ORDER = 3  # of the surrogates' autoregression
_PERIODS_A_TERM = 2.5  # a shorter window cannot fit its own season
_YEARS = 2  # the deviation of the local mean's Gaussian weights
_FEWEST_SMOOTHED = 8  # periods, which that deviation is at least
_BY_SHIFTS = 0.9  # of a correlation: if the surrogates reach so much, their level shifts explain it


def tracking(sample: Sample, index: Array, direction: int) -> Tracking:
    """Correlate the ranks of index and target, net of a trend, slow swings, the season and the controls.

    Null hypothesis: given those and its level shifts, the target is unrelated to the index. `direction` is
    the sign that the index's slope should have.
    """
    target, signed = sample.target[sample.validation :], direction * index[sample.validation :]
    terms = _terms(sample, index)
    plain = float(_correlations(signed, target[:, None], terms[:, :1])[0])
    if len(target) < max(FEWEST, np.linalg.matrix_rank(terms) + 4):
        return Tracking(correlation=0, p_value=1, p_opposite=1, plain_correlation=plain, is_tested=False)
    if np.ptp(target) < 1e-12:
        return Tracking(correlation=0, p_value=1, p_opposite=1, plain_correlation=0, untestable="constant")
    fakes = Surrogates(target, terms, _ORDER).draw(np.random.default_rng(0), DRAWS)
    series = np.column_stack([signed, target, fakes])
    if sample.lags or sample.observed.controls:  # no linear term takes a strong control out of ranks
        series = residuals(series, terms)
    ranks = normal_scores(series)
    ranks, swings = (_less_local_mean(one, sample) for one in (ranks, terms[:, 1:]))
    real, *others = _correlations(ranks[:, 0], ranks[:, 1:], np.column_stack([terms[:, 0], swings]))
    by_chance = _by_chance(np.array(others))
    p, is_shifts = p_value(real, by_chance), real >= SIZABLE and np.mean(others) >= _BY_SHIFTS * real
    return Tracking(
        correlation=real,
        p_value=p,
        p_opposite=p_value(-real, _by_chance(-np.array(others))),
        plain_correlation=plain,
        needed=np.quantile(by_chance, 1 - LEVEL, method="higher"),
        untestable="shifts" if is_shifts and p > LEVEL else None,
    )


def _by_chance(correlations: Array) -> Array:
    """Level shifts that run against the index must not make a weak correlation look strong."""
    return correlations - min(correlations.mean(), 0)


def _less_local_mean(columns: Array, sample: Sample) -> Array:
    """A window holds so few slow swings that they make any correlation likely, and hide the real ones."""
    places = (numbers := sample.observed.numbers[sample.validation :]) - numbers[0]
    grid = np.zeros((places[-1] + 1, 1 + columns.shape[1]))
    grid[places] = np.column_stack([np.ones(len(places)), columns])
    width = max(_YEARS * A_YEAR[sample.frequency], _FEWEST_SMOOTHED)
    kernel = np.exp(-0.5 * (np.arange(-places[-1], places[-1] + 1) / width) ** 2)
    size = 2 ** len(kernel).bit_length()  # of a circular convolution, whose wrapped part is not read
    spectrum = np.fft.rfft(grid, size, axis=0) * np.fft.rfft(kernel, size)[:, None]
    sums = np.fft.irfft(spectrum, size, axis=0)[places + places[-1]]
    return (columns - sums[:, 1:] / sums[:, :1]) * (np.ptp(columns, axis=0) > 0)


def normal_scores(values: Array) -> Array:
    """Replace each column's values by the normal quantiles of their ranks, so that no outlier decides."""
    return ndtri((pd.DataFrame(values.round(12)).rank().to_numpy() - 0.5) / len(values))


def _correlations(one: Array, columns: Array, terms: Array) -> Array:
    left, right = residuals(one, terms), residuals(columns, terms)
    lengths = np.linalg.norm(left) * np.linalg.norm(right, axis=0)
    return np.clip(left @ right / np.where(lengths > 1e-10, lengths, np.inf), -1, 1)


def _terms(sample: Sample, index: Array) -> Array:
    """Return a constant, a trend, the controls and the season, in the test window."""
    numbers, frequency, first = sample.observed.numbers, sample.frequency, sample.validation
    terms, regime = every_term(numbers, frequency), sample.observed.regime
    controls = [values for name, values in sample.controls.items() if name not in sample.observed.calendar]
    controls += [] if regime is None else [regime]  # or any word would track through the regime
    columns = [np.ones(len(numbers)), years(numbers, frequency), *controls]
    own, earlier = (list(seasonal_terms(part, frequency)) for part in (numbers[first:], numbers[:first]))
    if len(numbers) - first < _PERIODS_A_TERM * (len(columns) + len(own)):
        own = []
    columns += [terms[name] for name in own]
    if 2 * len(own) < len(earlier):  # each series' seasonal profile is then taken from the earlier windows
        past = np.column_stack([*columns[:2], *(terms[name] for name in earlier)])
        slopes = np.linalg.lstsq(past[:first], np.column_stack([sample.target, index])[:first])[0]
        columns += list((past[:, 2:] @ slopes[2:]).T)
    return np.column_stack(columns)[first:]
