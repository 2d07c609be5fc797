"""Put a given index to the test window."""

from dataclasses import replace
from typing import NamedTuple

from sqlsel.design.design import Design
from sqlsel.errors import SqlselError
from sqlsel.evaluation.assessment import CONSTANT, Assessment
from sqlsel.evaluation.findings import Placebo
from sqlsel.evidence.section import Trial
from sqlsel.indices.index import GivenIndex, Index
from sqlsel.query.matrix import SelectionMatrix
from sqlsel.query.nodes import EVERYTHING, Query, all_of, conjuncts
from sqlsel.results.run import Run
from sqlsel.results.settings import Settings
from sqlsel.workflows.conclude import conclude
from sqlsel.workflows.searches import origins, search_at


class PriorSearch(NamedTuple):
    """What there is of the search that a query comes from."""

    placebo: Placebo | None = None
    settings: Settings | None = None  # to search again with


def evaluate(
    design: Design,
    settings: Settings,
    given: GivenIndex,
    dropped: tuple[str, ...],
    prior: PriorSearch,
    walk: int,
) -> Run:
    """`walk` is the number of periods between the origins of a walk forward, or 0 for none."""
    index = given.index.at(design.settings.frequency).among(design.filter).of_kind(settings.kind)
    if index.within != design.within:
        index = replace(index, kind=index.kind.unfitted())
    index = design.scaled(_without(index.free, dropped)) if dropped else index.free
    assessment, walked = Assessment(design, index), {}
    if assessment.is_constant:
        raise SqlselError(
            f"The index of {assessment.index} {CONSTANT}. Look at its counts, and change the query."
        )
    if walk:
        walked = dict.fromkeys(origins(design, walk), index)
        if prior.settings:
            walked |= {
                at: one.chosen for at, one in search_at(design, prior.settings, list(walked)[1:]).items()
            }
    return conclude(Trial(assessment, walked=walked), settings, settings.sources(given), None, prior.placebo)


def _without(index: Index, dropped: tuple[str, ...]) -> Index:
    """Drop tokens from the groups of terms in each list, and leave its other conditions."""

    def pruned(query: Query) -> Query:
        groups = {part: SelectionMatrix.from_query(part) for part in conjuncts(query)}
        rest = SelectionMatrix(tokens for group in groups.values() if group for tokens in group.dimensions)
        others = [part for part, group in groups.items() if group is None]
        return all_of([rest.without(*dropped).query, *others])

    groups = (SelectionMatrix.from_query(one) for query in index.lists.values() for one in conjuncts(query))
    held = [token for group in groups if group for token in group.tokens]
    if absent := [token for token in dropped if token not in held]:
        raise SqlselError(f"The query has no token {', '.join(absent)} to drop. It has {', '.join(held)}.")
    if any(pruned(query) == EVERYTHING for query in index.lists.values()):
        raise SqlselError(
            f"Dropping {', '.join(dropped)} leaves nothing of the query. Keep at least one token."
        )
    return index.with_lists({name: pruned(query) for name, query in index.lists.items()})
