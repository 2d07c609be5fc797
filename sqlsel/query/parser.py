"""Boolean text to a query. docs/queries.md gives the language.

query   = clause {AND clause | NOT clause}  |  clause {OR clause}
clause  = NOT clause  |  atom [NEAR/n atom]  |  atom (RISES | FALLS) [rising:atom] [falling:atom]
atom    = ( query )  |  [=]word  |  [=]"phrase"  |  /regex/  |  field:value
"""

import re
from datetime import date

from sqlsel.errors import SqlselError
from sqlsel.periods import span
from sqlsel.query.cursor import Cursor
from sqlsel.query.nodes import SENTENCE, VERBS, And, Moves, Not, Or, Query, Regex, Says, Source, is_group
from sqlsel.query.presets import preset_text
from sqlsel.query.words import is_word_character

FIELDS = ("source", "date", "preset")
_ENDS = r'(?![^\s()"“”„])'
_BARE = r'[^\s()"“”„]+'
_AND, _OR, _NOT = (f"(?i:{word}){_ENDS}" for word in ("and", "or", "not"))
_NEAR = rf"(?i:near/(?:([0-9]{{1,6}})|{SENTENCE}|s)){_ENDS}"
_SAYS = f"(?:{'|'.join(VERBS.values())}){_ENDS}"  # in capitals only, since they are common words
_QUOTED = r'(?s)"((?:\\.|[^"\\])*)"|[“„”]([^“”"]*)[“”"]'
_FIELD = r"([A-Za-z]+):"
_JOINERS = "&_-‐‑–.'’\\"  # may stand inside a word without quotes: long-run, u.s., o'brien
_HINTS = {
    "&": "Write AND.",
    "+": "Write AND.",
    "|": "Write OR.",
    ",": "Join a list of words with OR.",
    "-": "To bar a word, write NOT.",
    "!": "To bar a word, write NOT; for any ending, write *.",
    "$": "For any ending, write *.",
    "~": "For words near each other, write a NEAR/5 b.",
    "'": 'Put a phrase in double quotes: "federal reserve".',
    "‘": 'Put a phrase in double quotes: "federal reserve".',
}


def parse(text: str) -> Query:
    """Read Boolean text.

    >>> parse('(economic or economy) and Stock_Market not =fed')
    <Query (economic OR economy) AND "stock market" AND NOT =fed>
    """
    cursor = Cursor(text)
    query = _query(cursor)
    cursor.finish()
    return query


def _query(cursor: Cursor) -> Query:
    parts: list[Query] = []
    kind: type[And] | type[Or] | None = None
    loose = None  # a NEAR, RISES or FALLS that has no parentheses of its own
    while True:
        part, operator = _clause(cursor)
        parts.append(part)
        loose = loose or operator
        if kind is Or and loose and not all(isinstance(one, Says) for one in parts):
            raise cursor.error(_mixed_with_or(loose[0]), loose.start())
        if cursor.done or cursor.peek(r"\)"):
            return kind(tuple(parts)) if kind else part
        at = cursor.at
        found = _connective(cursor)
        if kind not in (None, found):
            raise cursor.error(
                "AND and OR are mixed, and search services disagree on which binds first. "
                "Add parentheses: (a OR b) AND c, or a OR (b AND c).",
                at,
            )
        kind = found


def _mixed_with_or(operator: str) -> str:
    if operator in VERBS.values():
        return f"{operator} and OR are mixed. Add parentheses: (a OR b) {operator}, or a OR (b {operator})."
    return (
        "NEAR and OR are mixed, and search services disagree on which binds first. "
        "Add parentheses: (a OR b) NEAR/5 c, or a OR (b NEAR/5 c)."
    )


def _connective(cursor: Cursor) -> type[And] | type[Or]:
    if cursor.take(_OR):
        return Or
    if cursor.take(_AND) or cursor.peek(_NOT):
        return And
    if cursor.peek(_NEAR):
        raise cursor.error("NEAR joins two groups only. Write (a NEAR/5 b) AND (b NEAR/5 c).")
    if cursor.peek(rf"(?i:near{_ENDS}|near[/0-9]|(w|n|pre|adj)/|/n?[0-9])"):
        raise cursor.error("write proximity as NEAR/5, for at most 5 words in between, or as NEAR/sentence.")
    if verb := cursor.peek(_SAYS):
        raise cursor.error(f"{verb[0]} must follow a term. Write (a NEAR/5 b) AND (b {verb[0]}).")
    if verb := cursor.peek(f"(?i:{_SAYS})"):
        raise cursor.error(
            f"for what a clause says of a term, write it in capitals, as in: price {verb[0].upper()}. A "
            f'phrase goes in double quotes: "price {verb[0].lower()}".'
        )
    raise cursor.error('AND or OR is missing here. A phrase goes in double quotes: "federal reserve".')


