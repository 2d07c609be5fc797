"""What a kind of index is. This module and the kinds import numpy late, so that plain counts need none."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, ClassVar

from sqlsel.compiler.scores import Lexicon
from sqlsel.declarations import QUERY, Form, Given, declared, refuse_foreign, setting
from sqlsel.errors import Option, SqlselError, option
from sqlsel.query.given import GivenQuery
from sqlsel.query.nodes import Query
from sqlsel.registry import Registry
from sqlsel.store.store import Store

if TYPE_CHECKING:
    from sqlsel.indices.formulas import Array, Cells
    from sqlsel.indices.tally import Tally

# The settings that change an index's values, and not its documents.
OF_SERIES = ("smooth", "weight", "base", "lexicon")
KINDS: "Registry[type[Kind]]" = Registry("sqlsel.indices.kinds", "KIND")


@dataclass(frozen=True)
class Kind:
    """A way from counts to a series. A subclass gives `series`, and its fields are its own settings.

    The first part of its `shape` is the user's query. Each further one is the setting of the same name.
    """

    title: ClassVar[str] = "the index"
    shape: ClassVar[Mapping[str, float]] = {"query": 1}  # each part's name and weight
    description: ClassVar[str] = ""  # of a saved index, unless the user gives one
    unit: ClassVar[str] = ""  # "share" is drawn in percent, and has a logarithm and a root
    by_source: ClassVar[bool] = False  # whether it counts each source apart
    is_linear: ClassVar[bool] = False  # whether it is just the weighted sum of the parts' shares
    needs: ClassVar[str | None] = None  # a setting that it cannot do without, and that implies it
    sides: ClassVar[tuple[str, ...]] = ()  # the parts that are built around one topic
    halves: ClassVar[tuple[tuple[str, ...], ...]] = ()  # groups of parts, each scaled to a deviation of one

    index: str = setting("attention", "The kind of index.", Form("KIND"), choices=KINDS)
    smooth: float = setting(
        0.0,
        "Take a trailing mean with a half-life of so many periods, or with 0 none. Unless it is given, a "
        "search for a subject, a direction or a blend fits it.",
        ge=0,
        le=10_000,
    )
    weight: str | None = setting(
        None, "Sum this column over the selected documents, in place of counting them.", Form("COLUMN")
    )

    @property
    def scoring(self) -> Lexicon | None:
        """The lexicon that scores its documents."""
        return None

    @property
    def base_window(self) -> tuple[date, date] | None:
        """The periods that set the index's scale, if the user named them."""
        return None

    @property
    def given(self) -> dict[str, GivenQuery]:
        """The queries among its settings, by name."""
        return {name: value for name, value in vars(self).items() if isinstance(value, GivenQuery)}

    def queries(self, query: Query) -> list[Query]:
        """Return the query of each part, given the user's."""
        return [query, *(self.given[name].query for name in list(self.shape)[1:])]

    def around(self, side: str, topic: Query) -> Query:
        """Return the query of one of the `sides`."""
        raise NotImplementedError

    def for_store(self, store: Store, banned: Collection[str] = ()) -> "Kind":
        """Settle what depends on the corpus, such as its language."""
        return self

    def check_transform(self, transform: str) -> None:
        if transform not in ("none", "diff") and (self.weight or self.unit != "share"):
            raise SqlselError(
                f"Only an attention index can {'have a root' if transform == 'sqrt' else 'be logged'}. "
                f"Use {option.index_transform:diff} or none."
            )

    def series(self, selected: "Array", scores: "Array", cells: "Cells") -> "Array":
        """Return the index by period and query, with NaN where it is undefined.

        `selected` is the weighted sum of the parts' counts, by period, source and query. There is one source
        unless the kind is `by_source`. `scores` sums the selected documents' scores by period and query.
        """
        raise NotImplementedError

    def formula(self, selected: str) -> str:
        """Return the same in SQL, for one row of counts. `selected` is an expression."""
        return f"({selected}) / total"

    def divisors(self, counted: "Tally") -> "Array":
        """Return what a selected document's score is divided by, by period and source. NaN leaves it out."""
        return counted.totals

    def of(self, counted: "Tally") -> "Array":
        """Return one query's index in every period, outside any regression."""
        scores = counted.counts[counted.totals.size :]
        return self.series(counted.selected[:, :, None], scores, counted.cells(date.min, date.max))[:, 0]

    @property
    def is_fitted(self) -> bool:
        """Whether it has all that it must take from a base window."""
        return True

    def fitted(self, counted: "Tally", base: tuple[date, date]) -> "Kind":
        """Freeze what it takes from the base window."""
        return self

    def check_sources(self, sources: Collection[str]) -> None:
        """Say which sources the fitted index leaves out, and refuse to leave out all."""

    def unfitted(self) -> "Kind":
        """Forget that, since other documents are to be counted."""
        return self

    def check_periods(self, counted: "Tally", used: "Array") -> None:
        """Stop if a period that a regression `used` has no index."""


def choose_kind(given: Given, earlier: Kind | None = None, *, with_queries: bool = True) -> Kind:
    """Make the kind that the settings ask for. Any that they leave open are those of the `earlier` one.

    A search finds the queries, and counts need none.
    """
    implied = (name for name, kind in KINDS.items() if kind.needs in given)
    name = given.get("index") or next(implied, earlier.index if earlier else Kind.index)
    kind = KINDS.named(name, "kind of index")
    if kind.needs and kind.needs not in given and not isinstance(earlier, kind):
        is_query = declared(kind)[kind.needs].form == QUERY
        if with_queries or not is_query:
            raise SqlselError(f"{option.index:{name}} needs {Option(kind.needs)}.")
    refuse_foreign(given, kind, KINDS, "index")
    return given.build(kind, **(vars(earlier) if earlier else {}) | {"index": name})
