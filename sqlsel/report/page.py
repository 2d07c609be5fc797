"""report.html: one file that needs no network. Users' text enters it escaped, or as data for its script."""

import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from sqlsel.aggregators.caveats import caveats, formula
from sqlsel.compiler.focus import focused
from sqlsel.compiler.spelling import as_written
from sqlsel.errors import SqlselError, collected_warnings, warn
from sqlsel.evidence.kinds import sections, tables
from sqlsel.helper import begin
from sqlsel.indices.index import Index, weight_in_words
from sqlsel.indices.part import Part
from sqlsel.indices.sentence import describe, outline, particulars
from sqlsel.inspection.effects import effects
from sqlsel.inspection.explain import term_totals
from sqlsel.inspection.hits import dimensions
from sqlsel.periods import first_day, ordinal, period_name
from sqlsel.query.matrix import query_token
from sqlsel.query.nodes import Near, Query, Says, Term, alternatives, conjuncts, leaves
from sqlsel.report import excerpts, templating
from sqlsel.report.excerpts import Point
from sqlsel.report.summary import describe_counting
from sqlsel.report.tables import shown
from sqlsel.results.folder import NO_TEXT
from sqlsel.results.record import Record
from sqlsel.results.run import Run
from sqlsel.results.wording import describe_target, written
from sqlsel.store.store import Store

if TYPE_CHECKING:
    from sqlsel.figures.annotation import Annotation

_WEIGHTS = 10  # shown at each end
_HELPERS: dict[str, Any] = {"period_name": period_name, "weight_in_words": weight_in_words, "shown": shown}


class _FromStore(NamedTuple):
    """What a report takes from the store. Without one, it has only the first four."""

    of: Index
    sentence: str
    periods: list[dict[str, Any]]
    notice: str
    shares: Mapping[str, dict[tuple[int, str], float]] = {}
    selection: str = ""
    exports: Mapping[str, tuple[list[str], list[str]]] = {}
    has_passages: bool = False


def report_html(
    run: Run,
    corpus: Store | str | os.PathLike[str] | None = None,
    *,
    text: bool = True,
    added: "Annotation | None" = None,
    to: Sequence[str] = (),
) -> str:
    """Return the report. `corpus` is the store, if it is open, or no longer where the run found it.

    The queries are written out for the systems that `to` names.
    """
    drawn = begin("sqlsel.report.images", _images, run._bare, added)
    record, points = run.record, _points(run)
    frequency, days = record.definition.frequency, run.series["period"]
    path = corpus.path if isinstance(corpus, Store) else Path(corpus or record.corpus.path)
    try:
        opening = nullcontext(corpus) if isinstance(corpus, Store) else Store(path)
    except SqlselError as error:
        if corpus is not None or to:
            raise
        notice = (
            f"The store {path.name} {'could not be opened' if path.exists() else 'was not found'}, "
            "so this report has no documents. "
            "Add them with: sqlsel report DIR --corpus DB"
        )
        warn(f"{notice}. ({error})" if path.exists() else notice)
        found = _FromStore(record.index, outline(record.index), excerpts.bare(record.index, points), notice)
    else:
        with opening as store, store.frugal():
            found = _from_store(store, record, points, text, to)
    index = found.of
    shown_sections = {
        name: one for name, one in sections(run).items() if one.paragraphs or one.tables or one.charts
    }
    figures, panels = drawn()
    return templating.render(
        "report.html",
        scripts=["shared.js", "page.js"],
        record=record,
        target=describe_target(record),
        found=found,
        particulars=particulars(index, record.spellings) if found.sentence == outline(index) else {},
        counting=list(describe_counting(record)),
        parts=[_laid_out(part, record) for part in index.parts],
        formula=formula(index),
        caveats=list(
            caveats(index, has_regime=bool(record.settings["regime"]), has_passages=found.has_passages)
        ),
        sections=shown_sections,
        titles=[(name, section.title) for name, section in shown_sections.items()],
        exports={"sqlsel": ([written(record, part.query) for part in record.parts], []), **found.exports},
        no_text=None if text else NO_TEXT,
        corpus=path.name,
        figures=figures,
        weights=_weights(run),
        sql=run.sql,
        **_HELPERS,
        has_gaps=ordinal(days.iloc[-1], frequency) - ordinal(days.iloc[0], frequency) >= len(days),
        data=[{"periods": found.periods, "panels": panels, "start": int(run.series["index"].argmax())}],
    )


def _images(run: Run, added: "Annotation | None") -> tuple[dict[str, list[str]], list[Any]]:
    from sqlsel.report import images  # matplotlib is slow to load

    return images.images_of(run, added)


def _points(run: Run) -> list[Point]:
    record, points = run.record, []
    frequency, mean, deviation = record.settings["frequency"], record.target.mean, record.target.deviation
    for row in run.series.to_dict("records"):
        day, window = row["period"].date(), "training" if row["window"] == "train" else row["window"]
        target, fitted = (mean + deviation * row[name] for name in ("target", "fitted"))
        values = f"Index {row['index']:.4g} · target {target:.4g} · fitted {fitted:.4g} · {window} window"
        read = first_day(ordinal(day, frequency) - record.settings["horizon"], frequency)
        points.append(Point(day, values, read))
    return points


def _from_store(
    store: Store, record: Record, points: list[Point], text: bool, to: Sequence[str]
) -> _FromStore:
    notice = ""
    if not store.has_stamp(record.corpus.fingerprint):
        notice = (
            f"The store {store.path.name} has changed since the run was made, or is another corpus. "
            "The figures and tables are the run's; "
            "the documents and their counts are the store's now, and may differ."
        )
        warn(notice)
    index = record.index.resolved(store, quiet=True)
    exports = {system: _exported(store, index, system) for system in to}
    kept, sentence, selected = index.filter.apply(store), describe(index, store), effects(index, store)
    with focused(kept, index.any_part):
        periods = excerpts.with_documents(kept, index, selected, points, excerpts.DOCUMENTS, text=text)
        shares = {part.name: _shares(kept, part) for part in index.parts}
        selection = excerpts.selection_of(kept, index)
    return _FromStore(index, sentence, periods, notice, shares, selection, exports, store.has_passages)


def _exported(store: Store, index: Index, system: str) -> tuple[list[str], list[str]]:
    """Return each part's query for another system, and the warnings that come with them."""
    from sqlsel.aggregators.export import export

    with collected_warnings() as said:
        queries = [export(store, part.query, system, index.export_options()) for part in index.parts]
    return queries, said


def notebook_html(run: Run) -> str:
    from sqlsel.figures.fit import fit
    from sqlsel.report.images import image

    record, figure = run.record, image(fit(run))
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
