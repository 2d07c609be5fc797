"""What repeats a run: its settings, its command, its inputs with their hashes, and the versions."""

import hashlib
import json
import os
import platform
import re
import warnings
from collections.abc import Mapping
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from sqlsel import declarations as forms
from sqlsel.api.arguments import listed, named_files
from sqlsel.api.config import RUN, SETTINGS_FORMAT, as_table, read_config, run_table
from sqlsel.api.queries import select
from sqlsel.api.types import PathLike
from sqlsel.declarations import as_json, declared, known_only
from sqlsel.design.design import Design
from sqlsel.errors import COMMAND, SqlselWarning, flag, warn
from sqlsel.readers.files import decodable
from sqlsel.results.folder import RECORD, REPLICATION, SETTINGS
from sqlsel.results.settings import SEARCH_GROUPS, Settings
from sqlsel.store.store import Store

_FORMAT = 1
_LIBRARIES = (
    "sqlsel",
    "duckdb",
    "numpy",
    "pandas",
    "scipy",
    "statsmodels",
    "numba",
    "simplemma",
    "wordllama",
)
_QUERIES, _DATA = (forms.QUERY, forms.QUERIES), (forms.SERIES, forms.ONE_SERIES, forms.LEXICON)


def replication(
    design: Design,
    settings: Settings,
    arguments: Mapping[str, Any],
    keywords: Mapping[str, Any],
    config: PathLike | None,
) -> dict[str, str]:
    """Return the files by name. `arguments` are those of the function that are no settings."""
    store, groups = design.store.whole, SEARCH_GROUPS
    given = {**known_only(read_config(config), groups), **known_only(keywords, groups)}
    hashes = {"corpus": design.stamp, "target": design.digest}
    for name, was in run_table(config).items():
        is_same = store.has_stamp(str(was)) if name == "corpus" else hashes.get(name, was) == was
        if not is_same:
            warn(f"The {name} is not the one that {config} was written for, so the result may differ.")
    own = {name: value for name, value in arguments.items() if name in ("drop", "walk_forward") and value}
    function = "evaluate" if "query" in arguments else "optimize"
    places = "DB QUERY TARGET" if "query" in arguments else "DB TARGET"
    heading = (
        "# sqlsel wrote these settings. To repeat the run:\n"
        f"#   sqlsel {function} {places} {flag('config')} {SETTINGS} {flag('out')} again\n\n"
    )
    facts = {
        "format_version": _FORMAT,
        "made_by": "sqlsel",
        "command": COMMAND.get() or _call(function, store, {**arguments, **keywords, "config": config}),
        "corpus": {"name": store.path.name, "fingerprint": design.stamp},
        "target": {"name": design.sample.name, "values": len(design.target), "sha256": design.digest},
        "inputs": _inputs(config, arguments, given),
        "versions": {"python": platform.python_version(), **{name: _version(name) for name in _LIBRARIES}},
        "system": f"{platform.system()} {platform.machine()}",
    }
    texts = {
        SETTINGS: heading
        + tomli_w.dumps(
            _frozen(store, settings, given) | {RUN: {"format_version": SETTINGS_FORMAT} | hashes | own}
        ),
        REPLICATION: json.dumps(facts, indent=2, ensure_ascii=False) + "\n",
    }
    return {name: decodable(text) for name, text in texts.items()}


def _frozen(store: Store, settings: Settings, given: Mapping[str, Any]) -> dict[str, Any]:
    """Write each plain setting out, so that no later default changes the run.

    Queries, series and filters stand as they were given, since a run among the arguments hands on its own.
    """
    found: dict[str, Any] = {}
    for group in (one for one in settings.groups if one is not settings.computing):
        for name, one in declared(type(group)).items():
            value = getattr(group, name)
            if one.form in _QUERIES and name in given:
                queries = [_query(store, each) for each in listed(given[name])]
                found[name] = queries if one.form == forms.QUERIES else queries[0]
            elif one.form in _DATA and name in given:
                found[name] = list(map(as_table, value)) if one.form == forms.SERIES else as_table(value)
            elif name == "where":
                found[name] = given.get(name)
            elif one.form not in (*_QUERIES, *_DATA) and (one.form != forms.TOKENS or name in given):
                found[name] = as_json(value)
    return {
        name: value
        for name, value in found.items()
        if value is not None and name not in settings.candidates.settles
    }


def _query(store: Store, given: Any) -> str | dict[str, Any]:
    with warnings.catch_warnings(action="ignore", category=SqlselWarning):  # it was read once before
        selection = select(store, given)
    if selection.is_whole:
        return as_table(selection)
    return str(selection.query) if selection.path else selection.name


def _inputs(config: PathLike | None, *given: Mapping[str, Any]) -> list[dict[str, str]]:
    values = (
        value
        for one in given
        for each in one.values()
        for value in (each if isinstance(each, list | tuple) else [each])
    )
    names = [
        re.sub(r"#\w+$", "", os.fspath(value)) for value in values if isinstance(value, str | os.PathLike)
    ]
    paths = {*named_files(config, *given, names), *(Path(name, RECORD) for name in names)}
    return [
        {"name": path.as_posix(), "sha256": _sha256(path)} for path in sorted(paths) if os.path.isfile(path)
    ]


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _version(name: str) -> str | None:
    try:
        return version(name)
    except PackageNotFoundError:
        return None


def _call(function: str, store: Store, keywords: Mapping[str, Any]) -> str:
    def shown(value: Any) -> str:
        if isinstance(value, list | tuple):
            return f"[{', '.join(map(shown, value))}]"
        if isinstance(value, pd.Series | pd.DataFrame | Mapping):
            return f"<{type(value).__name__}>"
        return repr(os.fspath(value) if isinstance(value, os.PathLike) else value)

    said = (
        f"{name}={shown(value)}"
        for name, value in keywords.items()
        if value is not None and shown(value) != "[]"
    )
    return f"sqlsel.{function}({store.path.name!r}, {', '.join(said)})"
