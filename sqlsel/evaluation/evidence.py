"""What a search gave beside its index, put to the test window. Indices come without the fixed query."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sqlsel.design.topics import count_topics
from sqlsel.evaluation import findings as found
from sqlsel.evaluation.assessment import Assessment
from sqlsel.evaluation.findings import stored_parts
from sqlsel.evaluation.regression import predict, rmse
from sqlsel.indices.formulas import Array
from sqlsel.indices.index import Index
from sqlsel.indices.pruning import without_each
from sqlsel.query.matrix import SelectionMatrix

_NO_INDEX = "the model with no index"


def stability(assessment: Assessment, members: Sequence[Index]) -> list[found.TokenEvidence]:
    """Say how often repeated searches chose each token of each list, and what the index's are worth."""
    free, seen, rows = assessment.free, assessment.sample.validation, []

    def error(values: Array) -> float:
        return rmse((assessment.sample.target - assessment.fit(values, seen))[:seen])

    lists = {
        name: matrix for name, query in free.lists.items() if (matrix := SelectionMatrix.from_query(query))
    }
    pruned = {key: rest for key, rest in without_each(free).items() if key[0] in lists}
    count_topics(assessment.design, list(pruned.values()))
    whole = error(assessment.values)
    for name, matrix in lists.items():
        theirs = [SelectionMatrix.from_query(one.lists[name]) for one in members if name in one.lists]
        chosen = [token for one in theirs if one for token in one.tokens]
        own = []
        for token in sorted({*matrix.tokens, *chosen}):
            rest = pruned.get((name, token))
            cost = error(assessment.rescaled(rest)) - whole if rest else None
            share = chosen.count(token) / len(members) if members else None
            row: dict[str, Any] = {"in_query": cost is not None, "chosen": share, "drop_cost": cost}
            own.append(found.TokenEvidence(token=token, part=name, **row))
        rows += sorted(own, key=lambda row: (-(row.chosen or 0), -(row.drop_cost or 0)))
    return sorted(rows, key=lambda row: not row.in_query)


def epochs(
    assessment: Assessment, stages: Sequence[tuple[int, int | None, SelectionMatrix]]
) -> list[found.Epoch]:
    indices = {matrix: Index.of(assessment.free.kind, [matrix.query]) for *_, matrix in stages}
    fits = {
        m: assessment.fit(assessment.values_of(one), assessment.sample.training) for m, one in indices.items()
    }
    return [
        found.Epoch(
            dimensions=dimensions,
            epoch=epoch,
            tokens=sum(map(len, matrix.dimensions)),
            query=str(assessment.design.query(matrix.query)),
            rmse=assessment.rmse(fits[matrix]),
        )
        for dimensions, epoch, matrix in stages
    ]


def ensemble(assessment: Assessment, members: Sequence[Index]) -> tuple[found.Ensemble, Array]:
    """Return the section, and the mean of the members' predictions."""
    distinct = {
        parts: assessment.values_of(one) for parts, one in {one.parts: one for one in members}.items()
    }
    values = [distinct[one.parts] for one in members]
    fitted = np.mean(list(map(assessment.fit, values)), axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):  # an index may be constant
        seen = np.array([assessment.values, *values])[:, : assessment.sample.validation]
        agreement = float(np.median(np.nan_to_num(np.abs(np.corrcoef(seen)[0, 1:]))))
    parts = [stored_parts(assessment.design.confined(one)) for one in members]
    queries, error = [first.query for first, *_ in parts], assessment.rmse(fitted)
    tests = {name: assessment.compare(fitted, one.fitted) for name, one in assessment.benchmarks.items()}
    section = found.Ensemble(members=queries, parts=parts, rmse=error, comparisons=tests, agreement=agreement)
    return section, fitted


def walk_forward(assessment: Assessment, chosen: Mapping[int, Index]) -> tuple[found.WalkForward, Array]:
    """`chosen` holds, by the observation that it first predicts, the index of each search."""
    sample, origins = assessment.sample, []
    ours = np.full(len(sample.periods), np.nan)
    rivals = {name: ours.copy() for name in (*assessment.benchmarks, _NO_INDEX)}
    for at, index in chosen.items():  # each overwrites from its origin on
        rows, parts = sample.known_at(at).validation, stored_parts(assessment.design.confined(index))
        origins.append(found.Origin(period=sample.periods[at], query=parts[0].query, parts=parts))
        ours[at:] = assessment.fit(assessment.values_of(index), rows)[at:]
        for name, rival in assessment.benchmarks.items():
            rivals[name][at:] = assessment.fit_signed(rival.values, assessment.direction, rows)[at:]
        rivals[_NO_INDEX][at:] = predict(sample.target, sample.controls, rows)[at:]
    errors = {name: rmse(sample.target - fitted) for name, fitted in rivals.items()}
    return found.WalkForward(origins=origins, rmse=rmse(sample.target - ours), rivals=errors), ours
