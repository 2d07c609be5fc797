"""Scores remembered per canonical matrix, in bounded memory."""

from collections.abc import Callable

import numpy as np
from cachetools import LRUCache
from numpy.typing import NDArray

from sqlsel.engines import coding
from sqlsel.engines.coding import Population

_ENTRY_BYTES = 400  # an entry, its key and its value


class ScoreCache:
    """A score of matrices, each distinct one counted and scored once."""

    def __init__(self, score: Callable[[Population], NDArray], megabytes: float) -> None:
        self._score = score
        self._known: LRUCache[bytes, float] = LRUCache(1 + megabytes * 2**20 // _ENTRY_BYTES)

    def scores(self, members: Population) -> NDArray:
        """Take members as `canonical_rows` writes them."""
        keys = coding.keys(members)
        found = {key: self._known[key] for key in set(keys) if key in self._known}
        new = {key: at for at, key in enumerate(keys) if key not in found}
        if places := list(new.values()):
            # numpy sums a lone column in another order, which would change a score's last digit.
            scored = self._score(members[places * 2 if len(places) == 1 else places])
            fresh = dict(zip(new, scored.tolist(), strict=False))
            self._known.update(fresh)
            found.update(fresh)
        return np.array([found[key] for key in keys])
