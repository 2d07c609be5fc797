"""What the store and the word vectors say of the candidates. No document of the test window is read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
from scipy import sparse

from sqlsel.errors import SqlselError, option
from sqlsel.indices.formulas import Array
from sqlsel.query.words import split_words
from sqlsel.search.meaning import Meaning
from sqlsel.sqltext import literal, sql_file
from sqlsel.store.cache import cached
from sqlsel.store.store import Store
from sqlsel.text.kinds import kind_of
from sqlsel.text.nouns import EMPTY, MARKERS, is_english_noun
from sqlsel.text.topical import is_topical
from sqlsel.text.vectors import general_origin, general_vectors, read_vectors

_VECTOR_DOCUMENTS = 20_000  # word vectors are learned from a sample of about this many
_SPREAD = 0.3  # of its rate, a token must keep this much outside its main source to lose no score
_BETWEEN_PARTS = re.compile(r"[,;/|\n、，；・،]|\s(?:or|OR|and)\s")
_OF_QUERIES = re.compile(r"\*|\b(?:AND|NOT|NEAR|RISES|FALLS)\b")
_MARKED = 0.6  # of the mean rate beside an article or a particle, a noun has at least this much


@dataclass(frozen=True)
class Words:
    store: Store
    first: date
    last: date
    tokens: tuple[str, ...]
    named: tuple[str, ...]  # by the user, which no rule keeps out
    moves: frozenset[str] = frozenset()  # the words of rising and falling, which name no topic

    def vectors(self, path: str | None) -> Array:
        """Read the tokens' vectors from a file, or learn them from the corpus."""
        return self._learned(self.tokens) if path is None else read_vectors(path, self.tokens)

    def meaning(self, about: str | None) -> Meaning:
        topics = [] if about is None else described(about)
        count, is_english = len(self.tokens), self.store.language == "en"
        if is_english:
            vectors = general_vectors([*self.tokens, *map(" ".join, topics)], count)
            wanted = vectors[count:]
        else:
            lemmas = [
                self.store.lemma(word) for words in topics for word in self.store.split(" ".join(words))
            ]
            tokens = list(dict.fromkeys([*self.tokens, *lemmas]))
            vectors = self._learned(tokens)
            wanted = vectors[[tokens.index(lemma) for lemma in lemmas]]
            if unknown := [lemma for lemma, vector in zip(lemmas, wanted, strict=True) if not vector.any()]:
                raise SqlselError(
                    f"{option.about} has words that the corpus does not use beside others before the test "
                    f"window: {', '.join(unknown)}. Describe the topic in the corpus's own words."
                )
        origin = general_origin() if is_english else "corpus"
        return Meaning(self.tokens, vectors[:count], origin, self._merit(), wanted if topics else None)

    def nouns(self) -> list[str]:
        """Return the single words among the tokens that are nouns and name something."""
        words = [token for token in self.tokens if "_" not in token and token not in self._empty]
        if self.store.language == "en":
            return [word for word in words if is_topical(word) and is_english_noun(self._written[word])]
        if self.store.language not in MARKERS or not words:
            return words
        side, markers = MARKERS[self.store.language]
        rates, listed = np.zeros(len(words)), ", ".join(map(literal, markers.split()))
        numbers, found = self._ask("noun_markers", words, side=side, markers=listed)
        rates[numbers] = found
        return [word for word, rate in zip(words, rates, strict=True) if rate >= _MARKED * rates.mean()]

    def is_phrase_of(self, token: str, nouns: set[str]) -> bool:
        """Tell whether a token holds one of the nouns and no empty word, as `price increase` does."""
        others = set(token.split("_")) - nouns - self.moves
        is_full = self.store.language != "en" or all(map(is_topical, others))
        return is_full and others.isdisjoint(self._empty) and not nouns.isdisjoint(token.split("_"))

    def gist(self, token: str) -> str:
        """Write a token as the corpus does, less the words that say nothing of its topic.

        So `tight labor market` comes near `labor`, and `housing market` does not.
        """
        words = token.split("_")
        kept = [
            word for word in words if word not in self._empty and kind_of(word, self.store.language) != "stop"
        ]
        return " ".join(kept or words) if words[1:] else self._written.get(token, token)

    @cached_property
    def _empty(self) -> frozenset[str]:
        listed = EMPTY.get(self.store.language, "").lower().split()
        if self.store.language != "en":  # those are lemmas already, and the dictionary is slow to load
            listed = list(map(self.store.lemma, listed))
        return self.moves | frozenset(listed)

    @cached_property
    def _written(self) -> dict[str, str]:
        """Each token's commonest form, in English. Other languages have no general vectors and no tagger."""
        written = dict(zip(self.tokens, self.tokens, strict=True))
        if self.store.language != "en":
            return written
        sql = "SELECT token, forms[1] FROM vocabulary WHERE len(forms) > 0 AND token IN (SELECT unnest(?))"
        return written | dict(self.store.connection.execute(sql, [list(self.tokens)]).fetchall())

    def _merit(self) -> Array:
        merit = np.array([self.store.language != "en" or is_topical(token) for token in self.tokens], float)
        numbers, spreads = self._ask("source_spread", self.tokens)
        merit[numbers] *= np.minimum(spreads / _SPREAD, 1)
        merit[[token in self.named for token in self.tokens]] = 1
        return merit

    def _learned(self, tokens: Sequence[str]) -> Array:
        sql = self._sql("vector_sample", tokens)

        def learn() -> dict[str, Array]:
            from sqlsel.text.cooccurrence import learn_vectors  # numba is slow to load

            rows, columns = self.store.connection.execute(sql).fetchnumpy().values()
            shape = (int(rows.max(initial=0)) + 1, len(tokens))
            incidence = sparse.csr_matrix((np.ones(len(rows), np.float32), (rows, columns)), shape=shape)
            return {"vectors": learn_vectors(incidence)}

        return cached(self.store, sql, learn)["vectors"]

    def _ask(self, name: str, tokens: Sequence[str], **more: object) -> list[Array]:
        with self.store.frugal():  # whose end frees what DuckDB has scanned, for the search
            return list(self.store.connection.execute(self._sql(name, tokens, **more)).fetchnumpy().values())

    def _sql(self, name: str, tokens: Sequence[str], **more: object) -> str:
        return sql_file(f"engines/{name}").format(
            first=literal(self.first),
            last=literal(self.last),
            documents=_VECTOR_DOCUMENTS,
            tokens=", ".join(f"({literal(token)}, {at})" for at, token in enumerate(tokens)),
            **more,
        )


def described(about: str) -> list[list[str]]:
    """Return the words of each part of a description."""
    if found := _OF_QUERIES.search(about):
        raise SqlselError(
            f'{option.about} takes plain words, such as "inflation, prices", and no {found[0]}. Count a '
            "query with `sqlsel index` or `sqlsel evaluate`."
        )
    if not (parts := [words for part in _BETWEEN_PARTS.split(about) if (words := split_words(part))]):
        raise SqlselError(f'{option.about} holds no word. Describe a topic, such as "inflation, prices".')
    return parts
