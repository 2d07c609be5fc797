"""The loss of every one-token change to a matrix, and the best matrix met at each cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from cachetools import LRUCache

from sqlsel.engines.coding import Matrix, canonical
from sqlsel.engines.protocol import Counts, Opening
from sqlsel.indices.formulas import Array
from sqlsel.search.problem import EXACT, Problem, Regression

Front = list[tuple[int, float, Matrix]]  # for each cost, the least loss and its matrix


@dataclass(frozen=True)
class Constraints:
    """Which matrices a search may return."""

    dimensions: tuple[int, ...]
    max_tokens: int
    min_selected: float
    start: Matrix = ()
    pinned: frozenset[int] = frozenset()

    @cached_property
    def start_tokens(self) -> frozenset[int]:
        return tokens_of(self.start)

    def cost(self, matrix: Matrix) -> int:
        """Count the tokens; with a starting query, those added to it or dropped from it."""
        if not self.start:
            return sum(map(len, matrix))
        return len(tokens_of(matrix) ^ self.start_tokens)

    def allow(self, matrix: Matrix) -> bool:
        tokens = tokens_of(matrix)
        return len(matrix) in self.dimensions and len(tokens) <= self.max_tokens and self.pinned <= tokens


def tokens_of(matrix: Matrix) -> frozenset[int]:
    return frozenset(token for dimension in matrix for token in dimension)


def fill(opening: Opening, token: int | None) -> Matrix:
    tokens = opening.tokens if token is None else tuple(sorted((*opening.tokens, token)))
    return tuple(sorted((*opening.others, tokens))) if tokens else opening.others


def cheapest(front: Front, price: float) -> Matrix:
    return canonical(min(front, key=lambda entry: entry[1] / price + entry[0])[2]) if front else ()


class Landscape:
    """A loss is the log of the mean squared error, relative to that with no index; so 0 is no use at all."""

    def __init__(self, problem: Problem, constraints: Constraints, weights: Array) -> None:
        self.problem, self.constraints = problem, constraints
        self.front: dict[int, tuple[float, Matrix]] = {}
        self.costs = np.append(np.ones(len(problem.counts.tokens)), 0)  # of each refill, the last being none
        self.costs[list(constraints.start_tokens)] = -1
        self._regression = Regression(problem, weights)
        room = 1 + problem.counts.cache_megabytes * 2**20 // self.costs.nbytes
        self._known: LRUCache[Opening, Array] = LRUCache(room)

    def refills(self, openings: Sequence[Opening]) -> list[Array]:
        """Return for each opening the loss with each token, and last with none. Barred ones are infinite."""
        found = {opening: self._known[opening] for opening in openings if opening in self._known}
        new = [opening for opening in dict.fromkeys(openings) if opening not in found]
        for opening, counts in zip(new, self.problem.counts.engine.refills(new), strict=True):
            losses, unfilled = self._losses(counts), fill(opening, None)
            held = tokens_of(unfilled)
            losses[list(held)] = np.inf
            if len(held) >= self.constraints.max_tokens:
                losses[:-1] = np.inf
            if len(unfilled) < min(self.constraints.dimensions):
                losses[-1] = np.inf
            for token in {int(losses[:-1].argmin()), *(self.constraints.start_tokens - held)}:
                self._note(fill(opening, token), losses[token])
            self._note(unfilled, losses[-1])
            found[opening] = self._known[opening] = losses
        return [found[opening] for opening in openings]

    def losses(self, matrices: Sequence[Matrix]) -> Array:
        losses = self._losses(self.problem.counts.of(matrices))
        for matrix, loss in zip(matrices, losses, strict=True):
            self._note(matrix, loss)
        return losses

    def best(self, price: float) -> Matrix:
        """Return the matrix met so far whose loss and cost add up to the least, or nothing."""
        return cheapest(self.listed(), price)

    def listed(self) -> Front:
        return [(cost, loss, matrix) for cost, (loss, matrix) in sorted(self.front.items())]

    @property
    def solved(self) -> bool:
        """Tell whether some matrix fits exactly."""
        return any(self.is_exact(loss) for loss, _ in self.front.values())

    def is_exact(self, loss: float) -> bool:
        return bool(loss < np.log(2 * EXACT / self._regression.null_error))

    def _note(self, matrix: Matrix, loss: float) -> None:
        cost = self.constraints.cost(matrix)
        if loss < self.front.get(cost, (0.0,))[0] and self.constraints.allow(matrix):
            self.front[cost] = (float(loss), matrix)

    def _losses(self, counts: Counts) -> Array:
        fits = self._regression.fit(counts)
        losses = np.log((fits.errors + fits.penalties) / self._regression.null_error)
        is_reversed = self.problem.objective.has_wrong_sign(fits.slopes)
        unfit = (fits.selected < self.constraints.min_selected) | is_reversed
        losses[unfit] = 0  # useless but finite, so that a chain can pass through
        return losses
