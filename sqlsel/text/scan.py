"""Text to numbered words: the rule of `split_words`, compiled, over UTF-8 bytes."""

import itertools
import unicodedata
from collections import Counter
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sqlsel.compiling import kernel
from sqlsel.text.characters import LETTER, LOWER, SPACE, STOP, UPPER, character_classes, decode, utf8
from sqlsel.text.gaps import marks_before
from sqlsel.text.japanese import Reading
from sqlsel.text.punctuation import SENTENCE
from sqlsel.text.rules import UNSPACED, TextRules

# The marks of one word in a text.
AFTER_PAUSE = 1  # punctuation, or the start of the document, precedes it
CAPITAL = 2
MID_SENTENCE = 4  # and in running prose, not in a headline: a capital here suggests a name
_PUNCTUATION = 3  # from this bit on, the mark that stands before it

_FIRST_RULES = TextRules()
_HEADLINE_WORD = 3  # a headline leaves words of up to this many letters in lower case


class Scanned(NamedTuple):
    """The words of some documents. Document `d` is `starts[d]:starts[d + 1]` of the other two."""

    words: np.ndarray
    marks: np.ndarray
    starts: np.ndarray

    def punctuation(self, first: int) -> pa.Table:
        """Return the rows of `doc_punctuation`, with documents numbered from `first`."""
        rows = _marked_words(self.marks >> _PUNCTUATION, self.starts, first)
        return pa.table({"doc": rows[0], "position": rows[1], "mark": rows[2].astype(np.int8)})


@kernel
def _marked_words(marks: np.ndarray, starts: np.ndarray, first: int) -> np.ndarray:
    rows, count = np.empty((3, np.count_nonzero(marks) + len(starts)), np.int32), 0
    for document in range(len(starts) - 1):
        end = starts[document + 1]
        for at in range(starts[document], end + 1):
            if at == end or marks[at]:
                rows[0, count] = first + document
                rows[1, count] = at - starts[document] + 1
                rows[2, count] = SENTENCE if at == end else marks[at]
                count += 1
    return rows[:, :count]


@kernel
def _find_words(
    data: np.ndarray, bounds: np.ndarray, classes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the words' first and last bytes (exclusive), their marks, and where documents start."""
    most = len(data) // 2 + len(bounds)
    spans, marks = np.empty((most, 2), np.uint32), np.empty(most, np.uint8)
    starts = np.zeros(len(bounds), np.int64)
    count = 0
    for document in range(len(bounds) - 1):
        at, end = bounds[document], bounds[document + 1]
        gap, sentence, prose = STOP, count, False
        while at < end:
            point, after = decode(data, at)
            first = classes[np.uint64(point)]
            if first < LETTER:
                gap, at = max(gap, first), after
                continue
            begin, at = at, after
            while at < end:
                point, after = decode(data, at)
                if classes[np.uint64(point)] < LETTER and not (
                    point == 38 and after < end and classes[decode(data, after)[0]] >= LETTER  # "&"
                ):
                    break
                at = after
            if gap == STOP:
                sentence, prose = count, False
            marks[count] = AFTER_PAUSE * (gap != SPACE) | CAPITAL * (first == UPPER) | MID_SENTENCE * prose
            if not prose and first == LOWER and at - begin > _HEADLINE_WORD:
                prose = True
                for earlier in range(sentence + 1, count + 1):
                    marks[earlier] |= MID_SENTENCE
            spans[count, 0], spans[count, 1] = begin, min(at, end)
            count, gap = count + 1, SPACE
        starts[document + 1] = count
    return spans[:count], marks[:count].copy(), starts


@kernel
def _number_words(data: np.ndarray, spans: np.ndarray, bits: int) -> tuple[np.ndarray, np.ndarray]:
    """Number the spellings as they appear. Return the numbers, and the spellings with a space after each.

    The hash table has 2**bits slots. If it fills, no numbers are returned.
    """
    # A slot holds a spelling's number + 1, its last 16 bytes, and the word at which it was first seen.
    table = np.zeros((1 << bits, 4), np.int64)
    numbers, spellings = np.empty(len(spans), np.int32), np.empty(len(data) + len(spans), np.uint8)
    count = size = 0
    for word in range(len(spans)):
        begin, end = np.int64(spans[word, 0]), np.int64(spans[word, 1])
        low = high = rest = 0
        for at in range(begin, end):
            rest = rest * 31 + (high >> 56)
            high, low = high << 8 | (low >> 56 & 0xFF), low << 8 | data[np.uint64(at)]
        slot = np.int64(
            np.uint64((low ^ low >> 29 ^ (high + rest) * 31) * 0x1E3779B97F4A7C15) >> np.uint64(64 - bits)
        )
        while table[slot, 0]:
            if table[slot, 1] == low and table[slot, 2] == high:
                if end - begin < 16:
                    break
                seen = spans[table[slot, 3]]
                if np.array_equal(data[seen[0] : seen[1]], data[begin:end]):
                    break
            slot = (slot + 1) & (len(table) - 1)
        if not table[slot, 0]:
            count += 1
            if 2 * count > len(table):
                return numbers[:0], spellings[:0]
            table[slot, 0], table[slot, 1], table[slot, 2], table[slot, 3] = count, low, high, word
            for at in range(begin, end):
                spellings[size] = data[at]
                size += 1
            spellings[size] = 32
            size += 1
        numbers[word] = table[slot, 0] - 1
    return numbers, spellings[:size]


def _normalize(texts: pa.Array) -> pa.Array:
    texts = texts.cast(pa.large_string()).fill_null("")
    wide = pc.invert(pc.string_is_ascii(texts))
    written = texts.filter(wide).to_pylist()
    normal = [unicodedata.normalize("NFKC", text) for text in written]
    return texts if normal == written else pc.replace_with_mask(texts, wide, pa.array(normal, texts.type))


def _spaced(texts: pa.Array, rules: TextRules, readings: Counter[Reading]) -> pa.Array:
    if not rules.segments or utf8(texts)[0].max(initial=0) < 0xE0:  # such scripts take three bytes or more
        return texts
    if not (unspaced := pc.match_substring_regex(texts, UNSPACED)).true_count:
        return texts
    spaced = pa.array(rules.all_spaced(texts.filter(unspaced).to_pylist(), readings), texts.type)
    return pc.replace_with_mask(texts, unspaced, spaced)


def scan(
    texts: pa.Array, rules: TextRules = _FIRST_RULES, readings: Counter[Reading] | None = None
) -> tuple[list[str], Scanned]:
    """Split texts into words. Return their spellings in lower case, and the texts as indices into those.

    A spelling is listed once for each way in which it was capitalized.
    `readings` counts how Japanese words were read.

    >>> spellings, scanned = scan(pa.array(["The S&P fell", "and fell."]))
    >>> spellings, scanned.words.tolist(), scanned.starts.tolist()
    (['the', 's&p', 'fell', 'and'], [0, 1, 2, 3, 2], [0, 3, 5])
    """
    data, bounds = utf8(_spaced(_normalize(texts), rules, Counter() if readings is None else readings))
    classes = character_classes(data)
    spans, marks, starts = _find_words(data, bounds, classes)
    marks |= marks_before(data, spans, starts, classes) << _PUNCTUATION
    distinct = int(20 * len(spans) ** 0.6)  # a generous guess, by Heaps's law
    for bits in itertools.count(distinct.bit_length() + 1):
        numbers, spellings = _number_words(data, spans, bits)
        if len(numbers) == len(spans):
            break
    return rules.lower(spellings.tobytes().decode()).split(), Scanned(numbers, marks, starts)
