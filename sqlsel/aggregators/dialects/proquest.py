"""ProQuest's command line. Quotes turn stemming off, NOT binds last, and `*` adds five letters at most."""

import re

from sqlsel.aggregators import dialect, syntax
from sqlsel.aggregators.dialect import Dialect, Options
from sqlsel.aggregators.syntax import AND, ENDS, NOT, OR, Field, Syntax
from sqlsel.errors import warn
from sqlsel.query.nodes import Dates, Near, Query, Source, Term, has_wildcard

_DAY = "%Y%m%d"


def _write(query: Query, options: Options) -> str:
    text = dialect.infix(dialect.subtractive(query, "ProQuest"), _atom, ("AND", "OR", "NOT"))
    if cut := [term for term in dialect.terms(query) if len(term.words) > 1 and has_wildcard(term.token)]:
        warn(f"Inside a phrase such as {_atom(cut[0])}, ProQuest's * stands for five letters at most.")
    return text


def _atom(query: Query) -> str:
    match query:
        case Near(distance=int(distance)):
            return dialect.proximity(query, _atom, f"NEAR/{distance}", "OR")
        case Source():
            return f"PUB.EXACT({dialect.vendor_source(query, 'ProQuest')})"
        case Dates(first, last) if first and last:
            return f"PD({first:{_DAY}}-{last:{_DAY}})"
        case Dates(first, last):
            return f"PD(>={first:{_DAY}})" if first else f"PD(<={last:{_DAY}})"
    assert isinstance(query, Term)
    if len(query.words) == 1 and has_wildcard(query.token):
        return query.token.replace("*", "[*20]")  # the longest truncation that ProQuest allows
    return f'"{" ".join(query.words)}"'


_SYNTAX = Syntax(
    "ProQuest",
    operators={
        "not": NOT,
        "or": OR,
        "and": AND,
        "near": rf"(near|n(?=\s*/)|(?P<ordered>pre|p(?=\s*/)))(\s*/\s*(?P<n>[0-9]{{1,4}}))?{ENDS}",
    },
    adjacent=0,
    default_distance=4,
    fields={
        "ft|fulltext|tx|anywhere": syntax.WHOLE_TEXT,
        "ti|title|ab|abstract|summary": syntax.HEADLINE,
        "noft|all": Field("text", "searches every field but the full text"),
        "pub|publication|jn": syntax.SOURCE,
        "pd|yr|pdn": syntax.DATES,
        "pubid|issn": syntax.SOURCE_CODE,
        "su|subject|mainsubject|loc|location|org|co|per|naics|cc|if|tag": syntax.SUBJECT,
        "dtype|stype|at|rtype|pt|peer|ftany|scholarly": syntax.KIND,
        "la|ln|language": syntax.LANGUAGE,
        "sec|section|pg": syntax.SECTION,
        "au|author": syntax.AUTHOR,
        "wc": syntax.LENGTH,
    },
    refused={
        r"(w|near|n|pre|p)\s*/\S*": "cannot be read. In ProQuest, proximity is NEAR/n or PRE/n.",
        rf"(lnk|--){ENDS}": "links the vendor's index terms, which a corpus lacks. Take it out.",
    },
    wildcards=lambda text: re.sub(r"(?<=\w)\$([0-9]{1,2})", r"[*\1]", text),
    star_note="ProQuest's * stands for five letters at most. It is read as any ending; [*5] keeps the limit.",
    optional_mark=True,
    stems=True,
    space_is_and=True,
)

DIALECT = Dialect(
    "ProQuest", _write, lambda word, place: dialect.is_prefix(word, 3) and "&" not in word, syntax=_SYNTAX
)
