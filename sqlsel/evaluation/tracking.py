"""Whether an index moves with the target inside the test window."""

import numpy as np
from scipy.special import ndtri

from sqlsel.design.calendar import every_term, seasonal_terms, years
from sqlsel.design.sample import Sample
from sqlsel.evaluation.findings import Tracking
from sqlsel.evaluation.surrogates import DRAWS, FEWEST, Surrogates, p_value, residuals
from sqlsel.indices.formulas import Array

_ORDER = 3  # of the surrogates' autoregression
_PERIODS_A_TERM = 2.5  # a shorter window cannot fit its own season


def tracking(sample: Sample, index: Array, direction: int) -> Tracking:
    """Correlate the ranks of index and target, net of a trend, the season and the controls.

    Null hypothesis: given those and its level shifts, the target is unrelated to the index. `direction` is
    the sign that the index's slope should have.
    """
    target, signed = sample.target[sample.validation :], direction * index[sample.validation :]
    terms = _terms(sample, index)
    plain = float(_correlations(signed, target[:, None], terms[:, :1])[0])
    if len(target) < max(FEWEST, np.linalg.matrix_rank(terms) + 4):
        return Tracking(correlation=0, p_value=1, p_opposite=1, plain_correlation=plain, is_tested=False)
    fakes = Surrogates(target, terms, _ORDER).draw(np.random.default_rng(0), DRAWS)
    found = _correlations(normal_scores(signed), normal_scores(np.column_stack([target, fakes])), terms)
    return Tracking(
        correlation=found[0], p_value=_p_value(found), p_opposite=_p_value(-found), plain_correlation=plain
    )


def _p_value(correlations: Array) -> float:
    """The real one is first. Level shifts that run against the index must not make a weak one look strong."""
    return p_value(correlations[0], correlations[1:] - min(correlations[1:].mean(), 0))


def normal_scores(values: Array) -> Array:
    """Replace each column's values by the normal quantiles of their ranks, so that no outlier decides."""
    from scipy.stats import rankdata

    return ndtri((rankdata(values.round(12), axis=0) - 0.5) / len(values))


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
