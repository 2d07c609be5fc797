"""Finding a topic: the few nouns whose rising share, less their falling share, moves with the target."""

from collections.abc import Sequence

import numpy as np

from sqlsel.indices.formulas import Array
from sqlsel.search.bands import Bands
from sqlsel.search.method import Pick
from sqlsel.search.problem import Problem
from sqlsel.search.screening import best, pooled, steadiness

_NOUNS, _CLOSE = 6, 0.5  # a topic takes up to six nouns, of those that score half of what its best does
# Text says how things move, and a target sums such moves. So a noun is also judged by its trailing mean.
_HALF_LIFE = 0.25  # years
_DOUBT = 1  # standard errors, for independent periods, by which a topic must move the unexpected way


class TopicScreen:
    """Each method returns the topic's two parts, turned so that their slope has the wanted sign."""

    def __init__(self, problem: Problem, weights: Array, most: int, floor: float) -> None:
        """A topic that is found has at `most` so many nouns, and selects `floor` documents a period."""
        assert problem.counts.topics
        self._problem, self._topics, self._weights = problem, problem.counts.topics, weights
        self._bands, self._floor = Bands(problem, weights), floor
        self._room = max(min(_NOUNS, most), len(self._topics.pinned))
        # With either sign allowed, only a blend needs turning: its halves must agree.
        either = int(bool(problem.counts.regressor.kind.halves))
        self._sign = {"positive": 1, "negative": -1, "any": either}[problem.objective.sign]

    def found(self) -> Pick:
        """Take the best nouns that move with the target, or those that move against it if they score more."""
        (rising, falling), regressor = self._problem.counts.near, self._problem.counts.regressor
        documents = regressor.selected(rising + falling)[regressor.rows]
        shares = (documents / regressor.totals.sum(axis=1)[regressor.rows, None])[self._weights > 0]
        scores = pooled(self._correlations(rising - falling), steadiness(shares), self._topics.meaning)
        sides = {sign: self._enough(sign * scores, documents.mean(axis=0)) for sign in (1, -1)}
        sign = max(sides, key=lambda sign: (bool(sides[sign]), sign * scores[sides[sign]].sum()))
        return self._topics.pick(sides[sign], sign * self._sign or 1)

    def named(self, nouns: Sequence[int], expected: int = 0) -> Pick:
        """Take the user's nouns. Where the periods cannot say which way they move, it is the `expected` way.

        By default that is the way that leaves the index as rising less falling.
        """
        pick = self._topics.pick(dict.fromkeys([*nouns, *self._topics.pinned]))
        expected = expected or self._sign
        [correlation] = self._correlations(self._problem.counts.of(pick) @ np.array([[1], [-1]]))
        is_unexpected = expected * correlation < -_DOUBT / np.sqrt(np.count_nonzero(self._weights))
        direction = -expected if is_unexpected else expected
        is_turned = direction * self._sign < 0
        return pick[::-1] if is_turned else pick

    def closest(self) -> Pick:
        """Take the nouns closest to the user's subject, which is expected to rise as the target does."""
        ranks = np.zeros(len(self._topics.subject))
        ranks[list(self._topics.subject)] = np.arange(len(ranks), 0, -1)
        return self.named(best(ranks, self._topics.meaning, self._topics.pinned, self._room), expected=1)

    def _correlations(self, net: Array) -> Array:
        regressor = self._problem.counts.regressor
        period = (
            np.diff(self._problem.objective.years).sum() / np.diff(regressor.numbers[regressor.rows]).sum()
        )
        values = (regressor.smoothing(half_life).values(net) for half_life in (0, _HALF_LIFE / period))
        return np.mean(list(map(self._bands.correlations, values)), axis=0)

    def _enough(self, scores: Array, documents: Array) -> list[int]:
        """Draw on ever commoner nouns until the topic selects enough documents."""
        for least in (0, self._floor / 4, self._floor):
            allowed = scores * (documents >= least)
            close = max(_CLOSE * allowed.max(), 1e-9)
            nouns = best(allowed, self._topics.meaning, self._topics.pinned, self._room, close)
            either = tuple(
                column for side in self._topics.pick(nouns) for tokens in side for column in tokens
            )
            if nouns and (not self._floor or self._problem.counts.selected((either,)) >= self._floor):
                return nouns
        return []
