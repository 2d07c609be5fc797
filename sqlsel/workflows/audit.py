"""From coders' labels to what they say of an index."""

from pathlib import Path

import numpy as np
import pandas as pd

from sqlsel.auditing import estimates
from sqlsel.auditing.strata import NAMES, SELECTED, Strata
from sqlsel.auditing.terms import Terms
from sqlsel.compiler.spelling import spellings
from sqlsel.errors import SqlselError, warn
from sqlsel.files import refuse_foreign_file, write_files
from sqlsel.indices.counting import count, fitted
from sqlsel.indices.index import Index
from sqlsel.query.matrix import token_query
from sqlsel.readers.tables.labels import Labels
from sqlsel.report.page import report_html
from sqlsel.report.summary import summarize
from sqlsel.results.audit import Audited, Stratum, Year
from sqlsel.results.folder import AUDIT, REPORT, REPORT_MARK, own_files
from sqlsel.results.run import Run
from sqlsel.store.store import Store
from sqlsel.tabletext import some


def audit(store: Store, index: Index, labels: Labels) -> Audited:
    table = labels.table
    strata = _strata(index.filter.apply(store), index, labels)
    labelled = strata.documents.loc[table.index].assign(label=table.mean(axis=1))
    sizes, groups = strata.sizes, labelled.groupby("stratum")["label"]
    labelled["weight"] = sizes[labelled["stratum"]] / groups.transform("size")
    if lacking := [name for at, name in enumerate(NAMES) if sizes[at] and at not in groups.groups]:
        warn(f"No {' or '.join(lacking)} document has a label yet, so some measures are missing. Label more.")
    terms = Terms(store, index, labelled)
    precisions, changes = terms.precisions(), [] if lacking else terms.changes()
    tokens = [*(name for name in precisions if name[0] != "#"), *(one.token for one in changes)]
    return Audited(
        coders=list(table),
        strata=[
            Stratum(name=NAMES[at], documents=sizes[at], labelled=len(own), relevant=own.mean())
            for at, own in groups
        ],
        measures=estimates.accuracy(labelled, sizes) | estimates.agreement(table),
        precisions=precisions,
        changes=changes,
        years=[] if lacking else _years(store, index, strata, labelled),
        spellings=spellings(store, map(token_query, tokens)),
        labels={doc: [None if one != one else int(one) for one in row] for doc, *row in table.itertuples()},
    )


def add_to_run(folder: Path, found: Audited, corpus: Path) -> None:
    """Keep an audit with a run, and write its report again. That quotes documents only if it did before."""
    path = own_files(folder).get(AUDIT, folder / AUDIT)
    refuse_foreign_file(folder / REPORT, REPORT_MARK)
    refuse_foreign_file(path, '"coders"')
    write_files(folder, {path.name: found.model_dump_json() + "\n"})
    run = Run._load(folder)
    page = report_html(run, corpus, text=run.record.has_text)
    write_files(folder, {REPORT: page, "summary.txt": summarize(run) + "\n"})


def _strata(store: Store, index: Index, labels: Labels) -> Strata:
    """Find the design again, and make sure that it is the sheets'."""
    strata = Strata.of(store, index.any_part, min(labels.codes, default=""))
    if labels.codes - {strata.code}:
        raise SqlselError(
            "A sheet was drawn for another query or filter, or the store has changed since by more than "
            "new articles, so its labels would give wrong shares here. Give the store and the query that "
            "it was drawn with, or draw a new sheet."
        )
    if len(foreign := labels.table.index.difference(strata.documents.index)):
        raise SqlselError(
            f"The sheet has the doc {some(list(map(str, foreign)))}, which is not among these documents. "
            "Give the store and the filter that it was drawn with."
        )
    if not labels.codes:
        warn(
            'The labels come without the column "sheet", so they are taken to be of a sample that was drawn '
            "for this query, or at random."
        )
    if (later := sum(store.documents_by_day().values()) - len(strata.documents)) > 0:
        warn(f"The audit leaves out the {later:,} documents that were added after its sheet was drawn.")
    return strata


def _years(store: Store, index: Index, strata: Strata, labelled: pd.DataFrame) -> list[Year]:
    index, documents = fitted(index, store).at("year"), strata.documents
    counted = count(index, store)
    values = dict(zip((day.year for day in counted.periods), index.values(counted), strict=True))
    selected = (documents["stratum"] == SELECTED).groupby(documents["date"].dt.year).mean()
    return [
        Year(
            year=year,
            relevant=estimates.share(labelled[labelled["date"].dt.year == year]),
            selected=share,
            index=values[year] if np.isfinite(values[year]) else None,
        )
        for year, share in selected.items()
    ]
