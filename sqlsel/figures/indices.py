"""Figures of any query's index."""

import math
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from sqlsel.errors import SqlselError
from sqlsel.figures import drawing
from sqlsel.figures.drawing import COLOURS, PAGE
from sqlsel.indices.index import Index
from sqlsel.inspection.topics import Topics
from sqlsel.periods import Frequency
from sqlsel.results.audit import Audited

_PANELS = 24
_SHARE = "Share of documents"
_DASHES = ("-", "--", ":")  # for when the colours run out


@drawing.style()
def index_figure(table: pd.DataFrame, frequency: Frequency, title: str) -> Figure:
    """Draw a table of period, [source,] selected, total and index."""
    if "source" in table:
        sources = table.assign(source=table["source"].fillna("(no source)")).groupby("source")
        largest = sources["total"].sum().nlargest(_PANELS).index
        if len(largest) < len(sources):
            title = f"The {len(largest)} largest of {len(sources)} sources: {title}"
        panels = [(name, sources.get_group(name)) for name in sorted(largest)]
        return _panels(panels, "index", frequency, title, columns=3 if len(panels) > 4 else 1)
    figure, axes = drawing.canvas(PAGE, 2.9)
    drawing.plot_series(axes, table["period"], table["index"], frequency, COLOURS[0])
    drawing.time_axis(axes, table["period"])
    if ((table["index"] - table["selected"] / table["total"]).abs() < 1e-12).all():
        drawing.share_axis(axes)
        axes.set_ylabel(_SHARE)
    else:
        axes.set_ylabel("Index")
    axes.set_title(drawing.label(title, 95, lines=2))
    return figure


class Line(NamedTuple):
    name: str
    of: Index
    values: pd.Series  # by period


@drawing.style()
def lines_figure(lines: Sequence[Line], title: str, width: float = PAGE) -> Figure:
    """Draw several indices on one axis. If their units differ, each is standardized."""
    units = {line.of.unit for line in lines}
    columns = 3 if width > drawing.COLUMN else 2
    figure, axes = drawing.canvas(width, 2.6 + 0.17 * math.ceil(len(lines) / columns))
    entries = []
    for at, (name, index, values) in enumerate(lines):
        if len(units) > 1:
            values = (values - values.mean()) / (values.std() or 1)
        turn, colour = divmod(at, len(COLOURS))
        dashes = _DASHES[turn % len(_DASHES)]
        drawn = drawing.plot_series(
            axes, values.index, values, index.frequency, COLOURS[colour], linewidth=0.9, linestyle=dashes
        )
        entries.append((drawn, drawing.label(name, 32 if columns > 2 else 22)))
    drawing.time_axis(axes, [period for line in lines for period in line.values.index], width)
    if units == {"share"}:
        drawing.share_axis(axes)
        axes.set_ylabel(_SHARE)
    else:
        axes.set_ylabel("Standard deviations from its mean" if len(units) > 1 else "Index")
    axes.set_title(drawing.label(title, int(14 * width), lines=2))
    drawing.legend(axes, entries, columns)
    return figure


@drawing.style()
def topics_figure(topics: Topics) -> Figure:
    """Draw each topic's part of the index in a panel of its own, on one scale."""
    table, series = topics.table, topics.series
    panels = [
        (f"{topic}: {', '.join(words[:4]).replace('_', ' ')}", series[series["topic"] == topic])
        for topic, words in zip(table["topic"], table["words"], strict=True)
    ]
    return _panels(
        panels, "contribution", topics.frequency, topics.query, columns=2 if len(panels) > 3 else 1
    )


@drawing.style()
def audit_figure(audit: Audited, width: float = PAGE) -> Figure:
    if not audit.years:
        raise SqlselError("Too few documents have labels for a figure. Label more.")
    table = audit.tables()["years"]
    spans = [(date(one.year, 1, 1), date(one.until or one.year, 12, 31)) for one in audit.years]
    years = pd.to_datetime([first + (last - first) / 2 for first, last in spans])
    figure, axes = drawing.canvas(width, 2.7)
    bars = axes.vlines(
        years, table["lower"], table["upper"], color=drawing.tint(COLOURS[1], 0.65), linewidth=1.2
    )
    [dots] = axes.plot(years, table["estimate"], "o", color=COLOURS[1], markersize=3.5, mew=0)
    [line] = axes.plot(years, table["selected"], ".-", color=COLOURS[0], markersize=3)
    drawing.time_axis(axes, [spans[0][0], spans[-1][1]], width)
    drawing.share_axis(axes)
    axes.set_ylabel(_SHARE)
    entries = [(line, "Selected"), (dots, "Labelled relevant"), (bars, "95% interval")]
    drawing.legend(axes, entries, 3 if width > drawing.COLUMN else 2)
    return figure


def _panels(
    panels: Sequence[tuple[str, pd.DataFrame]], column: str, frequency: Frequency, title: str, columns: int
) -> Figure:
    rows = math.ceil(len(panels) / columns)
    figure = Figure(figsize=(PAGE, 0.7 + 1.15 * rows), layout="constrained")
    periods = pd.concat([table["period"] for _, table in panels])
    first = None
    for at, (name, table) in enumerate(panels):
        axes = figure.add_subplot(rows, columns, at + 1, sharey=first)
        first = first or axes
        drawing.plot_series(axes, table["period"], table[column], frequency, COLOURS[0], linewidth=0.8)
        drawing.time_axis(axes, periods, PAGE / columns)
        axes.set_title(drawing.label(name, 104 // columns), fontsize=7.5, pad=3)
        axes.tick_params(labelleft=at % columns == 0, labelbottom=at + columns >= len(panels), labelsize=7)
    drawing.share_axis(figure.axes[0], ticks=3)
    figure.supylabel(_SHARE, fontsize=8)
    figure.suptitle(drawing.label(title, 95, lines=2), fontsize=8.5, x=0.01, ha="left")
    return figure
