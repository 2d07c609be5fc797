"""The `query` parameter of GDELT's DOC 2.0 API: flat OR groups, a space for AND, a minus for NOT."""

import re

from sqlsel.aggregators import dialect
from sqlsel.aggregators.dialect import Dialect, Limit, Options
from sqlsel.aggregators.spelling import paired
from sqlsel.errors import SqlselError, warn
from sqlsel.query.nodes import Dates, Near, Not, Query, Source, Term, alternatives, conjuncts

_SHORT = 4  # characters: GDELT's users report that it rejects quoted terms this short


def _write(query: Query, options: Options) -> str:
    pieces = []
    for part in conjuncts(paired(dialect.subtractive(query, "GDELT"), "GDELT")):
        if isinstance(part, Not):
            pieces += [f"-{atom}" for atom in _atoms(part.part)]
        else:
            atoms = _atoms(part)
            pieces.append(f"({' OR '.join(atoms)})" if len(atoms) > 1 else atoms[0])
    dialect.flag_ampersands(query, "GDELT")
    if dialect.nears(query):
        warn("GDELT's proximity is approximate: it may count the distance a word or two differently.")
    if short := [
        text for term in dialect.terms(query) if (text := _term(term))[0] == '"' and len(text) - 2 <= _SHORT
    ]:
        warn(f"GDELT may reject {short[0]} as too short. If it does, take that term out.")
    return " ".join(pieces)


def _atoms(group: Query) -> list[str]:
    atoms = []
    for part in alternatives(group):
        match part:
            case Term():
                atoms.append(_term(part))
            case Near(Term((left,)), Term((right,)), int(distance)):
                atoms += [f'near{distance + 1}:"{a} {b}"' for a, b in ((left, right), (right, left))]
            case Near():
                raise SqlselError("GDELT's proximity takes single words, not phrases. Use AND for this NEAR.")
            case Source():
                atoms.append(f"domainis:{dialect.domain_of(part, 'GDELT')}")
            case Dates():
                raise SqlselError(
                    f"GDELT takes dates outside the query. Remove {part}, and set the request's "
                    "startdatetime and enddatetime."
                )
            case _:
                raise SqlselError(
                    "GDELT cannot nest an AND or a NOT inside an OR or a NOT. It takes groups of terms "
                    "joined by AND, with only OR inside a group, and terms to bar."
                )
    return atoms


def _term(term: Term) -> str:
    text = " ".join(term.words)
    return f'"{text}"' if not dialect.is_bare(text) or re.fullmatch("and|or|not|near[0-9]*", text) else text


DIALECT = Dialect(
    "GDELT",
    _write,
    lambda word, place: False,
    limit=Limit(230, claim="is reported to take only about"),
    pairs=True,
    splits_ampersand=True,
)
