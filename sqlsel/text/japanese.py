"""Japanese words, with their dictionary forms and roles, by the Sudachi analyser."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import product
from typing import Any, NamedTuple

from sqlsel.errors import SqlselError

INSTALL = "pip install 'sqlsel[cjk]'"
# A word's role. A predicate is a verb, an adjective or an adverb.
NOUN, NAME, AFFIX, PREDICATE, NUMERAL, FUNCTION = "noun", "name", "affix", "predicate", "numeral", "function"

_JAPANESE = re.compile("[\u3005\u3041-\u30fa\u30fc-\u30ff\u3400-\u9fff]")
_HIRAGANA = re.compile("[\u3041-\u3096]")
_MOST_OKURIGANA = 4  # kana in a noun, each of which a writer may leave out
_LONGEST = 100  # characters; no entry of the dictionary that inflects is longer
# Sudachi refuses over 49,149 bytes. A piece ends with a sentence if it can, or else at a pause.
_PIECE = re.compile(r".{1,4000}\Z|.{1,4000}[。!?\n]|.{1,4000}\W|.{4000}", re.DOTALL)
_ROLES = {"名詞": NOUN, "形状詞": NOUN, "接頭辞": AFFIX, "接尾辞": AFFIX}
_ROLES |= dict.fromkeys(("動詞", "形容詞", "副詞"), PREDICATE)
_SUBROLES = {"固有名詞": NAME, "数詞": NUMERAL, "助動詞語幹": FUNCTION}
_INFLECTING = ("動詞", "形容詞", "助動詞")
_NEGATING = ("不", "非", "未", "無")
# Tense, aspect and politeness. Negation and the passive change the meaning, and so are no mere endings.
_ENDINGS = ("た", "だ", "て", "で", "ます", "です", "いる", "おる", "する")
# The commonest stems, which on their own read as other words.
_STEMS = {"し": "する", "さ": "する", "い": "いる", "き": "くる", "あり": "ある", "あっ": "ある"}
_STEMS |= {
    "なり": "なる",
    "なく": "ない",
    "み": "みる",
    "いっ": "いう",
    "だっ": "だ",
    "出": "出る",
    "来": "来る",
}


class Reading(NamedTuple):
    """How a written word was understood in one place."""

    word: str
    lemma: str
    role: str


@cache
def _dictionary() -> Any:
    from sudachipy import Dictionary

    return Dictionary(dict="core")


def is_installed() -> bool:
    try:
        import sudachidict_core  # noqa: F401
        from sudachipy import Dictionary
    except ImportError:
        return False
    return hasattr(Dictionary, "tokenizer")  # another package may have brought a release before 0.7


def _tokenizer() -> Any:
    """Return a new tokenizer, since threads cannot share one. They do share the dictionary."""
    if not is_installed():
        raise SqlselError(f"This store finds the dictionary forms of Japanese words, which needs: {INSTALL}")
    return _dictionary().tokenizer("C")


def _morphemes(tokenizer: Any, text: str) -> Iterator[Any]:
    for piece in _PIECE.findall(text):
        yield from tokenizer.tokenize(piece)


def _reading(morpheme: Any) -> Reading:
    part, subpart, _, _, conjugation, _ = morpheme.part_of_speech()
    lemma, role = morpheme.dictionary_form(), _SUBROLES.get(subpart) or _ROLES.get(part, FUNCTION)
    if role == NOUN:
        # 売上 and 売り上げ are one word. The standard spelling is taken only where it has the same kanji.
        standard = morpheme.normalized_form()
        own, other = (_HIRAGANA.sub("", one) for one in (lemma, standard))
        lemma = standard if own and own == other else lemma
    elif conjugation == "サ行変格" and lemma.endswith("ずる"):
        lemma = lemma[:-2] + "じる"  # Sudachi files 感じ under the literary 感ずる
    elif role == AFFIX and conjugation != "*":
        role = FUNCTION  # にくい and the like follow a verb, and make no compound noun
    word = morpheme.surface().lower()
    return Reading(word, lemma.lower() if lemma.isalnum() else word, role)


def _words(morpheme: Any) -> list[tuple[str, Reading]]:
    """Split a compound noun, so that 単価 finds 客単価. The halves of a verb such as 落ち込む say nothing."""
    is_noun = _reading(morpheme).role in (NOUN, NAME, AFFIX)
    # With add_single, SudachiPy 0.7.0 panics on reading the part of a word that has only one.
    parts = (is_noun and list(morpheme.split("A", add_single=False))) or [morpheme]
    return [(one.surface(), _reading(one)) for one in parts]


def _analyse(tokenizer: Any, text: str, known: dict[Any, Any]) -> list[tuple[str, Reading]]:
    """Return the pieces of a text as they are written, each with its reading."""
    found: list[tuple[str, Reading]] = []
    for morpheme in _morphemes(tokenizer, text):
        key = morpheme.surface(), morpheme.word_id()
        found += known.get(key) or known.setdefault(key, _words(morpheme))
    # Without its prefix, 不透明 would count as its opposite.
    for at in reversed([at for at, (written, _) in enumerate(found[:-1]) if written in _NEGATING]):
        (prefix, own), (stem, reading) = found[at : at + 2]
        if own.role == AFFIX and reading.role == NOUN:
            found[at : at + 2] = [
                (prefix + stem, Reading(prefix + reading.word, prefix + reading.lemma, NOUN))
            ]
    return found


def spaced(texts: Iterable[str], gap: str, readings: Counter[Reading]) -> Iterator[str]:
    """Put `gap` around each Japanese word of texts in NFKC, and count the words' readings."""
    tokenizer, is_japanese = _tokenizer(), cache(_JAPANESE.search)
    known: dict[Any, Any] = {}
    for text in texts:
        found = _analyse(tokenizer, text, known)
        readings.update([reading for written, reading in found if is_japanese(written)])
        yield "".join([f"{gap}{written}{gap}" if is_japanese(written) else written for written, _ in found])


