"""Factiva's free-text search. It does not stem, and `nearN` counts steps: near1 is next to."""

import re
from datetime import date

from sqlsel.aggregators.dialect import (
    Dialect,
    Options,
    check_distance,
    infix,
    is_prefix,
    proximity,
    subtractive,
    vendor_source,
)
from sqlsel.aggregators.reading import ENDS, QUOTED, Syntax, read_day
from sqlsel.errors import warn
from sqlsel.query.cursor import Cursor
from sqlsel.query.nodes import Dates, Near, Query, Source, Term, has_wildcard

_CHARACTERS = 2048
_RESERVED = re.compile(r"and|or|not|same|date|upd|wc|(near|adj|atleast)[0-9]*|[wnf][0-9]*")
_DAY = "%Y%m%d"
_EARLIEST, _LATEST = date(1900, 1, 1), date(2099, 12, 31)  # stand for the open end of a range


def _write(query: Query, options: Options) -> str:
    check_distance(query, "Factiva", 499)
    text = infix(subtractive(query, "Factiva"), _atom, ("and", "or", "not"))
    if len(text) > _CHARACTERS:
        warn(
            f"Factiva's search box takes {_CHARACTERS:,} characters, and this query has {len(text):,}. "
            "Shorten it with wildcards, or with exact words (=word)."
        )
    return text


def _atom(query: Query) -> str:
    match query:
        case Near(distance=distance):
            return proximity(query, _atom, f"near{distance + 1}", "or")
        case Source():
            return f"sn={vendor_source(query, 'Factiva')}"
        case Dates(first, last):
            return f"(date from {first or _EARLIEST:{_DAY}} to {last or _LATEST:{_DAY}})"
    assert isinstance(query, Term)
    if len(query.words) == 1:
        return _word(query.token)
    # Words that follow one another are a phrase even without quotes, which keeps a wildcard out of them.
    return (
        f"({' '.join(map(_word, query.words))})"
        if has_wildcard(query.token)
        else f'"{" ".join(query.words)}"'
    )


def _word(word: str) -> str:
    return f'"{word}"' if "&" in word or _RESERVED.fullmatch(word) else word


def _read_filter(cursor: Cursor) -> Query | None:
    if source := cursor.take(f"(?i:sn)={QUOTED}"):
        return Source(source[1])
    if days := cursor.take(r"(?i:date\s+from\s+([0-9/]+)\s+to\s+([0-9/]+))"):
        first, last = read_day(cursor, days, 1, _DAY), read_day(cursor, days, 2, _DAY)
        return cursor.dates(
            None if first == _EARLIEST else first, None if last == _LATEST else last, days.start()
        )
    if day := cursor.take(r"(?i:date\s+after\s+([0-9/]+))"):
        return Dates(read_day(cursor, day, 1, _DAY, 1), None)
    if day := cursor.take(r"(?i:date\s+before\s+([0-9/]+))"):
        return Dates(None, read_day(cursor, day, 1, _DAY, -1))
    return None


_SYNTAX = Syntax(
    "Factiva",
    operators={
        "or": f"or{ENDS}",
        "and": rf"and{ENDS}(?!\s*not{ENDS})",
        "not": rf"(and\s+)?not{ENDS}",
        "near": rf"(near|/n|(?P<ordered>adj|w/))(?P<n>[0-9]{{1,3}})?/?{ENDS}",
    },
    adjacent=1,
    refused={
        f"same{ENDS}": "asks for one paragraph, which sqlsel does not track. Use near50 in its place.",
        rf"atleast[0-9]*{ENDS}": "counts mentions, which a query cannot. Remove it.",
        r"[^\s()\"]*/[nf][0-9]+/": "cannot be read. Write proximity as near5, with a space on each side.",
        rf"[a-z]+\s*[=<>]|(date|upd){ENDS}": (
            'is a field that cannot be read. Those that can are sn="name", date from 20080101 to 20081231, '
            "date after and date before."
        ),
        r"[^\s()\"]*[\[\]%]": "cannot be read. Group with parentheses, and write wildcards as *, ? or $n.",
    },
    read_filter=_read_filter,
    wildcards=lambda text: re.sub(r"(?<=\w)\$([1-9]?)", lambda m: f"[*{m[1] or 5}]", text),
)

DIALECT = Dialect(
    "Factiva", _write, lambda word, place: is_prefix(word, 3) and "&" not in word, syntax=_SYNTAX
)
