"""The right side of MATCH in SQLite's FTS5, for a table with the default tokenizer."""

from fnmatch import fnmatchcase

from sqlsel.aggregators import dialect
from sqlsel.aggregators.dialect import Dialect, Options
from sqlsel.aggregators.spelling import paired
from sqlsel.errors import SqlselError, warn
from sqlsel.query.nodes import Near, Query, Term, has_wildcard


def _write(query: Query, options: Options) -> str:
    query = paired(dialect.subtractive(query, "FTS5"), "FTS5")
    text = dialect.infix(query, _atom, ("AND", "OR", "NOT"))
    dialect.flag_ampersands(query, "FTS5")
    if shared := [near for near in dialect.nears(query) if _share_a_word(near)]:
        warn(f"In {_atom(shared[0])}, FTS5 lets one word stand for both sides, so it selects more than NEAR.")
    return text


def _atom(query: Query) -> str:
    match query:
        case Near(left, right, int(distance)):
            return f"NEAR({_atom(left)} {_atom(right)}, {distance})"
        case Term(words) if has_wildcard(query.token):
            return " + ".join(f'"{word[:-1]}"*' if has_wildcard(word) else f'"{word}"' for word in words)
        case Term(words):
            return f'"{" ".join(words)}"'
    raise SqlselError(
        f"FTS5 matches text only. Take {query} out, and put it in your statement's WHERE clause."
    )


def _share_a_word(near: Near) -> bool:
    assert isinstance(near.left, Term) and isinstance(near.right, Term)
    return any(fnmatchcase(a, b) or fnmatchcase(b, a) for a in near.left.words for b in near.right.words)


DIALECT = Dialect(
    "FTS5",
    _write,
    lambda word, place: dialect.is_prefix(word) and not word.endswith("&*"),
    pairs=True,
    punctuation="split",
    splits_ampersand=True,
    drops_accents=True,
    unspaced="whole",
)
