"""What a kind of index is. This module and the kinds import numpy late, so that plain counts need none."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any, ClassVar

from sqlsel.declarations import QUERY, Form, Given, declared, refuse_foreign, setting
from sqlsel.errors import Option, SqlselError, option
from sqlsel.query.given import GivenQuery
from sqlsel.query.nodes import Near, Query, all_of, alternatives, any_of, conjuncts, leaves
from sqlsel.registry import Registry
from sqlsel.store.store import Store

if TYPE_CHECKING:
    from sqlsel.indices.formulas import Array
    from sqlsel.indices.tally import Tally

NEAR = 6  # the most words between a topic and a word that says how it moves
OF_SERIES = ("smooth",)  # the settings that change an index's values, and not its documents
Weights = Mapping[str, float]
KINDS: "Registry[type[Kind]]" = Registry("sqlsel.indices.kinds", "KIND")


@dataclass(frozen=True)
class Lexicon:
    name: str
    weights: Weights | None = None  # by token of the corpus


@dataclass(frozen=True)
class Kind:
    """A way from counts to a series. A subclass gives `series`, and its fields are its own settings.

    The first part of its `shape` is the user's query. Each further one is the setting of the same name.
    """

    title: ClassVar[str] = "the index"
    shape: ClassVar[Mapping[str, float]] = {"query": 1}  # each part's name and weight
    unit: ClassVar[str] = ""  # "share" is drawn in percent, and has a logarithm and a root
    by_source: ClassVar[bool] = False  # whether it counts each source apart
    is_linear: ClassVar[bool] = False  # whether it is just the weighted sum of the parts' shares
    reads_text: ClassVar[bool] = False  # whether it weighs the documents' tokens; a run stores the weights
    fits_weights: ClassVar[bool] = False  # whether those weights come from the target
    needs: ClassVar[str | None] = None  # a setting that it cannot do without, and that implies it
    halves: ClassVar[tuple[tuple[str, ...], ...]] = ()  # groups of parts, each scaled to a deviation of one

    index: str = setting("attention", "The kind of index.", Form("KIND"), choices=KINDS)
    smooth: float = setting(
        0.0, "Take a trailing mean with a half-life of so many periods, or with 0 none.", ge=0, le=10_000
    )

    @property
    def weights(self) -> Weights | None:
        return None

    @property
    def longest_wins(self) -> bool:
        """Whether a phrase's weight replaces those of the words inside it, or adds to them."""
        return False

    @property
    def base_window(self) -> tuple[date, date] | None:
        """The periods that set the index's scale, if the user named them."""
        return None

    @property
    def searches(self) -> int:
        """How often the search is repeated under fitted weights."""
        return 0

    def with_weights(self, weights: Weights | None) -> "Kind":
        """Return the index that fitted or stored weights make."""
        return self

    @property
    def given(self) -> dict[str, GivenQuery]:
        """The queries among its settings, by name."""
        return {name: query for name in query_settings([type(self)]) if (query := getattr(self, name))}

    def queries(self, query: Query) -> list[Query]:
        """Return the query of each part, given the user's."""
        return [query, *(self.given[name].query for name in list(self.shape)[1:])]

    @property
    def nearby(self) -> dict[str, Query]:
        """For each part that counts a topic near other words, those words."""
        return {}

    def around(self, name: str, topic: Query) -> Query:
        """Return the query of such a part: the topic's documents in which one of its terms is near those."""
        if not (terms := leaves(topic)):
            raise SqlselError(f"The topic {topic} looks for no word. Name some, such as 'price OR cost'.")
        near = Near(any_of(terms), self.nearby[name], NEAR)
        return all_of([near, *(one for one in conjuncts(topic) if set(alternatives(one)) != set(terms))])

    def for_store(self, store: Store, banned: Collection[str] = ()) -> "Kind":
        """Settle what depends on the corpus, such as its language."""
        return self

    def check_transform(self, transform: str) -> None:
        if transform not in ("none", "diff") and (self.reads_text or self.unit != "share"):
            raise SqlselError(
                f"Only an attention index can {'have a root' if transform == 'sqrt' else 'be logged'}. "
                f"Use {option.index_transform:diff} or none."
            )

    def check_settled(self, advice: str) -> None:
        """Refuse an index that is not defined until it has been fitted."""
        if self.fits_weights:
            raise SqlselError(f"A {self.index} index is fitted to a target. {advice}")

    def series(self, selected: "Array", totals: "Array", scores: "Array", base: "Array") -> "Array":
        """Return the index by period and query, with NaN where it is undefined.

        `selected` is the weighted sum of the parts' counts, by period, source and query. `totals` is by
        period and source; there is one source unless the kind is `by_source`. `scores` sums the selected
        documents' token weights by period and query. `base` marks the periods of the base window.
        """
        raise NotImplementedError

    def of(self, counted: "Tally") -> "Array":
        """Return one query's index in every period, outside any regression."""
        counts, cells = counted.counts, counted.totals.size
        base = counted.mask(*self.base_window or (date.min, date.max))
        return self.series(counted.selected[:, :, None], counted.totals, counts[cells:], base)[:, 0]

    def fitted(
        self, counted: "Tally", base: tuple[date, date], used: "Array"
    ) -> tuple[dict[str, Any], list[str]]:
        """Return what a run stores in its `model`, and notes on the periods that it `used`."""
        return {}, []

    def as_fitted(self, counted: "Tally", model: Any) -> "Array":
        """Return a run's index from new counts, with the scales in the run's `model`."""
        return self.of(counted)


def share_kinds(names: Iterable[str] = KINDS) -> list[type[Kind]]:
    """Return the kinds that are nothing but their parts' shares, so that their documents say all."""
    return [kind for kind in map(KINDS.__getitem__, names) if kind.is_linear and not kind.reads_text]


def countable_kinds() -> dict[str, type[Kind]]:
    return {name: kind for name, kind in KINDS.items() if not kind.reads_text}


def query_settings(kinds: Iterable[type[Kind]]) -> list[str]:
    return [name for kind in kinds for name, one in declared(kind).items() if one.form == QUERY]


def part_settings(kinds: Iterable[type[Kind]]) -> list[str]:
    """Name the settings that say what a part counts: its query, or the words that it adds to a topic."""
    return [name for kind in kinds for name in declared(kind) if name in kind.shape]


def named_kind(given: Mapping[str, Any]) -> str | None:
    """Return the kind that some settings name or imply."""
    return given.get("index") or next((name for name, kind in KINDS.items() if kind.needs in given), None)


def choose_kind(given: Given, *, with_queries: bool = True) -> Kind:
    """Make the kind that the settings ask for. A search finds the queries, and counts need none."""
    name = named_kind(given) or Kind.index
    kind = KINDS.named(name, "kind of index")
    queries = query_settings([kind])
    for needed in filter(None, (kind.needs, *queries)):
        if needed not in given and (with_queries or needed not in queries):
            raise SqlselError(f"{option.index:{name}} needs {Option(needed)}.")
    # A run stores every kind's settings, and may be given them back, so a default is no fault.
    defaults = {key: one.default for other in KINDS.values() for key, one in declared(other).items()}
    changed = [key for key, usual in defaults.items() if key in given and (not usual or given[key] != usual)]
    refuse_foreign(changed, kind, KINDS, "index")
    return given.build(kind, index=name)
