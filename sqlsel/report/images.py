"""Figures as the images of a page."""

import base64
import warnings

from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.dates import num2date
from matplotlib.figure import Figure

from sqlsel.evidence.kinds import charts
from sqlsel.evidence.section import Chart
from sqlsel.figures.annotation import Annotation
from sqlsel.figures.drawing import COLUMN, PAGE, SCREEN, render, style
from sqlsel.figures.fit import fit
from sqlsel.results.run import Run

Panels = list[dict[str, float]]


def all_charts(run: Run) -> dict[str, Chart]:
    return {"fit": Chart(fit, ""), **charts(run)}


@style()
def drawn(run: Run, name: str, chart: Chart, added: Annotation, width: float | None = None) -> Figure:
    return added.applied(name, chart.draw(run, width or (COLUMN if chart.is_narrow else PAGE)))


def images_of(run: Run, added: Annotation | None) -> tuple[dict[str, list[str]], list[Panels]]:
    """Return each figure for a wide screen and a narrow one, and the main chart's panels in each."""
    images: dict[str, list[str]] = {}
    places = []
    for name, chart in all_charts(run).items():
        for width in (COLUMN,) if chart.is_narrow else (SCREEN if name == "fit" else PAGE, COLUMN):
            figure = drawn(run, name, chart, added or Annotation(), width)
            images.setdefault(name, []).append(image(figure))
            if name == "fit":
                places.append(panels(figure))
    return images, places


def image(figure: Figure) -> str:
    with style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a browser sets the text in its own fonts
        figure.set_dpi(72)  # an SVG's
        FigureCanvasSVG(figure)
        figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
    figure.set_layout_engine(None)  # or saving would draw it once more
    return "data:image/svg+xml;base64," + base64.b64encode(render(figure, "svg")).decode()


def panels(figure: Figure) -> Panels:
    """Return each panel's edges, as fractions from the top left, and its first and last moment.

    The figure's `image` must have been made, which settles its layout.
    """
    found = []
    for axes in figure.axes:
        box, (start, end) = axes.get_position(), (1000 * num2date(day).timestamp() for day in axes.get_xlim())
        found.append(
            {
                "left": box.x0,
                "right": box.x1,
                "top": 1 - box.y1,
                "bottom": 1 - box.y0,
                "start": start,
                "end": end,
            }
        )
    return found
