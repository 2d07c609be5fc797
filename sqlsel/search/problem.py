"""All that a search is told. Every array ends where the validation window does."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from threading import Lock
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache, cached

from sqlsel.design.calendar import years
from sqlsel.design.sample import Sample
from sqlsel.design.settings import Sign
from sqlsel.engines.coding import Matrix, canonical, encode
from sqlsel.engines.protocol import Counts, Engine, Opening
from sqlsel.engines.scope import Statements
from sqlsel.errors import SqlselError, option
from sqlsel.indices.formulas import Array
from sqlsel.indices.regressor import Regressor
from sqlsel.search.meaning import Meaning

EXACT = 1e-12  # a mean squared error below this is rounding, and counts as this
NEARLY_EMPTY = 0.001  # of a period's documents
_RECALLED_BYTES = 500_000_000  # which only decades of daily data come near
_RECALLING = Lock()


def digest(*arrays: Array) -> bytes:
    """Stand for some arrays in a key of `TokenCounts.recall`, where they would take room."""
    return sha256(b"".join(array.tobytes() for array in arrays)).digest()


def _bytes(arrays: tuple[Array, ...]) -> int:
    return sum(array.nbytes for array in arrays)


class NothingFits(SqlselError):
    def __init__(self, min_selected: float) -> None:
        super().__init__(
            f"The search found no query with a slope of the wanted sign that selects {min_selected:.3g} "
            f"documents a period. Lower {option.min_selected} or {option.dimensions}, or try "
            f"{option.sign:any}."
        )


class Topics(NamedTuple):
    """The nouns that a topic may hold. The engine counts each as said to rise, and then as said to fall."""

    meaning: Meaning
    said: Statements
    first: int  # the engine's number of the first such count
    start: tuple[int, ...] = ()  # the user's topic
    pinned: tuple[int, ...] = ()
    subject: tuple[int, ...] = ()  # those of a subject that the user described
    related: tuple[int, ...] = ()  # and those that may join them, closest first

    def pick(self, nouns: Iterable[int], sign: int = 1) -> tuple[Matrix, ...]:
        """Return the part that adds and the part that subtracts. A negative sign turns the index over."""
        nouns = list(nouns)
        return tuple(canonical([self.said.columns(side, nouns, self.first)]) for side in (0, 1))[::sign]

    def mentions(self, nouns: Iterable[int], sign: int = 1) -> tuple[Matrix, ...]:
        """Do the same for plain attention. Where a search may choose that, its tokens are these nouns."""
        return (canonical([nouns]), ())[::sign]

    def nouns(self, pick: Sequence[Matrix]) -> tuple[int, ...]:
        """Undo either."""
        columns = sum(pick[-2] or pick[-1], ())
        return tuple((column - self.first) % len(self.said.topics) for column in columns)


@dataclass(frozen=True)
class TokenCounts:
    """The candidate tokens, and the counts of any matrix of them. Nothing here depends on the target."""

    engine: Engine
    regressor: Regressor
    tokens: tuple[str, ...]
    # The callables read the store, which is not for several threads: call them before any step runs.
    vectors: Callable[[str | None], Array]  # of the tokens, from a file or else from the corpus
    meaning: Callable[[str | None], Meaning]  # given a topic to steer to
    start: Matrix = ()  # a query to improve
    pinned: frozenset[int] = frozenset()  # tokens that the query must hold
    cache_megabytes: float = 256
    common: "Callable[[], TokenCounts | None]" = lambda: None  # the same with fewer tokens, if there are many
    resources: ExitStack = field(default_factory=ExitStack)
    topics: Topics | None = None  # for an index that has one
    settles: frozenset[str] = frozenset()  # as in `Candidates`
    _recalled: LRUCache = field(default_factory=lambda: LRUCache(_RECALLED_BYTES, _bytes), init=False)

    def close(self) -> None:
        self.resources.close()
        self.engine.close()

    def recall(self, key: Hashable, make: Callable[[], tuple[Array, ...]]) -> tuple[Array, ...]:
        """Make some arrays once. Placebos share their folds, and so all that the target does not touch."""
        return cached(self._recalled, key=lambda: key, lock=_RECALLING)(make)()

    def of(self, matrices: Sequence[Matrix]) -> Counts:
        return self.engine.counts(encode(matrices))

    def inside(self, matrix: Matrix) -> Counts:
        """Count each token among a matrix's documents, and last the matrix itself."""
        counts = next(self.engine.refills([Opening(matrix, ())]))
        return counts[:, [*range(len(self.tokens)), -1]] if self.topics else counts

    @cached_property
    def alone(self) -> Counts:
        """The counts of each token on its own."""
        return self.of([((token,),) for token in range(len(self.tokens))])  # spares the engine a second copy

    @cached_property
    def said(self) -> list[Counts]:
        """The counts of each noun as said to rise, and as said to fall."""
        assert self.topics
        sides = zip(*(self.topics.pick([noun]) for noun in range(len(self.topics.said.topics))), strict=True)
        return list(map(self.of, sides))

    @property
    def shape(self) -> list[float]:
        """The weight of each part of the index."""
        return list(self.regressor.kind.shape.values())

    def index(self, pick: Sequence[Matrix], counts: Counts, weights: Array, half_life: float) -> Array:
        """Weigh and sum the `counts` of a pick's parts. The weighted periods set a blend's scales."""
        kind, shape = self.regressor.kind, np.multiply(self.shape, list(map(bool, pick)))
        values = self.regressor.smoothing(half_life).values(counts)
        if not kind.halves:
            return values @ shape
        halves = [values @ (shape * np.isin(list(kind.shape), names)) for names in kind.halves]
        return np.sum([half / (half[weights > 0].std() or 1) for half in halves], axis=0)

    def need(self, tokens: int) -> None:
        if len(self.tokens) < tokens:
            raise SqlselError(
                f"There are only {len(self.tokens)} candidate tokens, and the search needs {tokens}. Widen "
                f"{option.min_share} and {option.max_share}, or lower {option.max_tokens} and "
                f"{option.dimensions}."
            )

    def selected(self, matrix: Matrix) -> float:
        """Return how many documents a matrix selects in the mean period."""
        return float(self.regressor.selected(self.of([matrix]))[self.regressor.rows].mean())


