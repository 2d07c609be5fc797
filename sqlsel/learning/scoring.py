"""The random sample that scores a learned query. It comes from the documents that are kept apart."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from sqlsel.auditing.strata import NAMES, SELECTED, Strata
from sqlsel.auditing.tickets import Ticket
from sqlsel.indices.formulas import Array
from sqlsel.learning.pool import Pool, selects
from sqlsel.query.nodes import Query
from sqlsel.store.store import Store

_OF_SELECTED = 0.4  # of the sample
# The two strata of the likeliest other documents end at so many for each selected one, or such a share.
_MULTIPLES, _SHARES = (1, 5), (0.1, 0.4)


def draw_sample(
    store: Store,
    pool: Pool,
    found: Array,
    query: Query,
    taught: Collection[int],
    count: int,
    scope: bytes,
    seed: int,
) -> list[Ticket]:
    """Stratify by the query, and then by the probabilities that the classifier `found`."""
    dates = store.connection.execute("SELECT doc, date FROM documents ORDER BY doc").df().set_index("doc")
    selected = selects(store, query)
    others = len(dates) - len(selected)
    likely = pd.Series(found, pool.docs)[pool.is_random & ~np.isin(pool.docs, selected)]
    likely = likely[_is_open(pool, likely.index.to_numpy(), taught)]
    ends = np.minimum(np.array(_MULTIPLES) * len(selected) / max(others, 1), _SHARES)
    ranks = (likely.rank(method="first", ascending=False) - 1) / len(likely)
    of_others = pd.Series(1 + np.searchsorted(ends, ranks, side="right"), likely.index)
    of_selected = pd.Series(SELECTED, selected[_is_open(pool, selected, taught)], int)
    if (table := dates.join(pd.concat([of_selected, of_others]).rename("stratum"), how="inner")).empty:
        return []
    strata = Strata(table, _OF_SELECTED)
    sizes = (np.bincount(of_others, minlength=len(NAMES)) * others / max(len(of_others), 1)).round()
    sizes[SELECTED] = len(selected) if len(of_selected) else 0
    return strata.tickets(store, strata.draw(count, seed), scope, sizes, dates["date"].max().date())


def _is_open(pool: Pool, docs: Array, taught: Collection[int]) -> Array:
    """A rebuild may have given a document that taught the number of one that is kept apart."""
    return pool.is_apart(docs) & ~np.isin(docs, list(taught))
