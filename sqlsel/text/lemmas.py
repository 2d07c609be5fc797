"""A word's lemma: one word, which is its own lemma."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

from sqlsel.declarations import comma_list
from sqlsel.errors import SqlselError
from sqlsel.query.words import split_words
from sqlsel.text import english, japanese
from sqlsel.text.rules import bare

NO_LANGUAGE = "none"  # every word is its own lemma
CAPITALIZED_NOUNS = ("de", "lb")
_NO_DICTIONARY = (NO_LANGUAGE, "ja", "th", "zh")


@cache
def languages() -> list[str]:
    """Return the codes of the languages that a store can have."""
    from simplemma.strategies.dictionaries.dictionary_factory import SUPPORTED_LANGUAGES

    return sorted([*SUPPORTED_LANGUAGES, *_NO_DICTIONARY[1:]])


def check_language(language: str) -> str:
    if language not in (NO_LANGUAGE, *languages()):
        raise SqlselError(
            f'There are no lemmas for the language "{language}". Use {NO_LANGUAGE} to keep words as they '
            f"are written, or one of {', '.join(languages())}."
        )
    return language


def check_overrides(overrides: Mapping[str, str] | str) -> dict[str, str]:
    """Return a user's overrides in lower case. As text, they are written `a=b,c=d`."""
    checked = {}
    pairs = (
        [pair.partition("=")[::2] for pair in comma_list(overrides)]
        if isinstance(overrides, str)
        else overrides.items()
    )
    for word, lemma in pairs:
        sides = split_words(str(word)), split_words(str(lemma))
        if any(len(side) != 1 for side in sides):
            raise SqlselError(
                f'"{word}={lemma}" must have one word on each side. {word}={word} keeps a word as it is.'
            )
        checked[sides[0][0]] = sides[1][0]
    return checked


def with_default_overrides(language: str, overrides: Mapping[str, str]) -> dict[str, str]:
    """Add the built-in overrides, and make each lemma that the user names keep itself."""
    defaults = english.OVERRIDES if language == "en" else {}
    return defaults | {lemma: lemma for lemma in overrides.values()} | dict(overrides)


@cache
def _dictionary(language: str) -> Callable[[str], str]:
    from simplemma.strategies import DefaultStrategy

    strategy = DefaultStrategy()
    return lambda word: strategy.get_lemma(word, language) or word


def in_dictionary(word: str, language: str) -> bool:
    from simplemma import is_known

    return language not in _NO_DICTIONARY and is_known(word, language)


@dataclass(frozen=True)
class LemmaRule:
    """Maps a word by the first that applies of `settled`, `overrides` and the language's dictionary.

    >>> rule = LemmaRule("en", {"fed": "fed"}, settled={"gates": "gates"}.get)
    >>> [rule(word) for word in ("prices", "fed", "gates", "1990s")]
    ['price', 'fed', 'gates', '1990s']
    """

    language: str
    overrides: Mapping[str, str]
    settled: Callable[[str], str | None]
    # From the second rules on: the corpus's first word that is the given one with accents. ß then is ss.
    accented: Callable[[str], str | None] | None = None
    by_sudachi: bool = False

    def __call__(self, word: str) -> str:
        # A dictionary's lemma may have a lemma in turn (meetings, meeting, meet), so follow them to the end.
        trail: list[str] = []
        while word not in trail:
            trail.append(word)
            word = self.settled(word) or self.overrides.get(word) or self._respelled(word)
            word = word.replace("ß", "ss") if self.accented else word
        return min(trail[trail.index(word) :])

    def _respelled(self, word: str) -> str:
        """Look a word up in whichever spelling the dictionary knows."""
        if not self.accented:
            return self._look_up(word)
        word = word.replace("ß", "ss")
        if self.by_sudachi:
            return japanese.lemma_of(word, self.settled)
        has_accents = self.language not in ("en", *_NO_DICTIONARY)
        if (
            has_accents
            and word == bare(word)
            and not in_dictionary(word, self.language)
            and (twin := self.accented(word))
        ):
            return twin
        sharp = [f"{word[:at]}ß{word[at + 2 :]}" for at in range(len(word)) if word.startswith("ss", at)]
        lemmas = (
            self._look_up(one).replace("ß", "ss") for one in [word, *sharp[: 3 * (self.language == "de")]]
        )
        return next((lemma for lemma in lemmas if lemma != word), word)

    def _look_up(self, word: str) -> str:
        if self.language in _NO_DICTIONARY or len(word) < 2 or "&" in word or any(map(str.isdigit, word)):
            return word
        lemma = _dictionary(self.language)(word).lower()
        if lemma == word and self.language in CAPITALIZED_NOUNS:
            lemma = _dictionary(self.language)(word.capitalize()).lower()
        if self.language == "en":
            lemma = english.correct(word, lemma)
        is_word = lemma == word or (lemma.isascii() and lemma.isalpha()) or split_words(lemma) == [lemma]
        return lemma if is_word else word
