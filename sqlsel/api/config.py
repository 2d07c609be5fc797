"""A file of settings. The one that a run writes holds its series, lexicons and earlier runs as tables."""

import json
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import TypeAdapter

from sqlsel.api.queries import Selection
from sqlsel.api.types import PathLike
from sqlsel.compiler.scores import Lexicon
from sqlsel.errors import SqlselError
from sqlsel.indices.definition import Definition
from sqlsel.results.migrations import upgraded_settings
from sqlsel.results.record import Record

RUN = "run"  # the table of what is no setting: the data's hashes, and the arguments of `evaluate`
SETTINGS_FORMAT = 2
NO_TEXT_SETTING = "text = false\n"  # which ends that table, and the file, for a run that quotes no text


@dataclass(frozen=True)
class _HeldRun:
    """Stands for a result wherever a query is read."""

    name: str
    record: Record
    part: str | None


def read_config(path: PathLike | None) -> dict[str, Any]:
    stored = _read(path)
    settings = {name.replace("-", "_"): value for name, value in stored.items() if name != RUN}
    if RUN not in stored or "format_version" in stored[RUN]:
        return settings
    # The first format held settings that played no part.
    unused = {"rounds", "near"} if "method" in settings else {"rounds", "min_share", "max_share"}
    return {name: value for name, value in upgraded_settings(settings).items() if name not in unused}


def run_table(path: PathLike | None) -> dict[str, Any]:
    return dict(_read(path).get(RUN, {}))


def held_series(text: str) -> dict[str, pd.Series]:
    """Return the controls and the regime that a run's own file holds, by name."""
    stored = tomllib.loads(text)
    found = _from_table([*stored.get("controls", []), stored.get("regime")])
    return {str(one.name): one for one in found if isinstance(one, pd.Series)}


def as_table(value: pd.Series | Lexicon | Selection) -> dict[str, Any]:
    if isinstance(value, pd.Series):
        return {
            "name": str(value.name),
            "series": {f"{day:%Y-%m-%d}": float(one) for day, one in value.items()},
        }
    if isinstance(value, Lexicon):
        return {"name": value.name, **({"words": value.words} if value.words else {"weights": value.weights})}
    if value.record is None:
        search = {"searched_until": value.searched_until, "placebo_test": value.luck}
        return {"name": value.name, "definition": Definition.of(value.index, **search).model_dump_json()}
    held = {
        "name": value.name,
        "record": value.record.at(Path(value.record.corpus.path).name).model_dump_json(),
    }
    return held | {"part": value.part} if value.part else held


def _from_table(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_from_table, value))
    if not isinstance(value, Mapping) or not isinstance(name := value.get("name"), str):
        return value
    if "record" in value:
        return _HeldRun(
            name, Record.read(json.loads(value["record"]), value.get("weights")), value.get("part")
        )
    if "definition" in value:
        return Definition.model_validate_json(value["definition"]).model_copy(update={"title": name})
    if isinstance(series := value.get("series"), Mapping):
        return pd.Series(list(series.values()), pd.to_datetime(list(series), format="ISO8601"), float, name)
    if "words" in value or "weights" in value:
        return TypeAdapter(Lexicon).validate_python(value)
    return value


def _read(path: PathLike | None) -> dict[str, Any]:
    try:
        stored = {} if path is None else tomllib.loads(Path(path).read_text(encoding="utf-8-sig"))
        if not isinstance(stored.get(RUN, {}), Mapping):
            raise ValueError(f'"{RUN}" is no setting')
        if stored.get(RUN, {}).get("format_version", 1) > SETTINGS_FORMAT:
            raise ValueError("it is from a newer sqlsel. Upgrade sqlsel.")
        return {name: _from_table(value) for name, value in stored.items()}
    except (OSError, ValueError, TypeError, LookupError) as error:
        raise SqlselError(f"{path} cannot be read as TOML settings: {str(error).splitlines()[0]}") from None
