"""A list, unless the guided search is reliably better on held-out blocks, or fits far beyond chance."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from sqlsel.engines.coding import Matrix, canonical
from sqlsel.indices.formulas import Array
from sqlsel.search.chance import Support, predictions, support
from sqlsel.search.contest import GUIDED, Contender
from sqlsel.search.landscape import Constraints
from sqlsel.search.method import Pick
from sqlsel.search.methods import guided
from sqlsel.search.methods.list import Listing
from sqlsel.search.problem import EXACT, NothingFits, Problem, Regression
from sqlsel.search.tasks import Tasks

_PILOT_EFFORT = 2
_PROMISING = 0.5  # of what chance allows, the pilot must reach so much for the long searches to be worth it


@dataclass(frozen=True)
class Auto(Listing, guided.Guided):
    def steps(self) -> tuple[int, int]:
        return guided.Guided.steps(self)

    def contenders(
        self, problem: Problem, constraints: Constraints, folds: Sequence[Array], tasks: Tasks
    ) -> dict[str, Contender]:
        contenders = super().contenders(problem, constraints, folds, tasks)
        if len(problem.counts.shape) > 1 or self.about:  # the guided search has one part, and no topic
            return contenders
        common = _common(problem)
        its_constraints, pick = self.constraints(common), partial(_pick, problem, common)
        price, *_, matrices = guided.validate(common, self, its_constraints, tasks)
        contenders[GUIDED] = Contender(
            list(map(pick, matrices)),
            lambda tasks: pick(guided.final(common, self, its_constraints, price, tasks)),
            lambda tasks: pick(guided.member(common, self, its_constraints, price, tasks)),
            {"price": price},
        )
        return contenders

    def beyond_chance(self, problem: Problem, best: Pick, price: float, tasks: Tasks) -> Contender | None:
        """A short sample's folds are too short to find such a matrix, and the default floor may bar it."""
        common, every = _common(problem), problem.objective.window()
        floored = self.constraints(common)
        free = replace(floored, min_selected=self.min_selected or 0)
        front = guided.explore(
            common, self, free, every, _PILOT_EFFORT * self.iterations, tasks.under("pilot")
        )
        piloted = (support(common, matrix) for *_, matrix in front)
        if not any(one.fit > _PROMISING * one.choices for one in piloted):
            return None
        found: dict[Matrix, Support] = {}
        rival = predictions(problem, best[0]) if best[0] else None
        # The floor keeps a search away from narrow chance fits, so each way finds some that the other misses.
        for constraints, place in [(floored, tasks), *[(free, tasks.under("no floor"))] * (free != floored)]:
            with suppress(NothingFits):
                matrix = guided.final(common, self, constraints, price, place)
                found[matrix] = support(common, matrix, rival)
                if Regression(common).fit(common.counts.of([matrix])).errors[0] < 2 * EXACT:
                    break
        winner = max(found, key=lambda matrix: found[matrix].fit - found[matrix].choices, default=())
        if not winner or not found[winner].is_beyond_chance:
            return None
        pick = partial(_pick, problem, common)
        return Contender(
            [pick(winner)] * len(self._folds(problem)),
            lambda _: pick(winner),
            lambda tasks: pick(guided.member(common, self, free, price, tasks)),
            {"price": price},
        )


def _common(problem: Problem) -> Problem:
    return Problem(problem.counts.common() or problem.counts, problem.objective)


def _pick(problem: Problem, common: Problem, matrix: Matrix) -> Pick:
    """Number a matrix of the common tokens as all the candidates are."""
    number, names = problem.counts.tokens.index, common.counts.tokens
    return (canonical([number(names[at]) for at in tokens] for tokens in matrix),)


METHOD = Auto
