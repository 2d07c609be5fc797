"""Postings: the documents that hold each term of a query, as the bits of an integer."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np

from sqlsel.aggregators.dialect import nears, terms
from sqlsel.compiler.compile import selection_sql
from sqlsel.compiler.matching import spans_within
from sqlsel.compiler.written import places_sql
from sqlsel.query.nodes import EVERYTHING, Near, Query, Term
from sqlsel.store.store import Store


class Postings:
    def __init__(self, store: Store, query: Query) -> None:
        self._store, self._bits = store, dict[Query, int]()
        self.everything = self.of(EVERYTHING)
        if store.has_text and (listed := list(dict.fromkeys(terms(query)))):
            found = self._grouped(f"SELECT label, doc FROM ({places_sql(listed)})")
            self._bits |= {term: found[number] for number, term in enumerate(listed)}
        self._nears = {near: self._find_pairs(near) for near in dict.fromkeys(nears(query))}

    def of(self, part: Query) -> int:
        if part not in self._bits:
            plain = (
                Term(part.words) if isinstance(part, Term) else part
            )  # a table of tokens has no exact words
            self._bits[part] = self._grouped(f"SELECT 0, doc FROM ({selection_sql(self._store, plain)})")[0]
        return self._bits[part]

    def near(self, near: Near, left: Collection[Query], right: Collection[Query]) -> int:
        """Return the documents of a NEAR whose sides have only these terms left."""
        bits = 0
        for first, second, held in self._nears[near]:
            if first in left and second in right:
                bits |= held
        return bits

    def _find_pairs(self, near: Near) -> list[tuple[Term, Term, int]]:
        left, right = terms(near.left), terms(near.right)
        found = self._grouped(
            f"""SELECT a.label * {len(right)} + b.label, doc
            FROM ({places_sql(left)}) AS a JOIN ({places_sql(right)}) AS b USING (doc)
            WHERE {spans_within(near.distance)}"""
        )
        return [(left[pair // len(right)], right[pair % len(right)], bits) for pair, bits in found.items()]

    def _grouped(self, select: str) -> dict[int, int]:
        sql = f"SELECT label, list(DISTINCT doc) AS docs FROM ({select}) AS t(label, doc) GROUP BY 1"
        table = self._store.connection.sql(sql).to_arrow_table()
        found: dict[int, int] = defaultdict(int)
        for label, listed in zip(table["label"].to_pylist(), table["docs"], strict=True):
            docs = listed.values.to_numpy()
            flags = np.zeros(docs.max() + 1, bool)
            flags[docs] = True
            found[label] = int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
        return found
