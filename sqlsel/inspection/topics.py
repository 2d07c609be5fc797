"""The topics of the selected documents, and the index split among them."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import nnls
from scipy.sparse import csr_matrix
from sklearn.decomposition import NMF
from sklearn.exceptions import ConvergenceWarning
from sklearn.preprocessing import normalize

from sqlsel.compiler.compile import counts_sql, selection_sql
from sqlsel.errors import SqlselError, option, warn
from sqlsel.indices.formulas import Array
from sqlsel.inspection.articles import chosen_sql
from sqlsel.inspection.display import Printable
from sqlsel.inspection.hits import check_count, period_sql
from sqlsel.periods import Frequency
from sqlsel.query.nodes import Query
from sqlsel.sqltext import sql_file
from sqlsel.store.store import Store

_SAMPLE, _TOKENS = 10_000, 3_000  # that topics are learned from; every selected document is then split
_MOST_TOPICS, _WORDS = 50, 10


@dataclass(frozen=True, repr=False, eq=False)
class Topics(Printable):
    """Topics are numbered from the largest. Topic 0, if there is one, has the documents that fit none."""

    query: str
    frequency: Frequency
    table: pd.DataFrame  # topic, share, peak, words
    series: pd.DataFrame  # period, topic, contribution; a period's contributions add up to its index
    documents: pd.DataFrame  # doc, topic, share; a document's shares add up to 1

    def _heading(self) -> str:
        return f"The topics of the {self.documents['doc'].nunique():,} documents that {self.query} selects."

    def _sections(self) -> dict[str, pd.DataFrame]:
        return {
            "Topics (share: of the selected documents; peak: where it adds most to the index)": self.table
        }


def topics(store: Store, query: Query, count: int, frequency: Frequency, seed: int) -> Topics:
    check_count("count", count, 2)
    if count > _MOST_TOPICS:
        raise SqlselError(
            f"{option.count} is {count}, and the limit is {_MOST_TOPICS} topics. Ask for fewer."
        )
    idf, loadings = _learn(store, query, count, seed)
    chosen, shares = _split(store, query, frequency, idf, loadings)
    order = np.argsort(-shares.sum(axis=0), kind="stable")[: np.count_nonzero(shares.any(axis=0))]
    if len(order) < count:
        warn(f"The selected documents hold only {len(order)} distinct topics.")
    parts = pd.DataFrame(shares[:, order], columns=range(1, len(order) + 1))
    words = [_top_words(idf.index, loadings[:, topic]) for topic in order]
    if (unfitted := ~shares.any(axis=1)).any():
        parts[0] = unfitted.astype(float)
        words.append(["(other)"])
    totals = store.connection.execute(counts_sql(store, query, frequency)).df().set_index("period")["total"]
    index = parts.groupby(chosen["period"]).sum().reindex(totals.index, fill_value=0).div(totals, axis=0)
    table = pd.DataFrame({"share": parts.mean().round(10), "peak": index.idxmax(), "words": words})
    documents = _long(parts.set_axis(chosen["doc"]), "share")
    return Topics(
        query=str(query),
        frequency=frequency,
        table=table.rename_axis("topic").reset_index(),
        series=_long(index, "contribution"),
        documents=documents[documents["share"] > 0].reset_index(drop=True),
    )


def _learn(store: Store, query: Query, count: int, seed: int) -> tuple[pd.Series, Array]:
    """Return each token's idf, and its loadings on the topics."""
    sample = chosen_sql(store, query, sample=_SAMPLE, seed=seed)
    rows = store.connection.execute(
        sql_file("inspection/topic_words").format(sample=sample, tokens=_TOKENS)
    ).df()
    idf = rows.groupby("token")["idf"].first()
    if min(len(idf), rows["doc"].nunique()) < 2 * count:
        raise SqlselError(
            f"{query} selects too few documents, or too alike, for {count} topics. "
            f"Widen the query, or lower {option.count}."
        )
    places = pd.factorize(rows["doc"], sort=True)[0], idf.index.get_indexer(rows["token"])
    matrix = normalize(csr_matrix((rows["weight"].to_numpy(), places)))
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model = NMF(count, init="nndsvdar", random_state=seed % 2**32).fit(matrix)
    return idf, normalize(model.components_).T


def _split(
    store: Store, query: Query, frequency: Frequency, idf: pd.Series, loadings: Array
) -> tuple[pd.DataFrame, Array]:
    """Return every selected document and its shares. SQL multiplies, so that no posting is held in memory."""
    names = [f"topic_{at}" for at in range(loadings.shape[1])]
    sums = ", ".join(f"sum((1 + ln(n)) * {name}) AS {name}" for name in names)
    basis, triangle = np.linalg.qr(loadings)  # a document matters only through its projection on the topics
    weights = pd.DataFrame(basis * idf.to_numpy()[:, None], columns=names).assign(token=idf.index)
    with store.cursor() as cursor:
        cursor.register("sqlsel_loadings", weights)
        chosen = cursor.execute(
            f"""WITH chosen AS MATERIALIZED ({selection_sql(store, query)})
            SELECT * FROM (SELECT doc, {period_sql(frequency)} AS period FROM documents)
            SEMI JOIN chosen USING (doc)
            LEFT JOIN (
                SELECT doc, {sums}
                FROM doc_tokens SEMI JOIN chosen USING (doc) JOIN sqlsel_loadings USING (token)
                GROUP BY doc
            ) USING (doc)
            ORDER BY doc"""
        ).df()
    parts = np.array([nnls(triangle, row)[0] for row in chosen[names].fillna(0).to_numpy(float)])
    return chosen, parts / np.maximum(parts.sum(axis=1, keepdims=True), 1e-300)


def _top_words(tokens: pd.Index, loadings: Array) -> list[str]:
    """List the heaviest tokens, but not `estate` once `real_estate` has been said."""
    words: list[str] = []
    for at in np.argsort(-loadings, kind="stable")[: np.count_nonzero(loadings)]:
        if not any(f"_{tokens[at]}_" in f"_{word}_" for word in words):
            words.append(tokens[at])
        if len(words) == _WORDS:
            break
    return words


def _long(wide: pd.DataFrame, name: str) -> pd.DataFrame:
    return wide.rename_axis(columns="topic").stack().rename(name).reset_index()
