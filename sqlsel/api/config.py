"""A file of settings. The one that a run writes holds its series, lexicons and earlier runs as tables."""

import json
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from sqlsel.api.queries import Selection
from sqlsel.api.types import PathLike
from sqlsel.errors import SqlselError
from sqlsel.indices.kind import Lexicon, Weights
from sqlsel.results.record import Record

RUN = "run"  # the table of what is no setting: the data's hashes, and the arguments of `evaluate`


@dataclass(frozen=True)
class _HeldRun:
    """Stands for a result wherever a query is read."""

    query: str
    record: Record
    weights: Weights | None


def read_config(path: PathLike | None) -> dict[str, Any]:
    return {name.replace("-", "_"): value for name, value in _read(path).items() if name != RUN}


def run_table(path: PathLike | None) -> dict[str, Any]:
    return dict(_read(path).get(RUN, {}))


def held_runs(text: str) -> list[str]:
    """Return the records of the earlier runs that a run's own file of settings holds."""
    return re.findall(r"(?m)^record = .*", text)


def as_table(value: pd.Series | Lexicon | Selection) -> dict[str, Any]:
    if isinstance(value, pd.Series):
        return {
            "name": str(value.name),
            "series": {f"{day:%Y-%m-%d}": float(one) for day, one in value.items()},
        }
    if isinstance(value, Lexicon):
        return {"name": value.name, "weights": dict(value.weights or {})}
    assert value.record is not None
    record, weights = value.record.at(Path(value.record.corpus.path).name), value.index.kind.weights
    return {"name": value.name, "record": record.model_dump_json()} | (
        {"weights": dict(weights)} if weights else {}
    )


def _from_table(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_from_table, value))
    if not isinstance(value, Mapping) or not isinstance(name := value.get("name"), str):
        return value
    if "record" in value:
        return _HeldRun(name, Record.model_validate(json.loads(value["record"])), value.get("weights"))
    if isinstance(series := value.get("series"), Mapping):
        return pd.Series(list(series.values()), pd.to_datetime(list(series), format="ISO8601"), float, name)
    if isinstance(weights := value.get("weights"), Mapping):
        return Lexicon(name, {token: float(weight) for token, weight in weights.items()})
    return value


def _read(path: PathLike | None) -> dict[str, Any]:
    try:
        stored = {} if path is None else tomllib.loads(Path(path).read_text(encoding="utf-8-sig"))
        if not isinstance(stored.get(RUN, {}), Mapping):
            raise ValueError(f'"{RUN}" is no setting')
        return {name: _from_table(value) for name, value in stored.items()}
    except (OSError, ValueError, TypeError) as error:
        raise SqlselError(f"{path} cannot be read as TOML settings: {str(error).splitlines()[0]}") from None
