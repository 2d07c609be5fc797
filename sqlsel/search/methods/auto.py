"""A list, unless the guided search is reliably better on held-out blocks of time."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlsel.engines.coding import Matrix, canonical
from sqlsel.indices.formulas import Array
from sqlsel.search.contest import GUIDED, Contender
from sqlsel.search.landscape import Constraints
from sqlsel.search.method import Pick
from sqlsel.search.methods import guided
from sqlsel.search.methods.list import Listing
from sqlsel.search.problem import Problem
from sqlsel.search.tasks import Tasks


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
        common = Problem(problem.counts.common() or problem.counts, problem.objective)
        numbers = {token: at for at, token in enumerate(problem.counts.tokens)}
        its_constraints = self.constraints(common)

        def pick(matrix: Matrix) -> Pick:
            return (canonical([numbers[common.counts.tokens[at]] for at in tokens] for tokens in matrix),)

        price, *_, matrices = guided.validate(common, self, its_constraints, tasks)
        contenders[GUIDED] = Contender(
            list(map(pick, matrices)),
            lambda tasks: pick(guided.final(common, self, its_constraints, price, tasks)),
            lambda tasks: pick(guided.member(common, self, its_constraints, price, tasks)),
            {"price": price},
        )
        return contenders


METHOD = Auto
