"""What a run finds. Errors are in standard deviations of the target in the training window."""

from datetime import date
from typing import Literal

from pydantic import BaseModel, ConfigDict

from sqlsel.query.given import Luck, worst_luck

LEVEL = 0.05
OWN_LAG, BENCHMARK = "own lag", "benchmark: "  # a rival's name, and how a benchmark's starts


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


class Tracking(Part):
    """Inside the test window. A positive correlation is one of the wanted sign."""

    correlation: float  # of the ranks' normal scores, net of a trend, the season and the controls
    p_value: float
    p_opposite: float  # for a correlation of the other sign
    plain_correlation: float
    is_tested: bool = True  # False where the window is too short


class Errors(Part):
    """RMSE on the test window, with coefficients fixed before it and refitted each period."""

    name: str
    fixed: float
    refitted: float
    p_value: float | None = None


class Accuracy(Part):
    index: Errors
    rivals: list[Errors]  # each p-value is Diebold and Mariano's, adjusted by Holm for their number
    with_lag: Errors  # its p-value is Clark and West's, against the lag alone


class Benchmark(Part):
    name: str  # as the user gave it
    query: str
    is_constant: bool  # it selects nothing, or everything, where it is fitted
    has_wrong_sign: bool = False  # it then gets no slope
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
    searched_until: date | None  # the last day that any search behind the index saw; in format 1, its period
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


class Choice(Part):
    """Which of `start`, `list` and `guided` gave the query, and how each did on held-out blocks."""

    chosen: str
    held_out_r2: dict[str, float]
    held_out_correlation: dict[str, float]
    agreeing: float | None  # the share of resamples that chose the same


class Search(Part, extra="allow"):
    """A method adds fields of its own."""

    candidates: int
    min_selected: float
    cache: Cache
    seconds: float
    price: float | None = None  # the fall in log mean squared error that a token had to bring
    held_out_r2: float | None = None
    start: Literal["kept", "changed"] | None = None  # what became of a starting query
    choice: Choice | None = None
    vectors: str | None = None  # where the word vectors came from: `wordllama` or `corpus`
    groups: list[list[str]] = []  # the tokens, by meaning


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
    is_minus: bool = False  # whether this is about a net index's second query


class Ensemble(Part):
    members: list[str]
    rmse: Rmse
    comparisons: dict[str, Comparison]  # against each benchmark
    agreement: float | None = None  # the members' median correlation with the query's index
    minus: list[str | None] = []  # for a net index, each member's second query


class Origin(Part):
    period: date  # the first that this search's query predicts
    query: str
    minus: str | None = None


class WalkForward(Part):
    origins: list[Origin]
    rmse: float  # on the test window
    rivals: dict[str, float]  # the benchmarks and the mean, fitted again at each origin


class Findings(Part):
    query: str
    matrix: list[list[str]] | None  # None for a query that is not an AND of ORs
    minus: str | None = None  # for a net index, the query whose share is taken away
    within: str | None = None  # the fixed part of the query
    rmse: Rmse
    tracking: Tracking | None = None  # None in format 1, as `accuracy` is
    accuracy: Accuracy | None = None
    benchmarks: list[Benchmark]
    baselines: list[Baseline]
    windows: dict[str, Window]
    target: Target
    model: Model
    search: Search | None = None  # None for a query that was only evaluated
    epochs: list[Epoch] = []
    placebo: Placebo | None = None  # with no search, that of the run that the query comes from
    earlier_search: Luck | None = None  # how that run, or a starting query's, did against its placebos
    stability: list[TokenEvidence] = []
    ensemble: Ensemble | None = None
    walk_forward: WalkForward | None = None
    without_weights: Benchmark | None = None  # for a joint index: attention, from the first search
    without_selection: Benchmark | None = None  # for a joint index: weights fitted on all documents
    verdict: list[str] = []
    notes: list[str] = []

    @property
    def luck(self) -> Luck | None:
        """The worst that any search behind the query did against placebos; None if there was no search."""
        if self.search is None:
            return self.earlier_search
        if self.placebo is None or 1 / (1 + len(self.placebo.draws)) > LEVEL:
            return worst_luck(["untested", self.earlier_search])
        return worst_luck(["passed" if self.placebo.p_value <= LEVEL else "failed", self.earlier_search])