@dataclass(frozen=True)
class Objective:
    """What an index should fit. A placebo has another one, on the same counts."""

    target: Array
    controls: Array  # one row an observation; the first column is the constant
    training: int  # the observations before this one are the training window, the rest validation
    years: Array  # when each observation is
    sign: Sign = "positive"
    empty_penalty: float = 0.0

    @classmethod
    def of(cls, sample: Sample, empty_penalty: float = 0.0) -> "Objective":
        times, sign = years(sample.observed.numbers, sample.frequency), sample.regressors.settings.sign
        return cls(sample.target, sample.design, sample.training, times, sign, empty_penalty)

    def has_wrong_sign(self, slopes: Array) -> Array:
        return ((slopes > 0) != (self.sign == "positive")) & (self.sign != "any")

    def window(self, first: int = 0, end: int | None = None) -> Array:
        """Return weights that are 1 on a range of observations and 0 elsewhere."""
        weights = np.zeros(len(self.target))
        weights[first:end] = 1
        return weights

    def baseline(self, weights: Array) -> Array:
        """Predict the target from the controls alone."""
        root = np.sqrt(weights)
        return self.controls @ np.linalg.lstsq(self.controls * root[:, None], self.target * root)[0]


class Problem(NamedTuple):
    counts: TokenCounts
    objective: Objective

    def predictions(self, counts: Counts, weights: Array) -> Array:
        """Fit each column of counts on the weighted observations, and predict all of them."""
        controls, root = self.objective.controls, np.sqrt(weights)[:, None]
        explained = self.counts.regressor.values(counts) * Regression(self, weights).fit(counts).slopes
        rest = self.objective.target[:, None] - explained
        return explained + controls @ np.linalg.lstsq(controls * root, rest * root)[0]


class Fits(NamedTuple):
    errors: Array  # mean squared
    slopes: Array
    selected: Array  # documents a period, on average
    penalties: Array | float = 0.0  # for the periods in which the index is nearly empty


class Regression:
    """Weighted least squares of the target on the controls and one index, for many indices at once."""

    def __init__(self, problem: Problem, weights: Array | None = None) -> None:
        """By default every observation counts once."""
        objective = problem.objective
        weights = objective.window() if weights is None else weights
        used = np.flatnonzero(weights)
        root = np.sqrt(weights[used] / weights.sum())
        vectors, strengths, _ = np.linalg.svd(objective.controls[used] * root[:, None], full_matrices=False)
        basis = vectors[:, strengths > 1e-10 * strengths[0]]
        residual = objective.target[used] * root
        residual -= basis @ (basis.T @ residual)
        self.null_error = max(float(residual @ residual), EXACT)  # with no index
        self._regressor, self._periods = problem.counts.regressor, problem.counts.regressor.rows[used]
        self._penalties = objective.empty_penalty * root**2
        if self._regressor.is_share:
            root = root if self._regressor.signs is None else root * self._regressor.signs[used]
            root, used = root / self._regressor.totals[self._periods, 0], self._periods
        loadings = np.column_stack(
            [np.full(len(used), 1 / len(used)), root**2, root * residual, basis * root[:, None]]
        )
        padding = -len(used) % 4
        self._rows = np.pad(used, (0, padding), mode="edge")
        self._loadings = np.ascontiguousarray(np.pad(loadings, ((0, padding), (0, 0))))

    def fit(self, counts: Counts) -> Fits:
        from sqlsel.search.kernels import regress

        if self._regressor.is_share:
            explained, slopes, selected = regress(counts, self._rows, self._loadings)
        else:
            explained, slopes, _ = regress(self._regressor.values(counts), self._rows, self._loadings)
            selected = self._regressor.selected(counts)[self._periods].mean(axis=0)
        fits = Fits(np.maximum(self.null_error - explained, EXACT), slopes, selected)
        if not self._penalties.any():
            return fits
        return fits._replace(
            penalties=np.einsum("i,ij", self._penalties, is_empty(self._regressor, counts)[self._periods])
        )


def is_empty(regressor: Regressor, counts: Counts) -> Array:
    """Tell, by period and query, whether next to no document is selected."""
    return regressor.selected(counts) < NEARLY_EMPTY * regressor.totals.sum(axis=1)[:, None]
