"""The half-life of an index. Text reports changes, and most targets are their sum."""

import numpy as np

from sqlsel.indices.formulas import Array
from sqlsel.search.bands import Bands
from sqlsel.search.method import Pick
from sqlsel.search.problem import Problem

_HALF_LIVES = (0, 1, 2, 3, 5, 8, 12, 20, 30, 50, 80, 120, 200, 365)  # periods, of which a year's are tried
_SAMPLES = 5  # half-lives that the sample must hold


def half_lives(problem: Problem) -> list[float]:
    """Return those that the index may have."""
    regressor = problem.counts.regressor
    if "smooth" not in problem.counts.settles:
        return [regressor.kind.smooth]
    periods = np.ptp(regressor.numbers[regressor.rows])
    longest = min(round(periods / np.ptp(problem.objective.years)), periods / _SAMPLES)
    return [float(one) for one in _HALF_LIVES if one <= longest]


def correlations(problem: Problem, bands: Bands, pick: Pick, weights: Array) -> Array:
    """Return how well a pick's index moves with the target at each of the `half_lives`."""
    counts = problem.counts.of(pick)
    indices = [problem.counts.index(pick, counts, weights, one) for one in half_lives(problem)]
    return bands.correlations(np.column_stack(indices)).round(10)


def half_life(problem: Problem, pick: Pick, weights: Array) -> float:
    """Return the one with which the index moves best with the target, on the weighted observations."""
    if len(choices := half_lives(problem)) == 1:
        return choices[0]
    found = correlations(problem, Bands(problem, weights), pick, weights)
    wanted = {"positive": found, "negative": -found, "any": np.abs(found)}[problem.objective.sign]
    return choices[wanted.argmax()]
