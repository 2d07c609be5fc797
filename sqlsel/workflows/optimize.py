"""Search before the test window, gather the evidence, and only then look at the test window."""

from contextlib import nullcontext
from time import perf_counter
from typing import Any

from sqlsel.design.design import Design
from sqlsel.errors import SqlselError, option, warn
from sqlsel.evaluation import evidence
from sqlsel.evaluation.assessment import Assessment
from sqlsel.evaluation.cautions import is_too_short
from sqlsel.evaluation.findings import Cache, Search
from sqlsel.periods import plural
from sqlsel.results.checkpoint import Checkpoint
from sqlsel.results.run import Run
from sqlsel.results.settings import Settings
from sqlsel.workflows.conclude import conclude
from sqlsel.workflows.searches import Searched, origins, search_at


def optimize(design: Design, settings: Settings, checkpoint: Checkpoint | None = None) -> Run:
    sample, method, began = design.sample, settings.method, perf_counter()
    assert method is not None
    if design.base[1] >= (first := sample.index_periods[sample.validation]):
        raise SqlselError(f"{option.base} must end before {first}: a search may not see the test window.")
    with design.store.frugal() if settings.computing.engine == "bitmap" else nullcontext():
        searches = search_at(design, settings, origins(design, method.walk_forward), checkpoint)
        run = _assess(design, settings, searches, perf_counter() - began)
    if is_too_short(run.record):
        warn(
            f"The search had only {plural(sample.validation, sample.frequency)}. A subject that you name is "
            f"safer: use {option.index:direction} with {option.about}."
        )
    return run


def _assess(design: Design, settings: Settings, searches: dict[int, Searched], seconds: float) -> Run:
    space, (found, kind, _), placebo = main = searches[design.sample.validation]
    chosen, *members = space.indices([found.pick, *found.members], kind)
    assessment = Assessment(design, chosen, main.halves(design, settings))
    uses = [each.cache_use for each, *_ in searches.values()]
    lookups, hits = sum(use.lookups for use in uses), sum(use.hits for use in uses)
    cache = Cache(lookups=lookups, hits=hits, hit_rate=hits / max(lookups, 1))
    effort: dict[str, Any] = {
        "candidates": len({*space.tokens, *space.nouns}),
        "cache": cache,
        "seconds": round(seconds, 2),
    }
    return conclude(
        assessment,
        settings,
        settings.sources(),
        members,
        {at: one.chosen for at, one in searches.items() if settings.method and settings.method.walk_forward},
        search=Search(min_selected=found.min_selected, **effort, **found.details),
        placebo=placebo,
        epochs=evidence.epochs(assessment, [(size, at, space.named(m)) for size, at, m in found.stages]),
    )
