"""The last step of `optimize` and of `evaluate`: from an assessment to a run."""

from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

from sqlsel.evaluation import evidence
from sqlsel.evaluation.assessment import Assessment
from sqlsel.indices.index import Index
from sqlsel.query.given import GivenQuery
from sqlsel.results.record import CorpusStamp, Record
from sqlsel.results.run import Run
from sqlsel.results.settings import Settings
from sqlsel.workflows.nowcast import with_nowcasts


def conclude(
    assessment: Assessment,
    settings: Settings,
    sources: Sequence[GivenQuery],
    members: Sequence[Index],
    walked: Mapping[int, Index],
    **sections: Any,
) -> Run:
    """`members` are an ensemble's, and `walked` holds the index at each origin of a walk forward."""
    index, store, series, models = assessment.index, assessment.design.store, {}, {}
    if members:
        sections["ensemble"], series["ensemble"] = evidence.ensemble(assessment, members)
    if walked:
        sections["walk_forward"], models["walk-forward"] = evidence.walk_forward(assessment, walked)
    findings = assessment.findings(sources, stability=evidence.stability(assessment, members), **sections)
    documents = int(assessment.counted.totals.sum())
    record = Record(
        **dict(findings),
        sqlsel_version=version("sqlsel"),
        settings=settings.stored(),
        corpus=CorpusStamp(fingerprint=store.fingerprint, path=str(store.path), documents=documents),
        tone=index.filter.tone,
        has_weights=index.kind.weights is not None,
    )
    sql = index.sql(store, settings.design.frequency)
    run = Run(record, *assessment.tables(series, models), sql, index.kind.weights)
    return with_nowcasts(run, assessment.design, assessment.counted)
