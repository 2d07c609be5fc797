"""Choosing a topic: the few nouns whose rising share, less their falling share, moves with the target."""

from collections.abc import Callable, Sequence

import numpy as np

from sqlsel.indices.formulas import Array
from sqlsel.search.bands import Bands
from sqlsel.search.memory import correlations, for_screening
from sqlsel.search.method import Pick
from sqlsel.search.problem import Problem
from sqlsel.search.screening import best, pooled, steadiness

_NOUNS, _CLOSE = 6, 0.5  # a topic takes up to six nouns, of those that score half of what its best does
# Standard errors, for independent periods, by which a topic must move the unexpected way: against the sign
# that the user gave, or with none given, against the target.
_DOUBT_OF_SIGN, _DOUBT = 2, 1
# A subject takes up to four related nouns, each if it adds so much to the correlation.
_RELATED, _GAIN = 4, 0.01


class TopicScreen:
    """Each method returns the topic's two parts, turned so that their slope has the wanted sign."""

    def __init__(self, problem: Problem, weights: Array, most: int, floor: float) -> None:
        """A topic that is found has at `most` so many nouns, and selects `floor` documents a period."""
        assert problem.counts.topics
        self._problem, self._topics, self._weights = problem, problem.counts.topics, weights
        self._bands, self._floor = Bands(problem, weights), floor
        self._most, self._room = most, max(min(_NOUNS, most), len(self._topics.pinned))
        # With either sign allowed, only a blend needs turning: its halves must agree.
        either = int(bool(problem.counts.regressor.kind.halves))
        self._sign = {"positive": 1, "negative": -1, "any": either}[problem.objective.sign]

    def found(self) -> Pick:
        """Take the best nouns that move with the target, or those that move against it if they score more."""
        (rising, falling), regressor = self._problem.counts.said, for_screening(self._problem, self._weights)
        documents = regressor.selected(rising + falling)[regressor.rows]
        shares = (documents / regressor.totals.sum(axis=1)[regressor.rows, None])[self._weights > 0]
        scores = pooled(
            self._bands.correlations(regressor.values(rising - falling), ("nouns", regressor.kind.smooth)),
            steadiness(shares),
            self._topics.meaning,
        )
        sides = {sign: self._enough(sign * scores, documents.mean(axis=0)) for sign in (1, -1)}
        sign = max(sides, key=lambda sign: (bool(sides[sign]), sign * scores[sides[sign]].sum()))
        return self._topics.pick(sides[sign], sign * self._sign or 1)

    def named(self, nouns: Sequence[int]) -> Pick:
        """Take the user's topic as it is."""
        nouns = list(dict.fromkeys([*nouns, *self._topics.pinned]))
        direction = self._direction(self._fits(self._topics.pick(nouns)))
        return self._topics.pick(nouns, direction * self._sign or 1)

    def subject(self, count: Callable[..., Pick]) -> Pick:
        """Take the nouns of the user's subject, and related ones that help. `count` makes a pick of nouns."""
        nouns = list(dict.fromkeys([*self._topics.subject, *self._topics.pinned]))
        room, fits = min(len(nouns) + _RELATED, self._most), self._fits(count(nouns))
        direction = self._direction(fits)
        reached = (direction * fits).max()
        for noun in self._topics.related:
            if len(nouns) >= room:
                break
            fit = (direction * self._fits(count([*nouns, noun]))).max()
            if fit > reached + _GAIN:
                nouns, reached = [*nouns, noun], fit
        return count(nouns, direction * self._sign or 1)

    def _direction(self, fits: Array) -> int:
        """Return 1 if a topic moves with the target, and -1 if against. In doubt, the user's sign decides."""
        expected = self._sign or 1
        is_open = "sign" in self._problem.counts.settles or self._problem.objective.sign == "any"
        doubt = (_DOUBT if is_open else _DOUBT_OF_SIGN) / np.sqrt(np.count_nonzero(self._weights))
        return -expected if expected * fits.mean() < -doubt else expected

    def _fits(self, pick: Pick) -> Array:
        lists: Pick = ((), ()) if self._problem.counts.regressor.kind.halves else ()
        return correlations(self._problem, self._bands, lists + pick, self._weights)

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
