"""A run's tables, as DataFrames. The summary and the report both show these."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sqlsel.compiler.spelling import as_written, spelled
from sqlsel.design.settings import DesignSettings
from sqlsel.evaluation.findings import Comparison, Rmse, StoredPart
from sqlsel.evaluation.wording import has_others, without_index
from sqlsel.query.parser import parse
from sqlsel.results.nowcasts import stored_nowcasts, track_record
from sqlsel.results.record import Record

_UNITS = {
    "none": "the target's own units",
    "log": "logarithms of the target",
    "diff": "changes of the target",
    "log-diff": "changes of the target's logarithm",
    "growth": "points of annualized growth",
}


def tables(record: Record, regression: Any, models: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return, by name, every table that the run has rows for."""
    members = record.ensemble.parts if record.ensemble else []
    origins = record.walk_forward.origins if record.walk_forward else []
    hidden = {"part"} if len(record.parts) == 1 else set()
    hidden |= {"is_minus"} if record.minus is None else set()

    def queries(first: StoredPart, *others: StoredPart) -> dict[str, str | None]:
        theirs = {part.name: part.query for part in others}
        return {"query": first.query} | {part.name: theirs.get(part.name) for part in record.parts[1:]}

    found = {
        "rmse": _rmse(record),
        "accuracy": _accuracy(record),
        "regression": _regression(regression),
        "stability": pd.DataFrame([row.model_dump(exclude=hidden) for row in record.stability]),
        "epochs": _epochs(record),
        "ensemble": pd.DataFrame({"member": at, **queries(*parts)} for at, parts in enumerate(members, 1)),
        "walk_forward": pd.DataFrame({"period": one.period, **queries(*one.parts)} for one in origins),
        "robustness": robustness_table(record),
        "repeats": pd.DataFrame(
            {"seed": one.seed, "test_start": one.test.start, "periods": one.test.periods}
            | {"correlation": one.correlation, "p_value": one.p_value, "agreement": one.agreement}
            | queries(*one.parts)
            for one in record.repeats
        ),
        "logit": _logit(record),
        "probabilities": _probabilities(record),
        "nowcasts": track_record(
            stored_nowcasts(models), is_logged=is_logged(record), is_probability=record.logit is not None
        ),
    }
    return {name: table for name, table in found.items() if not table.empty}


def is_logged(record: Record) -> bool:
    return DesignSettings(transform=record.settings["transform"]).of_target.is_logged


def units(record: Record) -> str:
    """Name the units of the target after its transform."""
    return _UNITS[record.settings["transform"]]


def model_name(record: Record, name: str) -> str:
    """Say what a model holds, where a record's short name for it would mislead."""
    others = without_index(record)
    return {"controls": others, "index": f"index and {others}" if has_others(record) else name}.get(
        name, name
    )


def readable(record: Record, found: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Return the tables with words as the corpus writes them, and models by what they hold."""
    found = {name: table.drop(columns="is_minus", errors="ignore") for name, table in found.items()}
    queries = ["query", *(part.name for part in record.parts[1:])]
    changes: dict[str, Callable[[str], str]] = {
        "model": partial(model_name, record),
        "token": lambda token: spelled(token, record.spellings),
        **dict.fromkeys(queries, lambda text: str(as_written(parse(text), record.spellings))),
    }
    for table in found.values():
        for column in changes.keys() & set(table):
            table[column] = table[column].map(changes[column], na_action="ignore")
    if "accuracy" in found and record.settings["transform"] != "none":
        found["accuracy"] = found["accuracy"].rename(
            columns=lambda name: name.replace("own_units", "transformed")
        )
    return found


def displayed(record: Record, found: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Return them with one test of each rival too: that of its refitted errors, where the run has them."""
    found = readable(record, found)
    if record.accuracy:
        found["rmse"] = found["rmse"].drop(columns=["comparison", "statistic", "p_value"])
    return found


def robustness_table(record: Record) -> pd.DataFrame:
    if not (record.robustness and record.tracking):
        return pd.DataFrame()
    whole: float | None = record.tracking.plain_correlation
    rows = [("whole window", "", record.windows["test"].periods, whole)]
    for one in record.robustness:
        name = one.name
        if one.kind == "term":
            name = spelled(name, record.spellings) + f" (#{one.part})" * bool(one.part)
        rows.append(
            ("part" if one.kind == "part" else f"without {one.kind}", name, one.periods, one.correlation)
        )
    return pd.DataFrame(rows, columns=["check", "name", "periods", "correlation"]).astype(
        {"correlation": float}
    )


def _accuracy(record: Record) -> pd.DataFrame:
    if not (found := record.accuracy):
        return pd.DataFrame()
    rows = [found.index, *found.rivals, *[found.with_lag] * (not record.settings["lags"])]
    table = pd.DataFrame(row.model_dump() for row in rows).rename(columns={"name": "model"})
    for at, column in enumerate(("fixed", "refitted"), start=3):
        table.insert(at, f"{column}_own_units", table[column] * record.target.deviation)
    return table.astype({"p_value": float})


def _rmse(record: Record) -> pd.DataFrame:
    rows: list[tuple[str, Rmse, Comparison | None]] = [("index", record.rmse, None)]
    if record.ensemble:
        rows.append((f"ensemble of {len(record.ensemble.members)}", record.ensemble.rmse, None))
    rows += [(f"benchmark: {rival.name}", rival.rmse, rival.comparison) for rival in record.benchmarks]
    halves = filter(None, (record.without_weights, record.without_selection))
    rows += [(half.name, half.rmse, half.comparison) for half in halves]
    for baseline in record.baselines:
        rows.append((baseline.name, baseline.rmse, baseline.comparison))
        if baseline.name == "own lag":
            rows.append(("own lag and index", baseline.rmse_with_index, None))
    return pd.DataFrame(
        {
            "model": name,
            **rmse.model_dump(),
            "comparison": comparison.test if comparison else "",
            "statistic": comparison.statistic if comparison else float("nan"),
            "p_value": comparison.p_value if comparison else float("nan"),
        }
        for name, rmse, comparison in rows
    )


@np.errstate(invalid="ignore", divide="ignore")  # a constant index has no t ratio
def _regression(results: Any) -> pd.DataFrame:
    columns = {
        "coefficient": results.params,
        "std_error": results.bse,
        "t": results.tvalues,
        "p_value": results.pvalues,
    }
    return pd.DataFrame(columns).rename_axis("term").reset_index()


def _logit(record: Record) -> pd.DataFrame:
    if not (logit := record.logit):
        return pd.DataFrame()
    columns = {"coefficient": logit.coefficients, "std_error": logit.std_errors}
    return pd.DataFrame(columns).rename_axis("term").reset_index()


def _probabilities(record: Record) -> pd.DataFrame:
    rows = [(one.name, one.auc, one.brier) for one in record.logit.scores] if record.logit else []
    return pd.DataFrame(rows, columns=["model", "auc", "brier"]).astype({"auc": float})


def _epochs(record: Record) -> pd.DataFrame:
    rows = [one.model_dump(exclude={"query", "rmse"}) | one.rmse.model_dump() for one in record.epochs]
    names = ["pruning" if one.epoch is None else str(one.epoch) for one in record.epochs]
    return pd.DataFrame(rows).assign(epoch=names)
