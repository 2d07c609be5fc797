"""Spelling out a function's settings, so that `help()` and a notebook's completion show each one."""

import inspect
import textwrap
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from sqlsel.declarations import catalogue

Function = TypeVar("Function", bound=Callable[..., Any])


def takes(groups: Iterable[type], without: Iterable[str] = ()) -> Callable[[Function], Function]:
    """Show the settings of these classes in place of a function's `**`. Type checkers read keywords.py."""
    settings = {name: one for name, one in catalogue(groups).items() if name not in without}

    def spell_out(function: Any) -> Any:
        signature, keyword = inspect.signature(function), inspect.Parameter.KEYWORD_ONLY
        added = [
            inspect.Parameter(name, keyword, default=None, annotation=one.annotation())
            for name, one in settings.items()
        ]
        function.__signature__ = signature.replace(
            parameters=[*[*signature.parameters.values()][:-1], *added]
        )
        lines = (
            textwrap.fill(f"{name}: {one.help}", 100, initial_indent="  ", subsequent_indent="    ")
            for name, one in settings.items()
        )
        function.__doc__ = "\n".join(
            [inspect.getdoc(function) or "", "", "Settings, where None means the default:", *lines]
        )
        function.settings = settings  # the command line makes its flags from these
        return function

    return spell_out
