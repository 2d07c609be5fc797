"""What a run finds. Errors are in standard deviations of the target in the training window."""

from datetime import date
from typing import Literal

from pydantic import BaseModel, ConfigDict


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Rmse(Part):
    train: float
    validation: float
    test: float


class Window(Part):
    start: date
    end: date  # the first day of its last period
    periods: int


class Comparison(Part):
    """A test on the test window. A small p-value says that the index is the more accurate."""

    test: Literal["Diebold-Mariano", "Clark-West"]
    statistic: float
    p_value: float
    lags: int


class Benchmark(Part):
    name: str  # as the user gave it
    query: str
    is_constant: bool  # it selects nothing, or everything, where it is fitted
    rmse: Rmse
    comparison: Comparison


class Baseline(Part):
    """A model with no text in it: `mean`, `controls` or `own lag`."""

    name: str
    rmse: Rmse
    rmse_with_index: Rmse
    comparison: Comparison


class Target(Part):
    name: str
    mean: float
    deviation: float


class Model(Part, extra="allow"):
    """All that is needed to turn new counts into an estimate of the standardized target.

    A kind of index adds fields of its own.
    """

    coefficients: dict[str, float]
    selected_per_period: float
    empty_periods: int  # that select nothing
    searched_until: date | None  # the last period that any search behind the index saw
    base: str | None = None  # for a standardized index, its base window
    source_scales: dict[str, float] | None = None  # and what each source's share is divided by


class Epoch(Part):
    dimensions: int
    epoch: int | None  # None for the pruning step
    tokens: int
    query: str
    rmse: Rmse


class Cache(Part):
    lookups: int
    hits: int
    hit_rate: float


class Search(Part, extra="allow"):
    """A method adds fields of its own."""

    candidates: int
    min_selected: float
    cache: Cache
    seconds: float
    price: float | None = None  # the fall in log mean squared error that a token had to bring
    held_out_r2: float | None = None
    start: Literal["kept", "changed"] | None = None  # what became of a starting query


class Placebo(Part):
    measure: str
    statistic: float
    draws: list[float]
    p_value: float


class TokenEvidence(Part):
    token: str
    in_query: bool
    chosen: float | None  # the share of repeated searches that chose it
    drop_cost: float | None  # the rise in RMSE before the test window without it, if it is in the query


class Ensemble(Part):
    members: list[str]
    rmse: Rmse
    comparisons: dict[str, Comparison]  # against each benchmark


class Origin(Part):
    period: date  # the first that this search's query predicts
    query: str


class WalkForward(Part):
    origins: list[Origin]
    rmse: float  # on the test window
    rivals: dict[str, float]  # the benchmarks and the mean, fitted again at each origin


class Findings(Part):
    query: str
    matrix: list[list[str]] | None  # None for a query that is not an AND of ORs
    within: str | None = None  # the fixed part of the query
    rmse: Rmse
    benchmarks: list[Benchmark]
    baselines: list[Baseline]
    windows: dict[str, Window]
    target: Target
    model: Model
    search: Search | None = None  # None for a query that was only evaluated
    epochs: list[Epoch] = []
    placebo: Placebo | None = None
    stability: list[TokenEvidence] = []
    ensemble: Ensemble | None = None
    walk_forward: WalkForward | None = None
    without_weights: Benchmark | None = None  # for a joint index: attention, from the first search
    without_selection: Benchmark | None = None  # for a joint index: weights fitted on all documents
    verdict: list[str] = []
    notes: list[str] = []
