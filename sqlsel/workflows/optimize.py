"""Search before the test window, gather the evidence, and only then look at the test window."""

from contextlib import closing
from dataclasses import replace
from time import perf_counter
from typing import Any

from sqlsel.design.design import Design
from sqlsel.errors import SqlselError, option
from sqlsel.evaluation import evidence
from sqlsel.evaluation.assessment import CONSTANT, Assessment
from sqlsel.evaluation.findings import Cache, Placebo, Search
from sqlsel.evaluation.placebo import placebo_test
from sqlsel.progress import progress
from sqlsel.results.checkpoint import Checkpoint
from sqlsel.results.run import Run, make_run
from sqlsel.results.settings import Settings
from sqlsel.search.method import Method
from sqlsel.search.searching import Outcome, Searcher, count_steps
from sqlsel.search.space import Space
from sqlsel.search.tasks import Tasks

Searched = tuple[Space, Outcome, Placebo | None]


def optimize(design: Design, settings: Settings, checkpoint: Checkpoint | None = None) -> Run:
    sample, method, began = design.sample, settings.method, perf_counter()
    assert method is not None
    if design.base[1] >= (first := sample.index_periods[sample.validation]):
        raise SqlselError(f"{option.base} must end before {first}: a search may not see the test window.")
    origins = range(sample.validation, len(sample.periods), method.walk_forward or len(sample.periods))
    bare = method.without_evidence()
    steps = count_steps(settings.kind, method) + len(origins[1:]) * count_steps(settings.kind, bare)
    with progress("Searching", steps) as bar:

        def finished(_: str) -> None:
            bar.update()
            if checkpoint:
                checkpoint.save_if_due()

        tasks = Tasks(
            method.seed, settings.computing.thread_count, checkpoint.finished if checkpoint else {}, finished
        )
        searches = {
            origins[0]: _search(replace(design, sample=sample.before_test()), settings, method, tasks)
        }
        for origin in origins[1:]:
            known = replace(design, sample=sample.known_at(origin))
            searches[origin] = _search(known, settings, bare, tasks.under(f"origin {origin}"))
    return _assess(design, settings, searches, perf_counter() - began)


def _search(seen: Design, settings: Settings, method: Method, tasks: Tasks) -> Searched:
    searcher = Searcher(Space(seen, settings.candidates, settings.computing), settings.kind, method)
    with closing(searcher.space.problem(settings.kind)) as problem:
        outcome = searcher.search(problem, tasks)
        placebo = placebo_test(searcher, problem, outcome.found.statistic, tasks) if method.placebos else None
    return searcher.space, outcome, placebo


def _assess(design: Design, settings: Settings, searches: dict[int, Searched], seconds: float) -> Run:
    space, (found, kind, unweighted), placebo = searches[design.sample.validation]
    matrix, members = space.named(found.matrix), list(map(space.named, found.members))
    assessment = Assessment(design, design.query(matrix.query), kind, settings.kind)
    if assessment.is_constant:  # only a starting query that was kept can be
        assessment.notes.append(f"The index {CONSTANT}.")
    uses = [each.cache_use for each, *_ in searches.values()]
    lookups, hits = sum(use.lookups for use in uses), sum(use.hits for use in uses)
    cache = Cache(lookups=lookups, hits=hits, hit_rate=hits / max(lookups, 1))
    effort: dict[str, Any] = {"candidates": len(space.tokens), "cache": cache, "seconds": round(seconds, 2)}
    parts: dict[str, Any] = {
        "search": Search(min_selected=found.min_selected, **effort, **found.details),
        "placebo": placebo,
        "epochs": evidence.epochs(assessment, [(size, at, space.named(m)) for size, at, m in found.stages]),
        "stability": assessment.stability(matrix, members),
    }
    if unweighted is not None:
        parts |= evidence.halves(assessment, design.query(space.named(unweighted).query), settings.candidates)
    if members:
        parts["ensemble"] = evidence.ensemble(assessment, members)
    if settings.method and settings.method.walk_forward:
        chosen = {
            at: (design.query(each.named(one.found.matrix).query), one.kind)
            for at, (each, one, _) in searches.items()
        }
        parts["walk_forward"] = evidence.walk_forward(assessment, chosen)
    return make_run(assessment, assessment.findings(matrix, settings.searched_until(), **parts), settings)
