"""Which language some texts are in, told from a sample by py3langid and checked against dictionaries."""

import random
import re
import zlib
from collections import Counter
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from sqlsel.text.lemmas import NO_LANGUAGE, in_dictionary, languages

_EXCERPTS = 400  # so that a share is known to within about five points
_CHARACTERS = 300  # of one excerpt
_LEAST_SHARE = 0.15  # of the texts
_FEWEST_TEXTS, _FEWEST_LETTERS = 3, 100
_KNOWN, _MARGIN = 0.5, 0.15  # the share of words that the found language's dictionary knows, and its lead
_AT_HOME = 0.75  # a text of which the expected language's dictionary knows so much needs no classifier
_CODES = {"bs": "hbs", "hr": "hbs", "sr": "hbs", "no": "nb", "wuu": "zh", "yue": "zh"}  # as stores have them

# An excerpt and its place in a random order. The first few of two samples are a sample of both.
Sample = list[tuple[float, str]]


class Foreign(NamedTuple):
    language: str
    share: float  # of the texts


def sample_of(texts: pa.Array) -> Sample:
    """Draw excerpts. The same texts give the same ones."""
    if len(texts) < _FEWEST_TEXTS:  # a few long texts show as much as many short ones
        starts = range(0, _FEWEST_TEXTS * _CHARACTERS, _CHARACTERS)
        parts = (text[at : at + _CHARACTERS] for text in texts.drop_null().to_pylist() for at in starts)
        texts = pa.array([part for part in parts if part] or texts.to_pylist(), pa.string())
    lengths = pc.binary_length(texts).fill_null(0).to_numpy()
    rng = random.Random(zlib.crc32(lengths.astype("<i8").tobytes()))
    sample, place = [], 0.0
    for drawn, at in enumerate(rng.sample(range(len(texts)), min(len(texts), _EXCERPTS))):
        place += rng.expovariate(
            len(texts) - drawn
        )  # the next smallest of one exponential draw for each text
        text = texts[at].as_py() or ""
        start = max(0, len(text) - _CHARACTERS) // 2  # the middle, as a header may be in another language
        sample.append((place, text[start : start + _CHARACTERS]))
    return sample


def merged(one: Sample, other: Sample) -> Sample:
    return sorted(one + other)[:_EXCERPTS]


def foreign_language(sample: Sample, expected: str) -> Foreign | None:
    """Return the main other language of a sample, if a fair share of it is surely not in the expected one."""
    if expected == NO_LANGUAGE:
        return None
    texts = [text for _, text in sample if _words(text)]
    least = max(_FEWEST_TEXTS, _LEAST_SHARE * len(texts))
    if len(doubtful := [text for text in texts if _known(text, expected) < _AT_HOME]) < least:
        return None
    from py3langid import classify

    codes = [_CODES.get(code, code) for code, _ in map(classify, doubtful)]
    if "ja" in (expected, *codes):  # a Japanese headline may have no kana, and then looks Chinese
        codes = [
            "ja" if code == "zh" and len(text) < 12 else code
            for text, code in zip(doubtful, codes, strict=True)
        ]
    for code, count in Counter(codes).most_common(2):
        theirs = " ".join(text for text, own in zip(doubtful, codes, strict=True) if own == code)
        if code != expected and count >= least and _is_in(theirs, code, expected):
            # A short text may be taken for a neighbouring language, so the dictionary has a say.
            pairs = zip(doubtful, codes, strict=True)
            count += sum(own not in (code, expected) and _known(text, code) > _KNOWN for text, own in pairs)
            return Foreign(code, count / len(texts))
    return None


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]{3,}", text)  # nearly any two letters are a word somewhere


def _known(text: str, language: str) -> float:
    """Return the share of a text's words that a dictionary has. Names do not count against it."""
    if language not in languages():
        return 0
    judged = [(word, in_dictionary(word.lower(), language)) for word in _words(text)]
    counted = [is_known for word, is_known in judged if is_known or not word.istitle()]
    return sum(counted) / max(len(counted), 1)


def _is_in(text: str, code: str, expected: str) -> bool:
    """The classifier names a language even for codes and invented words, so its verdict needs a witness."""
    if len(letters := "".join(_words(text))) < _FEWEST_LETTERS:
        return False
    if known := _known(text, code):
        return known >= max(_KNOWN, _known(text, expected) + _MARGIN)
    return 2 * sum(letter > "\u036f" for letter in letters) > len(letters)  # in another script than the Latin
