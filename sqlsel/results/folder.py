"""A run's folder on disk. Telling one from a query needs nothing heavy."""

import json
import os
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

from sqlsel.errors import SqlselError, option, warn
from sqlsel.files import has_mark, refuse_foreign_file
from sqlsel.results.migrations import earlier_files
from sqlsel.tabletext import some

FORMAT_VERSION = 5
RECORD, CHECKPOINT, REPORT, WEIGHTS = "result.json", "checkpoint.json", "report.html", "weights.csv"
SETTINGS, REPLICATION, OWN_UNITS, AUDIT = "settings.toml", "replication.json", "own-units.csv", "audit.json"
TARGET = "target-history.csv"
ANNEXES = (SETTINGS, REPLICATION, OWN_UNITS, TARGET, AUDIT)  # which a run holds as text
DEFINITION = "index.toml"
FILES = (
    RECORD,
    "series.csv",
    "models.csv",
    "index.sql",
    "summary.txt",
    REPORT,
    WEIGHTS,
    DEFINITION,
    *ANNEXES,
)
LABELS = "labels.jsonl"  # in a concept's folder, which is no run's
REPORT_MARK = "<title>A keyword index for"
NO_TEXT = "Titles and text were left out."
_PATH = re.compile(r"(?!(?i:near)/)[\w.~-]+(/[\w.~-]*)+")  # no query looks like runs/first


def find_run(text: str | os.PathLike[str]) -> Path | None:
    """Return the folder that a query argument names, or None for Boolean text."""
    name = os.fspath(text)
    if os.path.basename(name) == RECORD:
        return Path(name).parent
    holds_run = name and any(os.path.isfile(os.path.join(name, one)) for one in (RECORD, CHECKPOINT))
    is_path = _PATH.fullmatch(name) or (os.path.dirname(name) and os.path.isdir(name))
    return Path(name) if holds_run or is_path or not isinstance(text, str) else None


def concept_index(folder: Path) -> Path:
    """It is named after the folder, since a release names an index after its file."""
    return folder / f"{folder.resolve().name}.toml"


def read_versioned(path: Path, latest: int = FORMAT_VERSION) -> dict[str, Any]:
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError, RecursionError) as error:
        raise SqlselError(f"{path} cannot be read ({error}). Restore it, or use another folder.") from None
    version = content.get("format_version") if isinstance(content, dict) else None
    if not isinstance(version, int):
        raise SqlselError(f"{path} was not written by sqlsel: it has no format_version.")
    if version > latest:
        raise SqlselError(
            f"{path} has format {version}, and this sqlsel reads up to {latest}. Upgrade sqlsel."
        )
    return dict(content)


def own_files(folder: Path) -> dict[str, Path]:
    """Return, by their usual names, the files of the run that a folder holds."""
    if not (folder / RECORD).is_file():
        return {}
    stored = read_versioned(folder / RECORD)
    names = {name: name for name in stored["files"]} if "files" in stored else earlier_files(folder, stored)
    paths = {name: folder / names[name] for name in FILES if name in names}
    if has_mark(folder / AUDIT, '"coders"'):  # which comes after the record
        paths.setdefault(AUDIT, folder / AUDIT)
    return {name: path for name, path in paths.items() if path.is_file()}


def quotes_text(folder: Path) -> bool:
    """Tell whether a report may quote documents. It may not if the one in the folder was written without."""
    return not (folder / REPORT).is_file() or NO_TEXT.encode() not in (folder / REPORT).read_bytes()


def claim(folder: Path, *, overwrite: bool, inputs: Collection[Path] = ()) -> None:
    """Check, before any work is done, that a run may be written to `folder`."""
    if folder.exists() and not folder.is_dir():
        raise SqlselError(f"{folder} is a file. Name a folder to write the run to.")
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise SqlselError(f"{folder} cannot be written to. Choose another folder.")
    own = own_files(folder).values()
    for path in (folder / name for name in FILES if (folder / name).exists()):
        if any(map(path.samefile, inputs)) and path.name != SETTINGS:
            raise SqlselError(
                f"{path} is an input of this run, and would be replaced. Move it, or choose another folder."
            )
        if path not in own:
            refuse_foreign_file(path, REPORT_MARK if path.name == REPORT else None)
    refuse_foreign_file(folder / CHECKPOINT, '"format_version"')
    if overwrite:
        return
    if (folder / CHECKPOINT).exists():
        raise SqlselError(
            f"{folder} holds an unfinished run. Add {option.resume:True} to go on, or "
            f"{option.overwrite:True} to restart."
        )
    if taken := [name for name in FILES if (folder / name).exists()]:
        raise SqlselError(
            f"{folder} already holds {taken[0]}. Choose another folder, or add {option.overwrite:True}."
        )


def warn_of_leftovers(folder: Path, paths: Collection[Path]) -> None:
    """Name what an earlier run left beside a new one. The user may have edited it, so it is not deleted."""
    if names := sorted(path.name for path in paths):
        warn(f"{folder} still holds {some(names, 6)}, of an earlier run. Delete what you do not need.")
