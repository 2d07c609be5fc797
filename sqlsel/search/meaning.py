"""What the candidates mean, whatever the target: which are alike, and which may stand in a list."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from sqlsel.indices.formulas import Array

_NEIGHBOURS = 10
_ROWS = 256  # of cosines, taken at once
_FAR = 0.2  # added to the sum of the neighbours' weights, so that a token with no near one gains little
_OFF_TOPIC = 0.15  # what is left of the score of a token that is unrelated to the topic
_ALIKE = 0.2  # the mean cosine from which two groups of tokens are one


@dataclass(frozen=True)
class Meaning:
    tokens: tuple[str, ...]
    vectors: Array
    origin: str  # of the vectors: `wordllama` or `corpus`
    merit: Array  # from 0 to 1: less for a word of no topic, or of one source
    topics: Array | None = None  # a vector for each part of the user's description

    @cached_property
    def neighbours(self) -> sparse.csr_matrix:
        """Weights that average over each token's nearest. Tokens that share a word agree for that alone."""
        count, holders = len(self.tokens), defaultdict(list)
        for at, token in enumerate(self.tokens):
            for word in token.split("_"):
                holders[word].append(at)
        blocks, most = [], min(_NEIGHBOURS, count)
        for first in range(0, count, _ROWS):
            cosines = (self.vectors[first : first + _ROWS] @ self.vectors.T).round(10)
            for row, token in zip(cosines, self.tokens[first:], strict=False):
                for word in token.split("_"):
                    row[holders[word]] = 0
            nearest = np.sort(np.argpartition(cosines, -most)[:, -most:])
            squares = np.maximum(np.take_along_axis(cosines, nearest, axis=1), 0) ** 2
            weights = squares / (squares.sum(axis=1, keepdims=True) + _FAR)
            parts = weights.ravel(), nearest.ravel(), most * np.arange(len(cosines) + 1)
            blocks.append(sparse.csr_matrix(parts, cosines.shape))
        return sparse.vstack(blocks, "csr")

    @cached_property
    def wanted(self) -> Array:
        """What each token's score is multiplied by."""
        if self.topics is None:
            return self.merit
        return self.merit * (_OFF_TOPIC + np.maximum(self.vectors @ self.topics.T, 0).max(axis=1))

    def among(self, tokens: Sequence[str]) -> "Meaning":
        places = list(map({token: at for at, token in enumerate(self.tokens)}.__getitem__, tokens))
        return Meaning(tuple(tokens), self.vectors[places], self.origin, self.merit[places])

    def repeats(self, one: int, other: int) -> bool:
        """Tell whether one token is part of the other, as `high_interest` is of `high_interest_rate`."""
        shorter, longer = sorted((f"_{self.tokens[at]}_" for at in (one, other)), key=len)
        return shorter in longer

    def grouped(self, tokens: Sequence[int]) -> list[list[str]]:
        """Group tokens by meaning, the largest group first."""
        from scipy.cluster.hierarchy import fcluster, linkage

        labels = [1]
        if len(tokens) > 1:
            vectors = self.vectors[list(tokens)]
            distances = np.maximum(1 - vectors @ vectors.T, 0)[np.triu_indices(len(tokens), 1)]
            labels = fcluster(linkage(distances, "average"), 1 - _ALIKE, "distance")
        groups: dict[int, list[str]] = {}
        for token, label in zip(tokens, labels, strict=True):
            groups.setdefault(label, []).append(self.tokens[token])
        return sorted(groups.values(), key=len, reverse=True)
