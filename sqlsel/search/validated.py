"""What the methods share that judge a query on held-out blocks of time."""

from dataclasses import dataclass

from sqlsel.declarations import QUERY, TOKENS, setting, with_default
from sqlsel.errors import SqlselError, option
from sqlsel.query.given import GivenQuery
from sqlsel.search.landscape import Constraints, tokens_of
from sqlsel.search.method import Method
from sqlsel.search.problem import Problem

# The default floor on documents selected: this share of a period's, and at most this many.
_FLOOR_SHARE, _FLOOR_DOCUMENTS = 0.01, 5


@dataclass(frozen=True)
class Validated(Method):
    title = "the auto, list and guided methods"
    evidence = ("placebos", "ensemble")

    placebos: int = with_default(Method, "placebos", 39)
    ensemble: int = setting(
        24, "Further searches on resampled periods, for the ensemble and for stability.", ge=0, le=10_000
    )
    folds: int = setting(4, "The blocks of time that are held out in turn.", ge=2, le=20)
    start_from: GivenQuery | None = setting(
        None, "A query to improve, or to keep if nothing is better.", QUERY
    )
    pin: tuple[GivenQuery, ...] = setting((), "Tokens that the query must hold.", TOKENS)

    def steering(self) -> tuple[GivenQuery | None, tuple[GivenQuery, ...]]:
        return self.start_from, self.pin

    def constraints(self, problem: Problem) -> Constraints:
        counts, start, floor = problem.counts, problem.counts.start, self.min_selected
        counts.need(0 if counts.topics else min(self.dimensions))  # a topic can do without lists
        tokens = len(counts.pinned | tokens_of(start))
        if tokens > self.max_tokens or len(start) > max(self.dimensions):
            raise SqlselError(
                f"The starting query and the pins hold {tokens} tokens in {max(len(start), 1)} dimensions. "
                f"Raise {option.max_tokens} and {option.dimensions} to at least that."
            )
        if floor is None:  # the default floor never rules out the user's own query
            floor = min(_FLOOR_SHARE * counts.selected(()), _FLOOR_DOCUMENTS, 0.999 * counts.selected(start))
        return Constraints(self.feasible_dimensions, self.max_tokens, floor, start, counts.pinned)


def may_keep_start(problem: Problem, constraints: Constraints) -> bool:
    start, floor = constraints.start, constraints.min_selected
    return bool(start) and constraints.allow(start) and problem.counts.selected(start) >= floor
