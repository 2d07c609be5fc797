"""What result.json holds, and the index that it describes."""

import csv
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError

from sqlsel.compiler.days_off import DaysOff
from sqlsel.compiler.filters import Tone
from sqlsel.compiler.scores import Weights
from sqlsel.design.settings import SIGNS
from sqlsel.errors import SqlselError, option
from sqlsel.evaluation.findings import Findings, Look, Value
from sqlsel.evaluation.verdict import Conclusion
from sqlsel.indices.definition import Definition
from sqlsel.indices.index import Index
from sqlsel.periods import Frequency
from sqlsel.results.folder import (
    CHECKPOINT,
    FORMAT_VERSION,
    RECORD,
    WEIGHTS,
    own_files,
    quotes_text,
    read_versioned,
)
from sqlsel.results.migrations import upgraded
from sqlsel.results.settings import completed


class CorpusStamp(Value):
    fingerprint: str
    path: str  # in a saved run, relative to its folder
    documents: int


class LeftOut(Value):
    """What is in none of the windows: before them, between their periods, and after them."""

    filtered: int  # documents
    documents: tuple[int, int, int]
    periods: tuple[int, int, int]  # that have a target value

    def describe(self, frequency: Frequency) -> str:
        def listed(counts: tuple[int, ...], *more: str) -> str:
            places = ("before the windows", "in gaps within them", "after them", *more)
            return ", ".join(
                f"{count:,} {place}" for count, place in zip(counts, places, strict=True) if count
            )

        def sentence(things: str, counts: str) -> str:
            return f"The {things} that are left out are {counts}." if counts else f"No {things} are left out."

        documents = sentence("documents", listed((*self.documents, self.filtered), "that fail the filter"))
        return f"{documents} {sentence(f'{frequency}s of the target', listed(self.periods))}"


class Heading(Value):
    format_version: int = FORMAT_VERSION
    sqlsel_version: str


class Record(Findings, Heading, extra="allow"):
    """A kind of evidence that has no field here keeps its value under its own name."""

    conclusion: Conclusion
    verdict: list[str] = Field([])  # the conclusion as a sentence, and then what each kind of evidence says
    definition: Definition
    settings: dict[str, Any]
    corpus: CorpusStamp
    tone: Tone | None = None
    days_off: DaysOff | None = None
    left_out: LeftOut | None = None  # older runs did not count it
    has_weights: bool = False  # whether the folder holds tokens' weights
    has_text: bool = True  # whether its report may quote the documents
    replaced: list[Look] = Field([])  # the runs that were in its folder before it
    files: list[str] = Field([])  # that were saved with it

    @property
    def index(self) -> Index:
        return self.definition.build()

    @property
    def is_of_subject(self) -> bool:
        """Whether its search kept to a subject that the user named."""
        tried = self.search.choice.held_out_r2 if self.search and self.search.choice else {}
        return bool(tried.keys() & {"subject", "mentions"})

    @property
    def wanted_sign(self) -> int:
        """1, -1, or 0 for either. Fitted weights carry the direction themselves."""
        return 0 if self.without_weights else SIGNS[self.settings["sign"]]

    @property
    def has_wrong_sign(self) -> bool:
        return self.model.coefficients["index"] * self.wanted_sign < 0

    @classmethod
    def read(cls, stored: dict[str, Any], weights: Weights | None) -> "Record":
        """Take the content of a result.json of any format."""
        stored = upgraded(stored, weights)
        record = cls.model_validate(
            stored | {"settings": completed(stored["settings"], bool(stored.get("search")))}
        )
        return record.with_search()

    def with_search(self) -> "Record":
        """Let the definition say what search is behind it, so that no later test is taken for a fresh one."""
        search = {"searched_until": self.model.searched_until, "placebo_test": self.luck}
        return self.model_copy(update={"definition": self.definition.model_copy(update=search)})

    def at(self, path: str | os.PathLike[str]) -> "Record":
        """Return the record with another path to its corpus."""
        return self.model_copy(update={"corpus": self.corpus.model_copy(update={"path": os.fspath(path)})})


def read_record(folder: Path) -> tuple[Record, Weights | None]:
    """Return a saved run's record, and its weights if it has any."""
    if not (folder / RECORD).is_file():
        if (folder / CHECKPOINT).is_file():
            raise SqlselError(f"The run in {folder} has not finished. Repeat it with {option.resume:True}.")
        if folder.suffix.lower() == ".toml":
            raise SqlselError(
                f"{folder} is an index alone, with no model or evidence. Evaluate it to make a run."
            )
        raise SqlselError(
            f"{folder} is not a run's folder: it has no {RECORD}. Give the folder that a run was saved in."
        )
    with damage_explained(folder):
        files, weights = own_files(folder), None
        if WEIGHTS in files:
            with files[WEIGHTS].open(encoding="utf-8-sig", newline="") as file:
                weights = {row["token"]: float(row["weight"]) for row in csv.DictReader(file)}
        record = Record.read(read_versioned(folder / RECORD), weights)
        if record.has_weights and weights is None:
            raise ValueError(f"it has no {WEIGHTS}")
        if not quotes_text(folder):
            record = record.model_copy(update={"has_text": False})
        return record.at((folder / record.corpus.path).resolve()), weights


@contextmanager
def damage_explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except SqlselError:
        raise
    except (OSError, AttributeError, KeyError, TypeError, ValueError, csv.Error) as error:
        cause = f"{RECORD}, {error.errors()[0]['loc']}" if isinstance(error, ValidationError) else error
        raise SqlselError(
            f"The run in {folder} is damaged ({cause}). Restore it, or make it again."
        ) from None
