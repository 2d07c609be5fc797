"""A run's figures as the report's images."""

import base64
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from sqlsel.evidence.kinds import charts
from sqlsel.evidence.section import Chart
from sqlsel.figures.annotation import Annotation
from sqlsel.figures.drawing import COLUMN, PAGE, render, style
from sqlsel.figures.fit import fit
from sqlsel.results.run import Run


def all_charts(run: Run) -> dict[str, Chart]:
    return {"fit": Chart(fit, ""), **charts(run)}


@style()
def drawn(run: Run, name: str, chart: Chart, added: Annotation, width: float | None = None) -> Figure:
    return added.applied(name, chart.draw(run, width or (COLUMN if chart.is_narrow else PAGE)))


def images_of(run: Run, added: Annotation) -> tuple[dict[str, list[str]], list[dict[str, Any]]]:
    """Return each figure for a wide screen and a narrow one, and where the main chart's axes lie in each."""
    images: dict[str, list[str]] = {}
    places = []
    for name, chart in all_charts(run).items():
        for width in (COLUMN,) if chart.is_narrow else (PAGE, COLUMN):
            figure = drawn(run, name, chart, added, width)
            images.setdefault(name, []).append(image(figure))
            if name == "fit":  # drawing has settled the layout
                top, bottom, test = figure.axes
                days = run.series["period"].iloc[[0, -1]].to_numpy()
                lines = {"top": 1 - top.get_position().y1, "bottom": bottom.get_position().y0}
                places.append({**_places(top, days), **lines, "test": _places(test, days)})
    return images, places


def image(figure: Figure) -> str:
    with style():
        figure.set_dpi(72)  # an SVG's
        FigureCanvasSVG(figure)
        figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
    figure.set_layout_engine(None)  # or saving would draw it once more
    return "data:image/svg+xml;base64," + base64.b64encode(render(figure, "svg")).decode()


def _places(axes: Axes, days: Any) -> dict[str, float]:
    """Return where two days lie on the axes' scale, as fractions of the figure's width."""
    box, (start, end) = axes.get_position(), axes.get_xlim()
    first, last = box.x0 + box.width * (axes.convert_xunits(days) - start) / (end - start)
    return {"first": float(first), "last": float(last)}
