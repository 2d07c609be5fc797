"""Search before the test window, gather the evidence, and only then look at the test window."""

from contextlib import nullcontext
from time import perf_counter

from sqlsel.design.design import Design
from sqlsel.errors import SqlselError, option, warn
from sqlsel.evaluation.assessment import Assessment
from sqlsel.evaluation.findings import Search
from sqlsel.evidence.sample import is_too_short
from sqlsel.evidence.section import Trial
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
            f"safer: use {option.about}, with no {option.index}."
        )
    return run


def _assess(design: Design, settings: Settings, searches: dict[int, Searched], seconds: float) -> Run:
    space, found, placebo = searches[design.sample.validation]
    chosen, *members = space.indices(found)
    walked = {
        at: one.chosen for at, one in searches.items() if settings.method and settings.method.walk_forward
    }
    stages = [(size, at, space.named(matrix)) for size, at, matrix in found.stages]
    candidates = len({*space.tokens, *space.nouns})
    search = Search(
        min_selected=found.min_selected,
        candidates=candidates,
        seconds=round(seconds, 2),
        settled=sorted(settings.candidates.settles),
        **found.details,
    )
    trial = Trial(Assessment(design, chosen), members, walked, stages)
    if chosen.kind.halves and not chosen.topic:
        trial.notes.append("No noun is said to rise or fall often enough, so the blend has only its lists.")
    return conclude(trial, settings, settings.sources(), search, placebo)
