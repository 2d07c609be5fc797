"""Put a given query to the test window."""

from typing import Any, NamedTuple

from sqlsel.design.design import Design
from sqlsel.errors import SqlselError
from sqlsel.evaluation.assessment import CONSTANT, Assessment
from sqlsel.evaluation.evidence import halves, walk_forward, with_fitted_weights
from sqlsel.evaluation.findings import Placebo
from sqlsel.query.given import GivenQuery
from sqlsel.query.matrix import SelectionMatrix
from sqlsel.query.nodes import EVERYTHING, Query, all_of, conjuncts
from sqlsel.results.run import Run, make_run
from sqlsel.results.settings import Settings
from sqlsel.workflows.searches import origins, search_at


class Earlier(NamedTuple):
    """What there is of the search that a query comes from."""

    placebo: Placebo | None = None
    settings: Settings | None = None  # to search again with


def evaluate(
    design: Design,
    settings: Settings,
    given: GivenQuery,
    dropped: tuple[str, ...],
    earlier: Earlier,
    walk: int,
) -> Run:
    """`walk` is the number of periods between the origins of a walk forward, or 0 for none."""
    kind = settings.kind
    free, *taken = _without([one.free for one in (given, kind.second) if one], dropped)
    if taken:
        kind = kind.subtracting(design.query(taken[0]))
    matrix, query = SelectionMatrix.from_query(free), design.query(free)
    fitted = with_fitted_weights(design, query, kind, settings.candidates) if kind.fits_weights else kind
    assessment = Assessment(design, query, fitted, kind)
    if assessment.is_constant:
        raise SqlselError(f"The index of {query} {CONSTANT}. Look at its counts, and change the query.")
    parts: dict[str, Any] = {"placebo": earlier.placebo, "stability": assessment.stability(matrix, [])}
    if taken:
        parts["stability"] += assessment.stability(SelectionMatrix.from_query(taken[0]), [], minus=True)
    if kind.fits_weights:
        parts |= halves(assessment, query, settings.candidates)
    if walk:
        chosen = dict.fromkeys(origins(design, walk), (query, fitted))
        if earlier.settings:
            chosen |= {
                at: one.chosen for at, one in search_at(design, earlier.settings, list(chosen)[1:]).items()
            }
        parts["walk_forward"] = walk_forward(assessment, chosen)
    findings = assessment.findings(matrix, settings.sources(given), **parts)
    return make_run(assessment, findings, settings)


def _without(queries: list[Query], dropped: tuple[str, ...]) -> list[Query]:
    """Drop tokens from the groups of terms in each query, and leave its other conditions."""
    if not dropped:
        return queries
    each = [{part: SelectionMatrix.from_query(part) for part in conjuncts(query)} for query in queries]
    held = [token for groups in each for group in groups.values() if group for token in group.tokens]
    if absent := [token for token in dropped if token not in held]:
        raise SqlselError(f"The query has no token {', '.join(absent)} to drop. It has {', '.join(held)}.")
    left = []
    for groups in each:
        rest = SelectionMatrix(tokens for group in groups.values() if group for tokens in group.dimensions)
        others = [part for part, group in groups.items() if group is None]
        left.append(all_of([rest.without(*dropped).query, *others]))
    if EVERYTHING in left:
        raise SqlselError(
            f"Dropping {', '.join(dropped)} leaves nothing of the query. Keep at least one token."
        )
    return left
