"""How far a change of an index could stem from which articles happened to be written.

A period's value is a weighted mean over its articles, so its variance is a cluster-robust one, with an
article as the cluster (Bell and McCaffrey 2002). Periods are independent, and a trailing mean is a weighted
sum of them.
"""

import numpy as np
import pandas as pd

from sqlsel.indices.formulas import Array
from sqlsel.inspection.effects import cells_of, placed_sql
from sqlsel.publishing.series import Series

LEVEL = 0.9
_HALF_LIVES = 8  # after so many, a period adds nothing to a variance
_PERIODS = 24  # the fewest that are read, to learn each source's usual level
_REGULAR = 6  # periods, which a source needs for that
_LEVERAGE = 0.5  # past which a fit to those levels would explain one article's noise away, and is not made
_ROUNDING = 1e-12
_UNKNOWN = 0.1  # of a change's squared weights, which periods of one article may carry


def articles(series: Series, earliest: int, latest: int) -> pd.DataFrame:
    """Return row, source, weight and value for each article that bears on changes between two rows."""
    counted, kind = series.counted, series.index.kind
    reach = np.searchsorted(counted.numbers, counted.numbers[earliest] - _HALF_LIVES * kind.smooth)
    first = counted.periods[max(0, min(int(reach), latest + 1 - _PERIODS))]
    table = series.kept.connection.execute(
        f"""SELECT article, period, source, count(*) AS documents FROM ({placed_sql(series.index)})
        WHERE period BETWEEN ? AND ? GROUP BY ALL ORDER BY ALL""",
        [first, counted.periods[latest]],
    ).df()
    own = series.effects.groupby("article")["contribution"].agg(["sum", "size"])
    own = own.reindex(table["article"], fill_value=0)
    rows, columns = cells_of(table, counted)
    # A mean score is over the selected documents, and a share over all.
    sizes = own["size"] if kind.scoring else table["documents"]
    table = table.assign(
        row=rows, weight=sizes.to_numpy() / counted.totals[rows, columns], contribution=own["sum"].to_numpy()
    )
    table = table[(table["weight"] > 0) & (kind.divisors(counted)[rows, columns] > 0)]
    weights = table["weight"] / table.groupby("row")["weight"].transform("sum")
    return table[["row", "source"]].assign(weight=weights, value=table["contribution"] / weights)


def margin(table: pd.DataFrame, factors: Array) -> float | None:
    """Return half the band of a sum of periods' values, each times its factor, given their `articles`.

    There is none if nothing shows how articles vary, as in periods of one article, or of none that counts.
    """
    from scipy.stats import t

    is_alone = table.groupby("row")["row"].transform("size") == 1
    if np.sum(factors[table["row"][is_alone]] ** 2) > _UNKNOWN * np.sum(factors**2):
        return None
    fit = _residuals(table[~is_alone])
    weights, free = fit["weight"], np.maximum(1 - fit["leverage"], 0.01)
    squares = _pooled(factors, np.bincount(fit["row"], weights**2, len(factors)))[fit["row"]] * weights**2
    # A source's usual level drops out of a change, but for any shift in the mix of sources.
    shift = (factors[fit["row"]] * weights * fit["usual"]).sum()
    variance = (squares * fit["residual"] ** 2 / free).sum() + shift**2
    if variance <= (_ROUNDING * table["value"].abs().max()) ** 2:
        return None
    freedom = squares.sum() ** 2 / (squares**2 / free).sum()  # Satterthwaite's
    return float(variance**0.5 * t.ppf((1 + LEVEL) / 2, max(freedom, 1)))


def _pooled(factors: Array, sizes: Array) -> Array:
    """Return the weight of each period's variance. `sizes` are the sums of its articles' squared weights.

    That is its squared factor, but half of the variance among articles is pooled over the periods. Otherwise
    a period that happens to select few documents would seem to have little noise.
    """
    shares = np.abs(factors) * (sizes > 0)
    pooled = (factors**2 @ sizes) * shares / shares.sum() / np.where(sizes > 0, sizes, 1)
    return (factors**2 + pooled) / 2


def _residuals(table: pd.DataFrame) -> pd.DataFrame:
    """Regress each period's articles on their sources' usual levels, whose spread varies with the index.

    Add each article's `residual`, its `leverage`, and the part of its value that is `usual` for its source.
    """
    rows, weights = table["row"], table["weight"]

    def mean(values: pd.Series) -> pd.Series:
        return (weights * values).groupby(rows).transform("sum")

    deviations = table["value"] - mean(table["value"])
    levels = _in_other_periods(table, deviations)
    centred = levels - mean(levels)
    spread = mean(centred**2)
    leverages = weights * (1 + centred**2 / spread)
    is_fitted = (leverages.groupby(rows).transform("max") <= _LEVERAGE) & (
        spread > _ROUNDING * mean(levels**2)
    )
    spread = spread.where(is_fitted, np.inf)
    slope = mean(centred * deviations) / spread
    return table.assign(
        residual=deviations - slope * centred,
        leverage=weights * (1 + centred**2 / spread),
        usual=slope * levels,
    )


def _in_other_periods(table: pd.DataFrame, deviations: pd.Series) -> pd.Series:
    """Return the mean deviation of each article's source in other periods, or zero if it stands in few."""
    sums = table[["source", "row", "weight"]].assign(deviation=table["weight"] * deviations)
    others = sums.groupby("source")[["weight", "deviation"]].transform("sum")
    others -= sums.groupby(["source", "row"]).transform("sum")
    is_regular = table.groupby("source")["row"].transform("nunique") >= _REGULAR
    return (others["deviation"] / others["weight"]).where(is_regular, 0)
