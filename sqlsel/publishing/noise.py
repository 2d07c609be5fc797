"""How far a change of an index could stem from which articles happened to be written.

A period's value is a weighted mean over its articles, so its variance is a cluster-robust one, with an
article as the cluster (Bell and McCaffrey 2002). Periods are independent, and a trailing mean is a weighted
sum of them.
"""

import numpy as np
import pandas as pd

from sqlsel.indices.effects import cells_of, placed_sql
from sqlsel.indices.formulas import Array
from sqlsel.publishing.series import Series

LEVEL = 0.9
_HALF_LIVES = 8  # after so many, a period adds nothing to a variance
_PERIODS = 24  # the fewest that are read, to learn each source's usual level
_REGULAR = 6  # periods, which a source needs for that, and it must stand in half of those that are read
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

    There is none if it rests on periods of one article, in which nothing shows how articles vary.
    """
    from scipy.stats import t

    is_alone = table.groupby("row")["row"].transform("size") == 1
    if np.sum(factors[table["row"][is_alone]] ** 2) > _UNKNOWN * np.sum(factors**2):
        return None
    table = table[~is_alone]
    rows, weights = table["row"], table["weight"]
    deviations = table["value"] - (weights * table["value"]).groupby(rows).transform("sum")
    usual, own_share = _usual_deviations(table, deviations)
    shares = factors[rows] * weights
    squares = (shares * (deviations - usual)) ** 2 / ((1 - weights) * (1 - own_share))
    # A source's usual level drops out of a change, but for any shift in the mix of sources.
    variance = squares.sum() + (shares * usual).sum() ** 2
    if not squares.sum() > 0:
        return float(variance**0.5 * t.ppf((1 + LEVEL) / 2, np.inf))
    # Satterthwaite's degrees of freedom, from how unequal the articles' weights are.
    expected = shares**2
    freedom = expected.sum() ** 2 / (expected**2 / ((1 - weights) * (1 - own_share))).sum()
    return float(variance**0.5 * t.ppf((1 + LEVEL) / 2, max(freedom, 1)))


def _usual_deviations(table: pd.DataFrame, deviations: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Return the mean deviation of each article's source, and the article's share in it, or else zeros."""
    sources = table.groupby("source")
    periods = sources["row"].transform("nunique")
    is_regular = periods >= max(_REGULAR, table["row"].nunique() / 2)
    shares = is_regular * table["weight"] / sources["weight"].transform("sum")
    return (shares * deviations).groupby(table["source"]).transform("sum"), shares
