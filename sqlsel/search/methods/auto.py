"""A list, unless the guided search is reliably better on held-out blocks, or fits far beyond chance."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial

from sqlsel.engines.coding import Matrix, canonical
from sqlsel.search.chance import Support, predictions, support
from sqlsel.search.contest import GUIDED, LIST, Contender, HeldOut, held_out, winner
from sqlsel.search.landscape import Constraints, cheapest
from sqlsel.search.method import Pick
from sqlsel.search.methods import guided
from sqlsel.search.methods.list import Listing
from sqlsel.search.problem import EXACT, NothingFits, Problem, Regression
from sqlsel.search.tasks import Tasks

_HEAT = 8  # a heat has this many times fewer generations than a search
_SHORTEST_HEAT = 10
_PILOT_EFFORT, _SECOND_EFFORT = 2, 4
# Thresholds for a pilot search's log likelihood ratio, over the log of the number of matrices of its size.
# Noise often reaches a half, but a true matrix may show no more at first.
_PROMISING, _CONFIRMED = 0.5, 0.9


@dataclass(frozen=True)
class Auto(Listing, guided.Guided):
    def steps(self) -> tuple[int, int]:
        return guided.Guided.steps(self)[0], 0

    def score(self, problem: Problem, tasks: Tasks) -> float:
        return super().score(problem, replace(tasks, on_finish=lambda _: None))  # few get as far as a step

    def races(self, problem: Problem) -> bool:
        return len(problem.counts.shape) == 1 and not self.about  # it has one part, and no topic

    def challenger(self, problem: Problem, leader: HeldOut, tasks: Tasks) -> Contender | None:
        """Brief heats settle most contests either way. Only a close one gets searches of full length."""
        if not self.races(problem):
            return None
        common = _common(problem)
        constraints, pick = self.constraints(common), partial(_pick, problem, common)
        if (heats := self._heats(common, constraints, leader, tasks)) is None:
            return None
        whole = cache(partial(guided.validate, common, self, constraints, tasks))
        picks = list(map(pick, heats))
        brief = held_out(problem, self._folds(problem), picks)
        if winner({LIST: leader.errors, GUIDED: brief.errors}) == LIST:
            picks = list(map(pick, whole().matrices))
        return Contender(
            picks,
            lambda tasks: pick(guided.final(common, self, constraints, whole().price, tasks)),
            lambda tasks: pick(guided.member(common, self, constraints, whole().price, tasks)),
            lambda: {"price": whole().price},
        )

    def _heats(
        self, problem: Problem, constraints: Constraints, leader: HeldOut, tasks: Tasks
    ) -> list[Matrix] | None:
        """Search each fold briefly. It must beat the leader and no index, in most blocks and overall."""
        objective, folds, matrices, scores = problem.objective, self._folds(problem), [], []
        length = max(self.iterations // _HEAT, min(self.iterations, _SHORTEST_HEAT))
        for at, (weights, held) in enumerate(folds):
            front = guided.explore(problem, self, constraints, weights, length, tasks.under(f"heat {at}"))
            matrices.append(cheapest(front, self.price or guided.first_guess(problem)))
            fitted = problem.predictions(problem.counts.of(matrices[-1:]), weights)[:, 0]
            own, plain = (
                ((objective.target - one)[held] ** 2).sum() for one in (fitted, objective.baseline(weights))
            )
            scores.append((own + 1e-9, plain, leader.errors[held].sum()))
            if 2 * sum(own > min(others) for own, *others in scores) >= len(folds):
                return None
        own, *others = map(sum, zip(*scores, strict=True))
        return None if own > min(others) else matrices

    def beyond_chance(self, problem: Problem, best: Pick, tasks: Tasks) -> Contender | None:
        """A short sample's folds are too short to find such a matrix, and the default floor may bar it."""
        if not self.races(problem):
            return None
        common = _common(problem)
        floored = self.constraints(common)
        free = replace(floored, min_selected=self.min_selected or 0)
        if not self._is_promising(common, floored, free, tasks):
            return None
        price, *_, matrices = guided.validate(common, self, floored, tasks)
        found: dict[Matrix, Support] = {}
        rival = predictions(problem, best[0]) if best[0] else None
        # The floor keeps a search away from narrow chance fits, so each way finds some that the other misses.
        for constraints, place in [(floored, tasks), *[(free, tasks.under("no floor"))] * (free != floored)]:
            with suppress(NothingFits):
                matrix = guided.final(common, self, constraints, price, place)
                found[matrix] = support(common, matrix, rival)
                if Regression(common).fit(common.counts.of([matrix])).errors[0] < 2 * EXACT:
                    break
        exact = max(found, key=lambda matrix: found[matrix].fit - found[matrix].choices, default=())
        if not exact or not found[exact].is_beyond_chance:
            return None
        pick = partial(_pick, problem, common)
        return Contender(
            list(map(pick, matrices)),
            lambda _: pick(exact),
            lambda tasks: pick(guided.member(common, self, free, price, tasks)),
            lambda: {"price": price},
        )

    def _is_promising(self, problem: Problem, floored: Constraints, free: Constraints, tasks: Tasks) -> bool:
        every = problem.objective.window()

        def pilot(constraints: Constraints, effort: int, tasks: Tasks) -> float:
            front = guided.explore(problem, self, constraints, every, effort * self.iterations, tasks)
            supports = (support(problem, matrix) for *_, matrix in front)
            return max((float(one.fit / one.choices) for one in supports if one.choices), default=0.0)

        first = pilot(free, _PILOT_EFFORT, tasks.under("pilot"))
        if not _PROMISING < first <= _CONFIRMED:
            return first > _PROMISING
        ways = {"floored pilot": floored, "free pilot": free}
        second = tasks.map({name: partial(pilot, way, _SECOND_EFFORT) for name, way in ways.items()})
        return max(second) > _CONFIRMED


def _common(problem: Problem) -> Problem:
    return Problem(problem.counts.common() or problem.counts, problem.objective)


def _pick(problem: Problem, common: Problem, matrix: Matrix) -> Pick:
    """Number a matrix of the common tokens as all the candidates are."""
    number, names = problem.counts.tokens.index, common.counts.tokens
    return (canonical([number(names[at]) for at in tokens] for tokens in matrix),)


METHOD = Auto
