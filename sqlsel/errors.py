"""The one error and the one warning that sqlsel raises about its input, and how they name an option."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

ON_COMMAND_LINE = ContextVar("on_command_line", default=False)
COMMAND = ContextVar("command", default="")  # as it was typed, for a run's folder
IN_FILE_NAME = ContextVar("in_file_name", default="")  # of a file whose options follow its name
_BARE = r"\w[\w.+-]*"  # a value that needs no quotes in a shell
_SINGULAR = {  # flags that repeat
    "benchmarks": "benchmark",
    "categories": "category",
    "controls": "control",
    "parts": "part",
    "targets": "target",
}


class SqlselError(ValueError):
    """A mistake that the user can put right. The message says what, where, and what to do."""


class SqlselWarning(UserWarning):
    """Something that was assumed, skipped or changed, and that the user should know of."""


def warn(message: str) -> None:
    warnings.warn(message, SqlselWarning, stacklevel=3)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Show no warning meanwhile. Afterwards the list holds each of sqlsel's own, once."""
    said: list[str] = []
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield said
    said += dict.fromkeys(str(one.message) for one in caught if one.category is SqlselWarning)


def flag(name: str) -> str:
    return "--" + _SINGULAR.get(name, name).replace("_", "-")


@dataclass(frozen=True)
class Option:
    """An option in a message: a flag on the command line, and otherwise a keyword. A value follows the colon.

    >>> print(f"Use {option.date_order:dmy}, or leave out {option.sheet}.")
    Use `date_order="dmy"`, or leave out `sheet`.
    """

    name: str

    def __format__(self, value: str) -> str:
        quoted = repr(value) if '"' in value else f'"{value}"'
        if file := IN_FILE_NAME.get():
            file = re.sub(f":{self.name}=[^:]*", "", file)
            return f'"{file}:{self.name}={value or "NAME"}"'
        if ON_COMMAND_LINE.get():
            if value in ("", "True"):
                return flag(self.name)
            return f"{flag(self.name)} {value if re.fullmatch(_BARE, value) else quoted}"
        shown = value if re.fullmatch(r"True|-?\d+(\.\d+)?", value) else quoted
        return f"`{self.name}={shown}`" if value else f"`{self.name}`"


class _Options:
    def __getattr__(self, name: str) -> Option:
        if name.startswith("_"):  # pickle and doctest probe for special methods
            raise AttributeError(name)
        return Option(name)


option = _Options()
