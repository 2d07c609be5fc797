"""Scores remembered per canonical matrix, in bounded memory."""

from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from sqlsel.engines import coding
from sqlsel.engines.coding import Population

_ENTRY_BYTES = 200  # a dictionary entry, its key and its value


@dataclass
class CacheUse:
    """How many counts were asked for, and how many of them needed no engine."""

    lookups: int = 0
    hits: int = 0
    _lock: Lock = field(default_factory=Lock, repr=False, compare=False)

    def add(self, lookups: int, misses: int) -> None:
        with self._lock:
            self.lookups += lookups
            self.hits += lookups - misses


class ScoreCache:
    """A score of matrices, each distinct one counted and scored once. When it is full it starts afresh."""

    def __init__(self, score: Callable[[Population], NDArray], use: CacheUse, megabytes: float) -> None:
        self._score, self._use, self._room = score, use, megabytes * 2**20 / _ENTRY_BYTES
        self._known: dict[bytes, float] = {}

    def scores(self, members: Population) -> NDArray:
        """Take members as `canonical_rows` writes them."""
        keys, known = coding.keys(members), self._known
        if len(known) + len(keys) > self._room:
            known.clear()
        new = {key: at for at, key in enumerate(keys) if key not in known}
        self._use.add(len(keys), len(new))
        if places := list(new.values()):
            # numpy sums a lone column in another order, which would change a score's last digit.
            scored = self._score(members[places * 2 if len(places) == 1 else places])
            known.update(zip(new, scored.tolist(), strict=False))
        return np.fromiter(map(known.__getitem__, keys), float, len(keys))
