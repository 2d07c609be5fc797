"""A short list of terms whose documents agree best with what a classifier believes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sqlsel.indices.formulas import Array
from sqlsel.learning.pool import Pool
from sqlsel.query.matrix import token_query
from sqlsel.query.nodes import Query

_MOST = 20  # terms, unless the user's own are more
_GAIN = 0.002  # in expected F1, which a new word must bring
# Irrelevant documents that each new word is taken to bring too, so that a rare one needs a clear case.
_DOUBT = 3

Terms = dict[Query, Array]  # each with the pool's documents that it selects


@dataclass(frozen=True)
class Pupil:
    pool: Pool
    beliefs: Array  # the probability that each document is relevant
    banned: Collection[str] = ()

    @cached_property
    def _is_allowed(self) -> Array:
        barred = set(self.banned)
        is_free = [token not in barred and barred.isdisjoint(token.split("_")) for token in self.pool.tokens]
        return self.pool.is_candidate & np.array(is_free, bool)

    def covered(self, terms: Mapping[Query, Array]) -> Array:
        return np.any([np.zeros(len(self.beliefs), bool), *terms.values()], axis=0)

    def f1(self, terms: Mapping[Query, Array]) -> float:
        """Return the F1 that is to be expected of the documents with any of some terms."""
        is_selected, weights = self.covered(terms), self.pool.weights
        return 2 * float(
            weights @ (self.beliefs * is_selected) / (weights @ (self.beliefs + is_selected) or 1)
        )

    def additions(self, terms: Terms, count: int) -> list[tuple[Query, Array, float]]:
        """Return the tokens that would raise the expected F1 most, each with its documents and its gain."""
        is_selected, weights, holds = self.covered(terms), self.pool.weights, self.pool.holds
        left = weights * ~is_selected
        hits, size = weights @ (self.beliefs * is_selected), weights @ (self.beliefs + is_selected)
        more, added = (holds.T @ np.column_stack([left * self.beliefs, left]).astype(np.float32)).T
        gains = 2 * (hits + more) / (size + added + _DOUBT) - self.f1(terms)
        columns = np.flatnonzero(self._is_allowed & (added > 0))
        best = columns[np.argsort(-gains[columns], kind="stable")[:count]]
        masks = holds[:, best].toarray().T > 0
        return [
            (token_query(self.pool.tokens[at]), mask, float(gains[at]))
            for at, mask in zip(best, masks, strict=True)
        ]

    def terms(self, pinned: Terms, own: Terms) -> Terms:
        """Add the best term until none is worth its place. One of the user's `own` need only do no harm."""
        chosen = dict(pinned)
        while len(chosen) < max(_MOST, len(own | pinned)):
            now = self.f1(chosen)
            options = [(term, mask, gain - _GAIN) for term, mask, gain in self.additions(chosen, 1)]
            options += [
                (term, mask, self.f1(chosen | {term: mask}) - now)
                for term, mask in own.items()
                if term not in chosen
            ]
            if not options or (best := max(options, key=lambda option: option[2]))[2] < 0:
                break
            chosen[best[0]] = best[1]
        added = [term for term in chosen if term not in own | pinned]
        for term in added:  # later ones may have taken its place
            rest = {other: mask for other, mask in chosen.items() if other != term}
            if rest and self.f1(chosen) - self.f1(rest) < _GAIN:
                chosen = rest
        return chosen
