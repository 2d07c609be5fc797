"""The documents that a page carries for each period of its chart."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sqlsel.compiler.compile import selection_sql
from sqlsel.indices.index import Index
from sqlsel.indices.sentence import document_noun
from sqlsel.inspection.explain import term_groups
from sqlsel.inspection.hits import dimensions, hits_steps, hitting, term_name
from sqlsel.inspection.said import said_sql
from sqlsel.inspection.snippets import Marker, counting_query
from sqlsel.periods import last_day, period_name, period_of, plural
from sqlsel.store.store import Store

DOCUMENTS = 4000  # in a report, which keeps the file to a size that can be mailed
PER_PERIOD = 50
_CONTEXT = 18  # words on each side of a match
_LONGEST_FIELD = 200


class Point(NamedTuple):
    """A period of a chart."""

    period: date
    values: str  # what the chart shows there
    read: date  # the period whose documents stand behind it, which under a horizon is an earlier one


def cap_for(counts: Sequence[int], most: int) -> int:
    """Return the most documents a period that keeps their number within `most`, but at least one."""
    fitting = (cap for cap in range(PER_PERIOD, 0, -1) if sum(min(n, cap) for n in counts) <= most)
    return next(fitting, 1)


def bare(index: Index, points: Sequence[Point]) -> list[dict[str, Any]]:
    """Describe each point for the page's script, without its documents."""
    days_off = index.filter.days_off
    return [
        {
            "period": str(period),
            "name": period_name(period, index.frequency),
            "values": values,
            "days": [
                str(days_off.first_counted_on(read) if days_off else read),
                str(last_day(read, index.frequency)),
            ],
            "count": "The store was not at hand, so there are no documents to list.",
            "documents": [],
        }
        for period, values, read in points
    ]


def with_documents(
    store: Store, index: Index, effects: pd.DataFrame, points: Sequence[Point], most: int, *, text: bool
) -> list[dict[str, Any]]:
    """Describe each point with its counts, and its selected documents or a seeded sample of them.

    The store is the index's own, under its filter. A document is `doc, date, id, source, terms, title, text,
    pulls`, and the last says whether it raises the index, lowers it, or does both.
    """
    effects = effects[effects["period"].isin(pd.to_datetime([point.read for point in points]))]
    documents = effects.drop_duplicates("doc")
    selected, each = (
        documents.value_counts("period").to_dict(),
        effects.value_counts(["period", "part"]).to_dict(),
    )
    cap = cap_for(list(selected.values()), most)
    chosen = effects[effects["doc"].isin(documents.groupby("period").head(cap)["doc"])]
    listed, totals = _listed(store, index, chosen, text), Counter[date]()
    for day, count in store.documents_by_day().items():
        totals[period_of(day, index.frequency)] += count
    noun, found = document_noun(store), bare(index, points)
    names = [f"#{part.name}" for part in index.parts] if index.parts[1:] else ["the query"]
    for point, (_, _, read) in zip(found, points, strict=True):
        day = pd.Timestamp(read)
        counts = [f"{name} selects {each.get((day, at), 0):,}" for at, name in enumerate(names)]
        point["documents"] = listed[read]
        point["count"] = (
            f"{period_name(read, index.frequency)}: of {plural(totals[read], noun)}, {', '.join(counts)}."
        )
        if selected.get(day, 0) > cap:
            point["count"] += f" Here {'is one' if cap == 1 else f'are {cap}'}, drawn at random."
    return found


def selection_of(store: Store, index: Index) -> str:
    """Return SQL for the documents of any part, which runs in any client."""
    return store.standalone(selection_sql(store, index.any_part))


def _listed(store: Store, index: Index, chosen: pd.DataFrame, text: bool) -> dict[date, list[list[Any]]]:
    """Mark in each document only the words of the parts that select it."""
    parts, effects = defaultdict(list), defaultdict(list)
    for doc, part, effect in zip(chosen["doc"], chosen["part"], chosen["effect"], strict=True):
        parts[doc].append(part)
        effects[doc].append(effect)
    periods = dict(zip(chosen["doc"], chosen["period"].dt.date, strict=True))
    is_quoted = text and store.has_text
    terms, said = _counted(store, index, chosen)

    @cache
    def marker(own: tuple[int, ...], sign: float) -> Marker:
        return Marker(store, counting_query(index, own, sign))

    rows = store.connection.execute(
        f"""SELECT doc, date::VARCHAR, left(id, {_LONGEST_FIELD}), left(source, {_LONGEST_FIELD}),
               {f"left(title, {_LONGEST_FIELD}), text" if is_quoted else "NULL, NULL"}
        FROM (SELECT doc, date, id, source, title, text FROM store.main.documents)
        SEMI JOIN (SELECT unnest($docs::INTEGER[]) AS doc) USING (doc)
        ORDER BY date, doc""",
        {"docs": list(periods)},
    ).fetchall()
    listed = defaultdict(list)
    for doc, *fields, title, body in rows:
        own, sign = tuple(parts[doc]), np.sign(sum(effects[doc])) if index.kind.scoring else 1
        excerpt = marker(own, sign).pieces(body, _CONTEXT, said[doc]) if body else None
        listed[periods[doc]].append([doc, *fields, sorted(terms[doc]), title, excerpt, _pulls(effects[doc])])
    return listed


def _counted(
    store: Store, index: Index, chosen: pd.DataFrame
) -> tuple[dict[int, set[str]], dict[int, list[Any]]]:
    """Return each document's terms and statements, from the parts that select it."""
    terms: dict[int, set[str]] = defaultdict(set)
    said: dict[int, list[Any]] = defaultdict(list)
    for at, part in enumerate(index.parts):
        groups, names = [hitting(dimension) for dimension in dimensions(part.query)], dict[str, str]()
        if part.topic:  # each of its terms, with what must be said of it
            each, names = term_groups(part, part.topic)
            groups = [[term for term in group if term_name(term) in names] for group in each]
        rows = store.connection.execute(
            f"""WITH chosen AS MATERIALIZED (SELECT unnest($docs::INTEGER[]) AS doc),
            {hits_steps(store, groups)}
            SELECT doc, coalesce(hit, []), coalesce(said, []) FROM chosen
            LEFT JOIN (SELECT doc, list(term) AS hit FROM hits GROUP BY doc) USING (doc)
            LEFT JOIN ({said_sql(store, part.query)}) USING (doc)""",
            {"docs": chosen["doc"][chosen["part"] == at].tolist()},
        ).fetchall()
        for doc, hit, statements in rows:
            terms[doc].update(names.get(term, term) for term in hit)
            said[doc] += statements
    return terms, said


def _pulls(effects: list[float]) -> str:
    """Say how a document bears on the index, given its effect in each part that selects it."""
    if total := round(sum(effects), 12):
        return "raises" if total > 0 else "lowers"
    return "both" if any(effects) else "neither"
