"""Lucene's classic syntax, in the part of it that Solr and tantivy read alike."""

import re
from datetime import date

from sqlsel.aggregators import dialect
from sqlsel.aggregators.dialect import Dialect, Limit, Options, Place
from sqlsel.aggregators.spelling import paired
from sqlsel.errors import warn
from sqlsel.query.nodes import And, Dates, Near, Not, Or, Query, Source, Term, alternatives, conjuncts, quoted


def write(query: Query, options: Options, title: str = "Lucene") -> str:
    query = paired(dialect.fold_negations(query), title)
    dialect.flag_ampersands(query, title)
    dialect.flag_distances(query, title)
    if any(len(term.words) > 1 for near in dialect.nears(query) for term in dialect.terms(near)):
        warn(f"In a NEAR, {title} lets the words of a phrase drift apart, so it may select more articles.")
    return _text(query, options)


def _clauses(query: Query, text: str) -> int:
    """Count the terms and filters at every level, as Lucene does from version 9 on."""
    pieces = re.findall(r'(?:"(?:\\.|[^"\\])*"|\[[^\]]*\]|\\.|[^\s()])+', text)
    return sum(piece not in ("AND", "OR", "+", "-") for piece in pieces)


def _text(query: Query, options: Options) -> str:
    def operand(part: Query) -> str:
        return f"({_text(part, options)})" if isinstance(part, And | Or | Near) else _text(part, options)

    match query:
        case Or(parts):
            return " OR ".join(_text(p, options) if isinstance(p, Near) else operand(p) for p in parts)
        case And() | Not():
            wanted, barred = dialect.split_negations(conjuncts(query))
            if not barred:
                return " AND ".join(map(operand, wanted))
            # Parsers disagree on AND NOT, but not on + and -.
            pieces = [f"+{operand(part)}" for part in wanted] or ["*:*"]
            return " ".join(
                pieces + [f"-{operand(part)}" for group in barred for part in alternatives(group)]
            )
        case Near(Term() as left, Term() as right, int(distance)):
            return _near(left, right, distance)
        case Source(name):
            return f"{_field(options.source_column)}:{quoted(name)}"
        case Dates(first, last):
            start, end = _instant(first, "00:00:00"), _instant(last, "23:59:59.999")
            return f"{_field(options.date_column)}:[{start} TO {end}]"
    assert isinstance(query, Term)
    return _term(query)


def _term(term: Term) -> str:
    text = " ".join(term.words)
    return f'"{text}"' if not dialect.is_bare(text) or re.fullmatch("and|or|not|to|in", text) else text


def _near(left: Term, right: Term, distance: int) -> str:
    # Slop charges two moves for a swap, so each order is asked for by itself.
    orders = dict.fromkeys((left.words + right.words, right.words + left.words))
    either = " OR ".join(f'"{" ".join(words)}"~{distance}' for words in orders)
    phrases = [_term(side) for side in (left, right) if len(side.words) > 1]
    return f"({' AND '.join(phrases)} AND ({either}))" if phrases else either


def _field(name: str) -> str:
    return re.sub(r"[^\w.]", lambda sign: "\\" + sign[0], name)


def _instant(day: date | None, time: str) -> str:
    return f"{day}T{time}Z" if day else "*"


def _has_wildcard(word: str, place: Place) -> bool:
    return dialect.is_prefix(word) and "&" not in word and not place.in_phrase and not place.in_near


DIALECT = Dialect(
    "Lucene",
    write,
    _has_wildcard,
    ("date_column", "source_column"),
    lists_too=True,
    limit=Limit(1024, "clauses", "by default takes", _clauses),
    pairs=True,
    punctuation="joined",
    splits_ampersand=True,
    unspaced="characters",
)
