"""One search for a kind of index: the method's own, or rounds of it where weights are fitted too."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from sqlsel.design.design import Design
from sqlsel.engines.coding import Matrix
from sqlsel.indices.index import Index
from sqlsel.indices.kind import Kind
from sqlsel.query.given import GivenQuery
from sqlsel.query.nodes import EVERYTHING
from sqlsel.search.method import Found, Method
from sqlsel.search.problem import NothingFits, Objective, Problem, Regression
from sqlsel.search.settings import Candidates, Computing
from sqlsel.search.space import Space
from sqlsel.search.tasks import Step, Tasks
from sqlsel.search.weights import fit_weights


class Outcome(NamedTuple):
    found: Found
    kind: Kind  # with its weights, if they were fitted
    unweighted: Matrix = ()  # then, what the first search found


class Searcher(NamedTuple):
    space: Space
    kind: Kind
    method: Method

    @property
    def measure(self) -> str:
        return "held-out R²" if self.kind.fits_weights else self.method.measure

    def search(self, problem: Problem, tasks: Tasks) -> Outcome:
        if self.kind.fits_weights:
            return self._alternate(problem, tasks)
        return Outcome(self.method.search(problem, tasks), self.kind)

    def score(self, problem: Problem, tasks: Tasks) -> float:
        """Return what `search` would give as its statistic, by the shortest way."""
        try:
            if self.kind.fits_weights:
                return self._alternate(problem, tasks).found.statistic
            return self.method.score(problem, tasks)
        except NothingFits:
            return 0.0

    def repeat(self, steps: Mapping[str, Step], tasks: Tasks) -> list[float]:
        """A joint search builds engines as it goes, and the store's connection is not for several threads."""
        return [tasks.once(*step) for step in steps.items()] if self.kind.fits_weights else tasks.map(steps)

    def _alternate(self, problem: Problem, tasks: Tasks) -> Outcome:
        """Alternating minimization: fit weights for a selection, then select under them, while it helps."""
        best = first = self.method.search(problem, tasks.under("no weights"))
        weights, error = fit_weights(problem, first.matrix)
        signed = replace(problem.objective, sign="positive")  # the weights carry the direction
        for round_ in range(1, self.kind.searches + 1):
            with closing(self.space.counts(self.kind.with_weights(self.space.weights(weights)))) as scored:
                found = self.method.search(Problem(scored, signed), tasks.under(f"round {round_}"))
            new_weights, new_error = fit_weights(problem, found.matrix)
            if new_error >= error:
                break
            best, weights, error = found, new_weights, new_error
        statistic = 1 - error / Regression(problem).null_error
        kind = self.kind.with_weights(self.space.weights(weights))
        return Outcome(Found(best.pick, statistic, best.min_selected), kind, first.matrix)


def fitted(design: Design, free: Index, candidates: Candidates) -> Index:
    """Fit a joint index's weights to a given selection, before the test window. Other kinds need nothing."""
    if not free.kind.fits_weights:
        return free
    inside = replace(design.settings, within=GivenQuery("", design.query(free.query)))
    seen = replace(design, settings=inside, sample=design.sample.before_test())
    space = Space(seen, candidates, Computing(threads=1))
    with closing(space.counts(free.kind)) as counts:
        weights, _ = fit_weights(Problem(counts, Objective.of(seen.sample)), ())
    return replace(free, kind=free.kind.with_weights(space.weights(weights)))


def ablations(design: Design, unweighted: Index, candidates: Candidates) -> list[Index]:
    """Return what a joint index must beat to be worth its trouble: selection alone, and weights alone."""
    if not design.kind.fits_weights:
        return []
    return [unweighted, fitted(design, Index.of(design.kind, [EVERYTHING]), candidates)]


def count_steps(kind: Kind, method: Method) -> int:
    """Count the checkpointed steps of a search and its placebos, for a progress bar."""
    search, score = method.steps()
    if kind.fits_weights:
        search = score = (1 + kind.searches) * search
    return search + method.placebos * (score + 1)
