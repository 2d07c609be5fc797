"""The index that a query and some settings name, and its table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from sqlsel.api.filters import read_filter, read_weights, warn_of_lost_filters
from sqlsel.api.queries import Selection, select, select_one
from sqlsel.compiler.compile import Route, counts_sql
from sqlsel.compiler.filters import Filtering
from sqlsel.coverage import warn_of_thin
from sqlsel.declarations import LEXICON, QUERY, Given, declared, known_only
from sqlsel.errors import Option, SqlselError
from sqlsel.indices.index import Index
from sqlsel.indices.kind import KINDS, OF_SERIES, choose_kind, named_kind
from sqlsel.periods import Frequency, ordinal
from sqlsel.query.given import GivenQuery
from sqlsel.store.store import Store

if TYPE_CHECKING:
    import pandas as pd


class IndexRows(NamedTuple):
    columns: list[str]
    rows: Sequence[Sequence[Any]]
    frequency: Frequency

    @property
    def gaps(self) -> int:
        """Count the periods between the first and the last that have no row."""
        numbers = {ordinal(row[0], self.frequency) for row in self.rows}
        return max(numbers) - min(numbers) + 1 - len(numbers)


def read_index(
    store: Store, query: Any, settings: Mapping[str, Any], *, of_shares: bool = False
) -> Selection:
    """Apply any settings of a kind or a filter to a query. `of_shares` refuses scores and scales."""
    selection = select(store, query)
    if not settings:  # looking for other packages' kinds is slow
        return selection
    given = known_only(settings, [*KINDS.values(), Filtering])
    kept = read_filter(store, selection, {name: given.pop(name, None) for name in declared(Filtering)})
    index = replace(selection.index, filter=kept)
    if given:
        readers = {LEXICON: partial(read_weights, store), QUERY: partial(select_one, store)}
        kind = choose_kind(Given(kind_defaults(selection, given) | given, readers)).for_store(store)
        kind.check_settled("Evaluate or optimize it, then give the run here.")
        warn_of_lost_filters(kind.given.values(), kept)
        index = index.of_kind(kind, selection.within)
        if of_shares and index != index.as_shares():
            raise SqlselError(
                f"Only plain counts of documents are used here. Leave out {Option(next(iter(given)))}."
            )
    return replace(selection, index=index)


def read_documents(store: Store, query: Any, settings: Mapping[str, Any]) -> Selection:
    """Do as `read_index` does, for a use that needs only the documents."""
    for name in (name for name in OF_SERIES if settings.get(name) is not None):
        raise SqlselError(f"{Option(name)} does not change which documents are selected. Leave it out.")
    return read_index(store, query, settings, of_shares=True)


def kind_defaults(selection: Selection, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return what a run hands on of its kind: if the user names it again, only its words and smoothing."""
    if (record := selection.record) is None or named_kind(given) not in (None, record.settings["index"]):
        return {}
    index, own = selection.index, declared(KINDS[record.settings["index"]])
    parts = {part.name: GivenQuery(str(part.query), part.query) for part in index.parts}
    kept = [name for name, one in own.items() if not one.searching and not named_kind(given)]
    kept += [*OF_SERIES, *index.kind.nearby]
    found = {name: record.settings.get(name) for name in kept}
    found |= {name: parts.get(name) for name in own if own[name].form == QUERY}
    found |= {name: index.kind.weights for name in own if own[name].form == LEXICON}
    return {name: value for name, value in found.items() if value is not None}


def index_table(
    store: Store, index: Index, frequency: Frequency, by_source: bool, spark: Any
) -> "pd.DataFrame":
    kept = index.filter.apply(store)
    route = route_for(kept, spark)
    warn_of_thin(kept.documents_by_day(), frequency)
    if by_source:
        table = index.table(store, frequency, by_source, route)
        return table.assign(index=_shares_by_source(table, index, frequency))
    counted = index.count(store, frequency, route)
    return counted.table(index.values(counted))


def _shares_by_source(table: "pd.DataFrame", index: Index, frequency: Frequency) -> "pd.Series":
    from sqlsel.indices.smoothing import smoothed

    shares = table[list(index.columns)] @ list(index.columns.values()) / table["total"]
    if not (half_life := index.as_shares().kind.smooth):
        return shares
    numbers = table["period"].map(lambda day: ordinal(day, frequency))
    sources = shares.groupby(table["source"], dropna=False)
    return sources.transform(lambda one: smoothed(one.to_numpy(), numbers[one.index].to_numpy(), half_life))


def index_rows(
    store: Store,
    query: str,
    *,
    frequency: str | None,
    by_source: bool,
    spark: Any,
    plot: str | None,
    xlabel: Any = None,
    ylabel: Any = None,
    shade: str | None = None,
    **settings: Any,
) -> IndexRows:
    """Return `index_table` as plain rows, and draw it into the file `plot`."""
    if not plot and (xlabel or ylabel or shade):
        raise SqlselError(f"Labels and shading are for a figure. Add {Option('plot')}.")
    selection = read_index(store, query, settings, of_shares=by_source)
    length = selection.frequency(frequency)
    if not (selection.record or settings or plot or spark is not None):
        # The usual case needs DuckDB alone, and so starts several times as fast.
        warn_of_thin(store.documents_by_day(), length)
        cursor = store.connection.execute(counts_sql(store, selection.query, length, by_source=by_source))
        columns = [*(column[0] for column in cursor.description), "index"]
        return IndexRows(columns, [(*row, row[-2] / row[-1]) for row in cursor.fetchall()], length)
    table = index_table(store, selection.index, length, by_source, spark)
    if plot:
        from sqlsel.api.series import read_optional
        from sqlsel.report.annotation import Annotation
        from sqlsel.report.drawing import save
        from sqlsel.report.figures import index_figure

        is_plain = not selection.record and len(selection.index.parts) == 1
        figure = index_figure(table, length, selection.name if is_plain else str(selection.index))
        save(Annotation.of(["index"], xlabel, ylabel, read_optional(shade)).applied("index", figure), plot)
    return IndexRows(list(table), list(table.itertuples(index=False, name=None)), length)


def route_for(store: Store, spark: Any) -> Route:
    if spark is None:
        return str
    from sqlsel.spark.sql import SparkSql

    return SparkSql(store, spark).on_duckdb
