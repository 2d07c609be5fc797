"""The search, or the fit, again every so many test periods, on all that was known then."""

import numpy as np
import pandas as pd

from sqlsel.evaluation.findings import Origin, WalkForward, stored_parts
from sqlsel.evaluation.regression import predict, rmse
from sqlsel.evidence.section import Evidence, Section, Table, Trial
from sqlsel.results.run import Run
from sqlsel.results.wording import part_columns

_NO_INDEX = "the model with no index"


def measure(trial: Trial) -> WalkForward | None:
    if not (chosen := trial.walked):
        return None
    assessment = trial.assessment
    sample, origins = assessment.sample, []
    ours = np.full(len(sample.periods), np.nan)
    rivals = {name: ours.copy() for name in (*assessment.benchmarks, _NO_INDEX)}
    for at, index in chosen.items():  # each overwrites from its origin on
        rows, parts = sample.known_at(at).validation, stored_parts(assessment.design.confined(index))
        origins.append(Origin(period=sample.periods[at], query=parts[0].query, parts=parts))
        ours[at:] = assessment.fit(assessment.values_of(index), rows)[at:]
        for name, rival in assessment.benchmarks.items():
            rivals[name][at:] = assessment.fit_signed(rival.values, assessment.direction, rows)[at:]
        rivals[_NO_INDEX][at:] = predict(sample.target, sample.controls, rows)[at:]
    errors = {name: rmse(sample.target - fitted) for name, fitted in rivals.items()}
    trial.models["walk-forward"] = ours
    return WalkForward(origins=origins, rmse=rmse(sample.target - ours), rivals=errors)


def section(run: Run) -> Section | None:
    record = run._record
    if not (walk := record.walk_forward):
        return None
    name, best = min(walk.rivals.items(), key=lambda rival: rival[1])
    errors = "; ".join(f"{model} {error:.3f}" for model, error in {"index": walk.rmse, **walk.rivals}.items())
    origins = pd.DataFrame({"period": one.period, **part_columns(record, one.parts)} for one in walk.origins)
    note = "The query that was in use from each period on, chosen on what was known then."
    return Section(
        "Walk-forward",
        sentences=[f"Walking forward, its RMSE is {walk.rmse:.3f}, against {best:.3f} for {name}."],
        paragraphs=[f"Test RMSE: {errors}."],
        tables={"walk_forward": Table("The query at each origin", origins, note)},
    )


EVIDENCE = Evidence("walk_forward", section, measure)
