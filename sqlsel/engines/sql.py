"""The SQL engine: every count is an aggregate over the long table."""

from collections.abc import Iterator, Sequence
from threading import Lock
from typing import Any
from uuid import uuid4

import numpy as np

from sqlsel.engines.coding import EMPTY, SHIFT, TOKEN, Population, encode
from sqlsel.engines.protocol import Counts, Opening
from sqlsel.engines.scope import Scope
from sqlsel.sqltext import sql_file
from sqlsel.store.store import Store

_EVERY_DOCUMENT = TOKEN  # a token that all documents hold, which stands in for a matrix with none
_MEMBERS_A_QUERY = 512


class SqlEngine:
    def __init__(self, store: Store, scope: Scope) -> None:
        self._scope = scope
        self._connection = store.connection
        self._lock = Lock()  # temporary tables belong to one connection, so threads take turns
        self._tables = {name: f"scope_{name}_{uuid4().hex}" for name in ("documents", "postings")}
        documents, postings = self._tables.values()
        self._connection.execute(f"CREATE TEMP TABLE {documents} AS {scope.documents_sql(store)}")
        self._connection.execute(
            f"CREATE TEMP TABLE {postings} AS "
            f"SELECT {'DISTINCT' * bool(scope.said.topics)} doc, token "
            f"FROM ({scope.postings_sql(store)}) SEMI JOIN {documents} USING (doc) "
            f"UNION ALL SELECT doc, {_EVERY_DOCUMENT} FROM {documents} ORDER BY token"
        )

    def counts(self, population: Population) -> Counts:
        starts = range(0, len(population), _MEMBERS_A_QUERY)
        return np.hstack([self._count(population[at : at + _MEMBERS_A_QUERY].copy()) for at in starts])

    def refills(self, openings: Sequence[Opening]) -> Iterator[Counts]:
        tokens = self._scope.width
        for opening in openings:
            sql = sql_file("engines/refills").format(
                hits_others=" AND ".join(map(self._hits, opening.others)) or "true",
                hits_open=self._hits(opening.tokens),
                **self._tables,
            )
            table = self._tabulate(sql, {}, tokens + 1)
            unfilled = self._count(encode([(*opening.others, opening.tokens)]))
            table[:, tokens:] = unfilled
            if opening.tokens:
                table[:, :tokens] += unfilled
            yield table

    def close(self) -> None:
        with self._lock:
            for table in self._tables.values():
                self._connection.execute(f"DROP TABLE IF EXISTS {table}")

    def _hits(self, tokens: tuple[int, ...]) -> str:
        if not tokens:
            return "false"
        return f"(doc IN (SELECT doc FROM {self._tables['postings']} WHERE token IN ({str(tokens)[1:-1]})))"

    def _count(self, population: Population) -> Counts:
        population[(population == EMPTY).all(axis=1), 0] = _EVERY_DOCUMENT
        members, places = np.nonzero(population != EMPTY)
        slots = population[members, places].astype(np.int64)
        bits = 1 << (slots >> SHIFT)
        all_bits = np.zeros(len(population), dtype=np.int64)
        np.bitwise_or.at(all_bits, members, bits)
        columns = {"members": members, "bits": bits, "all_bits": all_bits[members], "tokens": slots & TOKEN}
        parameters = {name: values.tolist() for name, values in columns.items()}
        return self._tabulate(
            sql_file("engines/population").format(**self._tables), parameters, len(population)
        )

    def _tabulate(self, sql: str, parameters: dict[str, Any], width: int) -> Counts:
        with self._lock:
            found = self._connection.execute(sql, parameters or None).fetchnumpy()
        wanted = np.asarray(found["member"]) < width
        member, cell, selected, score = (np.asarray(column)[wanted] for column in found.values())
        table = np.zeros(
            (self._scope.rows, width), dtype=np.int32 if self._scope.weights is None else np.int64
        )
        table[cell, member] = selected
        if self._scope.weights is not None:
            table[self._scope.cells + cell, member] = score
        return table
