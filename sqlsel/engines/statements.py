"""Statements, with a compiled loop in place of the join that gathers each mention's clause.

A topic's search reads hundreds of nouns, and there that join takes most of the time of sql/statements.sql.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from sqlsel.compiler import statements
from sqlsel.compiling import kernel, uint64
from sqlsel.query.nodes import Leaf, Moves
from sqlsel.sqltext import literal
from sqlsel.store.store import Store
from sqlsel.text.clauses import LETTERS, PLAINER, REACH

_END, _MENTION = b";@"
_ALPHABET = np.frombuffer(statements.ALPHABET.encode(), np.uint8).copy()
_IS_MOVING = np.isin(
    np.arange(256), [ord(LETTERS[role]) for side in statements.SIDES.values() for role in side]
)
_WORDS = 4_000_000  # that are read at once
_CONTEXTS = 500_000  # of one SELECT, which has its regular expressions to prepare
_ROWS = 20_000  # that one of DuckDB's threads takes at a time


def in_batches(
    store: Store, cursor: DuckDBPyConnection, terms: Sequence[Leaf], moves: Moves
) -> Iterator[str]:
    """Yield SELECTs of some documents' statements. Each holds until the next is asked for."""
    statements.check_language(store, moves)
    digits = f"SELECT word_id, CASE {statements.roles_sql(store, moves)}\nEND AS digit FROM words"
    cursor.execute(f"CREATE TEMP TABLE roles AS FROM ({digits}) WHERE digit IS NOT NULL")
    [(last, words)] = cursor.execute("SELECT max(doc), (SELECT sum(n) FROM words) FROM documents").fetchall()
    step = max(last * _WORDS // max(words, 1), 1)
    is_odd = f"regexp_matches(clause, {literal('|'.join(pattern for pattern, _ in PLAINER))})"
    letters = f"CASE WHEN {is_odd} THEN {statements.plainer_sql('clause')} ELSE clause END"
    waiting = []
    for first in range(1, last + 1, step):
        mentions, signs = (
            cursor.sql(f"FROM ({select}) WHERE doc BETWEEN {first} AND {first + step - 1}").to_arrow_table()
            for select in (statements.mentions_sql(terms), statements.signs_sql(store, moves))
        )
        if len(mentions):
            waiting += _contexts(mentions, signs, first).to_batches(_ROWS)
        if waiting and (sum(map(len, waiting)) > _CONTEXTS or first + step > last):
            cursor.register("contexts", pa.Table.from_batches(waiting))
            yield f"WITH {statements.readings_sql(letters)}"
            waiting = []


def _contexts(mentions: pa.Table, signs: pa.Table, first: int) -> pa.Table:
    """Add the column `clause` to the mentions, and keep those whose clause has a word that moves."""
    docs, slots, digits = (signs[name].to_numpy() for name in ("doc", "slot", "digit"))
    slots, origins = _slots(docs, slots, digits, first, _ALPHABET)
    docs, starts, ends = (mentions[name].to_numpy() for name in ("doc", "starts", "ends"))
    origins = origins[docs - first]
    kept, bounds, text = _clauses(slots, origins + 2 * starts, origins + 2 * ends, _IS_MOVING)
    clause = pa.LargeStringArray.from_buffers(len(kept), pa.py_buffer(bounds), pa.py_buffer(text))
    return mentions.take(kept).append_column("clause", clause)


@kernel
def _slots(
    docs: np.ndarray, slots: np.ndarray, digits: np.ndarray, first: int, letters: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each slot's letter, or 0 for no punctuation, and where each document's slots begin."""
    sizes = np.zeros(docs.max() - first + 2, np.int64)
    for row in range(len(docs)):  # a document ends with a mark, in an odd slot
        sizes[docs[row] - first + 1] = max(sizes[docs[row] - first + 1], slots[row] + 1)
    origins = sizes.cumsum()
    found = np.zeros(origins[-1], np.uint8)
    for row in range(len(docs)):
        at = origins[docs[row] - first] + slots[row]
        found[at] = max(found[at], digits[row])
    for at in range(0, len(found), 2):
        found[at] = letters[found[at] % 32]
        found[at + 1] = letters[found[at + 1] - 1] if found[at + 1] else 0
    return found, origins


@kernel
def _clauses(
    slots: np.ndarray, starts: np.ndarray, ends: np.ndarray, is_moving: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the mentions that are kept, where each one's letters begin, and all those letters."""
    kept, bounds = np.empty(len(starts), np.int64), np.zeros(len(starts) + 1, np.int64)
    text, count = np.empty(len(starts) * (4 * REACH + 2), np.uint8), 0
    for mention in range(len(starts)):
        start, end = starts[mention], ends[mention]
        first, last, moves = start, end, False
        while first > max(start - 2 * REACH, 0) and slots[uint64(first - 1)] != _END:
            first -= 1
            moves |= is_moving[slots[uint64(first)]]
        while last < min(end + 2 * REACH, len(slots) - 1) and slots[uint64(last + 1)] != _END:
            last += 1
            moves |= is_moving[slots[uint64(last)]]
        if moves:
            size = bounds[count]
            for at in range(first, last + 1):
                text[size] = _MENTION if at == start else slots[at]
                size += text[size] > 0 and not start < at <= end
            kept[count], bounds[count + 1] = mention, size
            count += 1
    return kept[:count], bounds[: count + 1], text
