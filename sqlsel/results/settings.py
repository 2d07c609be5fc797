"""All the settings of one run, and the flat form in which its record stores them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sqlsel.compiler.filters import Filtering, Tone
from sqlsel.declarations import Given, as_json, declared, stored
from sqlsel.design.settings import DesignSettings
from sqlsel.indices.kind import KINDS, Kind, choose_kind
from sqlsel.query.given import GivenQuery
from sqlsel.readers.options import SeriesReading
from sqlsel.search.method import METHODS, Method
from sqlsel.search.plan import choose_search, is_of_subject, subject_kind
from sqlsel.search.settings import Candidates, Computing

MODEL_GROUPS: list[type] = [SeriesReading, Filtering, DesignSettings, *KINDS.values()]  # of any run
SEARCH_GROUPS: list[type] = [*MODEL_GROUPS, Candidates, Method, *METHODS.values(), Computing]


@dataclass(frozen=True)
class Settings:
    reading: SeriesReading
    design: DesignSettings
    kind: Kind
    candidates: Candidates
    computing: Computing
    method: Method | None = None  # None where a query is only evaluated
    filtering: Filtering = field(default_factory=Filtering)
    tone: Tone | None = None  # the limits of the filter by tone, where an earlier run settled them

    def __post_init__(self) -> None:
        self.kind.check_transform(self.design.index_transform)

    def sources(self, *others: GivenQuery) -> list[GivenQuery]:
        """Return the user's queries that the run's own is made from."""
        start = self.method.steering()[0] if self.method else None
        queries = (self.design.within, start, *self.kind.given.values(), *others)
        return [query for query in queries if query]

    @property
    def groups(self) -> list[Any]:
        """Those that the run uses."""
        search = [self.candidates, self.method, self.computing] if self.method else []
        return [self.reading, self.filtering, self.design, self.kind, *search]

    def stored(self) -> dict[str, Any]:
        own = {name: value for group in self.groups for name, value in stored(group).items()}
        return completed(own, bool(self.method))


def make_settings(given: Given, earlier: Kind | None, *, search: bool) -> Settings:
    """`earlier` is the kind of the index that the run starts from."""
    kind = (
        subject_kind(given) if is_of_subject(given) else choose_kind(given, earlier, with_queries=not search)
    )
    reading, design = given.build(SeriesReading), given.build(DesignSettings)
    candidates, computing, filtering = given.build(Candidates), given.build(Computing), given.build(Filtering)
    if not search:
        return Settings(reading, design, kind, candidates.for_fitting(), computing, None, filtering)
    method, kind, candidates = choose_search(given, kind, candidates)
    return Settings(reading, design, kind, candidates, computing, method, filtering)


def completed(settings: Mapping[str, Any], searched: bool) -> dict[str, Any]:
    """Add the default of each setting that a record lacks."""
    search: list[type] = [Candidates, METHODS[settings["method"]], Computing] if searched else []
    defaults = {name: one.default for group in MODEL_GROUPS + search for name, one in declared(group).items()}
    return {name: as_json(value) for name, value in defaults.items()} | dict(settings)
