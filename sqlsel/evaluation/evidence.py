"""What a search gave beside its query, put to the test window: epochs, an ensemble, later searches."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from sqlsel.design.design import Design
from sqlsel.evaluation import findings as parts
from sqlsel.evaluation.assessment import Assessment
from sqlsel.evaluation.findings import BENCHMARK
from sqlsel.evaluation.regression import predict, rmse
from sqlsel.indices.kind import Kind
from sqlsel.query.matrix import SelectionMatrix
from sqlsel.query.nodes import EVERYTHING, Query
from sqlsel.search.settings import Candidates, Computing
from sqlsel.search.space import Space
from sqlsel.search.weights import fit_weights


def epochs(
    assessment: Assessment, stages: Sequence[tuple[int, int | None, SelectionMatrix]]
) -> list[parts.Epoch]:
    queries = {matrix: assessment.design.query(matrix.query) for *_, matrix in stages}
    fits = {
        m: assessment.fit_query(q, assessment.kind, assessment.sample.training) for m, q in queries.items()
    }
    return [
        parts.Epoch(
            dimensions=dimensions,
            epoch=epoch,
            tokens=sum(map(len, matrix.dimensions)),
            query=str(queries[matrix]),
            rmse=assessment.rmse(fits[matrix]),
        )
        for dimensions, epoch, matrix in stages
    ]


def ensemble(assessment: Assessment, members: Sequence[tuple[Query, Kind]]) -> parts.Ensemble:
    keys = [(query, kind.subtracted) for query, kind in members]
    indices = {
        key: assessment.design.index(*one)[0] for key, one in dict(zip(keys, members, strict=True)).items()
    }
    fitted = assessment.series["ensemble"] = np.mean([assessment.fit(indices[key]) for key in keys], axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):  # an index may be constant
        seen = np.array([assessment.index, *map(indices.get, keys)])[:, : assessment.sample.validation]
        agreement = float(np.median(np.nan_to_num(np.abs(np.corrcoef(seen)[0, 1:]))))
    comparisons = {
        rival.name: assessment.compare(fitted, assessment.models[BENCHMARK + rival.name])
        for rival in assessment.benchmarks
    }
    return parts.Ensemble(
        members=[str(query) for query, _ in members],
        minus=[_minus(kind) for _, kind in members if kind.is_net],
        rmse=assessment.rmse(fitted),
        comparisons=comparisons,
        agreement=agreement,
    )


def walk_forward(assessment: Assessment, chosen: Mapping[int, tuple[Query, Kind]]) -> parts.WalkForward:
    """`chosen` holds, by the observation that it first predicts, the index of each search."""
    sample, benchmarks = assessment.sample, assessment.settings.benchmarks
    ours = assessment.models["walk-forward"] = np.full(len(sample.periods), np.nan)
    rivals = {
        name: ours.copy() for name in (*(given.name for given in benchmarks), "the model with no index")
    }
    for origin, (query, kind) in chosen.items():  # each overwrites from its origin on
        rows = sample.known_at(origin).validation
        ours[origin:] = assessment.fit_query(query, kind, rows)[origin:]
        for given in benchmarks:
            rivals[given.name][origin:] = assessment.fit_benchmark(given.name, rows)[origin:]
        rivals["the model with no index"][origin:] = predict(sample.target, sample.controls, rows)[origin:]
    return parts.WalkForward(
        origins=[
            parts.Origin(period=sample.periods[at], query=str(query), minus=_minus(kind))
            for at, (query, kind) in chosen.items()
        ],
        rmse=rmse(sample.target - ours),
        rivals={name: rmse(sample.target - fitted) for name, fitted in rivals.items()},
    )


def _minus(kind: Kind) -> str | None:
    return None if kind.subtracted is None else str(kind.subtracted)


def with_fitted_weights(design: Design, query: Query, kind: Kind, candidates: Candidates) -> Kind:
    """Fit a joint index's weights to a given selection, before the test window."""
    seen = replace(design, sample=design.sample.before_test(), within=query)
    space = Space(seen, candidates, Computing(threads=1))
    with closing(space.problem(kind)) as problem:
        return kind.with_weights(space.weights(fit_weights(problem, ())[0]))


def halves(assessment: Assessment, unweighted: Query, candidates: Candidates) -> dict[str, parts.Benchmark]:
    """Fit what a joint index must beat to be worth its trouble: selection alone, and weights alone."""
    everything, kind = assessment.design.within or EVERYTHING, assessment.rivals_kind
    weighted = with_fitted_weights(assessment.design, everything, kind, candidates)
    return {
        key: assessment.rival(name, query, assessment.design.index(query, its_kind)[0])
        for key, name, query, its_kind in (
            ("without_weights", "selection without weights", unweighted, kind),
            ("without_selection", "weights without selection", everything, weighted),
        )
    }
