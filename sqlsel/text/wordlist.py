"""The distinct words of a corpus, and the tokens that they give."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import repeat

import numpy as np

from sqlsel.compiling import kernel
from sqlsel.text.collocations import BARRED, CONTENT, MOST_RANKS, Proposals, discover, parts_of_speech
from sqlsel.text.japanese import Reading
from sqlsel.text.kinds import kind_of, mostly_capitalized
from sqlsel.text.lemmas import CAPITALIZED_NOUNS, LemmaRule
from sqlsel.text.readings import joins_compounds, kind_by_role, usual_lemmas, usual_roles
from sqlsel.text.rules import TextRules, accented_twins
from sqlsel.text.scan import CAPITAL, MID_SENTENCE, Scanned


@kernel
def _renumber(words: np.ndarray, marks: np.ndarray, numbers: np.ndarray, seen: np.ndarray) -> np.ndarray:
    renumbered = np.empty_like(words)
    for at in range(len(words)):
        renumbered[at] = word = numbers[words[at]]
        seen[word, 0] += 1
        seen[word, 1] += marks[at] & MID_SENTENCE > 0
        seen[word, 2] += marks[at] & (MID_SENTENCE | CAPITAL) == MID_SENTENCE | CAPITAL
    return renumbered


@dataclass
class WordList:
    """Words in order of first appearance."""

    language: str
    numbers: dict[str, int] = field(default_factory=dict)
    lemmas: list[str] = field(default_factory=list)
    kinds: dict[str, str] = field(default_factory=dict)  # by token
    # For each word, in the text added: occurrences, those in mid-sentence, and those there with a capital.
    seen: np.ndarray = field(default_factory=lambda: np.zeros((0, 3), np.int64))
    readings: Counter[Reading] = field(default_factory=Counter)  # only where Sudachi split the text

    @property
    def occurrences(self) -> np.ndarray:
        return self.seen[:, 0]

    def add(self, spellings: list[str], scanned: Scanned) -> Scanned:
        """Take in a result of `scan`, and return it with the corpus's word numbers."""
        numbers = self.numbers
        renumber = np.fromiter(map(numbers.get, spellings, repeat(-1)), np.int32, len(spellings))
        for at in np.flatnonzero(renumber < 0).tolist():
            renumber[at] = numbers.setdefault(spellings[at], len(numbers))
        self.seen = np.pad(self.seen, ((0, len(numbers) - len(self.seen)), (0, 0)))
        return scanned._replace(words=_renumber(scanned.words, scanned.marks, renumber, self.seen))

    def lemmatize(self, overrides: Mapping[str, str], rules: TextRules) -> None:
        """Give the words of a new corpus lemmas, and the lemmas kinds."""
        words = list(self.numbers)
        twins = accented_twins(words)
        accented = twins.get if rules.version > 1 else None
        rule = partial(LemmaRule, self.language, overrides, accented=accented, by_sudachi=rules.by_sudachi)
        capitalized = mostly_capitalized(self.seen[:, 2], self.seen[:, 1], self.language)
        names = {words[at] for at in np.flatnonzero(capitalized)} - set(overrides)
        # A name keeps itself (Gates), unless it inflects another name (Democrats).
        plain = rule(lambda _: None)
        settled = {name: name for name in names if (lemma := plain(name)) == name or lemma not in names}
        settled |= {
            word: lemma for word, lemma in usual_lemmas(self.readings).items() if word not in overrides
        }
        self.lemmas = list(map(rule(settled.get), words))
        self.classify()

    def classify(self) -> None:
        """Give a kind to each lemma that has none."""
        tokens, _, seen = self._by_lemma()
        capitalized = mostly_capitalized(seen[:, 2], seen[:, 1], self.language).tolist()
        roles = self._roles()
        for token, name in zip(tokens, capitalized, strict=True):
            if token not in self.kinds:
                by_role = kind_by_role(token, roles[token]) if token in roles else None
                self.kinds[token] = by_role or kind_of(token, self.language, name)

    def find_collocations(self, count: Callable[..., Proposals], minimums: tuple[int, int]) -> None:
        """Add the corpus's collocations to `kinds`. `count` is `common_proposals`, bound to the text."""
        tokens, token_of, seen = self._by_lemma()
        common = np.argsort(-seen[:, 0], kind="stable")[
            : min(MOST_RANKS, (seen[:, 0] >= min(minimums)).sum())
        ]
        ranks = np.zeros(len(tokens), np.int64)
        ranks[common] = np.arange(len(common)) + 1
        parts = self._parts()
        found = discover(count(ranks[token_of], parts, min(minimums), int(seen[:, 0].sum())), minimums)
        for phrase, capitalized in found.items():
            lemmas = [tokens[common[rank - 1]] for rank in phrase]
            name = capitalized and self.language not in CAPITALIZED_NOUNS
            if self.readings:  # Japanese has no capitals
                name = name or any(self.kinds[lemma] == "name" for lemma in lemmas)
            self.kinds["_".join(lemmas)] = "name" if name else "collocation"

    def _roles(self) -> dict[str, str]:
        lemmas = dict(zip(self.numbers, self.lemmas, strict=True)) if self.readings else {}
        return usual_roles(self.readings, lemmas)

    def _parts(self) -> np.ndarray:
        """Return each word's part in a phrase. Japanese phrases are compound nouns."""
        if roles := self._roles():
            joining = [joins_compounds(lemma, roles.get(lemma), self.kinds[lemma]) for lemma in self.lemmas]
            return np.where(joining, CONTENT, BARRED).astype(np.uint8)
        return parts_of_speech(
            list(self.numbers), [self.kinds[lemma] for lemma in self.lemmas], self.language
        )

    def _by_lemma(self) -> tuple[list[str], np.ndarray, np.ndarray]:
        """Return the distinct lemmas, each word's place among them, and their words' summed counts."""
        places: dict[str, int] = {}
        token_of = np.array([places.setdefault(lemma, len(places)) for lemma in self.lemmas], np.int64)
        seen = np.zeros((len(places), 3), np.int64)
        np.add.at(seen, token_of, self.seen)
        return list(places), token_of, seen
