"""What the store and the word vectors say of the candidates. No document of the test window is read."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sqlsel.declarations import comma_list
from sqlsel.errors import SqlselError, option
from sqlsel.indices.formulas import Array
from sqlsel.query.words import split_words
from sqlsel.search.meaning import Meaning
from sqlsel.sqltext import literal, sql_file
from sqlsel.store.store import Store
from sqlsel.text.topical import is_topical
from sqlsel.text.vectors import general_vectors, learn_vectors, read_vectors

_VECTOR_DOCUMENTS = 20_000  # word vectors are learned from a sample of about this many
_SPREAD = 0.3  # of its rate, a token must keep this much outside its main source to lose no score


class Words(NamedTuple):
    store: Store
    first: date
    last: date
    tokens: tuple[str, ...]
    named: tuple[str, ...]  # by the user, which no rule keeps out

    def vectors(self, path: str | None) -> Array:
        """Read the tokens' vectors from a file, or learn them from the corpus."""
        return self._learned(self.tokens) if path is None else read_vectors(path, self.tokens)

    def meaning(self, about: str | None) -> Meaning:
        topics = [words for part in comma_list(about or "") if (words := split_words(part))]
        if about is not None and not topics:
            raise SqlselError(f'{option.about} holds no word. Describe a topic, such as "inflation, prices".')
        count, is_english = len(self.tokens), self.store.language == "en"
        if is_english:
            vectors = general_vectors([*self.tokens, *map(" ".join, topics)], count)
            wanted = vectors[count:]
        else:
            lemmas = [self.store.lemma(word) for words in topics for word in words]
            tokens = list(dict.fromkeys([*self.tokens, *lemmas]))
            vectors = self._learned(tokens)
            wanted = vectors[[tokens.index(lemma) for lemma in lemmas]]
            if unknown := [lemma for lemma, vector in zip(lemmas, wanted, strict=True) if not vector.any()]:
                raise SqlselError(
                    f"{option.about} has words that the corpus does not use beside others before the test "
                    f"window: {', '.join(unknown)}. Describe the topic in the corpus's own words."
                )
        origin = "wordllama" if is_english else "corpus"
        return Meaning(self.tokens, vectors[:count], origin, self._merit(), wanted if topics else None)

    def _merit(self) -> Array:
        merit = np.array([self.store.language != "en" or is_topical(token) for token in self.tokens], float)
        numbers, spreads = self._ask("source_spread", self.tokens)
        merit[numbers] *= np.minimum(spreads / _SPREAD, 1)
        merit[[token in self.named for token in self.tokens]] = 1
        return merit

    def _learned(self, tokens: Sequence[str]) -> Array:
        rows, columns = self._ask("vector_sample", tokens)
        shape = (int(rows.max(initial=0)) + 1, len(tokens))
        return learn_vectors(
            sparse.csr_matrix((np.ones(len(rows), np.float32), (rows, columns)), shape=shape)
        )

    def _ask(self, name: str, tokens: Sequence[str]) -> list[Array]:
        sql = sql_file(f"engines/{name}").format(
            first=literal(self.first),
            last=literal(self.last),
            documents=_VECTOR_DOCUMENTS,
            tokens=", ".join(f"({literal(token)}, {at})" for at, token in enumerate(tokens)),
        )
        return list(self.store.connection.execute(sql).fetchnumpy().values())
