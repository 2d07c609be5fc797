"""The phrases that a run's sentences and tables share."""

from sqlsel.compiler.spelling import as_written
from sqlsel.evaluation.findings import BENCHMARK, OWN_LAG, Errors, Findings, StoredPart
from sqlsel.periods import range_name
from sqlsel.query.parser import parse
from sqlsel.results.record import Record

_NEGLIGIBLE = 0.02  # of an error
_TRANSFORMS = {
    "log": "log of ",
    "diff": "change in ",
    "log-diff": "change in log of ",
    "growth": "annualized growth of ",
}
_UNITS = {
    "none": "the target's own units",
    "log": "logarithms of the target",
    "diff": "changes of the target",
    "log-diff": "changes of the target's logarithm",
    "growth": "points of annualized growth",
}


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


def units(record: Record) -> str:
    """Name the units of the target after its transform."""
    return _UNITS[record.settings["transform"]]


def describe_target(record: Record) -> str:
    settings = record.settings
    transform = _TRANSFORMS.get(settings["transform"], "")
    ahead = f", at a horizon of {settings['horizon']}" if settings["horizon"] else ""
    return f"{transform}{record.target.name}{ahead}"


def describe_test(record: Record) -> str:
    test = record.windows["test"]
    return range_name(test.start, test.end, record.settings["frequency"])


def model_name(record: Record, name: str) -> str:
    """Say what a model holds, where a record's short name for it would mislead."""
    if name == "index" and has_others(record):
        return f"index and {without_index(record)}"
    return without_index(record) if name == "controls" else name


def written(record: Record, query: str) -> str:
    """Give a query's words as the corpus writes them."""
    return str(as_written(parse(query), record.spellings))


def part_columns(record: Record, parts: list[StoredPart]) -> dict[str, str]:
    """Give a table's row the queries of another index of the run's kind."""
    first, *others = parts
    return {"query": written(record, first.query)} | {
        part.name: written(record, part.query) for part in others
    }
