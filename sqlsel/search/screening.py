"""Marginal screening: score every candidate on its own, and join the best into lists.

A few hundred persistent periods cannot choose among related words by fitting. Pooling them does better.
"""

from collections.abc import Sequence

import numpy as np

from sqlsel.engines.coding import Matrix, canonical
from sqlsel.indices.formulas import Array
from sqlsel.search.bands import Bands
from sqlsel.search.landscape import Constraints
from sqlsel.search.meaning import Meaning
from sqlsel.search.memory import for_screening
from sqlsel.search.method import Pick
from sqlsel.search.problem import Problem, Regression, digest

_ERAS = 4
_COMMONER = (0.25, 0.5, 0.75, 0.9)  # quantiles of the candidates' counts
_STEADY = 0.3  # of its mean share, a token must keep this much in its weakest era to lose no score
_LEADERS, _CLOSE = 3, 0.7  # a list takes the tokens that score at least 0.7 of what its third best does


def steadiness(shares: Array) -> Array:
    """Return 1 for each token, or less if its shares vanish in some era."""
    weakest = np.min([era.mean(axis=0) for era in np.array_split(shares, _ERAS)], axis=0)
    return np.minimum(weakest / np.maximum(_STEADY * shares.mean(axis=0), 1e-12), 1)


def pooled(correlations: Array, steady: Array, meaning: Meaning) -> Array:
    """Score each token by its correlation and its neighbours', in proportion to its steadiness."""
    own = correlations * steady
    scores = (own + meaning.neighbours @ own * steady) * meaning.wanted
    return scores.round(10)  # the last digits vary with the number of threads


def best(scores: Array, meaning: Meaning, first: Sequence[int], room: int, least: float = 1e-9) -> list[int]:
    """Add to the `first` tokens the best that score at least so much, and that repeat no other."""
    ranked, tokens = np.argsort(-scores, kind="stable"), list(first)
    for token in ranked[scores[ranked] >= least].tolist():
        if len(tokens) >= room:
            break
        if not any(meaning.repeats(token, other) for other in tokens):
            tokens.append(token)
    return tokens


class Screen:
    """The candidates' scores on some weighted observations, and the lists that follow from them."""

    def __init__(self, problem: Problem, meaning: Meaning, constraints: Constraints, weights: Array) -> None:
        self._problem, self._meaning, self._constraints = problem, meaning, constraints
        self._bands, self._used = Bands(problem, weights), np.flatnonzero(weights)
        self._weights = weights
        self._scores, self._selected = self._score(())
        leaders = np.sort(self._scores)
        sign = problem.objective.sign
        falls = sign == "any" and leaders[:_LEADERS].sum() + leaders[-_LEADERS:].sum() < 0
        self._sign = -1 if sign == "negative" or (falls and len(problem.counts.shape) == 1) else 1

    def lists(self) -> Matrix:
        """Return as few lists as the constraints allow, each screened inside those before it; or nothing."""
        constraints, count = self._constraints, min(self._constraints.dimensions)
        matrix: Matrix = ()
        for left in range(count, 0, -1):
            scores, selected = self._score(matrix) if matrix else (self._scores, self._selected)
            taken = [token for tokens in matrix for token in tokens]
            first = [] if matrix else sorted(constraints.pinned)
            room = max((constraints.max_tokens - len(taken)) // left, len(first))
            scores = self._sign * scores
            scores[taken] = 0
            if not (tokens := self._wide_list(scores, selected, matrix, first, room)):
                return ()
            matrix = canonical([*matrix, tokens])
        return matrix if constraints.allow(matrix) else ()

    def completed(self, matrix: Matrix) -> Pick:
        """Add the list that moves the other way, if the index has a part for it."""
        if len(self._problem.counts.shape) == 1:
            return (matrix,)
        scores = -self._sign * self._scores
        scores[[token for tokens in matrix for token in tokens]] = 0
        return matrix, canonical([self._list(scores, [], self._constraints.max_tokens)])

    def _score(self, inside: Matrix) -> tuple[Array, Array]:
        """Return each token's score, and the documents that it selects in the mean period."""
        tokens, regressor = self._problem.counts, for_screening(self._problem, self._weights)
        name = inside, regressor.kind.smooth

        def count() -> tuple[Array, ...]:
            counts = tokens.inside(inside)[:, :-1] if inside else tokens.alone
            return regressor.values(counts), regressor.selected(counts)[regressor.rows]

        def measure() -> tuple[Array, ...]:
            shares = (selected / regressor.totals.sum(axis=1)[regressor.rows, None])[self._used]
            return steadiness(shares), selected.mean(axis=0)

        values, selected = tokens.recall(("tokens", name), count)
        steady, documents = tokens.recall(("steadiness", inside, digest(self._used)), measure)
        return pooled(self._bands.correlations(values, name), steady, self._meaning), documents

    def _wide_list(
        self, scores: Array, selected: Array, inside: Matrix, first: list[int], room: int
    ) -> list[int]:
        """Return a list that selects enough documents, drawing on ever commoner tokens until one does."""
        floor, counts = self._constraints.min_selected, self._problem.counts
        for least in (0, floor / 8, floor / 4, floor / 2, floor):
            allowed = np.where(selected >= least, scores, 0)
            tokens = self._list(allowed, first, room)
            if tokens and self._problem.objective.empty_penalty:
                tokens = self._fuller(tokens, allowed, selected, inside, first, room)
            matrix = (*inside, tuple(tokens))
            if tokens and (selected[tokens].max() >= floor or counts.selected(matrix) >= floor):
                return tokens
        return []

    def _fuller(
        self, tokens: list[int], scores: Array, selected: Array, inside: Matrix, first: list[int], room: int
    ) -> list[int]:
        """Where a list is at times nearly empty, try lists of commoner tokens, and take the cheapest."""
        floors = np.quantile(selected, _COMMONER)
        lists = [tokens, *filter(None, (self._list(scores * (selected >= at), first, room) for at in floors))]
        counts = self._problem.counts.of([(*inside, tuple(one)) for one in lists])
        fits = Regression(self._problem, self._weights).fit(counts)
        penalties = np.asarray(fits.penalties)
        return lists[int((fits.errors + penalties).round(10).argmin())] if penalties[0] else tokens

    def _list(self, scores: Array, first: list[int], room: int) -> list[int]:
        least = max(_CLOSE * np.sort(scores)[-_LEADERS:][0], 1e-9)
        return best(scores, self._meaning, first, room, least)
