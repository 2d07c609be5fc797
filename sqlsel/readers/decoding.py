"""Bytes to text, in the encoding that the user names or that chardet finds."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import islice
from typing import TextIO

from sqlsel import limits
from sqlsel.errors import SqlselError, option, warn
from sqlsel.readers.files import BLOCK_BYTES, File, reading

# ftfy's variant also takes the five unassigned bytes, so that any UTF-8 among the rest can be repaired later.
_WESTERN = "sloppy-windows-1252"
_KNOWN = """ascii utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 cp1252 cp1250 cp1251 cp1253 cp1254 cp1255
cp1256 cp874 gb18030 big5 cp932 cp949 euc_jp"""
_TIE = 0.8  # of the best guess's confidence: a few accents fit several code pages alike
# In English text chardet cannot tell the Mac's apostrophes, dashes and accents from these capitals.
_MAC = re.compile("[a-z][ÐÑÓÕŽŠŸ]".encode("cp1252"))
_JOINED = re.compile(rb"\xe2\x80[\x93-\x9d]|[a-z]\xc3[\xa0-\xbf]")  # UTF-8, in a file from several sources


class TooLargeError(SqlselError):
    """A file is past a limit."""


@lru_cache(1)  # a file is opened several times
def _guesses(head: bytes) -> dict[str | None, float]:
    """Return the encodings that fit, the likeliest first, each with chardet's confidence."""
    if head.isascii() and b"\0" not in head:
        return {"ascii": 1.0}
    import chardet

    found = chardet.detect_all(
        head, True, max_bytes=BLOCK_BYTES, compat_names=False, include_encodings=_KNOWN.split()
    )
    return {guess["encoding"]: guess["confidence"] for guess in found}


def _encoding(file: File, given: str | None, words_matter: bool) -> str:
    """Where the words do not matter, as in a file of numbers, a doubtful code page is no reason to stop."""
    scores = _guesses(head := file.head(BLOCK_BYTES))
    best = next(iter(scores))
    if best and best.startswith(("utf-8-sig", "utf-16", "utf-32")):
        return best
    if not given and best in (None, "ascii", "utf-8"):
        return "utf-8"
    import ftfy.bad_codecs  # noqa: F401

    if given:
        return _WESTERN if given.endswith("1252") else given
    if not words_matter:
        return _WESTERN
    is_western = scores.get("cp1252", 0) >= _TIE * scores[best] or _JOINED.search(head)
    if _MAC.search(head) or not is_western:
        likely = "mac_roman" if _MAC.search(head) else best
        raise SqlselError(
            f"{file.name} is neither UTF-8 nor Windows-1252, and seems to be in {likely}. Name its encoding, "
            f"as in {option.encoding:{likely}}, or save it as UTF-8."
        )
    warn(f"{file.name} is not UTF-8, and was read as Windows-1252. To choose another, use {option.encoding}.")
    return _WESTERN


@contextmanager
def open_text(
    file: File, encoding: str | None, *, words_matter: bool = True, errors: str = "strict"
) -> Iterator[TextIO]:
    with reading(file.name), file.open() as stream:
        encoding = _encoding(file, encoding, words_matter)
        try:
            yield io.TextIOWrapper(stream, encoding, errors, newline="")
        except UnicodeDecodeError as error:
            raise SqlselError(
                f"{file.name} is not all in {encoding}: see {error.object[error.start :][:20]!r}. Name its "
                f"encoding, as in {option.encoding:cp1252}, or save it as UTF-8."
            ) from None


def read_whole(file: File, encoding: str | None, most: int, *, words_matter: bool = True) -> str:
    """Return a file that cannot be read in parts, with Unix line ends."""
    with open_text(file, encoding, words_matter=words_matter) as stream:
        size = BLOCK_BYTES // 16  # a larger buffer takes longer to get than a small file to read
        blocks = list(islice(iter(lambda: stream.read(size), ""), most // size + 1))
    if sum(map(len, blocks)) > most:
        raise TooLargeError(f"{file.name} is past the limit of {most:,} bytes for its kind. Split it.")
    return _unix("".join(blocks))


def preview(file: File, encoding: str | None, size: int = 200_000) -> str:
    """Return the start of a file, decoded well enough to tell its layout."""
    with open_text(file, encoding, words_matter=False, errors="replace") as stream:
        return _unix(stream.read(size))


def _unix(text: str) -> str:
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def lines_of(file: File, encoding: str | None) -> Iterator[str]:
    """Yield lines with their ends."""
    with open_text(file, encoding) as stream:
        while line := stream.readline(4 * limits.DOCUMENT_BYTES):
            check_record_size(len(line), file.name)
            yield line


def check_record_size(size: int, where: str) -> None:
    """Stop gathering a record that cannot be a document. Quotes and escapes may triple its size."""
    if size > 3 * limits.DOCUMENT_BYTES:
        raise SqlselError(
            f"{where} holds a record longer than the limit of {limits.DOCUMENT_BYTES:,} bytes for a "
            "document. Look for a quotation mark that is never closed, or split the text."
        )
