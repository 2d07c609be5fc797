"""What every command has in common: an example, flags for its function's settings, and short help."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import click
from click.core import ParameterSource

import sqlsel
from sqlsel.declarations import Setting, comma_list
from sqlsel.errors import flag
from sqlsel.periods import FREQUENCIES

# The results are those of docs/tutorial.md.
_JOBS = """\
Each job starts from a store of your articles:
  sqlsel ingest news.duckdb articles.csv

Track a target, and learn whether to believe the index:
  sqlsel optimize news.duckdb target.csv --about price,inflation,cost --out cpi
  For US inflation, this found "the share of passages that say prices, costs or
  inflation are rising, less the share that say they are falling", and warned
  that its correlation of 0.39 in later years could be chance.

Build an index of a concept from 200 labels, in the browser or on sheets:
  sqlsel serve news.duckdb
  sqlsel learn news.duckdb health --question 'Is it about health?' --out health
  On the State of the Union, "health" became "health OR medical OR senior OR
  hospital OR patient".

Publish it every month, with a briefing and a past that stays as it was:
  sqlsel release news.duckdb cpi --out published
  "In May 2020 the index stands at 18.14%, down 2.23 points from April 2020."
"""
GROUPS = {
    "The three jobs": "ingest optimize serve learn release",
    "Your own query": "index evaluate suggest presets",
    "Check an index": "articles explain topics compare audit",
    "Take it further": "nowcast report sql view export import from-counts",
    "Your store": "preview info vocab query add-columns remove rebuild",
    "Try it out": "demo",
}
_WHOLE = "whole help"  # a key of click's `Context.meta`


class Argument(click.Argument):
    def __init__(self, names: Any, help: str, **more: Any) -> None:
        super().__init__(names, **more)
        self.meaning = help


class Command(click.Command):
    """`takes` returns the function whose settings are flags. `usual` names those that short help shows."""

    def __init__(
        self, *, example: str, takes: Callable[[], Any] | None = None, usual: str = "", **more: Any
    ) -> None:
        super().__init__(**more)
        self.example, self._takes, self._usual = (
            f"sqlsel {self.name} {example}".rstrip(),
            takes,
            usual.split(),
        )

    @cached_property
    def setting_flags(self) -> list[click.Option]:
        """Finding them may load slow libraries, so only the command that runs does."""
        return list(map(_flag, self._takes().settings.values())) if self._takes else []

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*super().get_params(ctx), *self.setting_flags, _HELP_ALL]

    def invoke(self, ctx: click.Context) -> Any:
        """Pass on only what was typed, so that the API's own defaults hold."""
        typed = (name for name in ctx.params if ctx.get_parameter_source(name) == ParameterSource.COMMANDLINE)
        ctx.params = {name: ctx.params[name] for name in typed}
        return super().invoke(ctx)

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        formatter.write_text(self.help or "")
        formatter.write(f"\nexample:\n  {self.example}\n\n")
        self.format_usage(ctx, formatter)
        arguments = [
            (one.human_readable_name, one.meaning) for one in self.params if isinstance(one, Argument)
        ]
        flags = {
            one.opts[0]: one for one in (*self.params, *self.setting_flags) if isinstance(one, click.Option)
        }
        shown = self._usual if self._usual and _WHOLE not in ctx.meta else list(flags)
        options = [row for name in shown if (row := flags[name].get_help_record(ctx))]
        for title, rows in (("arguments", arguments), ("options", options)):
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows, col_max=26)
        if more := len(flags) - len(shown):
            formatter.write(f"\n--help-all shows {more} more options.\n")


class Commands(click.Group):
    command_class = Command

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        formatter.write(f"usage: sqlsel COMMAND ...\n\n{_JOBS}")
        with formatter.section("All commands"):
            formatter.write_dl([(group, ", ".join(names.split())) for group, names in GROUPS.items()])
        formatter.write("\n`sqlsel COMMAND --help` explains each, with an example. See also --version.\n")


def _flag(one: Setting) -> click.Option:
    how: dict[str, Any] = {"metavar": one.form.metavar, "multiple": one.form.action != "store"}
    if one.choices:
        how["metavar"] = "|".join(one.choices)
    if one.type in (bool, bool | None):
        how["is_flag"] = True
    elif one.bare is not None:
        how |= {"is_flag": False, "flag_value": str(one.bare)}
    elif one.form.action == "extend":
        how["callback"] = joined
    return click.Option([flag(one.name), one.name], help=one.help, **how)


def joined(_: click.Context, __: click.Parameter, lists: tuple[str, ...]) -> list[str]:
    """Join a repeated flag's lists with commas."""
    return comma_list(",".join(lists))


def _help_all(ctx: click.Context, _: click.Parameter, is_given: bool) -> None:
    if is_given:
        ctx.meta[_WHOLE] = True
        print(ctx.get_help())
        ctx.exit()


_HELP_ALL = click.Option(["--help-all"], is_flag=True, is_eager=True, expose_value=False, callback=_help_all)
commands = Commands(
    "sqlsel", context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
click.version_option(sqlsel.__version__, message="sqlsel %(version)s")(commands)
command, argument, option = commands.command, partial(click.argument, cls=Argument), click.option

A_QUERY = (
    "Boolean text such as 'inflation AND (wage OR salary)', preset:NAME, a saved index or a run's folder"
)
DB = argument("db", help="The store, a DuckDB file.")
QUERY = argument("query", help=f"{A_QUERY}. #PART after the last two names one part.")
FREQUENCY = option(
    "--frequency",
    metavar="|".join(FREQUENCIES),
    help="The length of a period. Default: the index's own, or month.",
)
BY_SOURCE = option("--by-source", is_flag=True, help="One row for each period and source.")
PLOT = partial(option, "--plot", metavar="FILE")
SEED = option("--seed", type=int, metavar="N", help="The seed of its random numbers. Default: 0.")
_LABEL = "axis's label. NAME= in front names another panel than the first figure's."
XLABEL = option("--xlabel", metavar="TEXT", multiple=True, help=f"The horizontal {_LABEL}")
YLABEL = option("--ylabel", metavar="TEXT", multiple=True, help=f"The vertical {_LABEL}")
SHADE = option("--shade", metavar="FILE[:COLUMN]", help="Shade where this series is 1, as in recessions.")
FILE_FLAGS = "--sheet --encoding --date-order"
