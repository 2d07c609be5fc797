"""What stands between two words, as one mark. sql/punctuation.sql says the same in SQL."""

import numba
import numpy as np

from sqlsel.compiling import kernel
from sqlsel.text import punctuation
from sqlsel.text.characters import LOWER, UPPER, decode
from sqlsel.text.punctuation import CLAUSE, HEADING, HYPHEN, PAUSE, SENTENCE

_LONGEST = 7  # letters of an abbreviation
_SMALL_WORD = 4  # bytes; a headline may leave so short a word in lower case


def _points(signs: str) -> np.ndarray:
    return np.array([ord(sign) for sign in signs])


def as_integers(words: str) -> np.ndarray:
    """Give each short word as one integer."""
    return np.array([int.from_bytes(word.encode()) for word in words.split()])


_HYPHENS, _PAUSES = _points(punctuation.HYPHENS), _points(punctuation.PAUSES)
_CLAUSE_ENDS, _SENTENCE_ENDS = _points(punctuation.CLAUSE_ENDS), _points(punctuation.SENTENCE_ENDS)
_ABBREVIATIONS, _LAST = as_integers(punctuation.ABBREVIATIONS), as_integers(punctuation.LAST_ABBREVIATIONS)


@kernel
def marks_before(data: np.ndarray, spans: np.ndarray, starts: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """Return the mark before each word, or 0. `spans` are the words' bytes, and `starts` their documents."""
    marks = np.zeros(len(spans), np.uint8)
    for document in range(len(starts) - 1):
        for word in range(starts[document], starts[document + 1]):
            if word == starts[document]:
                marks[word] = SENTENCE
                continue
            begin, end = np.int64(spans[word - 1, 1]), np.int64(spans[word, 0])
            if end - begin > 1 or data[begin] != 32:
                marks[word] = _mark(data, classes, np.int64(spans[word - 1, 0]), begin, end)
            elif _follows_heading(data, spans, classes, word, starts[document + 1]):
                marks[word] = HEADING
    return marks


@numba.njit(inline="always")
def _follows_heading(data: np.ndarray, spans: np.ndarray, classes: np.ndarray, word: int, end: int) -> bool:
    """Tell the second of two words with capitals that prose follows, as in "Wages Most firms kept"."""
    if _case(data, spans, classes, word) != UPPER or _case(data, spans, classes, word - 1) != UPPER:
        return False
    for later in range(word + 1, min(word + 4, end)):
        is_lower = _case(data, spans, classes, later) == LOWER
        if later == word + 1 and not is_lower:
            return False
        if is_lower and spans[later, 1] - spans[later, 0] > _SMALL_WORD:
            return True
    return False


@numba.njit(inline="always")
def _case(data: np.ndarray, spans: np.ndarray, classes: np.ndarray, word: int) -> int:
    return classes[decode(data, int(spans[word, 0]))[0]]


@kernel
def _mark(data: np.ndarray, classes: np.ndarray, earlier: int, begin: int, end: int) -> int:
    """Judge the bytes from `begin` to `end`. The word before them starts at `earlier`."""
    if end - begin == 1 and 48 <= data[begin - 1] <= 57 and 48 <= data[end] <= 57:
        return 0  # inside a number
    following = classes[decode(data, end)[0]]
    mark = lines = stops = hyphens = bullets = 0
    has_space = False
    at = begin
    while at < end:
        point, at = decode(data, at)
        if point <= 32:
            has_space = True
            lines += point == 10
        elif point == 46:
            stops += 1
        elif point in _PAUSES:
            mark = max(mark, PAUSE)
        elif point in _HYPHENS:
            hyphens += 1
        elif point in _CLAUSE_ENDS:
            mark = max(mark, CLAUSE)
        elif point in _SENTENCE_ENDS:
            return SENTENCE
        elif point == 42:  # an asterisk
            bullets += 1
    if lines > 1 or (lines and (following != LOWER or hyphens or bullets)):
        return SENTENCE
    if stops and (has_space or following == UPPER):
        mark = max(mark, _after_stop(data, classes, earlier, begin, following == LOWER, has_space))
    if hyphens:
        mark = max(mark, CLAUSE if hyphens > 1 or data[begin] == data[end - 1] == 32 else HYPHEN)
    return mark


@numba.njit(inline="always")
def _after_stop(
    data: np.ndarray, classes: np.ndarray, first: int, end: int, is_continued: bool, has_space: bool
) -> int:
    """Judge a full stop after the word from `first` to `end`. One in doubt ends only the clause."""
    if data[end] != 46:
        return SENTENCE if has_space else 0
    point, after = decode(data, first)
    is_initial = after == end and classes[point] >= LOWER
    if is_initial and first > 0 and (data[first - 1] == 39 or data[first - 1] == 0x99):
        is_initial = False  # the s after an apostrophe
    word = 0
    if end - first <= _LONGEST:
        for at in range(first, end):
            word = word << 8 | (data[at] | 32)
    if is_initial or word in _ABBREVIATIONS:
        return CLAUSE if has_space and not is_continued else 0
    return 0 if is_continued and word in _LAST else SENTENCE
