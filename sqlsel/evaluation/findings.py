"""What a run finds. Errors are in standard deviations of the target in the training window."""

from datetime import date
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from sqlsel.indices.definition import Definition
from sqlsel.indices.index import Index
from sqlsel.query.given import Luck, worst_luck

LEVEL = 0.05
SIZABLE = 0.3  # a correlation that would matter if it were real
OWN_LAG, BENCHMARK = "own lag", "benchmark: "  # a rival's name, and how a benchmark's starts
CONTROL, BASELINE, REFITTED = "control: ", "baseline: ", "refitted: "  # how other columns of `models` start
NOWCAST = "nowcast: "  # these alone are in the target's own units


class Value(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class StoredPart(Value):
    name: str = Field(pattern=r"^[a-z][a-z0-9_]*$")  # it goes into SQL
    query: str
    weight: float
    topic: str | None = None  # what the query is built around, in a direction index or a blend


def stored_parts(index: Index) -> list[StoredPart]:
    return [
        StoredPart(name=name, query=str(query), weight=weight, topic=None if topic is None else str(topic))
        for name, query, weight, topic in index.parts
    ]


class Queries(Value):
    query: str  # the first part's
    parts: list[StoredPart] = Field(min_length=1)


class Rmse(Value):
    train: float
    validation: float
    test: float


class Window(Value):
    start: date
    end: date  # the first day of its last period
    periods: int


class Comparison(Value):
    """A test on the test window. A small p-value says that the index is the more accurate."""

    test: Literal["Diebold-Mariano", "Clark-West"]
    statistic: float
    p_value: float
    lags: int


class Tracking(Value):
    """Inside the test window. A positive correlation is one of the wanted sign."""

    correlation: float  # of the ranks' normal scores, net of a trend, the season and the controls
    p_value: float
    p_opposite: float  # for a correlation of the other sign
    plain_correlation: float
    is_tested: bool = True  # False where the window is too short
    needed: float | None = None  # the `correlation` that would have been more than chance
    untestable: Literal["constant", "shifts"] | None = None  # a target that is flat, or flat but for those


class Check(Value):
    """The test window's plain correlation: in a part of it, or without an episode, a term or a source."""

    kind: Literal["part", "episode", "term", "source"]
    name: str
    periods: int
    correlation: float | None  # None where the index or the target does not vary
    part: str | None = None  # a term's list, where the index has several


class Repeat(Queries):
    """The search with another seed, and perhaps another split."""

    seed: int
    test: Window
    correlation: float  # plain, in that window
    p_value: float  # of the tracking test
    agreement: float | None  # its correlation with the run's own index, over all periods


class Look(Value):
    """One run's use of a test window."""

    name: str
    target: str
    digest: str | None  # of the target
    horizon: int
    last_day: date
    values: dict[date, float]  # of the target, in the test window
    outcome: str  # a hash of its errors there


class Looks(Value):
    """Other runs on the same target and overlapping test periods, beside this one's folder or once in it."""

    runs: list[str]
    p_value: float  # of the tracking test, after Bonferroni's adjustment for all these tries


class Errors(Value):
    """RMSE on the test window, with coefficients fixed before it and refitted each period."""

    name: str
    fixed: float
    refitted: float
    p_value: float | None = None


class Accuracy(Value):
    index: Errors
    rivals: list[Errors]  # each p-value is Diebold and Mariano's, adjusted by Holm for their number
    with_lag: Errors  # its p-value is Clark and West's, against the lag alone


class Scores(Value):
    """How well a model's probabilities do."""

    name: str
    auc: float | None  # None where the target has only one value
    brier: float


class Logit(Value):
    """For a target of 0 and 1. The scores are on the test window, with coefficients fixed before it."""

    coefficients: dict[str, float]
    std_errors: dict[str, float]
    scores: list[Scores]  # the index's are first, and the mean's next
    events: int  # the test window's periods of 1
    episodes: int  # and the unbroken runs of them


class Benchmark(Value):
    name: str  # as the user gave it
    query: str
    is_constant: bool  # it selects nothing, or everything, where it is fitted
    has_wrong_sign: bool = False  # it then gets no slope
    rmse: Rmse
    comparison: Comparison
    definition: Definition | None = None  # where it came as a whole index, and not as a bare query


class Baseline(Value):
    """A model with no text in it: `mean`, `controls` or `own lag`."""

    name: str
    rmse: Rmse
    rmse_with_index: Rmse
    comparison: Comparison


class Target(Value):
    name: str
    mean: float
    deviation: float
    digest: str | None = None  # of its dates and values


class Model(Value, extra="allow"):
    """All that is needed to turn new counts into an estimate of the standardized target."""

    coefficients: dict[str, float]
    selected_per_period: float
    empty_periods: int  # that select nothing
    searched_until: date | None  # the last day that any search behind the index saw


class Epoch(Value):
    dimensions: int
    epoch: int | None  # None for the pruning step
    tokens: int
    query: str
    rmse: Rmse


class Choice(Value):
    """Which way to a query won, and how each did on held-out blocks."""

    chosen: str
    held_out_r2: dict[str, float]
    held_out_correlation: dict[str, float]
    agreeing: float | None  # the share of resamples that chose the same
    is_beyond_chance: bool = False  # whether the guided search won by its fit on all the periods instead
    is_guided_stopped: bool = False  # as it fell behind in its heats


class Search(Value, extra="allow"):
    """A method adds fields of its own."""

    candidates: int
    min_selected: float
    seconds: float
    price: float | None = None  # the fall in log mean squared error that a token had to bring
    held_out_r2: float | None = None
    start: Literal["kept", "changed"] | None = None  # what became of a starting query
    choice: Choice | None = None
    vectors: str | None = None  # their origin: `corpus` or `wordllama`, with a checksum if it is unusual
    groups: list[list[str]] = []  # the tokens, by meaning
    related: list[str] = []  # the nouns that it added to a subject
    settled: list[str] = []  # the settings that the user left to it


class Placebo(Value):
    measure: str
    statistic: float
    draws: list[float]
    p_value: float


class TokenEvidence(Value):
    token: str
    in_query: bool
    chosen: float | None  # the share of repeated searches that chose it
    drop_cost: float | None  # the rise in RMSE before the test window without it, if it is in the query
    part: str  # of the index


class Ensemble(Value):
    rmse: Rmse
    comparisons: dict[str, Comparison]  # against each benchmark
    agreement: float | None = None  # the members' median correlation with the query's index
    parts: list[list[StoredPart]]  # of each member


class Origin(Queries):
    period: date  # the first that this search's index predicts


class WalkForward(Value):
    origins: list[Origin]
    rmse: float  # on the test window
    rivals: dict[str, float]  # the benchmarks and the mean, fitted again at each origin


class Findings(Queries):
    matrix: list[list[str]] | None  # None for a query that is not an AND of ORs
    within: str | None = None  # the fixed part of the query
    rmse: Rmse
    tracking: Tracking | None = None  # None in format 1, as `accuracy` is
    accuracy: Accuracy | None = None
    logit: Logit | None = None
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
    without_weights: Benchmark | None = None  # only in a stored run whose weights were fitted to the target
    without_selection: Benchmark | None = None  # the same
    robustness: list[Check] = []
    repeats: list[Repeat] = []
    looks: Looks | None = None
    spellings: dict[str, str] = {}  # by token, where the corpus writes it otherwise
    notes: list[str] = []

    @property
    def luck(self) -> Luck | None:
        """The worst that any search behind the query did against placebos; None if there was no search."""
        if self.search is None:
            return self.earlier_search
        if self.placebo is None or 1 / (1 + len(self.placebo.draws)) > LEVEL:
            return worst_luck(["untested", self.earlier_search])
        return worst_luck(["passed" if self.placebo.p_value <= LEVEL else "failed", self.earlier_search])
