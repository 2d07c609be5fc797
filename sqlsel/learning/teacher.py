"""A classifier that says how likely each document is to be relevant, and which it would like labelled."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import expit

from sqlsel.indices.formulas import Array
from sqlsel.learning.pool import Pool

# Faint votes, which stand in for labels at first: so many documents, that together weigh as so many labels.
_FOR_SELECTED, _AGAINST_REST = (150, 10), (600, 20)
_MEANING = 1.5  # the length of a document's vector, beside a length of one for its words
_INVERSE_PENALTY = 10
_UNSURE = 0.4  # the probability at which a document is worth most: about where a word starts to raise F1
_MOST_TYPICAL = 0.2


def probabilities(pool: Pool, is_selected: Array, labels: pd.Series) -> Array:
    """Fit a logistic regression to `labels`, by doc, and to faint votes for what the user's query selects."""
    from sklearn.linear_model import LogisticRegression

    rows = np.searchsorted(pool.docs, labels.index)
    # A document on which the coders differ counts on both sides.
    votes = [(rows, 1, labels.to_numpy()), (rows, 0, 1 - labels.to_numpy())]
    order = pool.shuffled()
    order = order[~np.isin(order, rows)]
    sides = ((1, is_selected, _FOR_SELECTED), (0, ~is_selected & pool.is_random, _AGAINST_REST))
    for label, is_among, (most, weight) in sides:
        voted = order[is_among[order]][:most]
        votes.append((voted, label, np.full(len(voted), min(weight / max(len(voted), 1), 1))))
    rows, weights = (np.concatenate([vote[at] for vote in votes]) for at in (0, 2))
    targets = np.concatenate([np.full(len(own), label) for own, label, _ in votes])
    rows, targets, weights = (one[weights > 0] for one in (rows, targets, weights))
    if len(set(targets)) < 2:
        return np.full(len(pool.docs), float(targets.any()))
    features = sparse.hstack([pool.tf_idf[rows], sparse.csr_array(_MEANING * pool.vectors[rows])], "csr")
    model = LogisticRegression(C=_INVERSE_PENALTY, solver="liblinear", intercept_scaling=10, random_state=0)
    slopes = model.fit(features, targets, weights).coef_[0].astype(np.float32)
    of_words, of_meaning = np.split(slopes, [len(pool.tokens)])
    return expit(pool.tf_idf @ of_words + _MEANING * (pool.vectors @ of_meaning) + model.intercept_[0])


def beliefs(pool: Pool, found: Array, labels: pd.Series) -> Array:
    """Return the labels where there are any, and elsewhere the probabilities, less the typical document's.

    A little on each of very many documents would otherwise outweigh a rare concept.
    """
    typical = min(float(np.median(found[pool.is_random])), _MOST_TYPICAL)
    believed = np.maximum(found - typical, 0).astype(float) / (1 - typical)
    believed[np.searchsorted(pool.docs, labels.index)] = labels
    return believed


def least_sure(found: Array, is_open: Array, count: int) -> Array:
    """Pick rows among those that are open."""
    rows = np.flatnonzero(is_open)
    return rows[np.argsort(np.abs(found[rows] - _UNSURE), kind="stable")[:count]]
