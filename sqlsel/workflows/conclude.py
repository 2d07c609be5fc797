"""The last step of `optimize` and of `evaluate`: from an assessment to a run."""

from collections.abc import Mapping, Sequence
from datetime import date

from sqlsel import __version__
from sqlsel.compiler.spelling import spellings
from sqlsel.design.design import Design
from sqlsel.evaluation.findings import Placebo, Search
from sqlsel.evaluation.verdict import Conclusion, Grade
from sqlsel.evidence.kinds import EVIDENCE, judged
from sqlsel.evidence.section import Trial
from sqlsel.indices.counting import index_sql
from sqlsel.indices.definition import Definition
from sqlsel.indices.sentence import describe
from sqlsel.periods import period_of
from sqlsel.query.given import GivenQuery
from sqlsel.query.matrix import token_query
from sqlsel.query.nodes import any_of, leaves
from sqlsel.results.folder import OWN_UNITS, TARGET
from sqlsel.results.own_units import own_units
from sqlsel.results.record import CorpusStamp, LeftOut, Record
from sqlsel.results.run import Run
from sqlsel.results.settings import Settings
from sqlsel.tabletext import frame_csv
from sqlsel.workflows.nowcast import with_nowcasts
from sqlsel.workflows.repeats import repeats


def conclude(
    trial: Trial,
    settings: Settings,
    sources: Sequence[GivenQuery],
    search: Search | None,
    placebo: Placebo | None,
) -> Run:
    """Gather each kind of evidence, and judge the index. `sources` are the user's queries behind it."""
    assessment = trial.assessment
    index, design = assessment.index, assessment.design
    measured = {one.name: one.measure(trial) for one in EVIDENCE if one.measure}
    if settings.method:
        measured["repeats"] = repeats(assessment, settings, trial.notes)
    findings = assessment.findings(sources, search)
    terms = [
        *leaves(any_of(index.lists.values())),
        *(token_query(row.token) for row in measured["stability"]),
    ]
    documents, lexicon = int(assessment.counted.totals.sum()), index.kind.scoring
    fields = dict(findings) | measured
    fields |= {
        "placebo": placebo,
        "notes": findings.notes + trial.notes,
        "spellings": spellings(design.store, terms),
    }
    record = Record(
        **fields,
        sqlsel_version=__version__,
        conclusion=Conclusion(grade=Grade.CANNOT_SAY),
        definition=Definition.of(
            index, title=f"An index for {findings.target.name}", description=describe(index, design.store)
        ),
        settings=settings.stored() | {"index": index.kind.index, "smooth": index.kind.smooth},
        corpus=CorpusStamp(fingerprint=design.stamp, path=str(design.store.path), documents=documents),
        tone=index.filter.tone,
        left_out=_left_out(design),
        days_off=index.filter.days_off,
        has_weights=lexicon is not None,
    )
    tables = assessment.tables(trial.series, trial.models)
    history = design.target.rename_axis("date").reset_index(name="value")
    annexes = {OWN_UNITS: frame_csv(own_units(design, tables[0])), TARGET: frame_csv(history)}
    sql, weights = index_sql(index, design.store), lexicon.weights if lexicon else None
    run = Run(record.with_search(), *tables, sql, weights, annexes, _is_new=True)
    return judged(with_nowcasts(run, design, index, assessment.counted))


def _left_out(design: Design) -> LeftOut:
    def count(sizes: Mapping[date, int], used: Sequence[date]) -> tuple[int, int, int]:
        found, inside = [0, 0, 0], set(used)
        for day, size in sizes.items():
            if (period := period_of(day, design.settings.frequency)) not in inside:
                found[(period > used[0]) + (period > used[-1])] += size
        return found[0], found[1], found[2]

    documents, sample = design.store.documents_by_day(), design.sample
    valued = {period_of(day, design.settings.frequency): 1 for day in design.target.index.date}
    return LeftOut(
        filtered=sum(design.store.whole.documents_by_day().values()) - sum(documents.values()),
        documents=count(documents, sample.index_periods),
        periods=count(valued, sample.periods),
    )
