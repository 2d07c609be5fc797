"""Nexis terms and connectors. OR binds first, quotes turn stemming off, and `&` means AND."""

import re
from datetime import timedelta

from sqlsel.aggregators.dialect import (
    Dialect,
    Options,
    Place,
    check_distance,
    infix,
    nears,
    proximity,
    subtractive,
    vendor_source,
)
from sqlsel.aggregators.reading import ENDS, QUOTED, Syntax, read_day
from sqlsel.errors import SqlselError, warn
from sqlsel.query.cursor import Cursor
from sqlsel.query.nodes import Dates, Near, Query, Source, Term

_DAY = "%m/%d/%Y"
_ONE_DAY = timedelta(days=1)


def _write(query: Query, options: Options) -> str:
    check_distance(query, "Nexis", 254)
    text = infix(subtractive(query, "Nexis"), _atom, ("AND", "OR", "AND NOT"))
    if nears(query):
        warn("Nexis may leave common words out when it counts W/n, and so select a little more than NEAR.")
    return text


def _atom(query: Query) -> str:
    match query:
        case Near(distance=distance):
            return proximity(query, _atom, f"W/{distance + 1}", "OR")
        case Source():
            return f"publication({vendor_source(query, 'Nexis')})"
        case Dates():
            return _dates(query)
    assert isinstance(query, Term)
    # `!` truncates in every version of Nexis; in older ones `*` is a single character.
    return '"' + " ".join(query.words).replace("*", "!") + '"'


def _dates(dates: Dates) -> str:
    warn("The dates are written month first. If your Nexis account puts the day first, swap them.")
    try:
        bounds = [f"date after {dates.first - _ONE_DAY:{_DAY}}"] if dates.first else []
        bounds += [f"date before {dates.last + _ONE_DAY:{_DAY}}"] if dates.last else []
    except OverflowError:
        raise SqlselError(f"{dates} reaches the end of the calendar. Leave that end open.") from None
    return f"({' AND '.join(bounds)})"


def _has_wildcard(word: str, place: Place) -> bool:
    return bool(re.fullmatch(r"[^*?]{3,}\*|[^*?][^*]*[^*?]", word))


def _read_filter(cursor: Cursor) -> Query | None:
    if source := cursor.take(rf"(?i:publication)\(\s*{QUOTED}\s*\)"):
        return Source(source[1])
    if day := cursor.take(r"(?i:date\s*(?:after|aft|>)\s*([0-9/-]+))"):
        return Dates(read_day(cursor, day, 1, _DAY, 1), None)
    if day := cursor.take(r"(?i:date\s*(?:before|bef|<)\s*([0-9/-]+))"):
        return Dates(None, read_day(cursor, day, 1, _DAY, -1))
    return None


_SYNTAX = Syntax(
    "Nexis",
    operators={
        "not": rf"((and|but)\s*)?not{ENDS}(?!\s*(w|pre)/)",
        "and": rf"(and|&){ENDS}(?!\s*not{ENDS})",
        "near": rf"(w|near|(?P<ordered>pre|onear))?/(?P<n>[0-9]{{1,3}}){ENDS}",
        "or": f"or{ENDS}",
    },
    adjacent=1,
    refused={
        rf"(w|pre)?/(s|p|sent|para|seg){ENDS}": (
            "asks for one sentence, paragraph or section, which sqlsel does not track. Use W/n in its place."
        ),
        r"not\s*(w|pre)?/\w+": "cannot be said in a query. The nearest is a AND NOT (a W/5 b).",
        r"atl(east)?[0-9]+": "counts mentions, which a query cannot. Remove it.",
        r"(?!(and|or|not)\()[a-z-]+\(|date\s*(is\b|[=<>])|[<>=]": (
            'is a segment or command that cannot be read. Those that can are body(...), publication("name"), '
            "date after 12/31/2007 and date before."
        ),
    },
    read_filter=_read_filter,
    wildcards=lambda text: text.replace("!", "*"),
    text_field="body",
    stems=True,
)

DIALECT = Dialect("Nexis", _write, _has_wildcard, syntax=_SYNTAX)