def _clause(cursor: Cursor) -> tuple[Query, re.Match[str] | None]:
    """Read a clause, and return its NEAR, RISES or FALLS too."""
    if cursor.take(_NOT):
        with cursor.nested():
            part, operator = _clause(cursor)
        return Not(part), operator
    left = _atom(cursor)
    if verb := cursor.take(_SAYS):
        return _says(cursor, left, verb), verb
    if not (operator := cursor.take(_NEAR)):
        return left, None
    distance = int(operator[1]) if operator[1] else None
    return cursor.near(left, _atom(cursor), distance, operator.start()), operator


def _says(cursor: Cursor, topic: Query, verb: re.Match[str]) -> Says:
    own = {name: _atom(cursor) for name in vars(Moves()) if cursor.take(f"(?i:{name}):")}
    if not all(map(is_group, (topic, *own.values()))):
        raise cursor.error(
            f"{verb[0]} takes a term, or terms joined by OR. Put other conditions after it: "
            f"(a OR b) {verb[0]} AND NOT c.",
            verb.start(),
        )
    return Says(topic, 1 if verb[0] == VERBS[1] else -1, Moves(**own))


def _atom(cursor: Cursor) -> Query:
    start = cursor.at
    if cursor.take(r"\("):
        with cursor.nested():
            query = _query(cursor)
        cursor.close(start)
        return query
    if cursor.done or cursor.peek(r"\)"):
        raise cursor.error("a term is missing here.")
    if operator := cursor.peek(f"{_AND}|{_OR}|{_NOT}|{_NEAR}"):
        raise cursor.error(
            f'a term is missing before {operator[0]}. To look for that word, put it in "quotes".'
        )
    if cursor.peek("/"):
        if not (regex := cursor.take(r"(?s)/((?:\\.|[^/\\])+)/")):
            raise cursor.error("a regular expression stands between two slashes: /uncertain(ty)?/.")
        return Regex(re.sub(r"(?s)\\.", lambda m: "/" if m[0] == r"\/" else m[0], regex[1]))
    exact = bool(cursor.take("="))
    if not exact and (field := cursor.take(_FIELD)):
        return _field(cursor, field[1].lower(), start)
    if bare := cursor.peek(_BARE):
        _check_bare(cursor, bare[0])
    return cursor.term(_value(cursor), exact, start)


def _check_bare(cursor: Cursor, text: str) -> None:
    """Refuse signs that are operators elsewhere: to drop them as punctuation would change the meaning."""
    for offset, sign in enumerate(text):
        if not (is_word_character(sign) or sign in "*?" or (offset and sign in _JOINERS)):
            hint = _HINTS.get(sign, 'If it is part of the term, put the term in "quotes".')
            raise cursor.error(f"{sign!r} has no meaning here. {hint}", cursor.at + offset)


def _value(cursor: Cursor) -> str:
    if quoted := cursor.take(_QUOTED):
        return quoted[2] if quoted[1] is None else re.sub(r'\\(["\\])', r"\1", quoted[1])
    if bare := cursor.take(_BARE):
        return bare[0]
    if cursor.done or cursor.peek("[()]"):
        raise cursor.error("a word is missing here.")
    raise cursor.error('this quote is never closed. Add a " where the phrase ends.')


def _field(cursor: Cursor, name: str, start: int) -> Query:
    if name not in FIELDS:
        raise cursor.error(f'"{name}:" is not a filter. Use source:, date: or preset:.', start)
    at = cursor.at
    value = _value(cursor)
    if name == "source":
        return Source(value)
    try:
        if name == "preset":
            return parse(preset_text(value))
        first, last = _days(value)
    except SqlselError as error:
        raise cursor.error(str(error), at) from None
    return cursor.dates(first, last, at)


def _days(text: str) -> tuple[date | None, date | None]:
    start, dots, end = text.partition("..")
    if not dots:
        return span(text)
    return span(start)[0] if start else None, span(end)[1] if end else None
