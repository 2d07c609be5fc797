"""All the settings of one run, and the flat form in which its record stores them."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field
from typing import Any

from sqlsel.compiler.filters import Filtering, Tone
from sqlsel.declarations import Given, as_json, catalogue, declared, stored
from sqlsel.design.settings import DesignSettings
from sqlsel.indices.kind import KINDS, Kind, choose_kind
from sqlsel.query.given import GivenQuery
from sqlsel.readers.options import SeriesReading
from sqlsel.search.method import METHODS, Method
from sqlsel.search.plan import choose_search
from sqlsel.search.settings import Candidates, Computing


def model_groups() -> list[type]:
    """Return the classes whose settings a run has even with no search."""
    return [SeriesReading, Filtering, DesignSettings, *KINDS.values(), Candidates]


def search_groups() -> list[type]:
    return [*model_groups(), Method, *METHODS.values(), Computing]


def search_only() -> set[str]:
    """Name the settings that mean nothing without a search."""
    shared = {name for name, one in catalogue(model_groups()).items() if not one.searching}
    return set(catalogue(search_groups())) - shared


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

    def stored(self) -> dict[str, Any]:
        parts = [self.reading, self.filtering, self.design, self.kind, self.candidates]
        parts += [self.method, self.computing] if self.method else []
        return completed(
            {name: value for part in parts for name, value in stored(part).items()}, bool(self.method)
        )


def make_settings(given: Given, *, search: bool) -> Settings:
    kind = choose_kind(given, with_queries=not search)
    reading, design = given.build(SeriesReading), given.build(DesignSettings)
    candidates, computing, filtering = given.build(Candidates), given.build(Computing), given.build(Filtering)
    if not search:
        return Settings(reading, design, kind, candidates.for_fitting(), computing, None, filtering)
    method, candidates = choose_search(given, kind, candidates)
    return Settings(reading, design, kind, candidates, computing, method, filtering)


def completed(settings: Mapping[str, Any], searched: bool) -> dict[str, Any]:
    """Add the settings that a record lacks, each with the value that reproduces the run."""
    groups = [SeriesReading, Filtering, DesignSettings, *(KINDS[name] for name in KINDS.built_in), Candidates]
    if searched:
        groups += [METHODS.get(settings.get("method", declared(Method)["method"].absent), Method), Computing]
    lacking = {
        name: as_json(one.default if one.absent is MISSING else one.absent)
        for group in groups
        for name, one in declared(group).items()
        if searched or not one.searching
    }
    return lacking | dict(settings)
