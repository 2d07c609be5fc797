"""What labels say of a query, with 95% intervals that allow for the unequal chances of being drawn.

`labelled` is as `Sample.scored` returns it.
"""

from itertools import combinations

import numpy as np
import pandas as pd

from sqlsel.indices.formulas import Array
from sqlsel.results.audit import Interval

_DRAWS, _RESAMPLES = 20_000, 2000
_TAILS = (0.025, 0.975)
_PRIOR = 0.5  # Jeffreys's half a document


def accuracy(labelled: pd.DataFrame, selected: int, total: int, is_whole: bool = True) -> dict[str, Interval]:
    """Precision, recall, F1 and the share of all documents that are relevant.

    The query splits each stratum into two cells. The intervals are from each cell's beta-binomial posterior
    (Webber, 2013), which stays wide where a large cell has shown no relevant document yet. Unless the sample
    `is_whole`, only precision is known.
    """
    rng, read = np.random.default_rng(0), labelled.groupby("stratum")["label"].transform("size")
    cells = labelled.assign(of=read).groupby(["is_selected", "stratum"], as_index=False)
    cells = cells.agg(
        size=("weight", "sum"), read=("label", "size"), found=("label", "sum"), of=("of", "max")
    )
    inside, outside = cells[cells["is_selected"]], cells[~cells["is_selected"]]
    hits = _relevant_selected(inside, selected, rng)
    missed = np.full(1 + _DRAWS, np.nan if total > selected else 0)
    if is_whole and len(outside):
        sizes = outside["size"] * (total - selected) / outside["size"].sum()
        missed = _relevant(outside.assign(size=sizes), _PRIOR / len(outside), rng)
    with np.errstate(invalid="ignore", divide="ignore"):
        measures = {
            "precision": hits / selected,
            "recall": hits / (hits + missed),
            "f1": 2 * hits / (selected + hits + missed),
            "relevant share": (hits + missed) / total,
        }
    counts = dict.fromkeys(measures, len(labelled)) | {"precision": int(inside["read"].sum())}
    return {name: _around(values[0], values[1:], counts[name]) for name, values in measures.items()}


def _relevant_selected(cells: pd.DataFrame, selected: int, rng: np.random.Generator) -> Array:
    """The cells' sizes are estimates, unless the sample was drawn for this query, but their sum is known.

    An excess is taken from those that are least sure. A shortfall is of documents that no label stands for.
    """
    if cells.empty:
        return np.full(1 + _DRAWS, np.nan if selected else 0)
    sizes = cells["size"]
    if (unseen := round(selected - sizes.sum())) > 0:
        seen = _relevant(cells, _PRIOR, rng)
        return seen + unseen * np.append(seen[0] / sizes.sum(), rng.beta(_PRIOR, _PRIOR, _DRAWS))
    variances = sizes**2 / cells["read"] * (1 - cells["read"] / cells["of"])
    if variances.any():
        sizes = np.maximum(sizes + unseen * variances / variances.sum(), cells["read"])
    return _relevant(cells.assign(size=sizes * selected / sizes.sum()), _PRIOR, rng)


def _relevant(cells: pd.DataFrame, prior: float, rng: np.random.Generator) -> Array:
    """Return the estimated number of relevant documents in some cells, and then draws from its posterior."""
    sizes, read, found = (cells[name].to_numpy(float) for name in ("size", "read", "found"))
    unread = np.maximum(sizes - read, 0).round().astype(int)
    rates = rng.beta(found + prior, read - found + prior, (_DRAWS, len(cells)))
    draws = (sizes - unread) * found / read + rng.binomial(unread, rates)
    return np.append(sizes @ (found / read), draws.sum(axis=1))


def share(rows: pd.DataFrame) -> Interval:
    """The weighted share of 1 among some documents, with Wilson's interval at Kish's effective size."""
    from statsmodels.stats.proportion import proportion_confint

    if rows.empty:
        return Interval(documents=0)
    weights = rows["weight"].to_numpy()
    rate, size = min(weights @ rows["label"] / weights.sum(), 1), weights.sum() ** 2 / (weights @ weights)
    lower, upper = proportion_confint(rate * size, size, method="wilson")
    return Interval(estimate=rate, lower=min(lower, rate), upper=max(upper, rate), documents=len(rows))


def agreement(labels: pd.DataFrame, stands_for: pd.Series) -> dict[str, Interval]:
    """The share of pairs of labels that agree, and Cohen's kappa, pooled over all pairs of coders.

    `labels` has a column for each coder. Both measures are of the corpus, so each document is weighted by the
    documents that it `stands_for` (Feder, 2006). The interval of kappa is from resampling.
    """
    is_shared = (labels.count(axis=1) > 1).to_numpy()
    values, own = labels.to_numpy()[is_shared], stands_for.to_numpy()[is_shared]
    if not (count := len(values)):
        return {}
    draws = np.random.default_rng(0).dirichlet(np.ones(count), _RESAMPLES)
    weights = np.vstack([np.ones(count), draws]) * own
    pairs, differing, by_chance = np.zeros((3, 1 + _RESAMPLES))
    for one, other in combinations(values.T, 2):
        both = np.isfinite(one + other)
        size, first, second = (weights[:, both] @ x[both] for x in (np.ones(count), one, other))
        pairs, differing = pairs + size, differing + weights[:, both] @ (one != other)[both]
        by_chance = by_chance + (first * (size - second) + second * (size - first)) / np.maximum(size, 1e-300)
    with np.errstate(invalid="ignore", divide="ignore"):
        kappa = 1 - differing / by_chance
    agreeing = pd.DataFrame({"weight": own, "label": 1 - differing[0] / pairs[0]})
    return {"agreement": share(agreeing), "kappa": _around(kappa[0], kappa[1:], count)}


def _around(estimate: float, draws: Array, documents: int) -> Interval:
    if not np.isfinite(estimate):
        return Interval(documents=documents)
    lower, upper = np.nanquantile(draws, _TAILS)
    return Interval(
        estimate=estimate, lower=min(lower, estimate), upper=max(upper, estimate), documents=documents
    )
