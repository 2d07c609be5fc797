"""A run's main figure: the target, its fitted values and the index."""

from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sqlsel.figures import drawing
from sqlsel.figures.drawing import COLOURS, COLUMN, GREY, INK, PAGE, PALE, SCREEN
from sqlsel.results.run import Run
from sqlsel.results.wording import describe_target, has_others, without_index

_HEIGHTS = {COLUMN: 5, SCREEN: 4.3}  # by width, in inches


@drawing.style()
def fit(run: Run, width: float = PAGE) -> Figure:
    """Draw the target and its estimate, in the target's units, over the index, and then the test window."""
    record, series = run.record, run.series
    frequency, periods = record.settings["frequency"], series["period"]
    figure = Figure(figsize=(width, _HEIGHTS.get(width, 5.4)), layout="constrained")
    top, bottom, test = figure.subplots(3, height_ratios=(2.4, 1, 2))
    top.sharex(bottom)
    top.tick_params(labelbottom=False)
    target, fitted = (record.target.mean + record.target.deviation * series[c] for c in ("target", "fitted"))
    thin = 1.1 if width > COLUMN else 0.75
    line = partial(drawing.plot_series, linewidth=thin)
    name = "Probability from the index" if record.logit else "Fitted from the index"
    if has_others(record):
        name += f" and {without_index(record)}"
    fitted = series["probability"] if record.logit else fitted
    lines = [
        (line(top, periods, target, frequency, INK, zorder=3), "Target"),
        (line(top, periods, fitted, frequency, COLOURS[1]), name),
        (line(bottom, periods, series["index"], frequency, COLOURS[0]), "Index"),
    ]
    is_plain = record.settings["index_transform"] == "none" and not record.settings["regime"]
    if record.index.kind.unit == "share" and record.index.is_of_shares and is_plain:
        drawing.share_axis(bottom, ticks=3)
    else:
        bottom.yaxis.set_major_locator(MaxNLocator(3))
    top.set_ylabel(drawing.label(describe_target(record), 34 if width <= PAGE else 24, lines=2))
    bottom.set_ylabel("Index")
    for axes in (top, bottom):
        drawing.time_axis(axes, periods, width)
        _mark_windows(axes, run, named=axes is top, width=width)
    _test_window(test, run, width, thin)
    figure.align_ylabels()
    drawing.legend(top, lines, columns=3 if width > COLUMN else 2)
    return figure


def _test_window(axes: Axes, run: Run, width: float, thin: float) -> None:
    """Draw target and index each on its own scale, so that no level or slope can flatter the fit."""
    record, test = run.record, run.series.query("window == 'test'")
    is_reversed = record.model.coefficients["index"] < 0
    both = test[["target", "index"]] * [1, -1 if is_reversed else 1]
    scores = ((both - both.mean()) / both.std().where(both.std() > 1e-12)).fillna(0)
    for name, colour in (("index", COLOURS[0]), ("target", INK)):
        drawing.plot_series(
            axes, test["period"], scores[name], record.settings["frequency"], colour, linewidth=thin
        )
    correlation = (scores["target"] @ scores["index"]) / (len(scores) - 1)
    title = "The test window, index upside down" if is_reversed else "The test window"
    title += f": correlation {correlation:z.2f}"
    axes.set_title(drawing.label(title, 95 if width > COLUMN else 40, lines=2))
    axes.set(ylabel="Standard deviations", facecolor=PALE)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    drawing.time_axis(axes, test["period"], width)


def _mark_windows(axes: Axes, run: Run, *, named: bool, width: float) -> None:
    train, validation, test = (run.record.windows[name] for name in ("train", "validation", "test"))
    days = [train.start, train.end, validation.start, validation.end, test.start, test.end]
    start, *middle, end = axes.convert_xunits(days)
    edges = [start, (middle[0] + middle[1]) / 2, (middle[2] + middle[3]) / 2, axes.get_xlim()[1]]
    axes.axvspan(edges[2], edges[3], color=PALE, linewidth=0, zorder=0)
    for edge in edges[1:3]:
        axes.axvline(edge, color=GREY, linewidth=0.6, linestyle=(0, (3, 3)), zorder=1)
    for name, left, right in zip(
        ("Training", "Validation", "Test") if named else (), edges, edges[1:], strict=False
    ):
        fits = (right - left) / (end - start) * width > 0.075 * len(name)
        text = name if fits or len(name) < 5 else name[:3] + "."
        centre, above = (left + right) / 2, axes.get_xaxis_transform()
        axes.text(centre, 1.02, text, transform=above, ha="center", va="bottom", color="#555555")
