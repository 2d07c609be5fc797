"""report.html: one file that needs no network. Users' text enters it escaped, or as data for its script."""

import os
from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd

from sqlsel.compiler.compile import selection_sql
from sqlsel.compiler.focus import focused
from sqlsel.compiler.spelling import as_written
from sqlsel.errors import SqlselError, warn
from sqlsel.evidence.kinds import sections, tables
from sqlsel.figures.annotation import Annotation
from sqlsel.figures.fit import fit
from sqlsel.indices.index import weight_in_words
from sqlsel.indices.part import Part
from sqlsel.inspection.explain import term_totals
from sqlsel.inspection.hits import dimensions
from sqlsel.periods import ordinal
from sqlsel.query.matrix import query_token
from sqlsel.query.nodes import Near, Query, Says, Term, alternatives, conjuncts, leaves
from sqlsel.report import images, templating
from sqlsel.report.excerpts import cap_reached, period_name, periods_of, with_documents
from sqlsel.report.summary import describe_counting
from sqlsel.report.tables import shown
from sqlsel.results.folder import NO_TEXT
from sqlsel.results.record import Record
from sqlsel.results.run import Run
from sqlsel.results.wording import describe_target
from sqlsel.store.store import Store

_WEIGHTS = 10  # shown at each end
_HELPERS: dict[str, Any] = {"period_name": period_name, "weight_in_words": weight_in_words, "shown": shown}


def report_html(
    run: Run,
    corpus: str | os.PathLike[str] | None = None,
    *,
    text: bool = True,
    added: Annotation | None = None,
) -> str:
    """Return the report. `corpus` is the store, if it is no longer where the run found it."""
    record, periods = run.record, periods_of(run)
    frequency, days = record.definition.frequency, run.series["period"]
    index, notice, shares, selection = record.index, None, {}, None
    path = Path(record.corpus.path if corpus is None else corpus)
    try:
        store = Store(path)
    except SqlselError as error:
        if corpus is not None:
            raise
        notice = (
            f"The store {path.name} {'could not be opened' if path.exists() else 'was not found'}, "
            "so this report has no documents. "
            "Add them with: sqlsel report DIR --corpus DB"
        )
        warn(f"{notice}. ({error})" if path.exists() else notice)
    else:
        with store, store.frugal():
            if not store.has_stamp(record.corpus.fingerprint):
                notice = (
                    f"The store {path.name} has changed since the run was made, or is another corpus. "
                    "The figures and tables are the run's; "
                    "the documents and their counts are the store's now, and may differ."
                )
                warn(notice)
            index = index.resolved(store, quiet=True)
            kept = index.filter.apply(store)
            with focused(kept, index.any_part):
                periods = with_documents(
                    kept, [part.query for part in index.parts], frequency, periods, text=text
                )
                selection = kept.standalone(selection_sql(kept, index.any_part))
                shares = {part.name: _shares(kept, part) for part in index.parts}
    figures, chart = images.images_of(run, added or Annotation())
    return templating.render(
        "report.html",
        script="report.js",
        record=record,
        target=describe_target(record),
        counting=list(describe_counting(record)),
        parts=[_laid_out(part, record) for part in index.parts],
        sections=sections(run),
        shares=shares,
        selection=selection,
        notice=notice,
        no_text=None if text else NO_TEXT,
        corpus=path.name,
        figures=figures,
        weights=_weights(run),
        sql=run.sql,
        **_HELPERS,
        has_gaps=ordinal(days.iloc[-1], frequency) - ordinal(days.iloc[0], frequency) >= len(days),
        capped=cap_reached(periods),
        data={
            "periods": periods,
            "chart": chart,
            "parts": list(index.shape),
            "start": int(run.series["index"].argmax()),
        },
    )


def notebook_html(run: Run) -> str:
    record, figure = run.record, images.image(fit(run))
    values: dict[str, Any] = {
        "record": record,
        "target": describe_target(record),
        "tables": tables(run),
        "figure": figure,
    }
    return templating.render("notebook.html", **values, **_HELPERS)


def _laid_out(part: Part, record: Record) -> dict[str, Any]:
    """Lay out a part: each list as groups of like terms, those in no group last, and other conditions."""
    groups = record.search.groups if record.search else []
    places = {token: at for at, group in enumerate(groups) if len(group) > 1 for token in group}
    query, lists = part.topic or part.query, []
    for dimension in dimensions(query):
        grouped = defaultdict(list)
        for term in alternatives(dimension):
            grouped[places.get(query_token(term), len(groups))].append(
                (query_token(term), _readable(as_written(term, record.spellings)))
            )
        lists.append([grouped[at] for at in sorted(grouped)])
    conditions = [str(one) for one in conjuncts(query) if one not in dimensions(query)]
    if move := part.move:
        conditions += [str(one) for one in conjuncts(part.query) if one not in (move, *conjuncts(query))]
    near = None
    if isinstance(move, Near):
        near = {"distance": move.distance, "terms": list(map(_readable, leaves(move.right)))}
    return {
        "name": part.name,
        "lists": lists,
        "conditions": conditions,
        "near": near,
        "is_said": isinstance(move, Says),
    }


def _readable(term: Query) -> str:
    return " ".join(term.words) if isinstance(term, Term) and not term.exact else str(term)


def _shares(store: Store, part: Part) -> dict[tuple[int, str], float]:
    terms = term_totals(store, part)
    selected = terms["contribution"][terms["dimension"] == 1].sum() * sum(store.documents_by_day().values())
    return {(row.dimension, row.term): row.documents / max(round(selected), 1) for row in terms.itertuples()}


def _weights(run: Run) -> Any:
    if not run.weights:
        return None
    ranked = sorted(run.weights.items(), key=lambda item: (-item[1], item[0]))
    ends = dict(ranked[:_WEIGHTS] + ranked[-_WEIGHTS:])
    return shown(pd.DataFrame(ends.items(), columns=["token", "weight"]))
