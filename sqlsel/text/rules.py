"""How a store turns text into words. The rules have a version, and a store keeps those that built it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Reversible
from dataclasses import dataclass
from importlib.util import find_spec

from sqlsel.errors import SqlselError
from sqlsel.query.words import split_words
from sqlsel.text import japanese
from sqlsel.text.japanese import INSTALL, Reading

LATEST = 4
# Thai, Lao, Burmese, Khmer, Japanese and Chinese. RE2 and Python's re both read this.
UNSPACED = "[\u0e01-\u0eff\u1000-\u109f\u1780-\u17d3\u3005\u3041-\u30fa\u30fc-\u30ff\u3400-\u9fff]"
_DOTLESS = str.maketrans("Iİ", "ıi")
_ACCENTS = re.compile("[\u0300-\u036f]")


def latest_rules(language: str) -> dict[str, str]:
    """Return the rows of a new store's `meta`: the latest rules that what is installed allows."""
    if language == "ja" and japanese.is_installed():
        return {"rules": str(LATEST), "segmenter": "sudachi"}
    return {"rules": str(LATEST), "segmenter": "icu" if find_spec("icu4py") else "none"}


def bare(word: str) -> str:
    """Take the accents off a word."""
    return word if word.isascii() else _ACCENTS.sub("", unicodedata.normalize("NFD", word)).replace("ı", "i")


def accented_twins(words: Reversible[str]) -> dict[str, str]:
    """Map each spelling without accents to the first of the words that has it with accents."""
    return {plain: word for word in reversed(words) if (plain := bare(word)) != word}


@dataclass(frozen=True)
class TextRules:
    version: int = 1
    language: str = "en"
    segmenter: str = "none"

    @classmethod
    def of(cls, meta: Mapping[str, str]) -> "TextRules":
        return cls(int(meta.get("rules", 1)), meta["language"], meta.get("segmenter", "none"))

    @property
    def segments(self) -> bool:
        return self.segmenter != "none"

    @property
    def by_sudachi(self) -> bool:
        return self.segmenter == "sudachi"

    def lower(self, text: str) -> str:
        """Put text in lower case. Turkish pairs İ with i, and I with ı.

        >>> TextRules(2, "tr").lower("İHRACAT ARTTI"), TextRules(2, "en").lower("İZMIR")
        ('ihracat arttı', 'izmir')
        """
        if self.version > 1:
            text = text.translate(_DOTLESS) if self.language == "tr" else text
            return text.lower().replace("i\u0307", "i")
        return text.lower()

    def spaced(self, text: str, gap: str = " ") -> str:
        """Put `gap` around each word of a script that is written without spaces."""
        if not self.segments or not re.search(UNSPACED, text):
            return text
        if self.by_sudachi:
            return "".join(japanese.spaced([text], gap, Counter()))
        try:
            from icu4py.breakers import WordBreaker
        except ImportError:
            raise SqlselError(
                f"This store splits Chinese and Japanese into words, which needs: {INSTALL}"
            ) from None
        return re.sub(f"{UNSPACED}+", lambda run: gap.join(["", *WordBreaker(run[0], "und"), ""]), text)

    def all_spaced(self, texts: Iterable[str], readings: Counter[Reading]) -> Iterable[str]:
        """Space many texts, and count how their Japanese words were read."""
        return japanese.spaced(texts, " ", readings) if self.by_sudachi else map(self.spaced, texts)

    def split(
        self,
        text: str,
        keep: str = "",
        is_word: Callable[[str], bool] = lambda _: False,
        with_endings: bool = False,
    ) -> list[str]:
        """Split a query's or a lexicon's text. What `is_word` knows, or what has a wildcard, stays whole.

        `with_endings` keeps a last Japanese word such as 増えた whole, so that its lemma finds every form.
        """
        text = unicodedata.normalize("NFKC", text)
        words = split_words(self.lower(text) if self.version > 1 else text, keep)
        parts = []
        for place, word in enumerate(words, 1):
            if word.isascii() or set(keep) & set(word) or is_word(word):
                parts.append(word)
            elif self.by_sudachi:
                pieces = japanese.split_term(word, with_endings and place == len(words))
                parts += split_words(" ".join(pieces))
            else:
                parts += split_words(self.spaced(word))
        return parts
