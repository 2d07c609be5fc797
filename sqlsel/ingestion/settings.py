"""The settings of one ingest that neither read a file nor stay with the store."""

from dataclasses import dataclass
from typing import Any, ClassVar

from sqlsel.declarations import DATE, Form, setting
from sqlsel.errors import SqlselError, option


@dataclass(frozen=True)
class Loading:
    title: ClassVar[str] = "loading"

    drop_duplicates: bool = setting(
        False, "Skip an article whose id came before in its source, or nearly its text within a week."
    )
    replace: bool = setting(False, "Let an article take the place of those with its id and source.")
    memory: str = setting("4GB", "Stay under this much memory, at least 1GB.", Form("SIZE"))

    @property
    def memory_bytes(self) -> int:
        from pydantic import ByteSize, TypeAdapter

        try:
            limit = int(TypeAdapter(ByteSize).validate_python(self.memory.lower().rstrip(" b") + "b"))
        except ValueError:
            limit = 0
        if limit < 10**9:
            raise SqlselError(
                f"{option.memory:{self.memory}} is no size of at least 1GB. Write it like 4GB or 1500MB."
            )
        return limit


def _names(value: Any) -> list[str]:
    several = [value] if isinstance(value, str) or not hasattr(value, "__iter__") else value
    if not (names := list(map(str, several))):  # as no condition at all, it would widen the removal
        raise SqlselError("An empty list names no article, so none was removed. Name one, or leave it out.")
    return names


_NAMES = Form("NAME", "str | int | Iterable[str | int]", _names, "append")


@dataclass(frozen=True)
class Removing:
    title: ClassVar[str] = "what to remove"

    id: tuple[str, ...] = setting((), "The articles with this id. There may be several.", _NAMES)
    source: tuple[str, ...] = setting((), "Those of this source. There may be several.", _NAMES)
    start: str | None = setting(None, "Those from this date on.", DATE)
    end: str | None = setting(None, "Those up to this date. An article must meet all of these four.", DATE)
    copies: bool = setting(False, "Each near copy of an article that was stored before it.")
    stray_dates: bool = setting(False, "The articles dated in the future, or years from all the others.")
    partial_sources: bool = setting(False, "The sources that start or stop midway.")
    boilerplate: bool = setting(False, "The sentences that nearly all of a source's articles hold.")
    dry_run: bool = setting(False, "Only say what would be removed.")

    def __post_init__(self) -> None:
        is_named = any((self.id, self.source, self.start, self.end))
        if is_named == any((self.copies, self.stray_dates, self.partial_sources, self.boilerplate)):
            raise SqlselError(
                f"Either name articles, with {option.id}, {option.source}, {option.start} or {option.end}, "
                f"or name faults, such as {option.copies}. Remove the two kinds one after the other."
            )
