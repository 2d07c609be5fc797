"""The files of a run's folder whose names users may have taken. Theirs are kept, and ours is renamed."""

from collections.abc import Mapping
from pathlib import Path

from sqlsel.errors import warn
from sqlsel.results.folder import RECORD, has_mark

SETTINGS, REPLICATION, OWN_UNITS, AUDIT = "settings.toml", "replication.json", "own-units.csv", "audit.json"
_MARKS = {
    SETTINGS: "# sqlsel wrote these settings",
    REPLICATION: '"made_by": "sqlsel"',
    OWN_UNITS: "period,window,target,fitted",
    AUDIT: '"coders"',
}


def place(folder: Path, name: str) -> Path:
    """Return where sqlsel's file of that name is, or would be."""
    own, aside = folder / name, folder / f"sqlsel-{name}"
    is_taken = own.exists() and not ((folder / RECORD).exists() and has_mark(own, _MARKS[name]))
    return aside if is_taken or aside.exists() else own


def read_annexes(folder: Path) -> dict[str, str]:
    paths = {name: place(folder, name) for name in _MARKS}
    return {
        name: path.read_text(encoding="utf-8", errors="replace")
        for name, path in paths.items()
        if path.is_file()
    }


def placed(folder: Path, texts: Mapping[str, str]) -> dict[str, str]:
    """Give each text the name that it is to have in the folder."""
    names = {name: place(folder, name).name for name in texts}
    for name in (name for name in names if names[name] != name):
        warn(
            f"{folder / name} was not written by this run, so it is kept, and the run's own is {names[name]}."
        )
    return {names[name]: text for name, text in texts.items()}


def stale(folder: Path) -> list[str]:
    """Name those of a run that is to be replaced."""
    return [place(folder, name).name for name in _MARKS]
