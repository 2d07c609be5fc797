"""The searches of one run: the main one, and one at each later origin of a walk forward."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from sqlsel.design.design import Design
from sqlsel.evaluation.findings import Placebo
from sqlsel.evaluation.placebo import placebo_test
from sqlsel.indices.index import Index
from sqlsel.progress import progress
from sqlsel.results.checkpoint import Checkpoint
from sqlsel.results.settings import Settings
from sqlsel.search.method import Found, Method
from sqlsel.search.problem import Objective, Problem
from sqlsel.search.space import Space
from sqlsel.search.tasks import Tasks


class Searched(NamedTuple):
    space: Space
    found: Found
    placebo: Placebo | None

    @property
    def chosen(self) -> Index:
        return self.space.indices(self.found._replace(members=()))[0]


def origins(design: Design, every: int) -> range:
    """Return the observations at which a walk forward starts afresh; with 0, only the test window's first."""
    periods = len(design.sample.periods)
    return range(design.sample.validation, periods, every or periods)


def search_at(
    design: Design, settings: Settings, places: Iterable[int], checkpoint: Checkpoint | None = None
) -> dict[int, Searched]:
    """Search on what is known at each origin. Only the search at the test window's start gathers evidence."""
    sample, method = design.sample, settings.method
    assert method is not None
    methods = {at: method if at == sample.validation else method.without_evidence() for at in places}
    with progress("Searching", sum(_steps(one) for one in methods.values())) as bar:

        def finished(_: str) -> None:
            bar.update()
            if checkpoint:
                checkpoint.save_if_due()

        done = checkpoint.finished if checkpoint else {}
        tasks, searches = Tasks(method.seed, settings.computing.thread_count, done, finished), {}
        for at, one in methods.items():
            is_main = at == sample.validation
            seen = replace(design, sample=sample.before_test() if is_main else sample.known_at(at))
            searches[at] = _search(seen, settings, one, tasks if is_main else tasks.under(f"origin {at}"))
    return searches


def _steps(method: Method) -> int:
    """Count the checkpointed steps of a search and its placebos."""
    search, score = method.steps()
    return search + method.placebos * (score + 1)


def _search(seen: Design, settings: Settings, method: Method, tasks: Tasks) -> Searched:
    space, placebo = Space(replace(seen, kind=settings.kind), settings.candidates, settings.computing), None
    with closing(space.counts()) as counts:
        problem = Problem(counts, Objective.of(seen.sample, method.empty_penalty))
        found = method.search(problem, tasks)
        if method.placebos:
            placebo = placebo_test(method, seen.sample, problem, found.statistic, tasks)
    return Searched(space, found, placebo)
