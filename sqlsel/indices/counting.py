"""An index counted in a store: its SQL, its counts, and what it takes from them once and keeps."""

from collections.abc import MutableMapping
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from sqlsel.compiler.compile import counts_sql
from sqlsel.compiler.scores import scores_sql
from sqlsel.compiler.series import WEIGHT_SUM, joined_sql, selected_from, smoothed_sql, sums_sql, weighted_sum
from sqlsel.compiler.weighting import column_sql
from sqlsel.errors import SqlselError, option
from sqlsel.indices.index import Index, Memory
from sqlsel.query.nodes import Query
from sqlsel.store.store import Store

if TYPE_CHECKING:
    import pandas as pd

    from sqlsel.indices.tally import Tally

# Tables of counts that were made before: by the filter's table, whether by source, and query.
Known = MutableMapping[tuple[str | None, bool, Query], "pd.DataFrame"]


def index_sql(index: Index, store: Store, *, by_source: bool = False) -> str:
    """Return the SQL of a fitted index, for any DuckDB client. Of a plain one it gives the counts alone."""
    store, kind = index.filter.apply(store), index.kind
    keys = _keys(by_source or kind.by_source)
    sql = _counts_sql(index, store, keys)
    if index.is_plain:
        return store.standalone(sql)
    selected = WEIGHT_SUM if kind.weight else weighted_sum(index.columns)
    sql = selected_from(sql, f'*, {kind.formula(selected)} AS "index"', keys)
    if kind.by_source and not by_source:
        keys = _keys(False)
        weighted = f"sum({WEIGHT_SUM}) AS {WEIGHT_SUM}, " if kind.weight else ""
        sums = f"sum(selected)::BIGINT AS selected, {weighted}sum(total)::BIGINT AS total"
        sql = selected_from(sql, f'period, {sums}, avg("index") AS "index"', keys, is_grouped=True)
    if kind.smooth:
        sql = smoothed_sql(sql, index.frequency, keys, kind.smooth)
    return store.standalone(sql)


def _keys(by_source: bool) -> list[str]:
    return ["period", "source"] if by_source else ["period"]


def _counts_sql(index: Index, store: Store, keys: list[str]) -> str:
    """Select the keys, each part's count, any sum of scores, and the total."""
    steps, columns, sums = {}, {}, {}
    for part, column in zip(index.parts, index.columns, strict=True):
        steps[f"{part.name}_counts"] = counts_sql(
            store, part.query, index.frequency, by_source="source" in keys
        )
        columns[column] = f"{part.name}_counts.selected"
        if scores := scoring_sql(index, store, part.query):
            steps[f"{part.name}_sums"] = sums_sql(store, part.query, scores, index.frequency, keys)
            sums[f"coalesce({part.name}_sums.score, 0)"] = part.weight
    if sums:
        columns[WEIGHT_SUM] = weighted_sum(sums)
    return joined_sql(steps, columns, keys) if len(steps) > 1 else steps.popitem()[1]


def scoring_sql(index: Index, store: Store, query: Query) -> str | None:
    """Select `doc, score` for at least a query's documents, unless the index just counts them."""
    if lexicon := index.kind.scoring:
        return scores_sql(store, lexicon.weights, longest=not lexicon.phrases_add)
    return column_sql(store, index.kind.weight, query) if index.kind.weight else None


def table_of(index: Index, store: Store, by_source: bool, known: Known | None = None) -> "pd.DataFrame":
    """Return period, perhaps source, a column for each part, any sum of scores, and total."""
    store = index.filter.apply(store)
    if known is None or index.kind.scoring or index.kind.weight:
        return store.connection.execute(_counts_sql(index, store, _keys(by_source))).df()
    columns = {}
    for part, column in zip(index.parts, index.columns, strict=True):
        if (key := (store.kept, by_source, part.query)) not in known:
            sql = counts_sql(store, part.query, index.frequency, by_source=by_source)
            known[key] = store.connection.execute(sql).df()
        columns[column] = known[key]["selected"]
    return known[key].assign(**columns)


def count(index: Index, store: Store, known: Known | None = None) -> "Tally":
    """Count all that the kind needs."""
    return index.tally(table_of(index, store, index.kind.by_source, known))


def without_sources(index: Index, store: Store, most: int, known: Known) -> "dict[str, Tally]":
    """Count it without each of the largest sources in turn, if there are several."""
    if len(_sources(index.filter.apply(store))) < 2:
        return {}
    table = table_of(index, store, True, known).fillna({"source": ""})
    largest = table.groupby("source")["total"].sum().nlargest(most).index
    return {source: index.tally(table[table["source"] != source]) for source in sorted(largest)}


def fitted(index: Index, store: Store) -> Index:
    """Give an index any scales that it lacks. With no base window, they come from the first ingest."""
    sources = _sources(index.filter.apply(store))
    if not index.kind.is_fitted:
        kept = index.filter if index.kind.base_window else index.filter.before_appends(store)
        counted = count(replace(index, filter=kept), store)
        index = replace(index, kind=index.kind.fitted(counted, (counted.periods[0], counted.periods[-1])))
        for source, first in sources.items():
            if source not in counted.sources and first <= counted.periods[-1]:
                raise SqlselError(
                    f'The source "{source}" came after the store\'s first ingest, which sets the scales by '
                    "default. Name the periods that should, such as "
                    f"{option.base:{vars(index.kind)['base']}}."
                )
    index.kind.check_sources(sources)
    return index


def with_memory(index: Index, counted: "Tally") -> Index:
    """Note which periods a trailing mean has behind it."""
    if not index.kind.smooth:
        return replace(index, memory=None)
    gaps = counted.numbers[1:] - counted.numbers[:-1]
    return replace(index, memory=Memory(counted.periods[0], int(gaps.max(initial=1))))


def _sources(store: Store) -> dict[str, date]:
    """Return each one's first day."""
    sql = "SELECT coalesce(source, ''), min(date) FROM calendar GROUP BY 1 ORDER BY 1"
    return dict(store.connection.execute(sql).fetchall())
