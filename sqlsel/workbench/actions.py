"""What the workbench's page can ask for. Each action calls the Python API, and returns values for JSON."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Literal, get_args

import pandas as pd
from pydantic import BaseModel, validate_call

import sqlsel
from sqlsel.api import reading
from sqlsel.api.corpus import Corpus
from sqlsel.api.keywords import System
from sqlsel.errors import SqlselError
from sqlsel.periods import Frequency, period_name
from sqlsel.results.folder import LABELS

Answer = dict[str, Any]
ACTIONS: dict[str, Callable[..., Answer]] = {}


class Typed(BaseModel):
    """An index as the page has it. What is None is as a saved index has it."""

    query: str
    index: Literal["direction"] | None = None
    smooth: float | None = None
    frequency: Frequency | None = None


@dataclass(frozen=True)
class Bench:
    corpus: Corpus
    folder: Path

    def path(self, name: str) -> Path:
        """Only a plain name is taken, so that nothing is written outside the folder."""
        if not re.fullmatch(r"[^\W_][\w-]{0,59}", name):
            raise SqlselError(
                "A name is one word of letters, digits, hyphens and underscores. Choose another."
            )
        return self.folder / name

    def saved(self) -> list[str]:
        files = (*self.folder.glob("*.toml"), *self.folder.glob("*/*.toml"))
        return sorted(file.relative_to(self.folder).as_posix() for file in files)

    def query(self, text: str) -> str | Path:
        """The name of an index in the folder stands for that index."""
        return self.folder / text.strip() if text.strip() in self.saved() else text

    def define(self, typed: Typed) -> "sqlsel.Definition":
        return self.corpus.define(
            self.query(typed.query), **typed.model_dump(exclude={"query"}, exclude_none=True)
        )


def action(function: Callable[..., Answer]) -> Callable[..., Answer]:
    ACTIONS[function.__name__] = validate_call(config={"arbitrary_types_allowed": True})(function)
    return function


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return list(table.astype(object).where(table.notna(), None).to_dict("records"))


@action
def overview(bench: Bench) -> Answer:
    logs = sorted(bench.folder.glob(f"*/{LABELS}"))
    concepts = {log.parent.name: sqlsel.Concept(log.parent) for log in logs}
    return {
        "folder": bench.folder.name,
        "saved": bench.saved(),
        "concepts": {name: one.settings | {"question": one.question} for name, one in concepts.items()},
        "systems": get_args(System),
    }


@action
def series(bench: Bench, typed: Typed) -> Answer:
    definition = bench.define(typed)
    table = bench.corpus.index(definition).dropna(subset="index")
    days = list(table["period"].dt.date)
    return {
        "sentence": definition.description,
        "is_share": definition.build().unit == "share",
        "periods": list(map(str, days)),
        "names": [period_name(day, definition.frequency) for day in days],
        "values": table["index"].tolist(),
    }


@action
def documents(bench: Bench, typed: Typed, period: date) -> Answer:
    return reading.of_period(bench.corpus, bench.define(typed), period)


@action
def words(bench: Bench, typed: Typed) -> Answer:
    found, rows = bench.corpus.explain(bench.define(typed)), []
    for part, one in (found.parts or {"": found}).items():
        rows += _rows(one.terms.assign(part=part, share=one.terms["documents"] / max(one.selected, 1)))
    return {"rows": rows}


@action
def code(bench: Bench, typed: Typed, to: System | None = None) -> Answer:
    definition = bench.define(typed)
    return {"text": bench.corpus.export(definition, to) if to else bench.corpus.sql(definition)}


@action
def save(bench: Bench, typed: Typed, name: str, overwrite: bool = False) -> Answer:
    file, definition = bench.path(name).with_suffix(".toml"), bench.define(typed)
    if file.exists() and not overwrite:
        return {"exists": True}
    definition.model_copy(update={"title": name}).save(file, overwrite=overwrite)
    return {"file": f"{bench.folder.name}/{file.name}"}


@action
def learn(
    bench: Bench,
    name: str,
    query: str,
    question: str,
    budget: int,
    pin: list[str] | None = None,
    ban: list[str] | None = None,
    free: list[str] | None = None,
) -> Answer:
    out, asked = bench.path(name), question.strip() or None
    found = sqlsel.learn(
        bench.corpus, bench.query(query), out=out, question=asked, pin=pin, ban=ban, free=free, budget=budget
    )
    return {
        "query": found.query,
        "sentence": found._heading(),
        "file": sqlsel.Concept(out).index_file.relative_to(bench.folder).as_posix(),
        "is_done": found.sheet.empty,
        **{key: _rows(getattr(found, key)) for key in ("words", "suggested", "measures")},
    }


@action
def sheet(bench: Bench, name: str, coder: str, with_others: bool = False) -> Answer:
    return reading.of_concept(bench.corpus, sqlsel.Concept(bench.path(name)), coder, with_others=with_others)


@action
def label(bench: Bench, name: str, coder: str, key: str, label: Literal[0, 1, "?"] | None = None) -> Answer:
    """With no `label`, the coder's is taken back."""
    concept = sqlsel.Concept(bench.path(name))
    if label is None:
        concept.take_back(key, coder)
    else:
        concept.label(key, None if label == "?" else label, coder)
    return {}
