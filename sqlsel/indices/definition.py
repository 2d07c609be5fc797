"""An index as it is saved: in a file that a person can edit, and in a run's record."""

import os
import re
import tomllib
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import BaseModel, ConfigDict, PositiveFloat, ValidationError

from sqlsel.compiler.days_off import DaysOff
from sqlsel.compiler.filters import Filter, Tone
from sqlsel.compiler.scores import Lexicon
from sqlsel.declarations import LEXICON, QUERY, Given, catalogue
from sqlsel.errors import SqlselError, option
from sqlsel.files import write_files
from sqlsel.indices.index import TOPIC, Index, Memory
from sqlsel.indices.kind import KINDS, choose_kind
from sqlsel.indices.part import Part
from sqlsel.indices.sentence import outline
from sqlsel.periods import Frequency, check_frequency, converted
from sqlsel.query.given import Luck
from sqlsel.query.parser import parse

FORMAT_VERSION = 1
_HEADING = "# An index. To count it: sqlsel index DB FILE\n"
_LISTS = ("query", "plus", "minus", TOPIC)
_LARGEST = 20_000_000  # bytes; a large lexicon has one million


class Definition(BaseModel):
    """All that decides an index's numbers. It is immutable, and stands wherever a query does.

    Get one from `Corpus.define`, `Result.definition` or `Definition.load`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    format_version: int = FORMAT_VERSION
    title: str = ""
    description: str = ""
    kind: str = "attention"
    query: str | None = None
    plus: str | None = None
    minus: str | None = None
    topic: str | None = None
    within: str | None = None
    where: str | None = None
    weight: str | None = None
    frequency: Frequency = "month"
    half_life: str | None = None  # with its unit, such as "3 months"
    base: str | None = None
    searched_until: date | None = None  # the last day that a search behind it saw
    placebo_test: Luck | None = None  # of that search
    rising: tuple[str, ...] | None = None
    falling: tuple[str, ...] | None = None
    near: int | None = None
    part_weights: dict[str, float] | None = None  # where they are not the kind's own
    scales: dict[str, PositiveFloat] | None = None
    memory: Memory | None = None
    days_off: DaysOff | None = None
    tone: Tone | None = None
    lexicon: Lexicon | None = None
    categories: dict[str, str] | None = None  # the condition that each sub-index adds

    @classmethod
    def of(cls, index: Index, **about: Any) -> "Definition":
        """`about` holds the fields that change no number, such as the title."""
        kind, kept = index.kind, index.filter
        fields: dict[str, Any] = {
            name: value for name, value in vars(kind).items() if name in cls.model_fields
        }
        fields |= {name: str(query) for name, query in index.free.lists.items()}
        fields["description"] = outline(index)
        if kind.smooth:
            unit = index.frequency if kind.smooth == 1 else f"{index.frequency}s"
            fields["half_life"] = f"{str(kind.smooth).removesuffix('.0')} {unit}"
        if list(index.shape.items()) != list(kind.shape.items()):
            fields["part_weights"] = index.shape
        fields["lexicon"], fields["tone"] = map(_for_any_store, (kind.scoring, kept.tone))
        return cls(
            **fields | about,
            kind=kind.index,
            within=str(index.within) if index.within else None,
            where=kept.where,
            frequency=index.frequency,
            memory=index.memory,
            days_off=kept.days_off,
            categories={name: str(query) for name, query in index.categories.items()} or None,
        )

    def build(self) -> Index:
        """Return the index, which is in no store's lemmas yet."""
        settings = {name: one for name, one in catalogue(KINDS.values()).items() if one.form != QUERY}
        values = {name: value for name, value in self if name in settings}
        given = Given(values | {"index": self.kind}, {LEXICON: lambda lexicon: lexicon})
        kind = replace(choose_kind(given, with_queries=False), smooth=self._periods_of_half_life())
        if self.scales and kind.by_source:
            kind = replace(kind, scales=self.scales)  # type: ignore[call-arg]
        weights = self.part_weights or kind.shape
        if not weights.keys() <= kind.shape.keys():
            raise SqlselError(
                f"The parts of a {self.kind} index are {', '.join(kind.shape)}. Weigh only those."
            )
        lists = {name: TOPIC if name in kind.sides else name for name in weights}
        needed = dict.fromkeys(lists.values())
        if {name for name in _LISTS if getattr(self, name)} != set(needed):
            raise SqlselError(f"This {self.kind} index takes {' and '.join(needed)}, and no other query.")
        parts = (Part.of(kind, name, parse(getattr(self, lists[name])), weights[name]) for name in weights)
        kept = Filter(self.where, self.tone, days_off=self.days_off)
        within = parse(self.within) if self.within else None
        index = Index(kind, tuple(parts), kept, self.frequency, within, self.memory).inside(within)
        return index.with_categories({name: parse(text) for name, text in (self.categories or {}).items()})

    def _periods_of_half_life(self) -> float:
        if self.half_life is None:
            return 0.0
        if not (found := re.fullmatch(r"(\d{1,5}(?:\.\d*)?(?:e-\d+)?) ?([a-z]+?)s?", self.half_life.lower())):
            raise SqlselError('Write the half-life with its unit, like "3 months".')
        return converted(float(found[1]), check_frequency(found[2]), self.frequency)

    def __str__(self) -> str:
        fields = self.model_dump(exclude_none=True)
        for name in fields.keys() & {"tone", "lexicon"}:
            fields[name] = {
                key: value for key, value in fields[name].items() if value is not False and value != {}
            }
        return _HEADING + tomli_w.dumps(fields)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write it as a TOML file. One that holds anything else is replaced only with `overwrite`."""
        path = Path(path).expanduser()
        if path.suffix.lower() != ".toml":
            raise SqlselError(f"An index is saved as TOML, so end the name {path} in .toml.")
        text = str(self.model_copy(update={"title": self.title or path.stem}))
        if path.exists() and not overwrite and path.read_bytes() != text.encode():
            raise SqlselError(f"{path} exists. Choose another name, or add {option.overwrite:True}.")
        write_files(path.parent, {path.name: text})
        return path

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Definition":
        """Read a file that `save` or a person wrote."""
        try:
            if (file := Path(path).expanduser()).stat().st_size > _LARGEST:
                raise ValueError(f"it has over {_LARGEST:,} bytes")
            stored = tomllib.loads(file.read_text(encoding="utf-8-sig"))
            if not isinstance(version := stored.get("format_version"), int):
                raise ValueError("it has no format_version")
            if version > FORMAT_VERSION:
                raise ValueError(f"it has format {version}, from a newer sqlsel. Upgrade sqlsel")
            definition = cls.model_validate(stored)
            definition.build()
        except ValidationError as error:
            fault = error.errors()[0]
            is_unknown = fault["type"] in ("extra_forbidden", "unexpected_keyword_argument")
            key, why = (
                ".".join(map(str, fault["loc"])),
                "there is no such key" if is_unknown else fault["msg"],
            )
            raise SqlselError(f"{path} cannot be read as an index. {key}: {why}. Correct it.") from None
        except (OSError, ValueError, RecursionError) as error:
            cause = error.strerror if isinstance(error, OSError) else str(error).rstrip(".")
            raise SqlselError(f"{path} cannot be read as an index: {cause}.") from None
        return definition


def _for_any_store(lexicon: Lexicon | None) -> Lexicon | None:
    return replace(lexicon, weights={}) if lexicon and lexicon.words else lexicon
