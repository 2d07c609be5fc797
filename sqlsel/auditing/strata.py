"""The sampling design. That of an audit follows from the corpus and the query alone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from hashlib import md5, sha256

import numpy as np
import pandas as pd

from sqlsel.auditing.tickets import Draw, Ticket, tickets_of
from sqlsel.compiler.compile import selection_sql
from sqlsel.indices.formulas import Array
from sqlsel.query.nodes import Query
from sqlsel.sqltext import sql_file
from sqlsel.store.store import Store

NAMES = ("selected", "near-miss", "related", "other")
SELECTED = 0
_RANKS = (0.1, 0.4)  # of the documents not selected, the most alike first: where the next two strata end
_OF_REST = (0.25, 0.35, 0.4)  # of what is left
_CODE = re.compile(r"s(\d{1,10})x[0-9a-f]{8}")
_EVERY_DOC = 2**31 - 1


@dataclass(frozen=True)
class Strata:
    documents: pd.DataFrame  # date and stratum, by doc
    of_selected: float = 0.25  # of a sample, or their share of the corpus if that is more

    @classmethod
    def of(cls, store: Store, query: Query, code: str = "") -> "Strata":
        """With a sheet's `code`, documents that were added after it was drawn are left out."""
        last = int(match[1]) if (match := _CODE.fullmatch(code)) else _EVERY_DOC
        sql = sql_file("resemblance").format(selection=selection_sql(store, query), last=last)
        table = store.connection.execute(sql).df().set_index("doc")
        rest = table["score"][~table["is_selected"]]
        ranks = (rest.rank(method="first", ascending=False) - 1) / len(rest)
        strata = pd.Series(1 + np.searchsorted(_RANKS, ranks, side="right"), rest.index)
        return cls(table[["date"]].assign(stratum=strata.reindex(table.index, fill_value=SELECTED)))

    @property
    def sizes(self) -> Array:
        return np.bincount(self.documents["stratum"], minlength=len(NAMES))

    @property
    def code(self) -> str:
        """Names the design on each row of a sheet. No spreadsheet takes it for a number or a date."""
        content = self.documents["stratum"].reset_index().to_numpy("<i8").tobytes()
        return f"s{self.documents.index.max()}x{sha256(content).hexdigest()[:8]}"

    def allocation(self, sample: int) -> Array:
        """Share a sample among the strata. What a small one cannot fill goes to the others."""
        sizes = self.sizes
        first = max(self.of_selected, sizes[SELECTED] / sizes.sum())
        shares = np.append(first, max(1 - first, self.of_selected) * np.array(_OF_REST))
        turns = [
            (np.arange(min(size, sample)) + 0.5) / share for size, share in zip(sizes, shares, strict=True)
        ]
        owners = np.repeat(range(len(sizes)), list(map(len, turns)))
        return np.bincount(
            owners[np.argsort(np.concatenate(turns), kind="stable")[:sample]], minlength=len(sizes)
        )

    def draw(self, sample: int, seed: int) -> list[int]:
        """Take documents at equal steps through each stratum's dates, and return them shuffled."""
        drawn = []
        table = self.documents.assign(chance=_chances(self.documents.index.to_numpy(), seed))
        for stratum, count in enumerate(self.allocation(sample).tolist()):
            docs = table[table["stratum"] == stratum].sort_values(["date", "chance"]).index
            start = int(_digest(seed, f"stratum {stratum}"), 16) % max(len(docs), 1)
            drawn += docs[(start + len(docs) * np.arange(count)) // max(count, 1)].tolist()
        return sorted(drawn, key=lambda doc: _digest(seed, doc))

    def tickets(
        self,
        store: Store,
        docs: Sequence[int],
        scope: bytes,
        sizes: Array | None = None,
        until: date | None = None,
    ) -> list[Ticket]:
        """Give drawn documents their tickets. Strata may stand for other `sizes`, `until` a later day."""
        sizes = self.sizes if sizes is None else sizes
        design, until = sha256(self.code.encode()).digest()[:3], until or self.documents["date"].max().date()
        draws = [Draw(design, scope, until, at, int(size), int(sizes.sum())) for at, size in enumerate(sizes)]
        strata = self.documents["stratum"][list(docs)]
        return [one._replace(draw=draws[at]) for one, at in zip(tickets_of(store, docs), strata, strict=True)]


def _digest(seed: int, name: object) -> str:
    return md5(f"{seed} {name}".encode(), usedforsecurity=False).hexdigest()


def _chances(docs: Array, seed: int) -> Array:
    """Give each document a random number. numpy keeps a bit generator's stream the same in every version."""
    return np.random.PCG64(seed).random_raw(len(docs))
