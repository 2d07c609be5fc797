"""An index as a value: named parts, each a query with a weight, together with its kind and its filter."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import TYPE_CHECKING, NamedTuple

from sqlsel.compiler.compile import Route, counts_sql, selection_sql, weighted_sql
from sqlsel.compiler.filters import Filter
from sqlsel.compiler.scores import scores_sql
from sqlsel.declarations import Given
from sqlsel.errors import SqlselError, option, warn
from sqlsel.indices.kind import Kind, choose_kind, countable_kinds
from sqlsel.indices.kinds.attention import Attention
from sqlsel.periods import Frequency
from sqlsel.query.given import GivenQuery
from sqlsel.query.nodes import EVERYTHING, Query, any_of
from sqlsel.sqltext import sql_file
from sqlsel.store.store import Store

if TYPE_CHECKING:
    import pandas as pd

    from sqlsel.indices.tally import Tally

_ATTENTION = Attention()


class Part(NamedTuple):
    name: str
    query: Query
    weight: float = 1


@dataclass(frozen=True)
class Index:
    """Its kind turns the weighted counts of its parts, among the documents that pass, into a series.

    >>> from sqlsel.indices.kinds.net import Net
    >>> from sqlsel.query.parser import parse
    >>> index = Index.of(Net(), [parse("weak OR layoff"), parse("strong")])
    >>> str(index), index.columns
    ('weak OR layoff; less strong', {'selected': 1, 'subtracted': -1})
    """

    kind: Kind
    parts: tuple[Part, ...]
    filter: Filter = field(default_factory=Filter)

    @classmethod
    def of(cls, kind: Kind, queries: Iterable[Query]) -> "Index":
        """Give the kind's parts these queries, in order. Parts that get none are left out."""
        named = zip(kind.shape.items(), queries, strict=False)
        return cls(kind, tuple(Part(name, query, weight) for (name, weight), query in named))

    @classmethod
    def share(cls, query: Query) -> "Index":
        return cls.of(_ATTENTION, [query])

    @property
    def query(self) -> Query:
        """The first part's."""
        return self.parts[0].query

    @property
    def any_part(self) -> Query:
        """The query of all the documents that count for or against the index."""
        return any_of(part.query for part in self.parts)

    @property
    def columns(self) -> dict[str, float]:
        return count_columns({part.name: part.weight for part in self.parts})

    def __str__(self) -> str:
        return in_words((str(part.query), part.weight) for part in self.parts)

    def map(self, change: Callable[[Query], Query]) -> "Index":
        return replace(self, parts=tuple(part._replace(query=change(part.query)) for part in self.parts))

    def with_part(self, name: str, query: Query | None) -> "Index":
        """Give one part another query, or leave it out."""
        chosen = ((part, query if part.name == name else part.query) for part in self.parts)
        return replace(self, parts=tuple(part._replace(query=new) for part, new in chosen if new is not None))

    def of_kind(self, kind: Kind) -> "Index":
        """Keep the parts if the kind is the same but for its settings. Another kind takes the first query."""
        if kind.index != self.kind.index:
            return replace(Index.of(kind, kind.queries(self.first_alone().query)), filter=self.filter)
        given = {name: one.query for name, one in kind.given.items()}
        parts = (part._replace(query=given.get(part.name, part.query)) for part in self.parts)
        return Index(kind, tuple(parts), self.filter)

    def first_alone(self) -> "Index":
        """For a use that takes one query: say which parts are left out."""
        if len(self.parts) == 1:
            return self
        names = [f"#{part.name}" for part in self.parts]
        warn(
            f"The run has a {self.kind.index} index, and only its first query is used here, without "
            f"{', '.join(names[1:])}. Name one query with {' or '.join(names)} after the run's folder."
        )
        return replace(Index.share(self.query), filter=self.filter)

    def as_shares(self) -> "Index":
        """For a use that knows the selected documents, and neither scores nor scales."""
        return self if self.kind.is_linear else replace(self, kind=_ATTENTION)

    def as_benchmark(self, kind: Kind, theirs: Filter, transform: str) -> "Index":
        """One query gets the `kind` of the index that it rivals, and if it has no filter, `theirs`."""
        index = replace(self, filter=theirs if self.filter == Filter() else self.filter)
        try:
            index.kind.check_transform(transform)
        except SqlselError:
            index = index.first_alone()
        if len(index.parts) > 1:
            return index
        kind = kind if len(kind.shape) == 1 else _ATTENTION
        if index.kind != _ATTENTION and (index.kind.index, index.kind.weights) != (kind.index, kind.weights):
            warn(
                f"The benchmark {self} comes without its {self.kind.index} index: it gets the new run's kind."
            )
        return replace(index, kind=kind)

    def export_options(self, frequency: Frequency) -> dict[str, object]:
        """Say how another system must count the parts."""
        return {"frequency": frequency, "by_source": self.kind.by_source}

    def sql(self, store: Store, frequency: Frequency, *, by_source: bool = False) -> str:
        """Return the SQL of the parts' counts, for any DuckDB client."""
        store, by_source = self.filter.apply(store), by_source or self.kind.by_source
        each = {
            part.name: counts_sql(store, part.query, frequency, by_source=by_source) for part in self.parts
        }
        return store.standalone(weighted_sql(each, self.columns, by_source))

    def table(
        self, store: Store, frequency: Frequency, by_source: bool, route: Route = str
    ) -> "pd.DataFrame":
        """Return period, perhaps source, a column for each part, and total."""
        store = self.filter.apply(store)
        each = (counts_sql(store, part.query, frequency, by_source=by_source) for part in self.parts)
        table, *others = (store.connection.execute(route(sql)).df() for sql in each)
        for column, other in zip(list(self.columns)[1:], others, strict=True):
            table.insert(table.shape[1] - 1, column, other["selected"])
        return table

    def count(self, store: Store, frequency: Frequency, route: Route = str) -> "Tally":
        """Count all that the kind needs."""
        from sqlsel.indices.tally import Tally

        counted = Tally.from_table(self.table(store, frequency, self.kind.by_source, route), self.columns)
        if self.kind.weights is None:
            return counted
        store = self.filter.apply(store)
        scores = scores_sql(store, self.kind.weights, longest=self.kind.longest_wins)
        sql = sql_file("scores").format(
            frequency=frequency, scores=scores, selection=selection_sql(store, self.any_part)
        )
        return counted.scored(dict(store.connection.execute(route(sql)).fetchall()))

    def from_counts(self, table: "pd.DataFrame", frequency: Frequency | None) -> "Tally":
        """Take the same from an aggregator's table."""
        from sqlsel.indices.tally import tally_counts

        if self.kind.reads_text:
            raise SqlselError(
                "The run's index scores the text of the articles, which counts do not hold. "
                "Ingest the new articles, and build the index from that store with the run as its query."
            )
        if kept := str(self.filter):
            warn(f"The run counts only the documents with {kept}. These counts are taken to do the same.")
        return tally_counts(table, frequency, self.kind.by_source, self.columns)


