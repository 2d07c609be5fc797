"""An index as a value: all that decides its numbers."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from math import copysign
from typing import TYPE_CHECKING

from sqlsel.compiler.filters import Filter
from sqlsel.compiler.resolve import resolve
from sqlsel.errors import SqlselError
from sqlsel.indices.kind import Kind
from sqlsel.indices.kinds.attention import Attention
from sqlsel.indices.part import Part
from sqlsel.periods import Frequency, check_frequency, converted
from sqlsel.query.given import GivenQuery, freed
from sqlsel.query.nodes import EVERYTHING, Near, Query, all_of, any_of, leaves, rewrite
from sqlsel.store.store import Store

if TYPE_CHECKING:
    import pandas as pd

    from sqlsel.indices.formulas import Array
    from sqlsel.indices.tally import Tally

TOPIC = "topic"


@dataclass(frozen=True)
class Memory:
    """The periods that a trailing mean has behind it, by which counts that lack some are known."""

    since: date
    longest_gap: int | None = None  # from one period with documents to the next


@dataclass(frozen=True)
class Index:
    """Its kind turns the weighted counts of its parts, among the documents that pass, into a series.

    >>> from sqlsel.indices.kinds.net import Net
    >>> from sqlsel.query.parser import parse
    >>> index = Index.of(Net(), [parse("weak OR layoff"), parse("strong")])
    >>> str(index), index.columns
    ('weak OR layoff; less strong', {'selected': 1, 'selected_minus': -1})
    """

    kind: Kind
    parts: tuple[Part, ...]
    filter: Filter = field(default_factory=Filter)
    frequency: Frequency = "month"  # and the unit of the kind's half-life
    within: Query | None = None  # a fixed query, which each part holds
    memory: Memory | None = None
    # The condition that each sub-index adds, in the user's own words until it is counted.
    categories: Mapping[str, Query] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, kind: Kind, queries: Iterable[Query]) -> "Index":
        """Give the kind's parts these queries, in order. Parts that get none are left out."""
        named = zip(kind.shape.items(), queries, strict=False)
        return cls(kind, tuple(Part.of(kind, name, query, weight) for (name, weight), query in named))

    @classmethod
    def share(cls, query: Query) -> "Index":
        return cls.of(Attention(), [query])

    @property
    def query(self) -> Query:
        """The first part's."""
        return self.parts[0].query

    @property
    def topic(self) -> Query | None:
        return next((part.topic for part in self.parts if part.topic), None)

    @property
    def lists(self) -> dict[str, Query]:
        """The queries that a user or a search chose: each part's, but for those that share a topic, that."""
        return {TOPIC if part.topic else part.name: part.topic or part.query for part in self.parts}

    @property
    def any_part(self) -> Query:
        """The query of all the documents that count for or against the index."""
        return any_of(part.query for part in self.parts)

    @property
    def shape(self) -> dict[str, float]:
        return {part.name: part.weight for part in self.parts}

    @property
    def columns(self) -> dict[str, float]:
        """The column of each part's counts in a table, with its weight."""
        first, *others = self.parts
        return {"selected": first.weight} | {f"selected_{part.name}": part.weight for part in others}

    @property
    def is_plain(self) -> bool:
        """Whether it is just the share of the documents that one query selects."""
        return self.kind == Attention() and self.parts[0].weight == 1

    @property
    def is_of_shares(self) -> bool:
        """Whether it is a weighted sum of its parts' shares, or the trailing mean of one."""
        return self.kind.is_linear and not self.kind.weight

    @property
    def unit(self) -> str:
        """Indices of one unit can share an axis. That of a "share" is the percent."""
        if self.is_of_shares and {abs(part.weight) for part in self.parts} == {1}:
            return "share"
        return f"{self.kind.index} {self.kind.weight or ''}"

    @property
    def free(self) -> "Index":
        """The index less its fixed query."""
        return replace(self._map(lambda query: freed(query, self.within)), within=None)

    def __str__(self) -> str:
        return in_words((str(part.query), part.weight) for part in self.parts)

    def inside(self, within: Query | None) -> "Index":
        """Put each part inside a fixed query, in place of any that it had."""
        if within is None:
            return self.free
        confined = self.free._map(lambda query: within if query == EVERYTHING else all_of([query, within]))
        return replace(confined, within=within)

    def at(self, frequency: str | None) -> "Index":
        """Count it by other periods. Its half-life stays the same length of time."""
        if frequency is None or (new := check_frequency(frequency)) == self.frequency:
            return self
        kind = replace(self.kind, smooth=converted(self.kind.smooth, self.frequency, new))
        return replace(self, kind=kind, frequency=new, memory=self.memory and Memory(self.memory.since))

    def among(self, kept: Filter) -> "Index":
        """Count it under another filter, on which anything that was fitted is fitted again."""
        if kept == self.filter:
            return replace(self, filter=kept)  # its days off may differ
        return replace(self, filter=kept, kind=self.kind.unfitted(), memory=None)

    def resolved(self, store: Store, *, quiet: bool = False) -> "Index":
        """Put it in a store's lemmas. Of the words that the kind adds, any may be absent."""
        lists = {name: resolve(store, query, quiet=quiet) for name, query in self.lists.items()}

        def topic_first(one: Query) -> Query:
            if isinstance(one, Near) and set(leaves(one.right)) == set(leaves(lists[TOPIC])):
                return Near(one.right, one.left, one.distance)
            return one

        def resolved(part: Part) -> Part:
            if part.topic is None:
                return part._replace(query=lists[part.name])
            query = rewrite(resolve(store, part.query, quiet=True), topic_first)
            return part._replace(query=query, topic=lists[TOPIC])

        tone = self.filter.tone
        return replace(
            self,
            kind=self.kind.for_store(store),
            parts=tuple(map(resolved, self.parts)),
            filter=replace(self.filter, tone=tone and tone.for_store(store)),
            within=self.within and resolve(store, self.within, quiet=True),
        )

    def with_lists(self, changed: Mapping[str, Query | None]) -> "Index":
        """Give some of its `lists` other queries, or leave their parts out."""
        if not changed:
            return self
        parts = []
        for part in self.free.parts:
            if (name := TOPIC if part.topic else part.name) not in changed:
                parts.append(part)
            elif (query := changed[name]) is not None:
                parts.append(Part.of(self.kind, part.name, query, part.weight))
        return replace(self, kind=self.kind.unfitted(), parts=tuple(parts), within=None).inside(self.within)

    def of_kind(self, kind: Kind) -> "Index":
        """Keep the parts if the kind is the same but for its settings. Another kind takes one query.

        That is the topic, if both kinds have one.
        """
        if replace(kind, smooth=self.kind.smooth) == self.kind.unfitted():
            return replace(self, kind=replace(self.kind, smooth=kind.smooth))
        changed: dict[str, Query] = {name: one.query for name, one in kind.given.items()}
        if self.topic and kind.sides:
            changed[TOPIC] = self.topic
        if kind.index == self.kind.index:
            return replace(self, kind=kind).with_lists(changed)
        if TOPIC in changed:
            kind.queries(changed[TOPIC])  # refuses a kind that needs more
            kept = (part._replace(weight=copysign(1, part.weight)) for part in self.parts if part.topic)
            return replace(self, kind=kind, parts=tuple(kept)).with_lists(changed)
        self.need_one_part(f"The {kind.index} index is made from")
        parts = Index.of(kind, kind.queries(self.free.query)).parts
        return replace(self, kind=kind, parts=parts, within=None).inside(self.within)

    def part(self, name: str) -> "Index":
        """Return one part or the topic alone, as the share of the same documents."""
        queries = {part.name: part.query for part in self.free.parts} | self.free.lists
        if name not in queries:
            names = ", ".join(f"#{one}" for one in (*queries, *self.categories))
            raise SqlselError(f"The index has no #{name}, only {names}. Name one of those, or none.")
        kind = Attention(smooth=self.kind.smooth, weight=self.kind.weight)
        alone = replace(self, kind=kind, parts=(Part("query", queries[name]),), within=None, categories={})
        return alone if name == TOPIC else alone.inside(self.within)

    def with_categories(self, conditions: Mapping[str, Query]) -> "Index":
        """Add sub-indices, or give some another condition."""
        for name in conditions:
            if not name.isidentifier() or name in (*self.shape, *self.lists):
                raise SqlselError(
                    f'"{name}" cannot name a category. Use letters, digits and underscores, starting with a '
                    "letter, and not the name of one of the index's parts."
                )
        return replace(self, categories={**self.categories, **conditions})

    def category(self, name: str) -> "Index":
        """Return a sub-index. It keeps all that was fitted, and so is in the units of the whole."""
        conditions = filter(None, [self.within, self.categories[name]])
        return replace(self, categories={}).inside(all_of(conditions))

    def need_one_part(self, use: str) -> None:
        if len(self.parts) > 1:
            names = " or ".join(f"#{name}" for name in {**self.shape, **self.lists})
            raise SqlselError(
                f"{use} one query, and this {self.kind.index} index has {len(self.parts)}. Put {names} after "
                "the name of its folder or file."
            )

    def scaled(self, deviation: Callable[["Index"], float]) -> "Index":
        """Divide each of the kind's halves by its deviation. One that does not vary keeps its size."""
        parts = {part.name: part for part in self.parts}
        for names in self.kind.halves:
            half = [parts[n]._replace(weight=copysign(1, parts[n].weight)) for n in parts if n in names]
            if half:
                size = deviation(replace(self, parts=tuple(half))) or 1
                parts |= {part.name: part._replace(weight=part.weight / size) for part in half}
        return replace(self, parts=tuple(parts.values()))

    def rival(self, query: Query) -> "Index":
        """Give a bare query this index's filter and half-life, and its kind if that takes one query."""
        kind = self.kind.unfitted()
        if len(kind.shape) > 1:
            kind = Attention(smooth=kind.smooth, weight=kind.weight)
        return replace(Index.of(kind, [query]), filter=self.filter, frequency=self.frequency)

    def tally(self, table: "pd.DataFrame") -> "Tally":
        """Take its counts from a table."""
        from sqlsel.indices.tally import Tally

        kind = self.kind
        return Tally.from_table(
            table, self.frequency, self.columns, by_source=kind.by_source, is_weighted=bool(kind.weight)
        )

    def values(self, counted: "Tally") -> "Array":
        """Return a fitted index in every period, outside any regression."""
        from sqlsel.indices.smoothing import smoothed

        return smoothed(self.kind.of(counted), counted.numbers, self.kind.smooth)

    def export_options(self) -> dict[str, object]:
        """Say how another system must count the parts."""
        return {"frequency": self.frequency, "by_source": self.kind.by_source}

    def _map(self, change: Callable[[Query], Query]) -> "Index":
        return replace(self, parts=tuple(part._replace(query=change(part.query)) for part in self.parts))


@dataclass(frozen=True)
class GivenIndex(GivenQuery):
    """A query that a user passed, with all of the index that it is the first part of."""

    index: Index = field(kw_only=True)
    is_whole: bool = field(default=False, kw_only=True)  # false for a bare query


def weight_in_words(weight: float) -> str:
    sign = "less" if weight < 0 else "plus"
    return sign if abs(weight) == 1 else f"{sign} {abs(weight):.4g} times"


def in_words(terms: Iterable[tuple[str, float]]) -> str:
    """Write a weighted sum.

    >>> in_words([("a", 1), ("b", 0.5), ("c", -1)])
    'a; plus 0.5 times b; less c'
    """
    return "; ".join(f"{weight_in_words(weight)} {text}" for text, weight in terms).removeprefix("plus ")
