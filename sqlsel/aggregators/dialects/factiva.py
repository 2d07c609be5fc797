"""Factiva's free-text search. It does not stem, and `nearN` counts steps: near1 is next to."""

import re

from sqlsel.aggregators import dialect, syntax
from sqlsel.aggregators.days import EARLIEST, LATEST
from sqlsel.aggregators.dialect import Dialect, Limit, Options
from sqlsel.aggregators.syntax import AND, ENDS, NOT, OR, Field, Syntax
from sqlsel.query.nodes import Dates, Near, Query, Source, Term, has_wildcard

_RESERVED = re.compile(r"and|or|not|but|same|date|upd|wc|(o?near|adj|pre|atleast|atl)[0-9]*|[wnf][0-9]*")
_DAY = "%Y%m%d"


def _write(query: Query, options: Options) -> str:
    dialect.check_distance(query, "Factiva", 499)
    return dialect.infix(dialect.subtractive(query, "Factiva"), _atom, ("and", "or", "not"))


def _atom(query: Query) -> str:
    match query:
        case Near(distance=int(distance)):
            return dialect.proximity(query, _atom, f"near{distance + 1}", "or")
        case Source():
            return f"sn={dialect.vendor_source(query, 'Factiva')}"
        case Dates(first, last):
            return f"(date from {first or EARLIEST:{_DAY}} to {last or LATEST:{_DAY}})"
    assert isinstance(query, Term)
    if len(query.words) == 1:
        return _word(query.token)
    # Words that follow one another are a phrase even without quotes, which keeps a wildcard out of them.
    if has_wildcard(query.token):
        return f"({' '.join(map(_word, query.words))})"
    return f'"{" ".join(query.words)}"'


def _word(word: str) -> str:
    return f'"{word}"' if not dialect.is_bare(word) or _RESERVED.fullmatch(word) else word


def _tidy(text: str) -> str:
    """Brackets group as parentheses do, and /n5/ needs no space beside it."""
    return re.sub(r"(?i) ?(/n[0-9]+/) ?", r" \1 ", text.translate(str.maketrans("[]", "()")))


_SYNTAX = Syntax(
    "Factiva",
    operators={
        "or": OR,
        "and": AND,
        "not": NOT,
        "same": f"same{ENDS}",
        "near": rf"(near|/n|(?P<ordered>adj|w(?=\s*/)))((\s*/\s*)?(?P<n>[0-9]{{1,3}}))?/?{ENDS}",
    },
    adjacent=1,
    fields={
        "hd|hl|hlp|hlead|lp|td": syntax.HEADLINE,
        "sn": syntax.SOURCE,
        "date|pd": syntax.DATES,
        "wc": syntax.LENGTH,
        "rst|sc|pub": syntax.SOURCE_CODE,
        "ns|re|in|co|fds|ipc|ipd|de|an|au|pe": syntax.SUBJECT,
        "la": syntax.LANGUAGE,
        "se|clm|pg|ed|vol": syntax.SECTION,
        "by": syntax.AUTHOR,
        "fmt|art|upd": Field("other", "the form or the update of an article"),
    },
    refused={
        rf"(date|upd){ENDS}": "cannot be read here. Write date from 20080101 to 20081231, or use quotes.",
        r"[^\s()\"]*%": "cannot be read. Write wildcards as *, ? or $n.",
    },
    wildcards=lambda text: re.sub(r"(?<=\w)\$([1-9]?)", lambda m: f"[*{m[1] or 5}]", text),
    braces_are_comments=True,
    tidy=_tidy,
    calls=False,
)

DIALECT = Dialect(
    "Factiva",
    _write,
    lambda word, place: dialect.is_prefix(word, 3) and "&" not in word,
    syntax=_SYNTAX,
    limit=Limit(2048),
)
