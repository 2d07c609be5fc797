"""A request body for Elasticsearch or OpenSearch: a date histogram of total and selected articles."""

import json
from typing import Any

from sqlsel.aggregators import dialect
from sqlsel.aggregators.dialect import Dialect, Limit, Options
from sqlsel.errors import option, warn
from sqlsel.query import nodes
from sqlsel.query.nodes import And, Dates, Near, Not, Or, Query, Source, Term
from sqlsel.readers.cells.dates import time_zone

Json = dict[str, Any]

_SOURCES = 10_000  # buckets


def _write(query: Query, options: Options) -> str:
    dialect.flag_ampersands(query, "Elasticsearch")
    dialect.flag_distances(query, "Elasticsearch")
    # The query is a filter inside each bucket, so that the bucket's own count is the total.
    counts: Json = {"selected": {"filter": _clause(query, options)}}
    if options.by_source:
        counts = {"sources": {"terms": {"field": options.source_column, "size": _SOURCES}, "aggs": counts}}
    histogram = {
        "field": options.date_column,
        "calendar_interval": options.frequency,
        "format": "yyyy-MM-dd",
        "min_doc_count": 1,
    }
    histogram |= _zone(options)
    if not options.timezone:
        warn(
            "Elasticsearch starts each day at midnight UTC, and sqlsel dates an article by its own clock. If "
            f"your dates have times, name their clock, as in {option.timezone:America/New_York}."
        )
    body = {"size": 0, "aggs": {"periods": {"date_histogram": histogram, "aggs": counts}}}
    return json.dumps(body, indent=2, ensure_ascii=False)


def _zone(options: Options) -> Json:
    return {"time_zone": str(zone)} if (zone := time_zone(options.timezone)) else {}


def _clause(query: Query, options: Options) -> Json:
    text = options.text_column
    match query:
        case Or(parts):
            return {"bool": {"should": [_clause(part, options) for part in parts], "minimum_should_match": 1}}
        case And() | Not():
            groups = zip(("filter", "must_not"), dialect.split_negations(nodes.conjuncts(query)), strict=True)
            return {
                "bool": {name: [_clause(part, options) for part in parts] for name, parts in groups if parts}
            }
        case Near(left, right, int(distance)):
            # Each order by itself: without `ordered`, one word could stand for both sides.
            sides = [
                {"any_of": {"intervals": [_interval(term) for term in dialect.terms(side)]}}
                for side in (left, right)
            ]
            orders = [_in_order(sides, distance), _in_order(sides[::-1], distance)]
            return {"intervals": {text: {"any_of": {"intervals": orders}}}}
        case Source(name):
            return {"term": {options.source_column: name}}
        case Dates(first, last):
            bounds = {name: f"{day}||/d" for name, day in (("gte", first), ("lte", last)) if day}
            dates = {"range": {options.date_column: bounds | {"format": "yyyy-MM-dd"} | _zone(options)}}
            return dates if bounds else {"match_all": {}}
    assert isinstance(query, Term)
    if not nodes.has_wildcard(query.token):
        return {"match_phrase": {text: " ".join(query.words)}}
    if len(query.words) == 1:
        return {"wildcard": {text: query.token}}
    return {"intervals": {text: _interval(query)}}


def _interval(term: Term) -> Json:
    if not nodes.has_wildcard(term.token):
        return {"match": {"query": " ".join(term.words), "max_gaps": 0, "ordered": True}}
    if len(term.words) == 1:
        return {"wildcard": {"pattern": term.token}}
    return _in_order([_interval(Term((word,))) for word in term.words], 0)


def _in_order(intervals: list[Json], gaps: int) -> Json:
    return {"all_of": {"ordered": True, "max_gaps": gaps, "intervals": intervals}}


def _clauses(query: Query, text: str) -> int:
    """Count the terms and filters. A NEAR is one clause, however many terms it has."""
    return 1 if isinstance(query, Near) else sum(_clauses(part, text) for part in nodes.children(query)) or 1


DIALECT = Dialect(
    "Elasticsearch",
    _write,
    lambda word, place: "&" not in word,
    ("text_column", "date_column", "source_column", "frequency", "by_source", "timezone"),
    limit=Limit(1024, "clauses", "by default may take only", _clauses, expansions=128),
    punctuation="joined",
    splits_ampersand=True,
    unspaced="characters",
)
