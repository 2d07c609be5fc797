"""A release's folder. Each release is a vintage that never changes, and the latest is copied to the top."""

import os
import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import pandas as pd
from pydantic import BaseModel, ConfigDict, ValidationError

from sqlsel.errors import SqlselError
from sqlsel.files import write_files
from sqlsel.periods import Frequency
from sqlsel.results.folder import read_versioned

FORMAT_VERSION = 1
VINTAGES, RECORD, REVISIONS = "vintages", "release.json", "revisions.csv"
WORKBOOK, TABLE, BRIEFING = "indices.xlsx", "indices.csv", "briefing.html"
SHOWN = (WORKBOOK, TABLE, BRIEFING)  # the workbook goes first, since Excel may have it locked


class Value(NamedTuple):
    value: float
    documents: int  # all that the period had
    is_provisional: bool


class Published(BaseModel):
    model_config = ConfigDict(frozen=True)

    title: str
    frequency: Frequency
    definition: dict[str, Any]
    nowcast: list[str] = []  # the sentences that the briefing gave
    target_until: date | None = None  # the date of the last value that its nowcast knew
    values: dict[date, Value]


class Vintage(BaseModel):
    model_config = ConfigDict(frozen=True)

    format_version: int = FORMAT_VERSION
    sqlsel_version: str
    number: int
    released: date
    has_text: bool
    fingerprint: str  # of the store
    text_settings: dict[str, str]
    indices: dict[str, Published]

    @property
    def name(self) -> str:
        """Its folder's."""
        return f"{self.number:04}-{self.released}"

    def repeats(self, other: "Vintage") -> bool:
        """Tell whether it says nothing new."""
        return self == other.model_copy(update={"number": self.number, "released": self.released})

    def table(self) -> pd.DataFrame:
        rows = [
            (name, period, one.value, one.is_provisional)
            for name, index in self.indices.items()
            for period, one in index.values.items()
        ]
        table = pd.DataFrame(rows, columns=["name", "period", "value", "provisional"])
        return table.assign(period=pd.to_datetime(table["period"]))


def _kept(folder: Path) -> list[Path]:
    """Return the vintages' folders, the latest first."""
    numbers = {path: re.match(r"\d+(?=-)", path.name) for path in folder.glob(f"{VINTAGES}/*/")}
    numbered = {path: int(number[0]) for path, number in numbers.items() if number}
    return sorted(numbered, key=lambda path: (numbered[path], path.name), reverse=True)


def latest(folder: Path) -> Vintage | None:
    """Read the last release, having checked that no file of the user's would be replaced by the next."""
    if folder.exists() and not folder.is_dir():
        raise SqlselError(f"{folder} is a file. Name a folder to write the release to.")
    kept, last = _kept(folder), None
    if kept:
        try:
            last = Vintage.model_validate(read_versioned(kept[0] / RECORD, FORMAT_VERSION))
        except ValidationError:
            raise SqlselError(f"{kept[0] / RECORD} is damaged. Restore it from a backup.") from None
    for path in (folder / name for name in SHOWN if (folder / name).exists()):
        copies = (one / path.name for one in kept if (one / path.name).is_file())
        if not path.is_file() or not any(copy.read_bytes() == path.read_bytes() for copy in copies):
            raise SqlselError(
                f"{path} is not as any release in {folder / VINTAGES} wrote it, and is never replaced. Move "
                "it, or choose another folder."
            )
    return last


def keep(folder: Path, vintage: Vintage, files: Mapping[str, str | bytes]) -> None:
    """Add a vintage. It is written under another name, so that it is there whole or not at all."""
    try:
        (folder / VINTAGES).mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder / VINTAGES, prefix=".draft") as drafts:
            write_files(Path(drafts, "new"), {**files, RECORD: vintage.model_dump_json() + "\n"})
            os.rename(Path(drafts, "new"), folder / VINTAGES / vintage.name)
    except OSError as error:
        raise SqlselError(
            f"Cannot write to {folder}: {error.strerror}. Make room, or use another folder."
        ) from None


def show_latest(folder: Path) -> Path:
    """Copy the latest vintage's files to the top of the folder, and return its own folder."""
    last = _kept(folder)[0]
    try:
        files = {name: (last / name).read_bytes() for name in SHOWN}
    except OSError as error:
        raise SqlselError(
            f"Cannot read {error.filename}: {error.strerror}. Restore it from a backup."
        ) from None
    write_files(folder, files)
    return last
