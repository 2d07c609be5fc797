"""What people's labels say of the documents that the index selects."""

from typing import TYPE_CHECKING

from sqlsel.evidence.section import Chart, Evidence, Section, Table
from sqlsel.results.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DESIGN = "The labels are of a blind, stratified sample, and the 95% intervals allow for its design."
_TABLES = {
    "measures": (
        "Audit, with 95% intervals",
        "Precision is the share of the selected documents that are relevant, and recall the share of the "
        f"relevant ones that are selected. {_DESIGN}",
    ),
    "terms": (
        "Each term's precision",
        f"Precision among the selected documents that hold each term. {_DESIGN}",
    ),
    "changes": (
        "Terms worth dropping or adding",
        "The rise in F1 from one change to the query, and the relevant share of the documents that it moves. "
        "These changes were picked on the same labels, so check one on a new sample.",
    ),
    "years": (
        "Over the years",
        f"The relevant share of each year's documents, beside the share selected. Years with few labels are "
        f"taken together. {_DESIGN}",
    ),
    "strata": (
        "The sample",
        "The strata, as they were when the sample was drawn. Documents that are not selected are ranked by "
        "how like the selected ones their words are: the first tenth are near-misses, and the next three "
        "tenths are related.",
    ),
}


def section(run: Run) -> Section | None:
    if not (audit := run._audit):
        return None
    found = Section("The audit", paragraphs=[audit.sentence])
    if audit.question:
        found.paragraphs.insert(0, f"The coders were asked this question. {audit.question}")
    for name, table in audit.tables().items():
        title, note = _TABLES[name]
        found.tables[f"audit_{name}"] = Table(title, table, note, is_detail=name != "measures")
    if audit.years:
        caption = (
            "The share of each year's documents that the coders found relevant, beside the share selected."
        )
        found.charts["audit"] = Chart(_draw, caption)
    return found


def _draw(run: Run, width: float) -> "Figure":
    from sqlsel.figures.indices import audit_figure

    assert run._audit is not None
    return audit_figure(run._audit, width)


EVIDENCE = Evidence("audit", section)
