"""Postings: the documents that hold each term of a query, as the bits of an integer."""

from collections import defaultdict
from collections.abc import Collection
from functools import lru_cache, reduce
from operator import or_

import numpy as np

from sqlsel.aggregators.dialect import nears, terms
from sqlsel.compiler.compile import selection_sql
from sqlsel.compiler.matching import same_sentence_sql, spans_within
from sqlsel.compiler.written import places_sql
from sqlsel.query.nodes import EVERYTHING, Near, Query, Term
from sqlsel.store.store import Store

_BATCH_ROWS = 1_000_000


class Postings:
    def __init__(self, store: Store, query: Query) -> None:
        self._store, self._bits = store, dict[Query, int]()
        self.everything = self.of(EVERYTHING)
        if store.has_text and (listed := list(dict.fromkeys(terms(query)))):
            found = self._grouped(f"SELECT label, doc FROM ({places_sql(listed)})")
            self._bits |= {term: found[number] for number, term in enumerate(listed)}
        self._nears = {near: self._find_pairs(near) for near in dict.fromkeys(nears(query))}
        self._beside = lru_cache(4)(self._near_any)

    def of(self, part: Query) -> int:
        if part not in self._bits:
            plain = (
                Term(part.words) if isinstance(part, Term) else part
            )  # a table of tokens has no exact words
            self._bits[part] = self._grouped(f"SELECT 0, doc FROM ({selection_sql(self._store, plain)})")[0]
        return self._bits[part]

    def near(self, near: Near, left: Collection[Query], right: Collection[Query]) -> int:
        """Return the documents of a NEAR whose sides have only these terms left."""
        beside = self._beside(near, frozenset(left))
        return reduce(or_, (held for term, held in beside.items() if term in right), 0)

    def _near_any(self, near: Near, left: frozenset[Query]) -> dict[Term, int]:
        """Return the documents in which each term of the right side is near one of these."""
        bits: dict[Term, int] = defaultdict(int)
        for first, second, held in self._nears[near]:
            if first in left:
                bits[second] |= held
        return bits

    def _find_pairs(self, near: Near) -> list[tuple[Term, Term, int]]:
        left, right = terms(near.left), terms(near.right)
        a, b, columns = (
            f"({places_sql(left)})",
            f"({places_sql(right)})",
            f"a.label * {len(right)} + b.label, a.doc",
        )
        if near.distance is None:
            found = self._grouped(same_sentence_sql(self._store, a, b, columns))
        else:
            pairs = f"{a} AS a JOIN {b} AS b USING (doc)"
            found = self._grouped(f"SELECT {columns} FROM {pairs} WHERE {spans_within(near.distance)}")
        return [(left[pair // len(right)], right[pair % len(right)], bits) for pair, bits in found.items()]

    def _grouped(self, select: str) -> dict[int, int]:
        """Gather the `doc` of each label. The rows are streamed, since there may be many millions."""
        rows: dict[int, list[np.ndarray]] = defaultdict(list)
        for batch in self._store.connection.sql(select).to_arrow_reader(_BATCH_ROWS):
            labels, docs = (column.to_numpy() for column in batch.columns)
            order = np.argsort(labels)
            distinct, starts = np.unique(labels[order], return_index=True)
            for label, held in zip(distinct.tolist(), np.split(docs[order], starts[1:]), strict=False):
                rows[label].append(held)
        found: dict[int, int] = defaultdict(int)
        for label, parts in rows.items():
            docs = np.concatenate(parts)
            flags = np.zeros(docs.max() + 1, bool)
            flags[docs] = True
            found[label] = int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
        return found
