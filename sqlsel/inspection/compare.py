"""Two indices side by side."""

from dataclasses import dataclass

import duckdb
import pandas as pd

from sqlsel.compiler.compile import selection_sql
from sqlsel.indices.counting import count, fitted
from sqlsel.indices.index import Index
from sqlsel.inspection.articles import articles_sql
from sqlsel.inspection.display import Printable
from sqlsel.inspection.hits import period_sql, shuffled
from sqlsel.store.store import Store

_EXAMPLES = 5


@dataclass(frozen=True, repr=False, eq=False)
class Overlap(Printable):
    first: Index
    second: Index
    series: pd.DataFrame  # period, total, in_both, only_first, only_second, first_index, second_index
    _store: Store

    @property
    def correlation(self) -> float:
        """That of the two indices; NaN if either is constant."""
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
        """The documents that only the first selects, as `articles` gives them."""
        return self._only(self.first, self.second)

    @property
    def only_second(self) -> duckdb.DuckDBPyRelation:
        return self._only(self.second, self.first)

    def _counts(self) -> pd.Series:
        return self.series[["in_both", "only_first", "only_second"]].sum()

    def _only(self, wanted: Index, barred: Index, sample: int | None = None) -> duckdb.DuckDBPyRelation:
        store, other = (index.filter.apply(self._store) for index in (wanted, barred))
        theirs = other.standalone(selection_sql(other, barred.any_part))
        chosen = f"SELECT doc FROM ({selection_sql(store, wanted.any_part)}) WHERE doc NOT IN ({theirs})"
        if sample:
            chosen += f" ORDER BY {shuffled(0)} LIMIT {sample}"
        return store.connection.sql(articles_sql(store, wanted, chosen))

    def _heading(self) -> str:
        return f"First: {self.first}. Second: {self.second}."

    def _sections(self) -> dict[str, pd.DataFrame]:
        sections = {"Correlation of the indices, and overlap of the documents": self.table}
        for name, pair in (("first", (self.first, self.second)), ("second", (self.second, self.first))):
            rows = self._only(*pair, sample=_EXAMPLES).df()
            sections[f"Some that only the {name} selects"] = rows[["doc", "date", "source", rows.columns[-1]]]
        return sections


def compare(store: Store, first: Index, second: Index) -> Overlap:
    """Each is counted whole, under its own filter. Its documents are those of any part."""
    tables, documents = [], []
    for index in (fitted(first, store), fitted(second, store)):
        counted, kept = count(index, store), index.filter.apply(store)
        tables.append(counted.table(index.values(counted)).set_index("period"))
        sql = f"SELECT doc, {period_sql(index.frequency)} AS period FROM documents"
        documents.append(
            kept.connection.execute(f"{sql} WHERE doc IN ({selection_sql(kept, index.any_part)})").df()
        )
    ours, theirs = documents
    is_shared = ours["doc"].isin(theirs["doc"])
    groups = {
        "in_both": ours[is_shared],
        "only_first": ours[~is_shared],
        "only_second": theirs[~theirs["doc"].isin(ours["doc"])],
    }
    series = pd.concat(tables).groupby("period")[["total"]].max()
    for name, group in groups.items():
        series[name] = group["period"].value_counts().reindex(series.index, fill_value=0)
    series = series.assign(first_index=tables[0]["index"], second_index=tables[1]["index"])
    return Overlap(first, second, series.reset_index(), store)
