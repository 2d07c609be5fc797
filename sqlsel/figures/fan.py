"""A nowcast as fan charts."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib.dates
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sqlsel.figures.drawing import COLOURS, INK, PAGE, label, legend, plot_series, style, time_axis, tint
from sqlsel.indices.formulas import Array
from sqlsel.periods import Frequency

_PAST = 30  # periods shown before the first estimate, at least
_COLOUR = COLOURS[1]


class Panel(NamedTuple):
    name: str
    known: pd.Series  # by period
    earlier: pd.Series  # the estimates that were made of those, a step ahead
    estimates: pd.Series  # of the table's rows
    without_text: pd.Series
    bands: Mapping[float, Array]  # bounds by level; a probability has none


@style()
def fan_chart(panels: Sequence[Panel], table: pd.DataFrame, frequency: Frequency, title: str) -> Figure:
    """Draw in each panel what is known and its earlier estimates, then the new ones."""
    figure = Figure(figsize=(PAGE, 1.1 + 2.1 * len(panels)), layout="constrained")
    stack = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    entries, *_ = [_draw(axes, panel, table, frequency) for axes, panel in zip(stack, panels, strict=True)]
    stack[0].set_title(label(title, 105, lines=3))
    figure.align_ylabels()
    legend(stack[0], entries, columns=len(entries) if len(entries) < 8 else 4)
    return figure


def _draw(axes: Axes, panel: Panel, table: pd.DataFrame, frequency: Frequency) -> list[tuple[Any, str]]:
    known, earlier = (one.tail(max(_PAST, 2 * len(table))) for one in (panel.known, panel.earlier))
    entries = [(plot_series(axes, known.index, known, frequency, INK, zorder=3), "Known")]
    if earlier.notna().any():
        [dots] = axes.plot(earlier.index, earlier, "o", color=_COLOUR, markersize=2.2, alpha=0.6, mew=0)
        entries.append((dots, "Earlier estimates"))
    x, start = matplotlib.dates.date2num([known.index[-1], *table["period"]]), known.iloc[-1]
    if len(table):
        shades = np.linspace(0.85, 0.5, len(panel.bands))
        for (level, bounds), shade in zip(sorted(panel.bands.items(), reverse=True), shades, strict=True):
            axes.fill_between(x, *np.vstack([[start, start], bounds]).T, color=tint(_COLOUR, shade), lw=0)
            entries.append((Patch(color=tint(_COLOUR, shade)), f"{100 * level:g}%"))
        [line] = axes.plot(x, [start, *panel.without_text], color=COLOURS[0], lw=0.8, linestyle=(0, (3, 1.5)))
        entries.append((line, "Without text"))
        axes.plot(x, [start, *panel.estimates], color=_COLOUR)
    for under_way, rows in table.groupby("under_way"):
        face, size = "white" if under_way else _COLOUR, 4 if under_way or len(table) < 25 else 2
        [dots] = axes.plot(rows["period"], panel.estimates[rows.index], "o", color=_COLOUR, mfc=face, ms=size)
        entries.append((dots, "Under way" if under_way else "Estimate"))
    time_axis(axes, [*known.index, *table["period"]])
    axes.set_ylabel(label(panel.name, 30, lines=2))
    if not panel.bands:
        axes.set_ylim(-0.04, 1.04)
    return entries
