"""ProQuest's command line. Quotes turn stemming off, NOT binds last, and `*` adds five letters at most."""

import re

from sqlsel.aggregators.dialect import (
    Dialect,
    Options,
    infix,
    is_prefix,
    proximity,
    subtractive,
    terms,
    vendor_source,
)
from sqlsel.aggregators.reading import ENDS, QUOTED, Syntax, read_day
from sqlsel.errors import warn
from sqlsel.query.cursor import Cursor
from sqlsel.query.nodes import Dates, Near, Query, Source, Term, has_wildcard

_DAY = "%Y%m%d"


def _write(query: Query, options: Options) -> str:
    text = infix(subtractive(query, "ProQuest"), _atom, ("AND", "OR", "NOT"))
    if cut := [term for term in terms(query) if len(term.words) > 1 and has_wildcard(term.token)]:
        warn(f"Inside a phrase such as {_atom(cut[0])}, ProQuest's * stands for five letters at most.")
    return text


def _atom(query: Query) -> str:
    match query:
        case Near(distance=distance):
            return proximity(query, _atom, f"NEAR/{distance}", "OR")
        case Source():
            return f"PUB.EXACT({vendor_source(query, 'ProQuest')})"
        case Dates(first, last) if first and last:
            return f"PD({first:{_DAY}}-{last:{_DAY}})"
        case Dates(first, last):
            return f"PD(>={first:{_DAY}})" if first else f"PD(<={last:{_DAY}})"
    assert isinstance(query, Term)
    if len(query.words) == 1 and has_wildcard(query.token):
        return query.token.replace("*", "[*20]")  # the longest truncation that ProQuest allows
    return f'"{" ".join(query.words)}"'


def _read_filter(cursor: Cursor) -> Query | None:
    if source := cursor.take(rf"(?i:pub(?:\.exact)?)\(\s*{QUOTED}\s*\)"):
        return Source(source[1])
    if days := cursor.take(r"(?i:pd)\(([0-9]{8})-([0-9]{8})\)"):
        return cursor.dates(read_day(cursor, days, 1, _DAY), read_day(cursor, days, 2, _DAY), days.start())
    if day := cursor.take(r"(?i:pd)\(([<>])(=?)([0-9]{8})\)"):
        shift = 0 if day[2] else 1 if day[1] == ">" else -1
        bound = read_day(cursor, day, 3, _DAY, shift)
        return Dates(bound, None) if day[1] == ">" else Dates(None, bound)
    return None


_SYNTAX = Syntax(
    "ProQuest",
    operators={
        "not": rf"(and\s+)?not{ENDS}",
        "or": f"or{ENDS}",
        "and": rf"and{ENDS}(?!\s*not{ENDS})",
        "near": rf"(near|n(?=/)|(?P<ordered>pre|p(?=/)))(/(?P<n>[0-9]{{1,4}}))?{ENDS}",
    },
    adjacent=0,
    default_distance=4,
    refused={
        r"[a-z][a-z.,]*\(|(w|near|n|pre|p)/\S*|lnk\b": (
            'cannot be read. The fields that can are FT(...), PUB("name") and PD(20080101-20081231), '
            "and proximity is NEAR/n."
        ),
    },
    read_filter=_read_filter,
    wildcards=lambda text: re.sub(r"(?<=\w)\$([0-9]{1,2})", r"[*\1]", text),
    star_note="ProQuest's * stands for five letters at most. It is read as any ending; [*5] keeps the limit.",
    text_field="ft|fulltext",
    stems=True,
    space_is_and=True,
)

DIALECT = Dialect(
    "ProQuest", _write, lambda word, place: is_prefix(word, 3) and "&" not in word, syntax=_SYNTAX
)
