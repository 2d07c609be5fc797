"""The share of one query less the share of another."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from sqlsel.compiler.compile import Route, counts_sql
from sqlsel.declarations import QUERY, setting
from sqlsel.indices.kind import Kind
from sqlsel.periods import Frequency
from sqlsel.query.given import GivenQuery
from sqlsel.query.nodes import Query
from sqlsel.sqltext import sql_file
from sqlsel.store.store import Store

if TYPE_CHECKING:
    from sqlsel.indices.formulas import Array
    from sqlsel.indices.tally import Tally


@dataclass(frozen=True)
class Net(Kind):
    title = "a net index"
    is_net = True
    needs = "minus"

    minus: GivenQuery | None = setting(
        None,
        "The query whose share is taken away. Giving one chooses this kind; a search finds its own.",
        QUERY,
    )

    @property
    def second(self) -> GivenQuery | None:
        return self.minus

    def subtracting(self, query: Query | None) -> Kind:
        return replace(self, minus=None if query is None else GivenQuery(str(query), query))

    def series(self, selected: "Array", totals: "Array", scores: "Array", base: "Array") -> "Array":
        return (selected[:, 0] - (scores if len(scores) else 0)) / totals

    def sql(self, store: Store, query: Query, frequency: Frequency) -> str:
        if self.minus is None:
            return super().sql(store, query, frequency)
        plus, minus = (counts_sql(store, one, frequency) for one in (query, self.minus.query))
        return sql_file("net").format(plus=plus, minus=minus).rstrip()

    def count(self, store: Store, query: Query, frequency: Frequency, route: Route = str) -> "Tally":
        counted = super().count(store, query, frequency, route)
        if self.minus is None:
            return counted
        return replace(
            counted, subtracted=super().count(store, self.minus.query, frequency, route).selected[:, 0]
        )


KIND = Net
