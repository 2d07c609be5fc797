"""Nexis terms and connectors. OR binds first, quotes turn stemming off, and `&` means AND."""

import re
from datetime import timedelta

from sqlsel.aggregators import dialect, syntax
from sqlsel.aggregators.dialect import Dialect, Options, Place
from sqlsel.aggregators.syntax import AND, ENDS, NOT, OR, Field, Syntax
from sqlsel.errors import SqlselError, warn
from sqlsel.query.nodes import Dates, Near, Query, Source, Term

_DAY = "%m/%d/%Y"
_ONE_DAY = timedelta(days=1)


def _write(query: Query, options: Options) -> str:
    dialect.check_distance(query, "Nexis", 254)
    text = dialect.infix(dialect.subtractive(query, "Nexis"), _atom, ("AND", "OR", "AND NOT"))
    if any(near.distance is not None for near in dialect.nears(query)):
        warn("Nexis may leave common words out when it counts W/n, and so select a little more than NEAR.")
    if any(near.distance is None for near in dialect.nears(query)):
        warn("Nexis has its own rule for where a sentence ends, so W/S may select a little more or less.")
    return text


def _atom(query: Query) -> str:
    match query:
        case Near(distance=None):
            return dialect.proximity(query, _atom, "W/S", "OR")
        case Near(distance=int(distance)):
            return dialect.proximity(query, _atom, f"W/{distance + 1}", "OR")
        case Source():
            return f"publication({dialect.vendor_source(query, 'Nexis')})"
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


_SYNTAX = Syntax(
    "Nexis",
    operators={
        "not": rf"{NOT}(?!\s*(w|pre)?\s*/)",
        "and": rf"({AND}|&{ENDS})",
        "same": rf"(w|pre)?\s*/\s*(p|para|seg){ENDS}",
        "sentence": rf"(w|pre)?\s*/\s*(s|sent){ENDS}",
        "near": rf"(w|n|near|(?P<ordered>pre|onear))?\s*/\s*(?P<n>[0-9]{{1,3}}){ENDS}",
        "or": OR,
    },
    adjacent=1,
    fields={
        "body|text": syntax.WHOLE_TEXT,
        "headline|hlead|lead|title|highlight|hline": syntax.HEADLINE,
        "caps|allcaps|nocaps": Field("text", "asks for a letter case, which is ignored"),
        "singular|plural": Field("text", "asks for one number of a noun, which is ignored"),
        "publication|pub|source": syntax.SOURCE,
        "date": syntax.DATES,
        "length": syntax.LENGTH,
        "subject|terms?|geographic|country|state|city|company|organization|person|industry|ticker|dateline": (
            syntax.SUBJECT
        ),
        "(publication-|pub-|document-|doc-)?type": syntax.KIND,
        "language": syntax.LANGUAGE,
        "section|edition": syntax.SECTION,
        "byline|author": syntax.AUTHOR,
    },
    refused={
        r"((and|but)\s*)?not\s*(w|pre)?\s*/\s*\w+": (
            "cannot be said in a query. The nearest is a AND NOT (a W/5 b)."
        ),
        r'[^\s()"]*[{}\[\]]': "cannot be read. Group with parentheses, and leave comments out.",
    },
    wildcards=lambda text: text.replace("!", "*"),
    star_note="* is read as any characters. In older versions of Nexis it is one character, which is ?.",
    stems=True,
)

DIALECT = Dialect("Nexis", _write, _has_wildcard, syntax=_SYNTAX, has_sentences=True)
