"""The guided search: price a token on held-out blocks of time, then search at that price."""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from sqlsel.declarations import setting
from sqlsel.engines.coding import Matrix, canonical
from sqlsel.indices.formulas import Array
from sqlsel.search.evolution import evolve, polish
from sqlsel.search.folds import block_resample, blocked_folds, reliably_lower
from sqlsel.search.landscape import Constraints, Front, Landscape, cheapest
from sqlsel.search.method import Found
from sqlsel.search.problem import NothingFits, Problem
from sqlsel.search.tasks import Tasks
from sqlsel.search.validated import Validated, may_keep_start

_FINAL_SEARCHES = 6
_FINAL_EFFORT = 6  # the final searches run once and not for each placebo, so they can be this much longer
_PRICE_STEPS = 2.0 ** np.array([0, 1, -1, -2, -3, -4])  # times the first guess, nearest first
_LADDER = (0.2, 1.5)  # the members' prices, as multiples of the price of a token picked from noise
_MEMBER_DISCOUNT = 0.25  # averaging cancels the members' noise, so they can afford more tokens
_OLDEST_WEIGHT = 0.05  # words drift, so members lean on recent periods; alone, that is too few to search on


class Validation(NamedTuple):
    price: float
    held_out_r2: float
    beats_start: bool
    matrices: list[Matrix]  # of each fold, at that price


@dataclass(frozen=True)
class Guided(Validated):
    title = "the auto and guided methods"
    measure = "held-out R²"

    population: int = setting(8, "The matrices that evolve side by side.", ge=1, le=1000)
    iterations: int = setting(80, "The generations of one search.", ge=1, le=10**6)
    price: float | None = setting(
        None,
        "The fall in log squared error that earns a token its place; by default from the data.",
        gt=0,
        le=1000,
    )

    def search(self, problem: Problem, tasks: Tasks) -> Found:
        constraints = self.constraints(problem)
        price, held_out_r2, beats_start, _ = validate(problem, self, constraints, tasks)
        matrix = constraints.start
        if beats_start or not may_keep_start(problem, constraints):
            matrix = final(problem, self, constraints, price, tasks)
        step = partial(member, problem, self, constraints, price)
        members = tasks.map({f"member {number}": step for number in range(self.ensemble)})
        start = None if not constraints.start else "kept" if matrix == constraints.start else "changed"
        details = {"price": price, "held_out_r2": held_out_r2, "start": start}
        picks = [(canonical(one),) for one in members if one]
        return Found((matrix,), held_out_r2, constraints.min_selected, picks, (), details)

    def score(self, problem: Problem, tasks: Tasks) -> float:
        return validate(problem, self, self.constraints(problem), tasks).held_out_r2

    def steps(self) -> tuple[int, int]:
        return self.folds + _FINAL_SEARCHES + self.ensemble, self.folds


def final(problem: Problem, plan: Guided, constraints: Constraints, price: float, tasks: Tasks) -> Matrix:
    """Search all periods at length, two searches at a time, until all have run or one fits exactly."""
    every = problem.objective.window()
    step = partial(explore, problem, plan, constraints, every, _FINAL_EFFORT * plan.iterations)
    whole = Landscape(problem, constraints, every)
    front: Front = []
    for first in range(0, _FINAL_SEARCHES, 2):
        for found in tasks.map({f"final {number}": step for number in (first, first + 1)}):
            front += found
        if any(whole.is_exact(loss) for _, loss, _ in front):
            break
    if not front:
        raise NothingFits(constraints.min_selected)
    return polish(whole, cheapest(front, price), price)


def validate(problem: Problem, plan: Guided, constraints: Constraints, tasks: Tasks) -> Validation:
    """Search without each block of time in turn, and see how each price's matrix predicts the block.

    Held-out errors of a persistent target are noisy, and the price with the lowest is often just lucky.
    So the first guess stands unless another price is reliably better.
    """
    objective = problem.objective
    folds = blocked_folds(objective.target, plan.folds)
    prices = [plan.price] if plan.price else (first_guess(problem) * _PRICE_STEPS).tolist()
    search = partial(explore, problem, plan, constraints)
    steps = {f"fold {at}": partial(search, kept, plan.iterations) for at, (kept, _) in enumerate(folds)}
    fronts = tasks.map(steps)
    errors = np.empty((len(objective.target), len(prices) + 2))
    for front, (weights, held) in zip(fronts, folds, strict=True):
        matrices = [*(cheapest(front, price) for price in prices), constraints.start]
        counts = problem.counts.of(matrices)
        predicted = np.column_stack([problem.predictions(counts, weights), objective.baseline(weights)])
        errors[held] = (objective.target[held, None] - predicted[held]) ** 2
    *by_price, start, no_index = errors.T
    chosen = 0
    for at in range(1, len(prices)):
        if reliably_lower(by_price[at], by_price[chosen]):
            chosen = at
    held_out_r2 = float(1 - by_price[chosen].sum() / max(no_index.sum(), 1e-12))
    matrices = [cheapest(front, prices[chosen]) for front in fronts]
    return Validation(prices[chosen], held_out_r2, reliably_lower(by_price[chosen], start), matrices)


def noise_price(problem: Problem) -> float:
    """Return the fall in log squared error that the best token would bring if all were independent noise."""
    return 2 * math.log(len(problem.counts.tokens) + 1) / len(problem.objective.target)


def first_guess(problem: Problem) -> float:
    """Charge up to three times `noise_price`, as what the controls leave of the target is more persistent."""
    objective = problem.objective
    rest = objective.target - objective.baseline(objective.window())
    persistence = max(float(rest[1:] @ rest[:-1]) / max(float(rest @ rest), 1e-12), 0)
    return noise_price(problem) * (1 + 2 * persistence**2)


def explore(
    problem: Problem, plan: Guided, constraints: Constraints, weights: Array, iterations: int, tasks: Tasks
) -> Front:
    landscape = Landscape(problem, constraints, weights)
    ladder = noise_price(problem) * np.geomspace(*_LADDER, plan.population)
    evolve(landscape, ladder.tolist(), iterations, tasks)
    return landscape.listed()


def member(problem: Problem, plan: Guided, constraints: Constraints, price: float, tasks: Tasks) -> Matrix:
    weights = block_resample(problem.objective.target, tasks.under("resample").rng())
    weights *= np.geomspace(_OLDEST_WEIGHT, 1, len(weights))
    front = explore(problem, plan, constraints, weights, plan.iterations, tasks)
    return cheapest(front, price * _MEMBER_DISCOUNT)


METHOD = Guided
