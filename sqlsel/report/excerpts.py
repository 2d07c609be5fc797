"""The documents that a report carries for each period."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

from sqlsel.compiler.compile import counts_sql, selection_sql
from sqlsel.inspection.hits import dimensions, hits_steps, hitting, period_sql, shuffled
from sqlsel.inspection.said import said_sql
from sqlsel.inspection.snippets import Marker
from sqlsel.periods import Frequency, first_day, last_day, ordinal
from sqlsel.query.nodes import Query, any_of
from sqlsel.results.run import Run
from sqlsel.store.store import Store

DOCUMENTS = 4000  # in all, which keeps the file to a size that can be mailed
PER_PERIOD = 50
_CONTEXT = 18  # words on each side of a match
_LONGEST_FIELD = 200


def period_name(day: date, frequency: Frequency) -> str:
    """Name a period as one would say it.

    >>> period_name(date(2008, 10, 1), "quarter")
    '2008 Q4'
    """
    month = f"{day:%B %Y}"
    names = {"year": str(day.year), "quarter": f"{day.year} Q{(day.month + 2) // 3}", "month": month}
    return (names | {"week": f"Week of {day.day} {month}", "day": f"{day.day} {month}"})[frequency]


def periods_of(run: Run) -> list[dict[str, Any]]:
    """Describe each point of the main chart. With a horizon, its documents are those of an earlier period."""
    record, periods, days_off = run.record, [], run.definition.days_off
    frequency, mean, deviation = record.settings["frequency"], record.target.mean, record.target.deviation
    for row in run.series.to_dict("records"):
        day = row["period"].date()
        read = first_day(ordinal(day, frequency) - record.settings["horizon"], frequency)
        periods.append(
            {
                "period": str(day),
                "name": period_name(day, frequency),
                "read": period_name(read, frequency),
                "first": str(read),
                "since": str(days_off.first_counted_on(read) if days_off else read),
                "last": str(last_day(read, frequency)),
                "window": row["window"],
                "target": f"{mean + deviation * row['target']:.4g}",
                "fitted": f"{mean + deviation * row['fitted']:.4g}",
            }
        )
    return periods


def cap_for(counts: Sequence[int]) -> int:
    """Return the most documents a period that keeps the report within `DOCUMENTS`, but at least one."""
    fitting = (cap for cap in range(PER_PERIOD, 0, -1) if sum(min(n, cap) for n in counts) <= DOCUMENTS)
    return next(fitting, 1)


def with_documents(
    store: Store, queries: list[Query], frequency: Frequency, periods: list[dict[str, Any]], *, text: bool
) -> list[dict[str, Any]]:
    """Add to each period its counts, and its selected documents or a seeded sample of them.

    For several `queries` these are the documents of any, and `sides` holds each one's own count.
    """
    query = any_of(queries)
    counts = _counts(store, query, frequency)
    sides = [_counts(store, one, frequency) for one in queries] if len(queries) > 1 else []
    wanted = {period["first"]: counts.get(period["first"], (0, 0)) for period in periods}
    cap = cap_for([selected for selected, _ in wanted.values()])
    marker = Marker(store, query) if text and store.has_text else None
    cursor = store.connection.execute(
        f"""WITH chosen AS MATERIALIZED (
            SELECT doc, {period_sql(frequency)} AS first_day FROM documents
            WHERE doc IN ({selection_sql(store, query)})
              AND list_contains($days::DATE[], {period_sql(frequency)})
            QUALIFY row_number() OVER (PARTITION BY {period_sql(frequency)} ORDER BY {shuffled(0)}) <= {cap}
        ),
        {hits_steps(store, [hitting(dimension) for dimension in dimensions(query)])}
        SELECT first_day::VARCHAR, doc, date::VARCHAR,
               left(id, {_LONGEST_FIELD}), left(source, {_LONGEST_FIELD}), hit,
               {f"left(title, {_LONGEST_FIELD}), text" if marker else "NULL, NULL"}, coalesce(said, [])
        FROM (SELECT doc, date, id, source, title, text FROM store.main.documents) JOIN chosen USING (doc)
        LEFT JOIN (SELECT doc, list(DISTINCT term ORDER BY term) AS hit FROM hits GROUP BY doc) USING (doc)
        LEFT JOIN ({said_sql(store, query)}) USING (doc)
        ORDER BY date, doc""",
        {"days": list(wanted)},
    )
    documents = defaultdict(list)
    for first, *fields, terms, title, body, said in cursor.fetchall():
        shown = [
            marker.pieces(part, _CONTEXT, own) if marker and part else None
            for part, own in ((title, ()), (body, said))
        ]
        documents[first].append([*fields, terms or [], *shown])
    return [
        {**period, "selected": selected, "total": total, "documents": documents[period["first"]]}
        | ({"sides": [side.get(period["first"], (0, 0))[0] for side in sides]} if sides else {})
        for period in periods
        for selected, total in [wanted[period["first"]]]
    ]


def _counts(store: Store, query: Query, frequency: Frequency) -> dict[str, tuple[int, int]]:
    rows = store.connection.execute(counts_sql(store, query, frequency)).fetchall()
    return {str(period): (selected, total) for period, selected, total in rows}


def cap_reached(periods: list[dict[str, Any]]) -> int | None:
    """Return the cap on a period's documents, if any period was cut to it."""
    listed = (period for period in periods if "documents" in period)
    return next((len(p["documents"]) for p in listed if p["selected"] > len(p["documents"])), None)
