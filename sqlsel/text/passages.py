"""Articles cut into passages of a few sentences."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sqlsel.compiling import kernel
from sqlsel.text.characters import LETTER, LOWER, UPPER, character_classes, decode, utf8
from sqlsel.text.gaps import as_integers
from sqlsel.text.punctuation import ABBREVIATIONS

_PACKED = as_integers(ABBREVIATIONS)
_CLOSERS = np.array([ord(character) for character in "\"')]”’»」"])
_FULL_WIDTH_ENDS = np.array([ord(character) for character in "。！？।؟"])


@kernel
def _passage_starts(data: np.ndarray, bounds: np.ndarray, classes: np.ndarray, size: int) -> np.ndarray:
    cuts = []
    for article in range(len(bounds) - 1):
        at, end = bounds[article], bounds[article + 1]
        cuts.append(at)
        sentences = length = packed = newlines = 0
        begun = ending = False  # the sentence has a word; its last mark could end it
        cut = -1  # where the next sentence would start
        while at < end:
            point, after = decode(data, at)
            if classes[point] >= LETTER:
                if begun and cut >= 0 and classes[point] != LOWER:
                    sentences += 1
                    if sentences % size == 0:
                        cuts.append(cut)
                begun, ending, cut, newlines = True, False, -1, 0
                length += 1
                packed = (packed << 8 | (point | 32) & 0xFF) & 0xFFFFFFFFFFFFFF
                initial = length == 1 and classes[point] in (LOWER, UPPER)
            else:
                if point <= 32:
                    newlines += point == 10
                    if cut < 0 and (ending or newlines > 1):
                        cut = at
                elif point == 46:  # "."
                    possessive = at > 1 and data[at - 2] == 39
                    short = length > 0 and ((initial and not possessive) or packed in _PACKED)
                    ending = not short
                elif point in (33, 63):  # "!", "?"
                    ending = True
                elif point > 0x600 and point in _FULL_WIDTH_ENDS:
                    cut = after
                elif point not in _CLOSERS:
                    ending = False
                length = packed = 0
            at = after
    cuts.append(len(data))
    return np.array(cuts)


def cut_passages(texts: pa.Array, sentences: int) -> tuple[pa.Array, np.ndarray, np.ndarray]:
    """Return the passages of texts, none of them empty; the text that each is from; its number there.

    >>> passages, _, numbers = cut_passages(pa.array(["Mr. Li spoke. U.S. sales rose 1.5%. Why?"]), 2)
    >>> passages.to_pylist(), numbers.tolist()
    (['Mr. Li spoke. U.S. sales rose 1.5%.', 'Why?'], [1, 2])
    """
    data, bounds = utf8(texts)
    cuts = np.unique(_passage_starts(data, bounds, character_classes(data), sentences))
    passages = pa.LargeStringArray.from_buffers(len(cuts) - 1, pa.py_buffer(cuts), pa.py_buffer(data))
    articles = np.searchsorted(bounds, cuts[:-1], side="right") - 1
    numbers = np.arange(len(articles)) - np.searchsorted(articles, articles) + 1
    return pc.utf8_trim_whitespace(passages), articles, numbers
