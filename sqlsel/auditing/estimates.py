"""What labels say of a query, with 95% intervals that allow for the unequal chances of being drawn.

`labelled` has a row for each document with a label: its `stratum`, its `weight`, which is the number of
documents that it stands for, and as `label` the share of its coders who gave it 1.
"""

from itertools import combinations

import numpy as np
import pandas as pd

from sqlsel.auditing.strata import SELECTED
from sqlsel.indices.formulas import Array
from sqlsel.results.audit import Interval

_DRAWS, _RESAMPLES = 20_000, 2000
_TAILS = (0.025, 0.975)
_PRIOR = np.array([0.5, 1 / 6, 1 / 6, 1 / 6])  # Jeffreys's half a document, for the selected and for the rest


def accuracy(labelled: pd.DataFrame, sizes: Array) -> dict[str, Interval]:
    """Precision, recall, F1 and the share of all documents that are relevant.

    The intervals are from each stratum's beta-binomial posterior (Webber, 2013), which stays wide where a
    large stratum has shown no relevant document yet.
    """
    read, found = (
        np.bincount(labelled["stratum"], weights, len(sizes)) for weights in (None, labelled["label"])
    )
    rng = np.random.default_rng(0)
    rates = rng.beta(found + _PRIOR, read - found + _PRIOR, (_DRAWS, len(sizes)))
    with np.errstate(invalid="ignore", divide="ignore"):
        estimated = np.where(sizes > 0, sizes * found / read, 0)
        relevant = np.vstack([estimated, found + rng.binomial(sizes - read, rates)])
        hits, total = relevant[:, SELECTED], relevant.sum(axis=1)
        measures = {
            "precision": hits / sizes[SELECTED],
            "recall": hits / total,
            "f1": 2 * hits / (sizes[SELECTED] + total),
            "relevant share": total / sizes.sum(),
        }
    counts = dict.fromkeys(measures, len(labelled)) | {"precision": int(read[SELECTED])}
    return {name: _around(values[0], values[1:], counts[name]) for name, values in measures.items()}


def share(rows: pd.DataFrame) -> Interval:
    """The weighted share of 1 among some documents, with Wilson's interval at Kish's effective size."""
    from statsmodels.stats.proportion import proportion_confint

    if rows.empty:
        return Interval(documents=0)
    weights = rows["weight"].to_numpy()
    rate, size = min(weights @ rows["label"] / weights.sum(), 1), weights.sum() ** 2 / (weights @ weights)
    lower, upper = proportion_confint(rate * size, size, method="wilson")
    return Interval(estimate=rate, lower=min(lower, rate), upper=max(upper, rate), documents=len(rows))


def agreement(labels: pd.DataFrame) -> dict[str, Interval]:
    """The share of pairs of labels that agree, and Cohen's kappa, pooled over all pairs of coders.

    `labels` has a column for each coder. The interval of kappa is from resampling the documents.
    """
    values = labels[labels.count(axis=1) > 1].to_numpy()
    if not (count := len(values)):
        return {}
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
    weights, (pairs, differing, by_chance) = np.vstack([np.ones(count), draws]), np.zeros((3, 1 + _RESAMPLES))
    for one, other in combinations(values.T, 2):
        both = np.isfinite(one + other)
        size, first, second = (weights[:, both] @ x[both] for x in (np.ones(count), one, other))
        pairs, differing = pairs + size, differing + weights[:, both] @ (one != other)[both]
        by_chance = by_chance + (first * (size - second) + second * (size - first)) / np.maximum(size, 1)
    with np.errstate(invalid="ignore", divide="ignore"):
        kappa = 1 - differing / by_chance
    agreeing = pd.DataFrame({"weight": np.ones(count), "label": 1 - differing[0] / pairs[0]})
    return {"agreement": share(agreeing), "kappa": _around(kappa[0], kappa[1:], count)}


def _around(estimate: float, draws: Array, documents: int) -> Interval:
    if not np.isfinite(estimate):
        return Interval(documents=documents)
    lower, upper = np.nanquantile(draws, _TAILS)
    return Interval(
        estimate=estimate, lower=min(lower, estimate), upper=max(upper, estimate), documents=documents
    )
