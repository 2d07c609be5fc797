"""The command line: it parses, calls the API and prints."""

import atexit
import gc
import io
import os
import shlex
import sys
import warnings
from collections.abc import Sequence
from contextvars import copy_context
from typing import Any

import click

# Each adds its commands, and imports what is slow only when one runs.
from sqlsel.cli import audit, corpus, demo, export, indices, inspection, runs  # noqa: F401
from sqlsel.cli.command import commands
from sqlsel.cli.interrupts import clean_interrupts
from sqlsel.errors import COMMAND, ON_COMMAND_LINE, SqlselError, SqlselWarning

# What a second process loads, and then does. A search leaves it the time for more than the figures.
_HELPED = {
    "evaluate": ["sqlsel.report.images"],
    "optimize": ["sqlsel.report.images", "statsmodels.regression.linear_model"],
}
_OUT_OF_MEMORY = "sqlsel ran out of memory. Close other programs, or use a shorter query or fewer documents."


def _run(words: list[str], is_ours: bool) -> None:
    ON_COMMAND_LINE.set(True)
    COMMAND.set(shlex.join(["sqlsel", *words]))
    with commands.make_context("sqlsel", words) as context:
        if is_ours and words[0] in _HELPED:
            from sqlsel.helper import helper

            context.with_resource(helper(*_HELPED[words[0]]))
        commands.invoke(context)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return 0, or 2 for a user's mistake, or 130 after Ctrl-C."""
    if arguments is None:  # the process is ours, and most of its objects are libraries' that never die
        gc.set_threshold(1_000_000)
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Windows would write a pipe in its legacy code page. A terminal's own may lack a character.
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    shown: set[str] = set()

    def show_once(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            print(f"warning: {message}", file=sys.stderr)

    with warnings.catch_warnings(), clean_interrupts():
        warnings.simplefilter("always", SqlselWarning)
        warnings.showwarning = show_once
        try:
            copy_context().run(
                _run, list(sys.argv[1:] if arguments is None else arguments), arguments is None
            )
            sys.stdout.flush()
        except click.exceptions.Exit as stop:
            return stop.exit_code
        except click.UsageError as error:
            if example := getattr(error.ctx and error.ctx.command, "example", None):
                print(f"example: {example}", file=sys.stderr)
            is_help = isinstance(error, click.exceptions.NoArgsIsHelpError)
            print(error.format_message() if is_help else f"error: {error.format_message()}", file=sys.stderr)
            return 2
        except SqlselError as error:
            print(f"error: {error}", file=sys.stderr)
            return 2
        except BrokenPipeError:  # a reader such as `head` has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except OSError as error:
            place = error.filename or "cannot read or write"
            print(f"error: {place}: {error.strerror or error}.", file=sys.stderr)
            return 2
        except KeyboardInterrupt:
            return 130
        except Exception as error:  # DuckDB reports Ctrl-C and want of memory in its own ways
            if type(error).__name__ in ("RuntimeError", "InterruptException") and "nterrupted" in str(error):
                return 130
            if not isinstance(error, MemoryError) and type(error).__name__ != "OutOfMemoryException":
                raise
            print(f"error: {_OUT_OF_MEMORY}", file=sys.stderr)
            return 2
    return 0
