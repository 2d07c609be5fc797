"""What each term of a learned query adds, and what some others would."""

import numpy as np
import pandas as pd

from sqlsel.auditing.sheet import documents_table
from sqlsel.compiler.spelling import as_written, spellings
from sqlsel.indices.formulas import Array
from sqlsel.inspection.snippets import Marker
from sqlsel.learning.pupil import Pupil, Terms
from sqlsel.query.nodes import Query, leaves
from sqlsel.store.store import Store

_SUGGESTED = 8
_BELIEF = 4  # labels, as which the classifier's guess at a term's documents counts beside their own
_COLUMNS = ["term", "documents", "adds", "relevant", "gain", "example", "doubtful_example"]


def words_tables(
    store: Store, pupil: Pupil, terms: Terms, taught: pd.Series
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, str]]:
    """Return a row for each term, the same for the best other tokens, and how the corpus spells them."""
    others = {term: mask for term, mask, _ in pupil.additions(terms, _SUGGESTED)}
    known = spellings(store, (leaf for term in terms | others for leaf in leaves(term)))

    def row(term: Query, mask: Array) -> list[object]:
        rest = {other: own for other, own in terms.items() if other != term}
        added, weights = mask & ~pupil.covered(rest), pupil.pool.weights
        believed = np.average(pupil.beliefs[added], weights=weights[added]) if added.any() else np.nan
        labels = taught[taught.index.isin(pupil.pool.docs[added])]
        relevant = (_BELIEF * believed + labels.sum()) / (_BELIEF + len(labels))
        gain = pupil.f1(rest | {term: mask}) - pupil.f1(rest)
        counts = round(weights[mask].sum()), round(weights[added].sum())
        return [str(as_written(term, known)), *counts, relevant, gain, *_examples(store, pupil, term, added)]

    own, suggested = (pd.DataFrame(map(row, one, one.values()), columns=_COLUMNS) for one in (terms, others))
    return own.sort_values("gain", ascending=False, kind="stable", ignore_index=True), suggested, known


def _examples(store: Store, pupil: Pupil, term: Query, added: Array) -> list[str]:
    """Quote the documents at the upper and the lower quartile of belief, but none that is kept apart."""
    rows = np.flatnonzero(added & ~pupil.pool.is_apart(pupil.pool.docs))
    if not len(rows):
        return ["", ""]
    rows = rows[np.argsort(-pupil.beliefs[rows], kind="stable")]
    docs = pupil.pool.docs[rows[[len(rows) // 4, 3 * len(rows) // 4]]].tolist()
    first, second = map(Marker(store, term).snippet, documents_table(store, docs)["text"])
    return [first, second if second != first else ""]
