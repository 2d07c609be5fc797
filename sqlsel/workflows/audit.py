"""From coders' labels to what they say of an index."""

from pathlib import Path

import numpy as np
import pandas as pd

from sqlsel.auditing import estimates
from sqlsel.auditing.merging import merged
from sqlsel.auditing.sample import Sample
from sqlsel.auditing.strata import NAMES, Strata
from sqlsel.auditing.terms import Terms
from sqlsel.auditing.tickets import scope_of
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
from sqlsel.results.folder import AUDIT, REPORT, REPORT_MARK, own_files, quotes_text
from sqlsel.results.run import Run
from sqlsel.store.store import Store
from sqlsel.tabletext import some

_OF_A_SPAN = 30  # labels, which years need together for a share to say anything


def audit(
    store: Store, index: Index, labels: pd.DataFrame, question: str | None, *, with_changes: bool = True
) -> Audited:
    """`labels` has key, coder and label. Changes that they suggest could no longer be scored on them."""
    sample = Sample.of(store, index.filter, labels)
    labelled, years = sample.scored(index.any_part)
    selected, total = map(int, years.sum())
    if not sample.is_whole:
        warn("Some strata of the sample have no label yet, so some measures are missing. Label more.")
    if later := sum(sample.store.documents_by_day().values()) - total:
        warn(f"The audit leaves out the {later:,} documents that were added after its sample was drawn.")
    terms = Terms(store, index, labelled)
    precisions, changes = terms.precisions(), terms.changes() if sample.is_whole and with_changes else []
    tokens = [*(name for name in precisions if name[0] != "#"), *(one.token for one in changes)]
    return Audited(
        coders=list(sample.coders),
        strata=[
            Stratum(name=NAMES[draw.stratum], documents=draw.size, labelled=len(own), relevant=own.mean())
            for draw, own in labelled.groupby("stratum")["label"]
        ],
        measures=estimates.accuracy(labelled, selected, total, sample.is_whole)
        | estimates.agreement(sample.coders, labelled["weight"]),
        precisions=precisions,
        changes=changes,
        years=_years(store, index, labelled, years) if sample.is_whole else [],
        spellings=spellings(store, map(token_query, tokens)),
        labels={doc: list(map(_whole, row)) for doc, *row in sample.coders.sort_index().itertuples()},
        question=question,
        records=[
            (key, coder, _whole(label)) for key, coder, label in labels[["key", "coder", "label"]].values
        ],
        selected=selected / total,
    )


def _whole(label: float) -> int | None:
    return None if np.isnan(label) else int(label)


def keyed(store: Store, index: Index, labels: Labels) -> pd.DataFrame:
    """Return the labels with their keys. Rows that have none must be of this index's own design."""
    table = labels.table
    if (lacks := table["key"] == "").any():
        strata = _strata(index.filter.apply(store), index, labels.codes)
        table = table.assign(key=table["key"].mask(lacks, _keys(store, index, strata, table["doc"][lacks])))
    return table[["key", "coder", "label"]]


def _strata(store: Store, index: Index, codes: set[str]) -> Strata:
    """Find the design again, and make sure that it is the sheets'."""
    strata = Strata.of(store, index.any_part, min(codes, default=""))
    if codes - {strata.code} or (not codes and store.was_renumbered()):
        raise SqlselError(
            'Labels without the column "key" fit only the query that their sheet was drawn for, and only a '
            "store that has not been rebuilt since. Put that column back, or give that query and that store."
        )
    if not codes:
        warn(
            'The labels come without the columns "key" and "sheet", so they are taken to be of a sample that '
            "was drawn for this query, or at random."
        )
    return strata


def _keys(store: Store, index: Index, strata: Strata, docs: pd.Series) -> pd.Series:
    if foreign := sorted(set(docs) - set(strata.documents.index)):
        raise SqlselError(
            f"The sheet has the doc {some(list(map(str, foreign)))}, which is not among these documents. "
            "Give the store and the filter that it was drawn with."
        )
    tickets = strata.tickets(store, docs.tolist(), scope_of(store, index.filter))
    return pd.Series([ticket.key for ticket in tickets], docs.index)


def with_earlier(store: Store, index: Index, folder: Path, labels: Labels) -> tuple[pd.DataFrame, set[str]]:
    """Add new labels to those that a run's folder holds, and return them all with their questions."""
    table = keyed(store, index, labels)
    if not (earlier := Run._load(folder)._audit):
        return table, labels.questions
    records = pd.DataFrame(earlier.records, columns=["key", "coder", "label"])
    if records.empty:
        records = _of_first_format(store, index, earlier, folder)
    questions = labels.questions | {*filter(None, [earlier.question])}
    return merged(records.astype({"label": float}), table, labels.unnamed), questions


def _of_first_format(store: Store, index: Index, earlier: Audited, folder: Path) -> pd.DataFrame:
    """Its labels go by the documents' numbers, and its design was the run's own."""
    kept, sizes = index.filter.apply(store), [one.documents for one in earlier.strata]
    [(last,)] = kept.connection.execute(
        f"SELECT max(doc) FROM (SELECT doc FROM documents ORDER BY doc LIMIT {sum(sizes)})"
    ).fetchall()
    strata = Strata.of(kept, index.any_part, f"s{last}x00000000")
    if [size for size in strata.sizes if size] != sizes:
        raise SqlselError(
            f"The labels in {folder / AUDIT} no longer fit the store, so none can be added. Move that file, "
            "and give all the sheets again."
        )
    wide = pd.DataFrame.from_dict(earlier.labels, "index", float, earlier.coders)
    wide.index = _keys(store, index, strata, wide.index.to_series())
    return wide.rename_axis("key").reset_index().melt("key", var_name="coder", value_name="label").dropna()


def add_to_run(folder: Path, found: Audited, corpus: Path) -> None:
    """Keep an audit with a run, and write its report again. That quotes documents only if it did before."""
    path = own_files(folder).get(AUDIT, folder / AUDIT)
    refuse_foreign_file(folder / REPORT, REPORT_MARK)
    refuse_foreign_file(path, '"coders"')
    write_files(folder, {path.name: found.model_dump_json() + "\n"})
    run = Run._load(folder)
    page = report_html(run, corpus, text=run.record.has_text and quotes_text(folder))
    write_files(folder, {REPORT: page, "summary.txt": summarize(run) + "\n"})


def _years(store: Store, index: Index, labelled: pd.DataFrame, years: pd.DataFrame) -> list[Year]:
    """Take years together until they have enough labels. Their index is the mean of theirs."""
    index, of_labels = fitted(index, store).at("year"), labelled["date"].dt.year
    counted = count(index, store)
    values = pd.Series(index.values(counted), [day.year for day in counted.periods])
    spans: list[list[int]] = [[]]
    for year in years.index:
        if of_labels.isin(spans[-1]).sum() >= _OF_A_SPAN and (of_labels >= year).sum() >= _OF_A_SPAN:
            spans.append([])
        spans[-1].append(year)
    return [
        Year(
            year=span[0],
            until=span[-1] if span[1:] else None,
            relevant=estimates.share(labelled[of_labels.isin(span)]),
            selected=years["selected"][span].sum() / years["total"][span].sum(),
            index=values[span].mean() if values[span].notna().any() else None,
        )
        for span in spans
    ]
