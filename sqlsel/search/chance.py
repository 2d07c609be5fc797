"""Whether a matrix fits so well that no search among so many matrices would find as much by chance."""

import math
from typing import NamedTuple

import numpy as np

from sqlsel.engines.coding import Matrix, size
from sqlsel.indices.formulas import Array
from sqlsel.search.problem import EXACT, Problem

_ORDER, _BLOCKS = 2, 8
_SIZES = 10  # that an event can be told to have
_ODDS = 1000  # against chance


class Support(NamedTuple):
    """All are logarithms. By the union bound, chance gives such a fit with odds of `exp(choices - fit)`."""

    fit: float  # the likelihood ratio over no index
    lead: float  # and that over a rival
    choices: float  # the number of matrices of that size

    @property
    def is_beyond_chance(self) -> bool:
        """The rival was chosen from the same periods, so a lead over it is charged half."""
        return self.fit > self.choices + math.log(_ODDS) and self.lead > self.choices / 2


def support(problem: Problem, matrix: Matrix, rival: Array | None = None) -> Support:
    """Set a matrix against no index, and against a rival's predictions, on all the periods.

    The errors are those that an autoregression leaves, so that a slow target earns nothing for its drift.
    The gain is at most that of the median block of time, so that no single episode earns it.
    """
    target, baseline = problem.objective.target, problem.objective.baseline(problem.objective.window())
    fitted = predictions(problem, matrix), baseline, baseline if rival is None else rival
    errors = np.column_stack([_innovations(target - one) for one in fitted])
    blocks = np.array([block.var(axis=0) for block in np.array_split(errors, _BLOCKS) if len(block)]) + EXACT
    blocks = blocks[blocks[:, 1] > 2 * EXACT]  # where the target stands still there is nothing to fit
    tokens = size(matrix)
    choices = tokens * math.log(len(problem.counts.tokens) * len(matrix) or 1) - math.lgamma(tokens + 1)
    if not len(blocks):
        return Support(0, 0, choices)
    whole = errors.var(axis=0) + EXACT
    gains = np.minimum(np.median(np.log(blocks / blocks[:, :1]), axis=0), np.log(whole / whole[0]))
    freedom = len(errors) * len(blocks) / _BLOCKS - problem.objective.controls.shape[1] - _ORDER - 1
    _, fit, lead = (max(freedom, 0) / 2 * gains).round(8).tolist()
    # A few documents can match a few events exactly, so a target that is mostly one value proves little.
    events = len(target) - np.unique(target, return_counts=True)[1].max()
    return Support(min(fit, events * math.log(_SIZES * len(target))), lead, choices)


def predictions(problem: Problem, matrix: Matrix) -> Array:
    return problem.predictions(problem.counts.of([matrix]), problem.objective.window())[:, 0]


def _innovations(errors: Array) -> Array:
    past = np.column_stack([errors[_ORDER - lag : len(errors) - lag] for lag in range(1, _ORDER + 1)])
    return errors[_ORDER:] - past @ np.linalg.lstsq(past, errors[_ORDER:])[0]
