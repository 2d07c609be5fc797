"""For a target of 0 and 1: a logit, and how well its probabilities do."""

import pandas as pd

from sqlsel.evidence.section import Evidence, Section, Table
from sqlsel.periods import plural
from sqlsel.results.run import Run
from sqlsel.results.wording import model_name


def section(run: Run) -> Section | None:
    if not (logit := run._record.logit):
        return None
    ours, mean = logit.scores[:2]
    model = "A logit on the index and the other regressors" if len(logit.coefficients) > 2 else "A logit"
    brier = f"a Brier score of {ours.brier:.3f}, against {mean.brier:.3f} for a constant probability"
    if ours.auc is None:
        always = f"always {int(logit.events > 0)} in the test window"
        sentence = f"The target is 0 or 1, and {always}, so there is no AUC. {model} has {brier}."
    else:
        sentence = (
            f"The target is 0 or 1. {model} has an AUC of {ours.auc:.2f} in the test window, and {brier}. "
            f"That rests on {plural(logit.episodes, 'episode')} of 1."
        )
    terms = pd.DataFrame({"coefficient": logit.coefficients, "std_error": logit.std_errors})
    scores = [(model_name(run._record, one.name), one.auc, one.brier) for one in logit.scores]
    tables = {
        "logit": Table(
            "Logit (Newey-West errors)",
            terms.rename_axis("term").reset_index(),
            "A logit of the target, on the periods of the linear regression, with Newey-West errors.",
        ),
        "probabilities": Table(
            "Probabilities on the test window, with coefficients fixed",
            pd.DataFrame(scores, columns=["model", "auc", "brier"]).astype({"auc": float}),
            "Logits on the test window, with coefficients fixed before it. An AUC of 0.5 is chance, and a "
            "lower Brier score is better.",
        ),
    }
    return Section("Probabilities", cautions=[sentence], tables=tables)


EVIDENCE = Evidence("logit", section)