def _stem_length(readings: list[Reading]) -> int:
    """Count the words that are left of an expression without its endings: one of 増え, て, いる."""
    length = len(readings)
    while length > 1 and readings[length - 1].lemma in _ENDINGS:
        length -= 1
    return length


def split_term(text: str, with_endings: bool) -> list[str]:
    """Split a query's word. `with_endings` leaves them on the last word, for `lemma_of` to take off."""
    words = "".join(spaced([text], " ", Counter())).split()
    if with_endings:
        readings = [reading for _, reading in _analyse(_tokenizer(), text, {})]
        if endings := len(readings) - _stem_length(readings):
            words[-endings - 1 :] = ["".join(words[-endings - 1 :])]
    return words


def lemma_of(word: str, settled: Callable[[str], str | None]) -> str:
    """Return the dictionary form of a word that has no context. `settled` gives the corpus's lemmas."""
    if word in _STEMS or not _JAPANESE.search(word):
        return _STEMS.get(word, word)
    readings = [reading for _, reading in _analyse(_tokenizer(), word, {})]
    first, is_one = readings[0], len(readings) == 1
    entries = list(_dictionary().lookup(word)) if len(word) <= _LONGEST else []
    forms = [
        _reading(entry).lemma
        for entry in entries
        if entry.part_of_speech()[0] in _INFLECTING and not entry.part_of_speech()[4].startswith("文語")
    ]
    if word in forms:
        return word
    if is_one and first.role == NOUN and (known := _respelled(first.lemma, settled)):
        return known
    # On its own, a stem such as 落ち passes for a noun, and one such as 分から for two words.
    is_stem = first.role == NOUN and not _HIRAGANA.match(word) and _HIRAGANA.match(word[-1])
    if forms and (is_stem or not is_one or word.endswith("っ")):
        return max(forms, key=lambda form: form.startswith(word))
    if is_one:
        return first.lemma
    if entries or _stem_length(readings) > 1:
        return word
    return settled(first.word) or first.lemma


def _respelled(standard: str, settled: Callable[[str], str | None]) -> str | None:
    """Return the corpus's lemma for a noun that it writes with fewer kana, as 売上 for 売り上げ."""
    if not 0 < len(_HIRAGANA.findall(standard)) <= _MOST_OKURIGANA:
        return None
    choices = [(one, "") if _HIRAGANA.match(one) else (one,) for one in standard]
    for spelling in filter(None, map("".join, product(*choices))):
        if (lemma := settled(spelling)) and any(
            _reading(entry).lemma == standard for entry in _dictionary().lookup(spelling)
        ):
            return lemma
    return None
