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
    for name, one in _entries(given):
        selection = read(one)
        name = str(name or _usual_name(selection))
        if name in found:
            raise SqlselError(f'Two indices are called "{name}". Give one another name, as in other={one}.')
        found[name] = selection
    if not found:
        raise SqlselError("Name at least one index.")
    return found


def _entries(given: Any) -> list[tuple[str | None, Any]]:
    if isinstance(given, Mapping):
        return list(given.items())
    if is_several(given):
        return [entry for one in given for entry in _entries(one)]
    if isinstance(given, str) and not os.path.exists(given):
        name, _, rest = given.partition("=")
        # In a query, a word's exact form follows a space and an equals sign.
        if rest and (re.fullmatch(r"[\w-]+", name) or (name[-1:].isalnum() and os.path.exists(rest))):
            return [(name, rest)]
    return [(None, given)]


def _usual_name(selection: Selection) -> str:
    """That is a file's stem, a folder's or a preset's name, an index's title, or else the query."""
    if preset := re.fullmatch(r"preset:(\w+(#\w+)?)", selection.name.strip().lower()):
        return preset[1].replace("#", "_")
    if selection.path is None:
        return selection.title
    path = selection.path.absolute()
    stem = path.name if path.is_dir() else path.stem
    return f"{stem}_{selection.part}" if selection.part else stem
