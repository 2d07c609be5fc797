"""Which tokens are names in the documents that a search may see.

A store's own kinds come from all its text, and so would let the test window choose the candidates.
"""

from collections.abc import Collection
from datetime import date
from math import ceil

import numpy as np

from sqlsel.sqltext import literal
from sqlsel.store.cache import Arrays, cached
from sqlsel.store.store import Store
from sqlsel.text.kinds import mostly_capitalized
from sqlsel.text.lemmas import CAPITALIZED_NOUNS

_SAMPLE_WORDS = 3_000_000
_FEWEST = 3  # mentions in a sample, below which the store's kind stands


def names_among(store: Store, tokens: Collection[str], first: date, last: date) -> set[str]:
    """Return the tokens that mostly have a capital in mid-sentence between those days."""
    listed = store.connection.execute("SELECT token FROM vocabulary WHERE kind = 'name'").fetchall()
    stored = {token for (token,) in listed}.intersection(tokens)
    if not store.has_text or store.rules.by_sudachi or store.language in CAPITALIZED_NOUNS:
        return stored
    [(words,)] = store.connection.execute("SELECT sum(n) FROM words").fetchall()
    inside = sum(count for day, count in store.documents_by_day().items() if first <= day <= last)
    step = ceil((words or 1) * inside / sum(store.whole.documents_by_day().values()) / _SAMPLE_WORDS)
    sql = (
        f"SELECT text FROM documents WHERE date BETWEEN {literal(first)} AND {literal(last)} "
        f"AND hash(doc) % {max(step, 1)} = 0"
    )
    found = cached(
        store, f"{sql} /* {' '.join(sorted(tokens))} */", lambda: _mentions(store, sql, sorted(tokens))
    )
    capitals, mentions = found["capitals"], found["mentions"]
    is_name = mostly_capitalized(capitals, mentions, store.language)
    return {
        token
        for token, count, is_one in zip(sorted(tokens), mentions, is_name, strict=True)
        if (token in stored if step > 1 and count < _FEWEST else is_one)
    }


def _mentions(store: Store, sql: str, tokens: list[str]) -> Arrays:
    """Count each token's mentions in mid-sentence, and those of them with capitals."""
    from sqlsel.text.counting import build_counter, count_tokens  # numba is slow to load
    from sqlsel.text.scan import CAPITAL, MID_SENTENCE, scan

    spellings, scanned = scan(store.connection.sql(sql).to_arrow_table()[0].combine_chunks(), store.rules)
    known = store.connection.execute(
        "SELECT word, token FROM words WHERE token IN (SELECT unnest(?))",
        [sorted({lemma for token in tokens for lemma in token.split("_")})],
    )
    lemma_of = dict(known.fetchall())
    lemmas = [*(lemma_of.get(word, "") for word in spellings), ""]
    every = dict.fromkeys([*tokens, *lemma_of.values(), ""])
    counter = build_counter(
        lemmas, [one for one in tokens if "_" in one], {t: n for n, t in enumerate(every)}
    )

    def counted(kept: np.ndarray) -> np.ndarray:
        words = np.where(kept, scanned.words, len(spellings)).astype(np.int32)
        rows = count_tokens(scanned._replace(words=words), counter)
        return np.bincount(rows[:, 0], rows[:, 2], len(every))[: len(tokens)]

    is_mid = scanned.marks & MID_SENTENCE > 0
    mentions = counted(is_mid)
    # A phrase with one capital is a name too, as "Dallas reported" is.
    return {"mentions": mentions, "capitals": mentions - counted(is_mid & (scanned.marks & CAPITAL == 0))}
