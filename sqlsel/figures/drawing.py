"""What all figures share: their style, lines that show gaps, and files."""

import io
import math
import os
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.dates
import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from sqlsel.errors import SqlselError, warn
from sqlsel.files import write_bytes
from sqlsel.periods import Frequency, ordinal
from sqlsel.tabletext import printable

FORMATS = ("png", "svg", "pdf")
PAGE, COLUMN = 6.8, 3.4  # inches: the width of a journal's page, and of one of its two columns
SCREEN = 8.4  # that of a page's first chart, which is flat so that it fits on the first screen

INK, GREY, LIGHT, PALE = "#222222", "#767676", "#b9b9b6", "#f0f0ed"
# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#f0e442")

_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],  # matplotlib has the first; SVG uses the rest
    "text.color": INK,
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e2e2e0",
    "grid.linewidth": 0.5,
    **{f"{axis}tick.{key}": value for axis in "xy" for key, value in (("color", GREY), ("labelcolor", INK))},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    "legend.frameon": False,
    "legend.handlelength": 1.6,
    "legend.columnspacing": 1.4,
    "lines.linewidth": 1.1,
    "lines.solid_capstyle": "round",
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.fonttype": "none",
    "svg.hashsalt": "sqlsel",
    "savefig.dpi": 300,
}
_UNDATED: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_BRIDGED = 3  # missing periods that a line may cross


@contextmanager
def style() -> Iterator[None]:
    """Draw in sqlsel's style, whatever the user's settings are, and leave those as they were."""
    with matplotlib.style.context(["default", _STYLE]):
        yield


def canvas(width: float, height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots()


def tint(colour: str, white: float) -> Any:
    """Mix a colour with a share of white."""
    return tuple(white + (1 - white) * np.array(matplotlib.colors.to_rgb(colour)))


def label(text: object, longest: int = 40, lines: int = 1) -> str:
    """Fit a user's text to a figure. Control characters would make an SVG unreadable."""
    clean = " ".join(printable(str(text)).split())
    if lines > 1:
        return textwrap.fill(clean, longest, max_lines=lines, placeholder=" …")
    return clean if len(clean) <= longest else clean[: longest - 1] + "…"


def plot_series(axes: Axes, periods: Any, values: Any, frequency: Frequency, colour: str, **line: Any) -> Any:
    """Draw one plain line that breaks at long gaps, and return it. A period with no neighbour is a dot."""
    values = np.asarray(values, float)
    known = np.isfinite(values)
    days, values = pd.DatetimeIndex(periods)[known], values[known]
    x = matplotlib.dates.date2num(days)
    is_gap = np.diff([ordinal(day, frequency) for day in days]) - 1 > _BRIDGED
    after = np.flatnonzero(is_gap) + 1
    [drawn] = axes.plot(np.insert(x, after, np.nan), np.insert(values, after, np.nan), color=colour, **line)
    if (alone := (np.append(True, is_gap) & np.append(is_gap, True))[: len(x)]).any():
        size, order = 2.1 * drawn.get_linewidth(), drawn.get_zorder()
        axes.plot(x[alone], values[alone], "o", color=colour, markersize=size, mew=0, zorder=order)
    return drawn


def time_axis(axes: Axes, periods: Any, width: float = PAGE) -> None:
    """Span the periods, with as many dates as fit in `width` inches."""
    first, last = matplotlib.dates.date2num([min(periods), max(periods)])
    margin = max(0.008 * (last - first), 1)
    axes.set_xlim(first - margin, last + margin)
    locator = matplotlib.dates.AutoDateLocator(minticks=2, maxticks=max(5, round(1.9 * width)))
    locator.intervald[matplotlib.dates.YEARLY] = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(matplotlib.dates.ConciseDateFormatter(locator))
    axes.grid(axis="y")


def share_axis(axes: Axes, ticks: int = 6) -> None:
    if axes.dataLim.y0 >= 0:
        axes.set_ylim(bottom=-0.02 * axes.get_ylim()[1])  # so that a zero does not hide behind the axis
    percent_axis(axes, ticks)


def percent_axis(axes: Axes, ticks: int = 6) -> None:
    axes.yaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
    step = axes.get_yticks()[1] - axes.get_yticks()[0]
    axes.yaxis.set_major_formatter(PercentFormatter(1, max(0, math.ceil(-math.log10(100 * step) - 1e-9))))


def legend(axes: Axes, entries: list[tuple[Any, str]], columns: int) -> None:
    """Put a legend under the figure, where it hides no data."""
    handles, names = zip(*entries, strict=True)
    drawn = axes.figure.legend(handles, names, loc="outside lower center", ncols=columns, borderpad=0.1)
    for line in drawn.get_lines():
        line.set_linewidth(1.5)  # a hairline's colour is hard to tell


def render(figure: Figure, kind: str) -> bytes:
    """Return a figure as a file's bytes, which are the same each time."""
    stream = io.BytesIO()
    with style(), warnings.catch_warnings(record=True, action="always") as caught:
        figure.savefig(stream, format=kind, metadata=_UNDATED[kind])
    if kind != "svg" and any("missing from font" in str(warning.message) for warning in caught):
        warn(
            f"The figures' font lacks some letters of the labels, so the {kind.upper()} shows boxes. Use SVG."
        )
    return stream.getvalue()


def format_of(path: str | os.PathLike[str]) -> str:
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise SqlselError(f"{path} names no format for a figure. End it in .png, .svg or .pdf.")
    return kind


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    write_bytes(path, render(figure, format_of(path)))
