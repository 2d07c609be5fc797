"""Mend text so that no accident of encoding splits or hides a word."""

import html
import re
import unicodedata
from functools import lru_cache
from html.entities import html5

import pyarrow as pa
import pyarrow.compute as pc

_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}
# These patterns are read by both RE2 and Python's re.
_TAIL = "[\x80-\xbf" + "".join(_WINDOWS_1252.values()) + "]"
_MOJIBAKE = f"[Â-ß]{_TAIL}|[à-ï]{_TAIL}{{2}}|[ð-ô]{_TAIL}{{3}}|â€|[ÂÃ] |‚Ä.|[√¬][^\\x00-\\x7f]"
_ENTITY = "&(?:amp;)*(?:#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{1,30});"
_UNUSUAL = "[^\\t\\n -~À-ıĴ-ľŁ-ňŊ-žΆΈ-ΊΑ-ΡΣ-ώЀ-џ一-鿿‘’“”„–—•€¡-¥§©«®°±·»¿]"

_MOJIBAKE_RUN = re.compile(f"(?:{_MOJIBAKE})+")
_ENTITY_ONE = re.compile(_ENTITY)
_UNUSUAL_ONE = re.compile(_UNUSUAL)
_CONTEXT = 12  # characters on each side by which ftfy judges a suspect; whole texts take it ten times as long


def clean_texts(texts: pa.Array) -> tuple[pa.Array, int]:
    """Clean a column of strings, and count those in which mojibake or entities were mended."""
    suspect = pc.match_substring_regex(texts, f"{_UNUSUAL}|{_ENTITY}|{_MOJIBAKE}").fill_null(False)
    if not suspect.true_count:
        return texts, 0
    suspects = texts.filter(suspect)
    is_damaged = pc.match_substring_regex(suspects, f"{_ENTITY}|{_MOJIBAKE}").to_pylist()
    cleaned, repaired = [], 0
    for text, damaged in zip(suspects.to_pylist(), is_damaged, strict=True):
        mended = mend(text) if damaged else text
        repaired += mended != text
        cleaned.append(normalize(mended))
    return pc.replace_with_mask(texts, suspect, pa.array(cleaned, texts.type)), repaired


def mend(text: str) -> str:
    """Undo HTML entities, and UTF-8 that was once read in another encoding.

    >>> mend("S&amp;P paid attentionâ€”at the cafÃ©")
    'S&P paid attention—at the café'
    """
    text = _ENTITY_ONE.sub(_unescape, text)
    if text.isascii():
        return text
    spans: list[list[int]] = []
    for match in _MOJIBAKE_RUN.finditer(text):
        start, end = max(0, match.start() - _CONTEXT), match.end() + _CONTEXT
        if spans and start <= spans[-1][1] and end - spans[-1][0] < 2000:
            spans[-1][1] = end
        else:
            if spans and start < spans[-1][1]:
                spans[-1][1] = start = match.start()
            spans.append([start, end])
    parts, done = [], 0
    for start, end in spans:
        parts += [text[done:start], _recode(text[start:end])]
        done = end
    return "".join(parts) + text[done:]


def normalize(text: str) -> str:
    """Put text in NFKC, without the characters that would join two words or split one.

    >>> normalize("in\\u00adﬂation at Acme™")
    'inflation at Acme TM'
    """
    text = text.replace("\r\n", "\n")
    return unicodedata.normalize("NFKC", _UNUSUAL_ONE.sub(lambda match: _plain(match[0]), text))


def _unescape(match: re.Match[str]) -> str:
    entity = re.sub("^&(amp;)+(?=.)", "&", match[0])
    if entity[1] == "#":
        return html.unescape(entity)
    return html5.get(entity[1:], entity)


@lru_cache(maxsize=10_000)
def _recode(piece: str) -> str:
    import ftfy

    # The last byte of a closing quote has no place in Windows-1252 and is often lost.
    piece = re.sub(f"â€(?!{_TAIL})[?\ufffd]?", "â€\x9d", piece)
    return ftfy.fix_encoding(piece)


@lru_cache(maxsize=10_000)
def _plain(character: str) -> str:
    if character in "\r\x0b\x0c\u2028\u2029":
        return "\n"
    if character in "´ʼ":
        return "’"
    character = _WINDOWS_1252.get(ord(character), character)
    category = unicodedata.category(character)
    if category == "Cc":
        return " "
    if category == "Cf" or "\ufe00" <= character <= "\ufe0f":  # soft hyphens, zero widths, direction marks
        return ""
    composed = unicodedata.normalize("NFKC", character)
    if category in ("So", "No") and composed != character:
        return " " + composed  # or NFKC would make one word of "Acme™" and "growth²"
    if category in ("Sk", "Po", "Pc") and composed.startswith(" "):
        return " "  # NFKC would leave a combining accent on the next word
    return character
