"""Draw an audit's sheet, or read its labels back."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from sqlsel.api.indices import read_documents
from sqlsel.api.queries import Selection
from sqlsel.api.types import PathLike
from sqlsel.auditing.merging import distinct
from sqlsel.auditing.sheet import sheet
from sqlsel.auditing.strata import SELECTED, Strata
from sqlsel.auditing.tickets import scope_of
from sqlsel.errors import Option, SqlselError, option, warn
from sqlsel.inspection.display import Printable
from sqlsel.inspection.hits import check_count
from sqlsel.learning.concept import Concept
from sqlsel.readers.tables.labels import Labels, read_labels
from sqlsel.report.sheets import claim_sheet, write_sheet
from sqlsel.results.audit import Audited
from sqlsel.results.folder import LABELS
from sqlsel.store.store import Store
from sqlsel.workflows.audit import add_to_run, keyed, with_earlier
from sqlsel.workflows.audit import audit as judge

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SAMPLE, _MOST = 400, 100_000
_TITLES = {
    "measures": "The query, with 95% intervals",
    "strata": "The sample (relevant: the share labelled 1)",
    "terms": "Precision among the selected documents with each term",
    "changes": "The rise in F1 from dropping or adding a term (check one on a new sample)",
    "years": "The share of each year's documents that is relevant, and that is selected",
}


@dataclass(frozen=True, repr=False, eq=False)
class Audit(Printable):
    """What coders' labels say of a query."""

    _found: Audited

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """By name: measures, strata, terms, changes and years."""
        return self._found.tables()

    @property
    def table(self) -> pd.DataFrame:
        """Every estimate in one table of measure, estimate, lower and upper."""
        tables, parts = self.tables, []
        names = {
            "measures": "{measure}",
            "terms": "precision of {term}",
            "changes": "f1 gain if you {action} {term} in {list}",
            "years": "relevant share in {year}",
        }
        for name in (name for name in names if name in tables):
            measures = [names[name].format(**row) for row in tables[name].to_dict("records")]
            parts.append(tables[name].assign(measure=measures))
        years = [{"measure": f"index in {one.name}", "estimate": one.index} for one in self._found.years]
        columns = ["measure", "estimate", "lower", "upper"]
        return pd.concat([*parts, pd.DataFrame(years)], ignore_index=True)[columns]

    def figure(self) -> "Figure":
        """Draw the relevant share of each year beside the share that the query selects."""
        from sqlsel.figures.indices import audit_figure

        return audit_figure(self._found)

    def _decimals(self, table: pd.DataFrame) -> int:
        return 3

    def _heading(self) -> str:
        return self._found.sentence

    def _sections(self) -> dict[str, pd.DataFrame]:
        return {_TITLES[name]: table for name, table in self.tables.items()}


def audit(
    store: Store, query: Any, labels: Any, drawing: Mapping[str, Any], settings: Mapping[str, Any]
) -> pd.DataFrame | Audit:
    """`drawing` holds the keywords sample, seed, out and question."""
    if labels is None:
        return _draw(store, read_documents(store, query, settings), **drawing)
    for name in ("out", "question"):
        if drawing[name] is not None:
            raise SqlselError(
                f"{Option(name)} is for a new sheet. Leave it out where you give {option.labels}."
            )
    selection = read_documents(store, query, settings)
    index, is_changed = selection.index, any(value is not None for value in settings.values())
    folder = selection.path if selection.record and not (selection.part or is_changed) else None
    concept = _concept(labels)
    given = _of_concept(concept) if concept else read_labels(labels)
    if folder:
        table, questions = with_earlier(store, index, folder, given)
    else:
        table, questions = keyed(store, index, given), given.questions
    if len(distinct(questions)) > 1:
        raise SqlselError(
            f"These labels answer different questions: {' and '.join(map(repr, sorted(questions)))}. Give "
            "those of one. A run's earlier labels are in its audit.json, which you may move."
        )
    found = judge(store, index, table, min(questions, default=None), with_changes=not concept)
    if folder:
        add_to_run(folder, found, store.path)
    elif selection.record:
        warn("To have the audit in the run's report, give the run's folder alone as the query.")
    return Audit(found)


def _concept(labels: Any) -> Concept | None:
    [only, *others] = labels if isinstance(labels, list | tuple) and labels else [labels]
    if isinstance(only, str | os.PathLike) and Path(only, LABELS).expanduser().is_file():
        only = Concept(only)
    if isinstance(only, Concept) and others:
        raise SqlselError(
            f"Give a concept's folder alone as {option.labels}. `sqlsel learn` adds sheets to it."
        )
    return only if isinstance(only, Concept) else None


def _of_concept(concept: Concept) -> Labels:
    return Labels(concept._with_unasked(), set(), set(), {concept.question})


def _draw(
    store: Store,
    selection: Selection,
    sample: int | None,
    seed: int,
    out: PathLike | None,
    question: str | None,
) -> pd.DataFrame:
    sample = _SAMPLE if sample is None else sample
    check_count("sample", sample, 1)
    check_count("seed", seed, 0)
    if sample > _MOST:
        raise SqlselError(f"{option.sample} may be at most {_MOST:,}.")
    if not store.has_text:
        raise SqlselError(
            "This store was made from a table of tokens, so it has no text to read. Ingest the text."
        )
    if out is not None:
        claim_sheet(out)
    kept = selection.index.filter.apply(store)
    strata = Strata.of(kept, selection.index.any_part)
    if not strata.sizes[SELECTED]:
        raise SqlselError(f"{selection.name} selects no document, so there is nothing to audit. Change it.")
    if sample > len(strata.documents):
        warn(f"There are only {len(strata.documents):,} documents, so the sheet holds them all.")
    docs = strata.draw(int(sample), int(seed))
    tickets = strata.tickets(kept, docs, scope_of(store, selection.index.filter))
    table = sheet(kept, docs, tickets, question and " ".join(question.split())).assign(sheet=strata.code)
    if out is not None:
        write_sheet(table, out)
    return table