@dataclass(frozen=True)
class GivenIndex(GivenQuery):
    """A query that a user passed, with all of the index that it is the first part of."""

    index: Index = field(kw_only=True)


def count_columns(shape: Mapping[str, float]) -> dict[str, float]:
    """Name the column of each part's counts in a table, and give its weight."""
    return {
        "selected" if at == 0 else "subtracted" if at == 1 and weight < 0 else f"selected_{name}": weight
        for at, (name, weight) in enumerate(shape.items())
    }


def index_of_counts(given: Given, columns: Collection[str]) -> Index:
    """Return the index, with no queries, of a table of counts. A second query's counts imply a net index."""
    given.setdefault("index", "net" if "subtracted" in columns else Kind.index)
    if given["index"] not in (countable := countable_kinds()):
        raise SqlselError(f"Counts hold no text, so {option.index} must be one of {', '.join(countable)}.")
    return Index.of(choose_kind(given, with_queries=False), repeat(EVERYTHING))


def weight_in_words(weight: float) -> str:
    return ("less" if weight < 0 else "plus") + f" {abs(weight):.4g} times" * (abs(weight) != 1)


def in_words(terms: Iterable[tuple[str, float]]) -> str:
    """Write a weighted sum.

    >>> in_words([("a", 1), ("b", 0.5), ("c", -1)])
    'a; plus 0.5 times b; less c'
    """
    return "; ".join(f"{weight_in_words(weight)} {text}" for text, weight in terms).removeprefix("plus ")
