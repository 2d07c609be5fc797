"""A concept's folder: its question, the documents that were drawn for it, and every label.

They are kept as a log with a line of JSON for each event. A line is added whole and never changed, so a stop
loses no label, and several coders can work at once.
"""

import json
import os
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from filelock import FileLock

from sqlsel.auditing.tickets import Ticket
from sqlsel.errors import SqlselError, option
from sqlsel.results.folder import LABELS, concept_index

FORMAT_VERSION = 1
_LONGEST_NAME = 200


class _State(NamedTuple):
    question: str
    keys: list[str]
    labels: dict[
        tuple[str, str], tuple[int | None, str]
    ]  # by key and coder: the label, and when it was given
    settings: dict[str, Any]


class Concept:
    """What is to be counted, as a question that people or a model answer for some documents."""

    def __init__(self, folder: str | os.PathLike[str], question: str | None = None) -> None:
        """Open a concept's folder, or with a `question` start one."""
        self.folder = Path(folder).expanduser()
        question = " ".join(question.split()) if question else None
        if not (self.folder / LABELS).exists():
            if not question:
                raise SqlselError(f"{self.folder} holds no concept. Start one with {option.question}.")
            self._add([{"format_version": FORMAT_VERSION, "question": question}])
        own = self.question
        if question and question != own:
            raise SqlselError(
                f'The labels in {self.folder} answer another question: "{own}" Leave '
                f"{option.question} out, or choose another folder."
            )

    @property
    def index_file(self) -> Path:
        """Where its learned index is saved."""
        return concept_index(self.folder)

    @property
    def question(self) -> str:
        return self._read().question

    @property
    def settings(self) -> dict[str, Any]:
        """The query, pin, ban, budget and seed that it was last learned with."""
        return self._read().settings

    @property
    def labels(self) -> pd.DataFrame:
        """Each coder's latest label of each document: key, coder, label and time. Unsure is NaN."""
        rows = [(*names, *given) for names, given in self._read().labels.items()]
        return pd.DataFrame(rows, columns=["key", "coder", "label", "time"]).astype({"label": float})

    def label(self, key: str, label: int | None, coder: str) -> None:
        """Keep a coder's answer for the document with that `key`: 1, 0, or None for unsure."""
        if key not in self._read().keys:
            raise SqlselError(f"No document of {self.folder} has that key. Take one from its sheet.")
        self._add_labels([(key, coder, label)])

    def take_back(self, key: str, coder: str) -> None:
        """Remove one coder's label, so that the document is asked of them again."""
        self._add([{"taken_back": key, "coder": coder_name(coder)}])

    def _add_labels(self, rows: Iterable[tuple[str, str, float | None]]) -> None:
        time, events = datetime.now(UTC).isoformat(timespec="seconds"), []
        for key, coder, label in rows:
            if not pd.isna(label) and label not in (0, 1):
                raise SqlselError(f"A label is 1, 0 or None, and not {label!r}.")
            value = None if label is None or pd.isna(label) else int(label)
            events.append({"key": key, "label": value, "coder": coder_name(coder), "time": time})
        self._add(events)

    def _with_unasked(self) -> pd.DataFrame:
        """Return the labels, and a row with none for each drawn key. A document may have been drawn twice."""
        keys = pd.DataFrame({"key": self._read().keys, "coder": "", "label": float("nan")})
        return pd.concat([keys, self.labels.drop(columns="time")], ignore_index=True)

    def _tickets(self) -> list[Ticket]:
        """Return those of all the documents that were drawn, in order."""
        return list(map(Ticket.read, self._read().keys))

    def _add_drawn(self, tickets: Iterable[Ticket]) -> None:
        self._add([{"drawn": [ticket.key for ticket in tickets]}])

    def _remember(self, **settings: Any) -> None:
        if not settings.items() <= self.settings.items():
            self._add([{"settings": settings}])

    def _add(self, events: list[dict[str, Any]]) -> None:
        lines = "".join(json.dumps(event) + "\n" for event in events).encode()
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / f".{LABELS}.lock"), (self.folder / LABELS).open("a+b") as file:
                file.seek(0)
                file.truncate(file.read().rfind(b"\n") + 1)  # a line that a stop cut short
                file.write(lines)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise SqlselError(
                f"Cannot write to {self.folder}: {error.strerror}. Choose another folder."
            ) from None

    def _read(self) -> _State:
        path = self.folder / LABELS
        try:
            first, *events = map(json.loads, path.read_bytes().split(b"\n")[:-1])
            if first["format_version"] > FORMAT_VERSION:
                raise SqlselError(f"{path} is from a newer sqlsel. Upgrade sqlsel.")
            keys: dict[str, None] = {}
            state = _State(first["question"], [], {}, {})
            for event in events:
                keys |= dict.fromkeys(event.get("drawn", ()))
                state.settings.update(event.get("settings", {}))
                if "key" in event:
                    keys[event["key"]] = None
                    state.labels[event["key"], event["coder"]] = event["label"], event["time"]
                if "taken_back" in event:
                    state.labels.pop((event["taken_back"], event["coder"]), None)
        except SqlselError:
            raise
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            raise SqlselError(
                f"{path} cannot be read as a concept's labels. Restore it from a backup."
            ) from None
        return state._replace(keys=list(keys))

    def __repr__(self) -> str:
        return f"sqlsel.Concept({str(self.folder)!r})"


def coder_name(given: object) -> str:
    if not isinstance(given, str) or not 0 < len(name := " ".join(given.split())) <= _LONGEST_NAME:
        raise SqlselError(f"A coder needs a name of up to {_LONGEST_NAME} characters. Give one.")
    return name
