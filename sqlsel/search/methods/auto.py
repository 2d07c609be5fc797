"""A list, unless the guided search is reliably better on held-out blocks of time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sqlsel.engines.coding import Matrix, canonical
from sqlsel.indices.formulas import Array
from sqlsel.search.contest import GUIDED, Contender
from sqlsel.search.landscape import Constraints
from sqlsel.search.methods import guided
from sqlsel.search.methods.list import Listing
from sqlsel.search.problem import Problem
from sqlsel.search.screening import Pick
from sqlsel.search.tasks import Tasks


@dataclass(frozen=True)
class Auto(Listing, guided.Guided):
    def steps(self) -> tuple[int, int]:
        return guided.Guided.steps(self)

    def contenders(
        self, problem: Problem, constraints: Constraints, folds: Sequence[Array], tasks: Tasks
    ) -> dict[str, Contender]:
        contenders = super().contenders(problem, constraints, folds, tasks)
        if problem.is_net or self.about:  # the guided search has no second list, and keeps to no topic
            return contenders
        common = replace(
            problem.common() or problem,
            target=problem.target,
            controls=problem.controls,
            sign=problem.sign,
            empty_penalty=problem.empty_penalty,
        )
        numbers, its_constraints = (
            {token: at for at, token in enumerate(problem.tokens)},
            self.constraints(common),
        )

        def pick(matrix: Matrix) -> Pick:
            return Pick(canonical([numbers[common.tokens[token]] for token in tokens] for tokens in matrix))

        price, *_, matrices = guided.validate(common, self, its_constraints, tasks)
        contenders[GUIDED] = Contender(
            list(map(pick, matrices)),
            lambda tasks: pick(guided.final(common, self, its_constraints, price, tasks)),
            lambda tasks: pick(guided.member(common, self, its_constraints, price, tasks)),
            {"price": price},
        )
        return contenders


METHOD = Auto
