"""Past nowcasts beside their outcomes."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sqlsel.figures.drawing import (
    COLOURS,
    COLUMN,
    GREY,
    INK,
    PAGE,
    canvas,
    label,
    legend,
    style,
    time_axis,
    tint,
)


@style()
def replay_chart(
    rows: pd.DataFrame,
    name: str,
    level: float,
    *,
    is_logged: bool,
    is_probability: bool,
    width: float = PAGE,
) -> Figure:
    """Draw each as a change from the last published value, since in levels any estimate looks close."""
    values, last = rows[["outcome", "estimate", "lower", "upper", "without_text"]], rows["last_published"]
    figure, axes = canvas(width, 2.9)
    days, thin, entries = rows["period"], 1 if width > COLUMN else 0.7, list[tuple[Any, str]]()
    if is_probability:
        axes.set(ylabel=label(f"Probability that {name} is 1", 34, lines=2), ylim=(-0.04, 1.04))
    else:
        values = 100 * values.div(last, axis=0) - 100 if is_logged else values.sub(last, axis=0)
        axes.fill_between(days, values["lower"], values["upper"], color=tint(COLOURS[1], 0.85), linewidth=0)
        axes.axhline(0, color=GREY, linewidth=0.6)
        change = "percent over" if is_logged else "less"
        axes.set_ylabel(f"{label(name, 30)},\n{change} its last published value")
        entries.append((Patch(color=tint(COLOURS[1], 0.85)), f"{100 * level:g}% interval"))
    for column, title, colour, size in (
        ("without_text", "Without text", COLOURS[0], 0.7),
        ("outcome", "Outcome", INK, 0.9),
        ("estimate", "Nowcast", COLOURS[1], 1.2),
    ):
        [line] = axes.plot(
            days, values[column], color=colour, linewidth=size * thin, marker="o" if len(rows) < 2 else ""
        )
        entries.insert(0, (line, title))
    time_axis(axes, days, width)
    legend(axes, entries, columns=4 if width > COLUMN else 2)
    return figure
