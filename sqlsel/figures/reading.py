"""An index's whole history, and its latest periods."""

import pandas as pd
from matplotlib.figure import Figure

from sqlsel.figures import drawing
from sqlsel.figures.drawing import COLOURS, COLUMN, PALE
from sqlsel.publishing.reading import Reading

_RECENT = 24  # periods


@drawing.style()
def reading_figure(reading: Reading, width: float) -> Figure:
    """A provisional value is a hollow dot."""
    published, is_wide = reading.published, width > COLUMN
    table = pd.DataFrame(published.values.values(), pd.to_datetime(list(published.values)))
    recent = table[-_RECENT:]
    figure = Figure(figsize=(width, 2.5 if is_wide else 3.6), layout="constrained")
    if len(table) == len(recent):
        panels = [(figure.subplots(), table, width)]
    elif is_wide:
        history, latest = figure.subplots(1, 2, width_ratios=(2, 1))
        panels = [(history, table, width * 2 / 3), (latest, recent, width / 4)]
    else:
        history, latest = figure.subplots(2)
        panels = [(history, table, width), (latest, recent, width)]
    for axes, shown, inches in panels:
        drawing.plot_series(axes, shown.index, shown["value"], published.frequency, COLOURS[0], linewidth=0.9)
        drawing.time_axis(axes, shown.index, inches)
        if not reading.is_share:
            continue
        if axes is panels[0][0]:
            drawing.share_axis(axes)
        else:
            drawing.percent_axis(axes)
    first, last = panels[0][0], panels[-1][0]
    faces = ["white" if one else COLOURS[0] for one in recent["is_provisional"]]
    last.scatter(recent.index, recent["value"], 10, faces, edgecolors=COLOURS[0], zorder=3, clip_on=False)
    if first is not last:
        first.axvspan(*last.get_xlim(), color=PALE, linewidth=0, zorder=0)
        first.set_xlim(right=last.get_xlim()[1])
        first.set_title(f"All readings, with the latest {_RECENT} shaded")
        last.set_title(f"The latest {_RECENT}")
    return figure
