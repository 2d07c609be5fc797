"""Two queries side by side."""

from dataclasses import dataclass

import duckdb
import pandas as pd

from sqlsel.compiler.compile import counts_sql
from sqlsel.indices.index import Index
from sqlsel.inspection.articles import articles_sql, chosen_sql
from sqlsel.inspection.display import Printable
from sqlsel.periods import Frequency
from sqlsel.query.nodes import Not, Query, all_of
from sqlsel.store.store import Store

_EXAMPLES = 5


@dataclass(frozen=True, repr=False, eq=False)
class Overlap(Printable):
    first: Query
    second: Query
    series: pd.DataFrame  # period, total, in_both, only_first, only_second, first_index, second_index
    _store: Store

    @property
    def correlation(self) -> float:
        """That of the two attention indices; NaN if either is constant."""
        first, second = self.series["first_index"], self.series["second_index"]
        return float(first.corr(second)) if min(first.nunique(), second.nunique()) > 1 else float("nan")

    @property
    def jaccard(self) -> float:
        """The share that both select, of the documents that either does; NaN if there are none."""
        counts = self._counts()
        return float(counts["in_both"] / counts.sum()) if counts.sum() else float("nan")

    @property
    def table(self) -> pd.DataFrame:
        """One row: correlation, jaccard, in_both, only_first and only_second."""
        return pd.DataFrame([{"correlation": self.correlation, "jaccard": self.jaccard, **self._counts()}])

    @property
    def only_first(self) -> duckdb.DuckDBPyRelation:
        """The documents that only the first query selects, as `articles` gives them."""
        return self._only(self.first, self.second)

    @property
    def only_second(self) -> duckdb.DuckDBPyRelation:
        return self._only(self.second, self.first)

    def _counts(self) -> pd.Series:
        return self.series[["in_both", "only_first", "only_second"]].sum()

    def _only(self, wanted: Query, barred: Query, sample: int | None = None) -> duckdb.DuckDBPyRelation:
        chosen = chosen_sql(self._store, all_of([wanted, Not(barred)]), sample=sample)
        return self._store.connection.sql(articles_sql(self._store, Index.share(wanted), chosen))

    def _heading(self) -> str:
        return f"First: {self.first}. Second: {self.second}."

    def _sections(self) -> dict[str, pd.DataFrame]:
        sections = {"Correlation of the indices, and overlap of the documents": self.table}
        for name, pair in (("first", (self.first, self.second)), ("second", (self.second, self.first))):
            rows = self._only(*pair, sample=_EXAMPLES).df()
            sections[f"Some that only the {name} selects"] = rows[["doc", "date", "source", rows.columns[-1]]]
        return sections


def compare(store: Store, first: Query, second: Query, frequency: Frequency) -> Overlap:
    one, two, both = (
        store.connection.execute(counts_sql(store, query, frequency)).df()
        for query in (first, second, all_of([first, second]))
    )
    series = one[["period", "total"]].assign(
        in_both=both["selected"],
        only_first=one["selected"] - both["selected"],
        only_second=two["selected"] - both["selected"],
        first_index=one["selected"] / one["total"],
        second_index=two["selected"] / one["total"],
    )
    return Overlap(first, second, series, store)
