"""The documents that learning works on: all of a small corpus, and a random share of a large one."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from sqlsel.compiler.compile import selection_sql
from sqlsel.errors import SqlselError
from sqlsel.indices.formulas import Array
from sqlsel.query.nodes import Query, Term
from sqlsel.store.store import Store
from sqlsel.text.topical import is_topical
from sqlsel.text.vectors import general_vectors, unit

_ENTRIES = 3_000_000  # pairs of a document and a token, which the random share may have
_FEWEST = 5_000  # documents in it, however long they are
_SELECTED = 2_000  # more documents, of the user's own query, so that a rare concept has enough
_TOKENS = 20_000  # the commonest
_DIMENSIONS = 100  # of word vectors that are learned from the corpus
_APART = 1 / 3  # of the documents, from which only the sample that scores a query is drawn


@dataclass(frozen=True)
class Pool:
    """Arrays have a row for each document, and a column for each token."""

    seed: int
    docs: Array  # sorted
    weights: Array  # the documents of the corpus that each stands for
    is_random: Array  # whether it is in the random share
    tokens: tuple[str, ...]
    is_candidate: Array  # whether a token may enter a query
    holds: sparse.csr_array  # 1 where a document holds a token
    tf_idf: sparse.csr_array
    vectors: Array  # of the documents, by their words' meaning

    @classmethod
    def of(cls, store: Store, query: Query, labelled: Collection[int], seed: int) -> "Pool":
        """The store is under the index's filter. The `labelled` documents are in the pool in any case."""
        every, selected = documents(store), selects(store, query)
        [(entries, stored)] = store.whole.connection.execute(
            "SELECT (SELECT sum(documents) FROM vocabulary), sum(documents) FROM calendar"
        ).fetchall()
        rate = min(1, max(_FEWEST, _ENTRIES * stored / entries) / len(every))
        rates = np.where(np.isin(every, selected), min(1, max(rate, _SELECTED / max(len(selected), 1))), rate)
        chances = chance(every, f"pool {seed}")
        is_in = (chances < rates) | np.isin(every, list(labelled))
        docs, weights = every[is_in], np.where(chances < rates, 1 / rates, 1)[is_in]
        vocabulary, counts = _counts(store, docs)
        if vocabulary.empty:
            raise SqlselError(
                "No word stands in two documents, so there is nothing to learn from. Ingest more."
            )
        tf_idf, holds = _tf_idf(counts), counts.sign()
        tokens = tuple(vocabulary["token"])
        is_candidate = np.array([store.language != "en" or is_topical(token) for token in tokens], bool)
        vectors = unit(tf_idf @ _word_vectors(store, vocabulary, tf_idf).astype(np.float32))
        return cls(seed, docs, weights, (chances < rate)[is_in], tokens, is_candidate, holds, tf_idf, vectors)

    def is_apart(self, docs: Array) -> Array:
        """Tell which of any documents never teach."""
        return chance(docs, f"apart {self.seed}") < _APART

    def shuffled(self) -> Array:
        """Return the rows in a random order."""
        return np.argsort(chance(self.docs, f"order {self.seed}"))

    def selects(self, store: Store, query: Query) -> Array:
        """Tell which of the documents a query selects."""
        if isinstance(query, Term) and query.plain and query.token in self.tokens:
            return self.holds[:, [self.tokens.index(query.token)]].toarray()[:, 0] > 0
        return np.isin(self.docs, selects(store, query))


def documents(store: Store) -> Array:
    return store.connection.execute("SELECT doc FROM documents ORDER BY doc").fetchnumpy()["doc"]


def selects(store: Store, query: Query) -> Array:
    return np.sort(store.connection.execute(selection_sql(store, query)).fetchnumpy()["doc"])


def chance(docs: Array, purpose: str) -> Array:
    """Give each document a number from 0 to 1 that is its own for good, but another for another purpose."""
    hashes = pd.util.hash_array(docs.astype(np.uint64) + pd.util.hash_array(np.array([purpose], object)))
    return hashes / 2.0**64


def _counts(store: Store, docs: Array) -> tuple[pd.DataFrame, sparse.csr_array]:
    """Return the tokens, each with its commonest form, and how often each document holds them."""
    connection = store.whole.connection
    vocabulary = connection.execute(
        f"""SELECT token, coalesce(forms[1], token) AS form FROM vocabulary
        WHERE kind IN ('word', 'collocation', 'name') AND documents > 1
        ORDER BY documents DESC, token LIMIT {_TOKENS}"""
    ).df()
    with (
        store.whole.registered("pool_tokens", vocabulary[["token"]].reset_index(names="place")),
        store.whole.registered("pool_documents", pd.DataFrame({"doc": docs}).reset_index(names="number")),
    ):
        rows, columns, counts = (
            connection.execute(
                """SELECT number::INTEGER, place::INTEGER, n::FLOAT
            FROM doc_tokens JOIN pool_documents USING (doc) JOIN pool_tokens USING (token)"""
            )
            .fetchnumpy()
            .values()
        )
    return vocabulary, sparse.csr_array((counts, (rows, columns)), shape=(len(docs), len(vocabulary)))


def _tf_idf(counts: sparse.csr_array) -> sparse.csr_array:
    from sklearn.feature_extraction.text import TfidfTransformer

    return sparse.csr_array(TfidfTransformer(sublinear_tf=True).fit_transform(counts))


def _word_vectors(store: Store, vocabulary: pd.DataFrame, tf_idf: sparse.csr_array) -> Array:
    """Only English has general vectors. Other languages get those of latent semantic analysis."""
    if store.language == "en":
        return general_vectors(vocabulary["form"].tolist(), len(vocabulary))
    from sklearn.utils.extmath import randomized_svd

    return randomized_svd(tf_idf, min(_DIMENSIONS, *tf_idf.shape), n_iter=2, random_state=0)[2].T
