"""The mean prediction of the searches on resampled periods."""

import numpy as np
import pandas as pd

from sqlsel.evaluation.findings import Ensemble, stored_parts
from sqlsel.evidence.section import Evidence, Section, Table, Trial
from sqlsel.results.run import Run
from sqlsel.results.wording import part_columns

_PAGE = 3000  # characters of queries, which fill most of one


def measure(trial: Trial) -> Ensemble | None:
    assessment, members = trial.assessment, trial.members
    if not members:
        return None
    distinct = {(one.parts, one.kind.smooth): one for one in members}
    known = {key: assessment.values_of(one) for key, one in distinct.items()}
    values = [known[one.parts, one.kind.smooth] for one in members]
    fitted = np.mean(list(map(assessment.fit, values)), axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):  # an index may be constant
        seen = np.array([assessment.values, *values])[:, : assessment.sample.validation]
        agreement = float(np.median(np.nan_to_num(np.abs(np.corrcoef(seen)[0, 1:]))))
    parts = [stored_parts(assessment.design.confined(one)) for one in members]
    tests = {name: assessment.compare(fitted, one.fitted) for name, one in assessment.benchmarks.items()}
    trial.series["ensemble"] = fitted
    return Ensemble(parts=parts, rmse=assessment.rmse(fitted), comparisons=tests, agreement=agreement)


def section(run: Run) -> Section | None:
    record = run._record
    if not record.ensemble:
        return None
    members = enumerate(record.ensemble.parts, start=1)
    table = pd.DataFrame({"member": at, **part_columns(record, parts)} for at, parts in members)
    note = "The query of each search on resampled periods."
    most = max(1, int(_PAGE / table.map(str).sum(axis=1).str.len().mean()))
    queries = Table("The ensemble's queries", table, note, is_detail=True, most_rows=most)
    return Section("The ensemble", tables={"ensemble": queries})


EVIDENCE = Evidence("ensemble", section, measure)
