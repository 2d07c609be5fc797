"""Whether an index is more accurate on the test window than what costs nothing."""

from collections.abc import Mapping

import numpy as np

from sqlsel.design.sample import Sample
from sqlsel.evaluation.comparisons import clark_west, diebold_mariano
from sqlsel.evaluation.findings import OWN_LAG, Accuracy, Errors
from sqlsel.evaluation.regression import predict, refit, rmse, slope
from sqlsel.indices.formulas import Array


def accuracy(
    sample: Sample, rows: int, index: Array, benchmarks: Mapping[str, Array], direction: int
) -> tuple[Accuracy, dict[str, Array]]:
    """Return the errors, and each model's refitted predictions. Fixed coefficients are from the first `rows`.

    A benchmark whose slope goes against `direction` gets none; 0 allows either sign.
    """
    target, first, controls = sample.target, sample.validation, sample.controls
    known, actual = sample.known_counts[first:], target[first:]
    lagged = controls if sample.lags else {**controls, "lag 1": sample.own_lag}
    fixed = {"validation mean": np.full(len(actual), target[sample.training : first].mean())}
    refitted = {"validation mean": refit(target, {}, known, sample.training)[0]}
    models = {"index": {"index": index, **controls}, "mean": {}, "controls": controls, OWN_LAG: lagged}
    models |= {name: {"index": values, **controls} for name, values in benchmarks.items()}
    models["own lag and index"] = {"index": index, **lagged}
    if (regime := sample.observed.regime) is not None:
        models["regime alone"] = {"regime": regime, **controls}
    for name, columns in models.items():
        fixed[name] = predict(target, columns, rows)[first:]
        refitted[name], slopes = refit(target, columns, known)
        if name in benchmarks:
            refitted[name] = np.where(slopes * direction < 0, refitted["controls"], refitted[name])
            if slope(target, columns, rows) * direction < 0:
                fixed[name] = fixed["controls"]

    def errors(name: str, p_value: float | None = None) -> Errors:
        misses = {"fixed": rmse(actual - fixed[name]), "refitted": rmse(actual - refitted[name])}
        return Errors(name=name, p_value=p_value, **misses)

    has = {"controls": bool(controls), "regime alone": regime is not None, OWN_LAG: not sample.lags}
    rivals = ["mean", "validation mean", *(name for name in has if has[name]), *benchmarks]
    tests = [diebold_mariano(actual, refitted["index"], refitted[name]).p_value for name in rivals]
    adds = clark_west(actual, refitted["own lag and index"], refitted[OWN_LAG])
    with_lag = errors("own lag and index", adds.p_value)
    found = Accuracy(index=errors("index"), rivals=list(map(errors, rivals, holm(tests))), with_lag=with_lag)
    return found, {name: np.append(np.full(first, np.nan), refitted[name]) for name in ("index", *rivals)}


def holm(p_values: list[float]) -> list[float]:
    """Adjust p-values for their number. statsmodels' own collects garbage each time, which takes far longer.

    >>> holm([0.04, 0.01, 0.03])
    [0.06, 0.03, 0.06]
    """
    ranked = sorted(p_values)
    return [min(1, max(q * (len(ranked) - at) for at, q in enumerate(ranked) if q <= p)) for p in p_values]
