"""The regression of the target on the index, and the sign of its slope."""

import numpy as np
import pandas as pd

from sqlsel.evaluation.verdict import Effect
from sqlsel.evidence.section import Evidence, Section, Table
from sqlsel.helper import begin
from sqlsel.periods import plural
from sqlsel.results.run import Run


def section(run: Run) -> Section:
    record, found = run._record, Section("The regression")
    if record.has_wrong_sign:
        sign = "positive" if record.wanted_sign > 0 else "negative"
        found.reasons.append((Effect.FAULT, "its slope has the wrong sign"))
        found.cautions.append(
            f"Its slope is not {sign}. Set the sign to any if either direction makes sense."
        )
    if any(part.name == "rising" and part.weight < 0 for part in record.parts):
        found.advice.append(
            "The topic counts as it falls, since that fits the target. Check that each word should."
        )
    return found


def describe(run: Run, found: Section) -> None:
    found.tables["regression"], fit = begin("statsmodels.regression.linear_model", _reported, run._bare)()
    found.paragraphs.append(fit)


@np.errstate(invalid="ignore", divide="ignore")  # a constant index has no t ratio
def _reported(run: Run) -> tuple[Table, str]:
    record, results = run._record, run._regression
    columns = {
        "coefficient": results.params,
        "std_error": results.bse,
        "t": results.tvalues,
        "p_value": results.pvalues,
    }
    windows = "training window" if record.settings["fit_on"] == "train" else "training and validation windows"
    lags = plural(results.cov_kwds["maxlags"], "lag")
    note = f"Least squares of the standardized target on the {windows}, with Newey-West errors of {lags}."
    fit = f"R² = {results.rsquared:.3f} on {results.nobs:.0f} periods."
    if record.model.searched_until:
        invalid = " The index was chosen on these periods, so these p-values are not valid after the search."
        note, fit = note + invalid, fit + invalid
    table = pd.DataFrame(columns).rename_axis("term").reset_index()
    return Table(f"Regression (Newey-West errors, {lags})", table, note), fit


EVIDENCE = Evidence("regression", section, describe=describe)
