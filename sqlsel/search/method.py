"""What a search method is, and the settings that every method has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import AfterValidator, Field

from sqlsel.declarations import Form, comma_list, setting
from sqlsel.engines.coding import Matrix
from sqlsel.errors import SqlselError, option
from sqlsel.query.given import GivenQuery
from sqlsel.registry import Registry
from sqlsel.search.problem import Problem
from sqlsel.search.tasks import Tasks

METHODS: "Registry[type[Method]]" = Registry("sqlsel.search.methods", "METHOD")
_Dimensions = Annotated[
    tuple[Annotated[int, Field(ge=1, le=8)], ...],
    Field(min_length=1),
    AfterValidator(lambda counts: tuple(sorted(set(counts)))),
]


class Stage(NamedTuple):
    """The winner of an epoch, or with no epoch the pruned matrix."""

    dimensions: int
    epoch: int | None
    matrix: Matrix


Pick = tuple[Matrix, ...]  # a matrix for each part of the index, in order; an empty one leaves its part out


class Found(NamedTuple):
    pick: Pick
    statistic: float  # how well it did, to be set against the placebos
    min_selected: float = 0.0
    members: Sequence[Pick] = ()  # of an ensemble
    stages: Sequence[Stage] = ()
    details: Mapping[str, Any] = {}  # the method's own part of the record's `search`
    half_lives: Sequence[float] = ()  # of the pick and then of each member, if the method can fit them

    @property
    def matrix(self) -> Matrix:
        return self.pick[0]


@dataclass(frozen=True)
class Method:
    """A way from a problem to a matrix. A subclass gives `search`, and its fields are its own settings."""

    title: ClassVar[str] = "the search"
    measure: ClassVar[str] = "in-sample R²"  # what `Found.statistic` is
    evidence: ClassVar[tuple[str, ...]] = ("placebos",)  # settings that count searches beside the main one
    screens: ClassVar[bool] = False  # whether it scores tokens one by one, and so can use rare ones

    method: str = setting("auto", "How to search.", Form("NAME"), choices=METHODS)
    seed: int = setting(
        0, "One seed gives one result, on any engine and any number of threads.", ge=0, le=2**128 - 1
    )
    dimensions: _Dimensions = setting(
        (1, 2, 3),
        "The numbers of word lists that the query may have.",
        Form("1,2,3", "int | str | Iterable[int]", comma_list),
    )
    max_tokens: int = setting(15, "The most tokens that the query may hold.", ge=1, le=200)
    min_selected: float | None = setting(
        None, "The fewest documents that it may select in the mean period.", ge=0, le=10**9
    )
    empty_penalty: float = setting(
        0.0,
        "The charge on the share of periods in which it selects under 0.1% of the documents.",
        ge=0,
        le=10**6,
    )
    placebos: int = setting(0, "How many unrelated targets to repeat the search on.", ge=0, le=10_000)
    walk_forward: int = setting(
        0, "Search again every so many test periods; the flag alone means 12.", ge=0, le=100_000, bare=12
    )
    repeats: int = setting(
        0,
        "Repeat the search so often with other seeds and splits; the flag alone means 5.",
        ge=0,
        le=1000,
        bare=5,
    )

    def __post_init__(self) -> None:
        if not self.feasible_dimensions:
            raise SqlselError(
                f"Each dimension needs a token. Raise {option.max_tokens} or lower {option.dimensions}."
            )

    @property
    def feasible_dimensions(self) -> tuple[int, ...]:
        return tuple(count for count in self.dimensions if count <= self.max_tokens)

    def search(self, problem: Problem, tasks: Tasks) -> Found:
        """Take random numbers from `tasks`, and run long steps through it so that a run can resume."""
        raise NotImplementedError

    def score(self, problem: Problem, tasks: Tasks) -> float:
        """Return the statistic alone, which is all that a placebo needs."""
        return self.search(problem, tasks).statistic

    def steps(self) -> tuple[int, int]:
        """Count the steps that `search` and `score` run through their tasks, for a progress bar."""
        return 0, 0

    def steering(self) -> tuple[GivenQuery | None, tuple[GivenQuery, ...]]:
        """Return a query to start from, and tokens to pin."""
        return None, ()

    def without_evidence(self) -> Self:
        return replace(self, **dict.fromkeys(self.evidence, 0))  # type: ignore[arg-type]
