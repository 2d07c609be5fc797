"""Text as UTF-8 bytes, and the class of each character, for the compiled passes over it."""

import numba
import numpy as np
import pyarrow as pa

from sqlsel.compiling import kernel
from sqlsel.query.words import is_word_character

# What a character is. Those that make up words come last.
UNSEEN, SPACE, PAUSE, STOP, LETTER, LOWER, UPPER = range(7)


def utf8(texts: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Return the bytes of an array of strings, and the offsets at which each starts and ends."""
    texts = texts.cast(pa.large_string()).fill_null("")
    _, offsets, data = texts.buffers()
    bounds = np.frombuffer(offsets, np.int64)[texts.offset : texts.offset + len(texts) + 1]
    view = np.frombuffer(data or b"", np.uint8)[bounds[0] : bounds[-1]]
    view.flags.writeable = False  # numba would compile once more for a writable array
    return view, bounds - bounds[0]


def _classify(character: str) -> int:
    if is_word_character(character):
        return LOWER if character.islower() else UPPER if character.istitle() else LETTER
    if character in '.!?:"\n|•“‘«„¿¡':  # a capital may follow any of these
        return STOP
    return SPACE if character.isspace() or character in "-‐'’" else PAUSE


_CLASSES = np.zeros(0x110000, np.uint8)
_CLASSES[:128] = [_classify(chr(point)) for point in range(128)]


def character_classes(data: np.ndarray) -> np.ndarray:
    """Return a table from code point to class that covers `data`. Filling all of it would be slow."""
    if data.max(initial=0) >= 0x80:
        for point in np.flatnonzero(_unseen(data, _CLASSES)):
            _CLASSES[point] = _classify(chr(point))
    return _CLASSES


@numba.njit(inline="always")
def decode(data: np.ndarray, at: int) -> tuple[int, int]:
    """Return the code point that starts at a byte, and where the next starts."""
    point = np.int64(data[np.uint64(at)])
    if point < 0x80:
        return point, at + 1  # type: ignore[return-value]
    size = 2 if point < 0xE0 else 3 if point < 0xF0 else 4
    point &= 0xFF >> (size + 1)
    for more in range(at + 1, min(at + size, len(data))):
        point = point << 6 | data[more] & 0x3F
    return min(point, 0x10FFFF), at + size  # type: ignore[return-value]


@kernel
def _unseen(data: np.ndarray, classes: np.ndarray) -> np.ndarray:
    found = np.zeros(len(classes), np.bool_)
    for at in range(len(data)):
        if data[at] >= 0xC0:
            point, _ = decode(data, at)
            found[point] = classes[point] == UNSEEN
    return found
