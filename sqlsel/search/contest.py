"""Ways to a query, set against each other by blocked cross-validation."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sqlsel.indices.formulas import Array
from sqlsel.search.bands import Bands
from sqlsel.search.folds import reliably_lower
from sqlsel.search.memory import half_life
from sqlsel.search.method import Pick
from sqlsel.search.problem import Problem, is_empty
from sqlsel.search.tasks import Tasks

START, SUBJECT, MENTIONS, LIST, GUIDED = "start", "subject", "mentions", "list", "guided"
# A block that is fitted exactly has no finite gain, and its variance would drown the gains of all the others.
_MOST_GAIN = 100


class Contender(NamedTuple):
    picks: Sequence[Pick]  # one a fold, made without its held-out block
    final: Callable[[Tasks], Pick]  # from all the observations
    member: Callable[[Tasks], Pick]  # from a resample
    details: Callable[[], Mapping[str, float]] = dict  # for the record; a placebo never asks


class HeldOut(NamedTuple):
    errors: Array  # squared, of each observation
    r2: float
    correlation: float  # inside the blocks, over the bands; a quiet block counts for less


def held_out(problem: Problem, folds: Sequence[tuple[Array, Array]], picks: Sequence[Pick]) -> HeldOut:
    """Fit each fold's pick without its block, and see how it does in the block."""
    objective, regressor = problem.objective, problem.counts.regressor
    errors, correlations, spreads, no_index = np.empty(len(objective.target)), [], [], 0.0
    for (weights, held), pick in zip(folds, picks, strict=True):
        counts = problem.counts.of(pick)
        index = problem.counts.index(pick, counts, weights, half_life(problem, pick, weights))
        columns, root = np.column_stack([index, objective.controls]), np.sqrt(weights)
        slopes = np.linalg.lstsq(columns * root[:, None], objective.target * root)[0]
        errors[held] = (objective.target - columns @ slopes)[held] ** 2
        errors[held] += objective.empty_penalty * is_empty(regressor, counts)[regressor.rows[held], 0]
        no_index += ((objective.target - objective.baseline(weights))[held] ** 2).sum()
        sign = {"positive": 1, "negative": -1}.get(objective.sign, np.sign(slopes[0]))
        block = Bands(problem, objective.window(held[0], held[-1] + 1))
        correlations.append(sign * block.correlations(index[:, None])[0])
        spreads.append(block.spread + 1e-12)
    r2 = 1 - errors.sum() / max(no_index, 1e-12)
    return HeldOut(errors, round(float(r2), 10), round(float(np.average(correlations, weights=spreads)), 10))


def winner(errors: Mapping[str, Array]) -> str:
    """Name the contender to take. They come in order of right: each must reliably beat those before it."""
    first, *others = errors
    better = {
        name: errors[name] for name in others if reliably_lower(errors[name], errors[first], _MOST_GAIN)
    }
    return winner(better) if better else first
