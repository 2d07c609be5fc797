"""The text settings of a store. The first ingest fixes them."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from numbers import Integral
from typing import Any, ClassVar

from sqlsel.declarations import Form, setting
from sqlsel.errors import Option, SqlselError
from sqlsel.text.lemmas import check_language, check_overrides, with_default_overrides
from sqlsel.text.rules import latest_rules


def _count(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, Integral | str):
        raise SqlselError("It must be a whole number.")
    return value


def _counted(help: str) -> Any:
    return setting(None, help, Form("N", read=_count), ge=1, le=2**31 - 1)


@dataclass(frozen=True)
class TextSettings:
    """None leaves a setting to the store, or to its default in a new store."""

    title: ClassVar[str] = "text, fixed by a store's first ingest"

    passage: int | None = _counted("Make a document of every so many sentences, and not of a whole article.")
    language: str | None = setting(
        None,
        "For lemmas and stop words: en, de, fr and so on, or none. By default, that of the articles.",
        Form("CODE", read=check_language),
    )
    with_title: bool | None = setting(None, "Put the title in front of the text, so that it is searched too.")
    min_bigrams: int | None = _counted(
        "The occurrences that make two words a collocation: 100, or fewer in a small corpus."
    )
    min_trigrams: int | None = _counted("The same for three words: 50, or fewer in a small corpus.")
    lemmas: Mapping[str, str] | None = setting(
        None,
        "Lemmas that override the dictionary's, such as bonds=bonds,indices=index.",
        Form("WORD=LEMMA,...", "Mapping[str, str]", check_overrides),
    )

    def to_meta(self) -> dict[str, str]:
        """Return the settings and the text rules of a new store as rows of `meta`."""
        language, lemmas = self.language or "en", self.lemmas or {}
        values = asdict(self) | {"with_title": bool(self.with_title), "lemmas": lemmas}
        values["overrides"] = with_default_overrides(language, lemmas)
        rows = {key: json.dumps(value, sort_keys=True) for key, value in values.items()}
        return rows | {"language": language} | latest_rules(language)

    @classmethod
    def from_meta(cls, meta: Mapping[str, str]) -> "TextSettings":
        values = {each.name: json.loads(meta[each.name]) for each in fields(cls) if each.name != "language"}
        return cls(language=meta["language"], **values)

    def check_against(self, frozen: "TextSettings") -> None:
        for name, wanted in asdict(self).items():
            if wanted is not None and wanted != (fixed := getattr(frozen, name)):
                made = f"with {Option(name):{fixed}}" if fixed else f"without {Option(name)}"
                raise SqlselError(
                    f"This store was made {made}, and added articles are processed the same way. "
                    f"Leave out {Option(name)}, or change the whole store with sqlsel rebuild."
                )
