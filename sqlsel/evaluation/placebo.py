"""Targets that look like the real one and have nothing to do with the text."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from sqlsel.evaluation.findings import Placebo
from sqlsel.evaluation.regression import singular_allowed
from sqlsel.indices.formulas import Array
from sqlsel.search.problem import Problem
from sqlsel.search.searching import Searcher
from sqlsel.search.tasks import Tasks

_BURN_IN = 500
_MOST_PERSISTENT = 0.995  # the largest root that a fitted process may have


def placebo_test(searcher: Searcher, problem: Problem, statistic: float, tasks: Tasks) -> Placebo:
    """Repeat a search on surrogates of its target."""
    sample = searcher.space.design.sample
    # What the controls explain stays as it is: the question is whether the text adds to them.
    controls = np.column_stack([np.ones(len(sample.history)), *sample.exogenous.values()])
    controls = np.where(np.isfinite(controls), controls, np.nanmean(controls, axis=0))
    explained = controls @ np.linalg.lstsq(controls, sample.history)[0]

    def one(tasks: Tasks) -> float:
        fake = replace(sample, history=explained + surrogate(sample.history - explained, tasks.rng()))
        return searcher.score(replace(problem, target=fake.target, controls=fake.design), tasks)

    # A joint search builds engines as it goes, and the store's connection is not for several threads.
    steps = {f"placebo {number}": one for number in range(1, searcher.method.placebos + 1)}
    draws = [tasks.once(*step) for step in steps.items()] if searcher.kind.fits_weights else tasks.map(steps)
    return Placebo(
        measure=searcher.measure, statistic=statistic, draws=draws, p_value=p_value(statistic, draws)
    )


def surrogate(series: Array, rng: Generator) -> Array:
    """Return the same values in a new order, with the same persistence.

    An autoregression is fitted and run on resampled shocks, and the real values are put in its rank order.
    """
    from scipy.signal import lfilter

    coefficients, shocks = autoregression(series)
    simulated = lfilter([1], [1, *-coefficients], rng.choice(shocks, _BURN_IN + len(series)))[_BURN_IN:]
    return np.sort(series)[np.argsort(np.argsort(simulated))]


def autoregression(series: Array) -> tuple[Array, Array]:
    """Return the coefficients and residuals of an autoregression, its order chosen by BIC.

    Least squares understates persistence by about (1 + 3 rho) / n (Kendall, 1954). That is added back,
    since placebos that are less persistent than the target would be too easy to beat.
    """
    from statsmodels.tsa.ar_model import AutoReg, ar_select_order

    longest = max(1, min(13, len(series) // 10))
    with singular_allowed(), np.errstate(divide="ignore"):  # a series may repeat itself exactly
        order = next(len(lags) for lags in ar_select_order(series, longest).bic if lags)
        fit = AutoReg(series, order, hold_back=longest).fit()
    coefficients, shocks = fit.params[1:].copy(), fit.resid
    coefficients[0] += (1 + 3 * coefficients.sum()) / len(shocks)
    largest = np.abs(np.roots([1, *-coefficients])).max(initial=0)
    if largest > _MOST_PERSISTENT:
        coefficients *= (_MOST_PERSISTENT / largest) ** np.arange(1, len(coefficients) + 1)
    return coefficients, shocks


def p_value(statistic: float, placebos: Sequence[float]) -> float:
    """Return the share of all targets, the real one included, that did at least as well as the real one.

    Null hypothesis: given the controls, the target is unrelated to the text.
    """
    return (1 + sum(placebo >= statistic for placebo in placebos)) / (1 + len(placebos))
