"""The phrases that a verdict and a run's tables share."""

from sqlsel.evaluation.findings import BENCHMARK, OWN_LAG, Errors, Findings

_NEGLIGIBLE = 0.02  # of an error


def ratio(ours: float, theirs: float) -> float:
    return 1.0 if abs(ours - theirs) < 1e-9 else ours / max(theirs, 1e-12)


def is_negligible(ours: float, theirs: float) -> bool:
    return abs(ratio(ours, theirs) - 1) < _NEGLIGIBLE


def change(ours: float, theirs: float) -> str:
    times = ratio(ours, theirs)
    if times >= 2:
        return f"{times:.1f} times as high" if times < 100 else "over a hundred times as high"
    if times == 1:
        return "the same"
    size = f"{abs(times - 1):.0%}" if abs(times - 1) >= 0.01 else "less than 1%"
    return f"{size} {'lower' if times < 1 else 'higher'}"


def p_text(value: float | None) -> str:
    return f"p = {value:.3f}"


def has_others(record: Findings) -> bool:
    """Tell whether the regression holds controls, calendar terms or lags beside the index."""
    return bool(set(record.model.coefficients) - {"const", "index"})


def has_lags(record: Findings) -> bool:
    return "lag 1" in record.model.coefficients


def without_index(record: Findings) -> str:
    """Name the model that a record calls `controls`: its own regression, less the index."""
    if not has_lags(record):
        return "controls"
    is_pure = all(name in ("const", "index") or name.startswith("lag ") for name in record.model.coefficients)
    return "autoregression" if is_pure else "autoregression with controls"


def rival_name(record: Findings, name: str) -> str:
    if name.startswith(BENCHMARK):
        return f"the benchmark {name.removeprefix(BENCHMARK)}"
    own = {"validation mean": "validation window's mean", "controls": without_index(record)}
    return f"the {own.get(name, name)}"


def lag_of(record: Findings) -> Errors:
    """Return the rival that knows the target's past and no text."""
    assert record.accuracy
    named = {rival.name: rival for rival in record.accuracy.rivals}
    return named.get(OWN_LAG) or named["controls"]
