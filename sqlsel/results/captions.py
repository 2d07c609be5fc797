"""The note under each of a run's tables, so that a table can be read alone."""

from typing import Any

from sqlsel.evaluation.wording import has_lags, has_others, without_index
from sqlsel.periods import plural
from sqlsel.results.record import Record
from sqlsel.results.summary import describe_target, describe_test
from sqlsel.results.tables import units

_AUDIT = "The labels are of a blind, stratified sample, and the 95% intervals allow for its design."
_PLAIN = {
    "robustness": (
        "The correlation of index and target in each part of the test window, and in all of it without its "
        "largest episode, one term or one source. The episode is the fifth that adds most to the covariance."
    ),
    "repeats": (
        "The search again, with other seeds and test windows. The p-value is that of the tracking test, and "
        "agreement is the correlation with this run's index over all periods."
    ),
    "stability": (
        "The share of searches on resampled periods that chose each token, and the rise in RMSE before the "
        "test window without it, in standard deviations of the training window."
    ),
    "epochs": "The best query of each epoch, and its RMSE in standard deviations of the training window.",
    "ensemble": "The query of each search on resampled periods.",
    "walk_forward": "The query that was in use from each period on, chosen on what was known then.",
    "logit": "A logit of the target, on the periods of the linear regression, with Newey-West errors.",
    "probabilities": (
        "Logits on the test window, with coefficients fixed before it. An AUC of 0.5 is chance, and a lower "
        "Brier score is better."
    ),
    "nowcasts": (
        "Past nowcasts of the test window, in the target's own units. What the text adds is the gap between "
        "the first two rows. The intervals are meant to hold 90% of the outcomes."
    ),
    "audit_measures": (
        "Precision is the share of the selected documents that are relevant, and recall the share of the "
        f"relevant ones that are selected. {_AUDIT}"
    ),
    "audit_strata": (
        "The audit's strata. Documents that are not selected are ranked by how like the selected ones their "
        "words are: the first tenth are near-misses, and the next three tenths are related."
    ),
    "audit_terms": f"Precision among the selected documents that hold each term. {_AUDIT}",
    "audit_changes": (
        "The rise in F1 from one change to the query, and the relevant share of the documents that it moves. "
        "These changes were picked on the same labels, so check one on a new sample."
    ),
    "audit_years": f"The relevant share of each year's documents, beside the share selected. {_AUDIT}",
}
_FIXED_TESTS = (
    " Each p-value is from one test of these fixed errors, with no adjustment: Diebold-Mariano for a "
    "benchmark, and Clark-West for a model that the index is added to."
)
_OTHER_TESTS = (
    " The verdict rests instead on the p-values in the table of accuracy, which differ, since they are for "
    "refitted errors and allow for the number of rivals."
)
_REFITTED_TESTS = (
    " A small p-value says that the refitted index is the more accurate, by a Diebold-Mariano test with "
    "Holm's adjustment for the number of rivals."
)
_ADDING_TEST = " For the lag and the index together, it says that the index adds to the lag (Clark-West)."
_INVALID = " The index was chosen on these periods, so these p-values are not valid."


def captions(record: Record, regression: Any, *, with_tests: bool = False) -> dict[str, str]:
    """Return them by table. `with_tests` says that the table of fixed errors keeps its own p-values."""
    unit, fit_on = record.settings["frequency"], record.settings["fit_on"]
    windows = fit_on.replace("train", "training").replace("+", " and ") + " window" + "s" * ("+" in fit_on)
    lags, others = plural(regression.cov_kwds["maxlags"], "lag"), without_index(record)
    joined = f" The index and any benchmark enter beside the {others}." * has_others(record)
    tests = (_FIXED_TESTS + _OTHER_TESTS) * with_tests if record.accuracy else _FIXED_TESTS
    return _PLAIN | {
        "rmse": (
            "RMSE in each window with fixed coefficients, in standard deviations of the training window."
            f"{joined}{tests}"
        ),
        "accuracy": (
            f"RMSE on the test window, with coefficients fixed before it and refitted each {unit}: in "
            f"standard deviations of the training window, and in {units(record)}."
            f"{joined}{_REFITTED_TESTS}{_ADDING_TEST * (not has_lags(record))}"
        ),
        "regression": (
            f"Least squares of the standardized target on the {windows}, with Newey-West errors of {lags}."
            f"{_INVALID * bool(record.model.searched_until)}"
        ),
    }


def sample_note(record: Record, regression: Any) -> str:
    """Say what the target is, how many periods there are, and how well the regression fits."""
    target = "the " * (record.settings["transform"] != "none") + describe_target(record)
    return (
        f"The target is {target}. The regression has N = {regression.nobs:.0f} and R² = "
        f"{regression.rsquared:.3f}. The test window, {describe_test(record)}, has N = "
        f"{record.windows['test'].periods}."
    )
