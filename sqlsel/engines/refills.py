"""The refills that a thread remembers.

A new token adds the documents that hold it and that the opening misses. A search moves a token at a time,
so it has mostly just met a like set of missed documents. Only those in which the two differ are then read.
"""

from typing import NamedTuple

import numpy as np

from sqlsel.engines import rows
from sqlsel.engines.kernels import Array
from sqlsel.engines.protocol import Counts

_RECENT, _RECENT_BYTES = 64, 50_000_000  # the most that one thread keeps
_SKETCH_WORDS = 256  # of a set, by which it is compared with the others


class Counted(NamedTuple):
    missed: Array  # a bitmap
    held: Array  # by row: what the opening selects as it is, and which `counts` include
    counts: Counts


class Recent:
    """The sets that one thread counted last. The first two stay: no document, and every document."""

    def __init__(self, present: Array, alone: Counts) -> None:
        self._step = -(-len(present) // _SKETCH_WORDS)
        nothing = np.zeros(len(alone), alone.dtype)
        self._kept = [Counted(np.zeros_like(present), nothing, np.zeros(alone.shape, alone.dtype))]
        self._kept.append(Counted(present, nothing, alone))
        self._room, self._added = min(_RECENT, _RECENT_BYTES // (alone.nbytes + present.nbytes)), 0
        self._sketches = np.zeros((2 + self._room, len(present[:: self._step])), np.uint64)
        self._sketches[1] = present[:: self._step]

    def nearest(self, missed: Array) -> Counted:
        return self._kept[rows.nearest(self._sketches[: len(self._kept)], missed[:: self._step].copy())]

    def add(self, counted: Counted) -> None:
        if self._room:
            at = 2 + self._added % self._room
            self._kept[at : at + 1], self._added = [counted], self._added + 1
            self._sketches[at] = counted.missed[:: self._step]
