"""What a user adds to figures: labels for their axes, and shaded periods."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import matplotlib.dates
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sqlsel.errors import Option, SqlselError, option
from sqlsel.figures.drawing import label, style
from sqlsel.periods import last_day, period_of
from sqlsel.readers.tables.series import frequency_of

_SHADE = "#00000022"
_PANELS = {"fit": ("fit", "index", "test")}  # of a figure that has several, from the top


@dataclass(frozen=True)
class Annotation:
    xlabels: Mapping[str, str] = field(default_factory=dict)  # by panel
    ylabels: Mapping[str, str] = field(default_factory=dict)
    spans: tuple[tuple[date, date], ...] = ()

    @classmethod
    def of(cls, figures: list[str], xlabel: Any, ylabel: Any, shade: pd.Series | None) -> "Annotation":
        """A label that names no panel, as `NAME=TEXT` does, is for the first of the `figures`."""
        panels = [panel for name in figures for panel in _PANELS.get(name, [name])]
        lowest = _PANELS.get(figures[0], figures[:1])[-1]
        xlabels, ylabels = (
            _by_panel("xlabel", xlabel, panels, lowest),
            _by_panel("ylabel", ylabel, panels, panels[0]),
        )
        return cls(xlabels, ylabels, () if shade is None else _spans(shade))

    @style()
    def applied(self, name: str, figure: Figure) -> Figure:
        for panel, axes in zip(_PANELS.get(name, [name]), figure.axes, strict=False):
            if panel in self.xlabels:
                axes.set_xlabel(label(self.xlabels[panel], 200))
            if panel in self.ylabels:  # several panels of one quantity share a label
                is_shared = figure.get_supylabel()
                (figure.supylabel if is_shared else axes.set_ylabel)(
                    label(self.ylabels[panel], 34, lines=3), fontsize=8
                )
        for axes in figure.axes:
            if isinstance(axes.xaxis.get_major_formatter(), matplotlib.dates.ConciseDateFormatter):
                self._shade(axes)
        return figure

    def _shade(self, axes: Axes) -> None:
        start, end = axes.get_xlim()
        for first, last in map(matplotlib.dates.date2num, self.spans):
            if first < end and last > start:
                axes.axvspan(max(first, start), min(last + 1, end), color=_SHADE, linewidth=0, zorder=0.5)


def _by_panel(keyword: str, given: Any, panels: list[str], usual: str) -> dict[str, str]:
    if isinstance(given, Mapping):
        for name in given.keys() - set(panels):
            raise SqlselError(f'{Option(keyword)} names "{name}", but the panels are: {", ".join(panels)}.')
        return dict(given)
    found: dict[str, str] = {}
    for text in [given] if isinstance(given, str) else given or ():
        name, sign, rest = text.partition("=")
        found |= {name: rest} if sign and name in panels else {usual: text}
    return found


def _spans(series: pd.Series) -> tuple[tuple[date, date], ...]:
    """Return the first and last day of each unbroken run of 1."""
    if len(other := series[~series.isin((0, 1))]):
        raise SqlselError(
            f"{option.shade} takes a series of 0 and 1, and {series.name} is {other.iloc[0]:g} on "
            f"{other.index[0]:%Y-%m-%d}. Give 1 for the periods to shade, and 0 for the rest."
        )
    frequency, days = frequency_of(series) or "month", series.index.date
    edges = np.flatnonzero(np.diff(series.to_numpy(), prepend=0, append=0)).reshape(-1, 2)
    return tuple(
        (period_of(days[first], frequency), last_day(days[end - 1], frequency)) for first, end in edges
    )
