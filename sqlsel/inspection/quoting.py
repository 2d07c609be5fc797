"""The whole sentences of a document that show why a query selects it."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from sqlsel.inspection.said import Said
from sqlsel.inspection.snippets import ELLIPSIS, Hit, Marker, Rows

_SENTENCES = 4  # of one quotation
_HEDGE = re.compile(r"(?i)\b(no|not|few|little|expect\w*|anticipat\w*|plans?|if|will|would|could|might)\b")
_SENTENCE_REACH = 40  # words on each side of a match, past which even a quotation is cut
_USUAL_SENTENCE = 20  # words


class Quotation(NamedTuple):
    pieces: list[str]  # plain and matched text in turn
    sentences: int
    words: int
    reach: int  # of its statement, by `Said.reach`

    @property
    def oddness(self) -> tuple[int, bool, float]:
        """The least is the plainest: one sentence of fact and of a usual length, whose words stand close."""
        is_hedged = bool(_HEDGE.search("".join(self.pieces)))
        return self.sentences, is_hedged, self.reach + abs(self.words - _USUAL_SENTENCE) / 6


class Quoter(Marker):
    def quotation(self, text: str, said: Rows, starts: Sequence[int]) -> Quotation:
        """Return the fewest whole sentences that show each dimension, and the closest of any statements.

        `starts` holds the position, from 1, of each sentence's first word, and one after the last word.
        """
        parts, statements = self._parts(text), [Said(**row) for row in said]
        plainest = sorted((one for one in statements if one.sign), key=Said.reach)[:1]
        statements = plainest or statements
        hits = self._found(parts)
        hits += [Hit(one.spans()[0][0], one.spans()[-1][1], -1) for one in statements]
        sentences = [range(first - 1, after - 1) for first, after in pairwise(starts)]
        chosen = _covering(hits, sentences)
        pieces = [""]
        for at, sentence in enumerate(chosen):
            own = parts[2 * sentence.start : 2 * sentence.stop + 1]
            own[0], own[-1] = _opening(own[0], sentence.start), _closing(own[-1])
            inside = [one.moved(-sentence.start) for one in statements if one.starts - 1 in sentence]
            first, *rest = self._pieces(own, _SENTENCE_REACH, inside, with_signs=False)
            if at:
                pieces[-1] += " " if chosen[at - 1].stop == sentence.start else f" {ELLIPSIS} "
            pieces[-1:] = [pieces[-1] + first, *rest]
        reach = sum(one.reach() for one in plainest)
        return Quotation(pieces, len(chosen), sum(map(len, chosen)), reach)


def _covering(hits: list[Hit], sentences: list[range]) -> list[range]:
    """Choose the sentence that holds most groups, and then others for the groups that are left."""
    chosen: list[range] = []
    while sentences and len(chosen) < _SENTENCES and (hits or not chosen):
        held = {one: {hit.group for hit in hits if hit.first in one} for one in sentences}
        best = min(sentences, key=lambda one: (-len(held[one]), abs(len(one) - _USUAL_SENTENCE)))
        chosen.append(best)
        hits = [hit for hit in hits if hit.group not in held[best]]
    return sorted(set(chosen), key=lambda one: one.start)


def _opening(gap: str, at: int) -> str:
    """Return what belongs to a sentence of the gap before it, such as a quotation mark."""
    *earlier, own = re.split(r"\s", gap)
    return own if earlier or not at else ""


def _closing(gap: str) -> str:
    return re.split(r"\s", gap)[0]
