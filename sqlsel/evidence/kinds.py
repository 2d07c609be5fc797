"""Every kind of evidence, in the order in which a run's outputs give them."""

from importlib import import_module
from typing import TypeVar

from sqlsel.evaluation.verdict import Conclusion, Reason
from sqlsel.evidence.section import Chart, Evidence, Section, Table
from sqlsel.results.run import Run

_NAMES = (
    "tracking",
    "probabilities",
    "accuracy",
    "walk_forward",
    "placebo",
    "tries",
    "robustness",
    "regression",
    "sample",
    "repeats",
    "stability",
    "ensemble",
    "epochs",
    "audit",
    "nowcasts",
    "search",
)
EVIDENCE: list[Evidence] = [import_module(f"sqlsel.evidence.{name}").EVIDENCE for name in _NAMES]

AnyRun = TypeVar("AnyRun", bound=Run)


def outlines(run: Run) -> dict[str, Section]:
    """Return the sections with all that the verdict, the screen and the figures need."""
    return {one.name: section for one in EVIDENCE if (section := one.section(run))}


def sections(run: Run) -> dict[str, Section]:
    found = outlines(run)
    for one in EVIDENCE:
        if one.describe:
            one.describe(run, found[one.name])
    return found


def tables(run: Run) -> dict[str, Table]:
    return {name: table for section in sections(run).values() for name, table in section.tables.items()}


def charts(run: Run) -> dict[str, Chart]:
    return {name: chart for section in outlines(run).values() for name, chart in section.charts.items()}


def judged(run: AnyRun) -> AnyRun:
    """Give a run the verdict that its evidence leads to."""
    found = outlines(run)
    conclusion = Conclusion.of(
        Reason(evidence=name, effect=effect, detail=detail)
        for name, section in found.items()
        for effect, detail in section.reasons
    )
    verdict = [conclusion.sentence(was_searched=bool(run._record.luck))]
    verdict += [sentence for section in found.values() for sentence in section.sentences]
    verdict += [caution for section in found.values() for caution in section.cautions]
    return run._with(conclusion=conclusion, verdict=verdict)
