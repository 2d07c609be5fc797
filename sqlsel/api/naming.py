"""Several indices in one call, and the names that tell them apart."""

import os
import re
from collections.abc import Callable, Mapping
from typing import Any

from sqlsel.api.queries import Selection
from sqlsel.errors import SqlselError


def is_several(given: Any) -> bool:
    return isinstance(given, list | tuple | Mapping)


def by_name(given: Any, read: Callable[[Any], Selection]) -> dict[str, Selection]:
    """Read a list of indices, each perhaps as `NAME=INDEX`, or a dictionary of them by name."""
    found: dict[str, Selection] = {}
    for name, one in given.items() if isinstance(given, Mapping) else map(_split, given):
        selection = read(one)
        name = str(name or _usual_name(selection))
        if name in found:
            raise SqlselError(f'Two indices are called "{name}". Give one another name, as in other={one}.')
        found[name] = selection
    if not found:
        raise SqlselError("Name at least one index.")
    return found


def _split(given: Any) -> tuple[str | None, Any]:
    if not isinstance(given, str) or os.path.exists(given):
        return None, given
    named = re.fullmatch(r"(?s)([\w-]+)=(.+)", given)
    return (named[1], named[2]) if named else (None, given)


def _usual_name(selection: Selection) -> str:
    """That is a file's stem, a folder's or a preset's name, an index's title, or else the query."""
    if preset := re.fullmatch(r"preset:(\w+(#\w+)?)", selection.name.strip().lower()):
        return preset[1].replace("#", "_")
    if selection.path is None:
        return selection.title
    path = selection.path.absolute()
    stem = path.name if path.is_dir() else path.stem
    return f"{stem}_{selection.part}" if selection.part else stem
