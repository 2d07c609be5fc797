"""The half-life of an index. Text reports changes, and most targets are their sum."""

import numpy as np

from sqlsel.indices.formulas import Array
from sqlsel.indices.regressor import Regressor
from sqlsel.search.bands import Bands
from sqlsel.search.method import Pick
from sqlsel.search.problem import Problem, digest

_HALF_LIVES = (0, 1, 2, 3, 5, 8, 12, 20, 30, 50, 80, 120, 200, 365)  # periods, of which a year's are tried
_SAMPLES = 5  # half-lives that the sample must hold
_SCREENING = 0.5  # of the target's own half-life, and of the longest that the index may have


def half_lives(problem: Problem) -> list[float]:
    """Return those that the index may have."""
    regressor = problem.counts.regressor
    if "smooth" not in problem.counts.settles:
        return [regressor.kind.smooth]
    periods = np.ptp(regressor.numbers[regressor.rows])
    longest = min(round(periods / np.ptp(problem.objective.years)), periods / _SAMPLES)
    return [float(one) for one in _HALF_LIVES if one <= longest]


def for_screening(problem: Problem, weights: Array) -> Regressor:
    """Return the regressor by which single words are scored, before the index and its half-life are known.

    Its memory goes by the target's. Smoothed words would match a target that soon forgets only by chance.
    """
    regressor, objective = problem.counts.regressor, problem.objective
    if len(choices := half_lives(problem)) == 1:
        return regressor
    used = np.flatnonzero(weights)
    terms, target = np.column_stack([objective.controls, objective.years])[used], objective.target[used]
    rest = target - terms @ np.linalg.lstsq(terms, target)[0]
    earlier, later = (one[np.diff(used) == 1] for one in (rest[:-1], rest[1:]))
    persistence = earlier @ later / (np.linalg.norm(earlier) * np.linalg.norm(later) + 1e-12)
    gap = np.ptp(regressor.numbers[regressor.rows]) / (len(weights) - 1)  # periods between observations
    own = gap * np.log(0.5) / np.log(np.clip(persistence, 1e-3, 1 - 1e-6))
    return regressor.smoothing(max(one for one in choices if one <= _SCREENING * min(own, choices[-1])))


def correlations(problem: Problem, bands: Bands, pick: Pick, weights: Array) -> Array:
    """Return how well a pick's index moves with the target at each of the `half_lives`."""
    counts, choices = problem.counts, half_lives(problem)

    def indices() -> tuple[Array]:
        counted = counts.of(pick)
        return (np.column_stack([counts.index(pick, counted, weights, one) for one in choices]),)

    scaled_on = digest(weights) if counts.regressor.kind.halves else None
    [values] = counts.recall(name := ("memories", pick, scaled_on), indices)
    return bands.correlations(values, name).round(10)


def half_life(problem: Problem, pick: Pick, weights: Array) -> float:
    """Return the one with which the index moves best with the target, on the weighted observations."""
    if len(choices := half_lives(problem)) == 1:
        return choices[0]
    found = correlations(problem, Bands(problem, weights), pick, weights)
    wanted = {"positive": found, "negative": -found, "any": np.abs(found)}[problem.objective.sign]
    return choices[wanted.argmax()]
