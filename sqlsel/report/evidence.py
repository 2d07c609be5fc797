"""The figures of a run. Each takes a width in inches, so that it can be drawn for a page or a column."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from sqlsel.compiler.spelling import spelled
from sqlsel.evaluation.findings import BASELINE, BENCHMARK
from sqlsel.evaluation.wording import has_others, rival_name, without_index
from sqlsel.report import drawing
from sqlsel.report.drawing import COLOURS, COLUMN, GREY, INK, PAGE, PALE
from sqlsel.report.figures import audit_figure
from sqlsel.report.replay import replay_chart
from sqlsel.results.nowcasts import COVERAGE, stored_nowcasts
from sqlsel.results.record import index_of
from sqlsel.results.run import Run
from sqlsel.results.summary import describe_target
from sqlsel.results.tables import is_logged, robustness_table

_TOKENS = 20
_LIGHT = "#b9b9b6"
_CHECKS = {
    "part": "Each part of the window",
    "without episode": "Without the largest episode",
    "without term": "Without each term",
    "without source": "Without each source",
}


def drawings(run: Run) -> dict[str, Callable[..., Figure]]:
    """Return, by name, the functions for the figures that the run has the evidence for."""
    record = run.record
    found: dict[str, Callable[..., Figure] | None] = {
        "fit": fit,
        "cumulative": cumulative,
        "placebo": placebo if record.placebo and record.placebo.draws else None,
        "stability": stability if record.stability else None,
        "epochs": epochs if record.epochs else None,
        "robustness": robustness if record.robustness else None,
        "audit": audit if run._audit and run._audit.years else None,
        "nowcasts": nowcasts if len(stored_nowcasts(run.models)) else None,
    }
    return {name: draw for name, draw in found.items() if draw}


@drawing.style()
def fit(run: Run, width: float = PAGE) -> Figure:
    """Draw the target and its estimate, in the target's units, over the index, and then the test window."""
    record, series = run.record, run.series
    frequency, periods = record.settings["frequency"], series["period"]
    figure = Figure(figsize=(width, 5.4 if width > COLUMN else 5), layout="constrained")
    top, bottom, test = figure.subplots(3, height_ratios=(2.4, 1, 2))
    top.sharex(bottom)
    top.tick_params(labelbottom=False)
    target, fitted = (record.target.mean + record.target.deviation * series[c] for c in ("target", "fitted"))
    thin = 1.1 if width > COLUMN else 0.75
    line = partial(drawing.plot_series, linewidth=thin)
    name = "Probability from the index" if record.logit else "Fitted from the index"
    name += f" and {without_index(record)}" * has_others(record)
    fitted = series["probability"] if record.logit else fitted
    lines = [
        (line(top, periods, target, frequency, INK, zorder=3), "Target"),
        (line(top, periods, fitted, frequency, COLOURS[1]), name),
        (line(bottom, periods, series["index"], frequency, COLOURS[0]), "Index"),
    ]
    is_plain = record.settings["index_transform"] == "none" and not record.settings["regime"]
    if index_of(record, run.weights).kind.unit == "share" and is_plain:
        drawing.share_axis(bottom, ticks=3)
    else:
        bottom.yaxis.set_major_locator(MaxNLocator(3))
    top.set_ylabel(drawing.label(describe_target(record), 34, lines=2))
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
    title = f"The test window{', index upside down' * is_reversed}: correlation {correlation:z.2f}"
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


def squared_error_gains(run: Run) -> pd.DataFrame:
    """Sum over the test window, period by period, each rival's squared error less the index's."""
    rivals = [name for name in run.models if name.startswith(BENCHMARK)]
    rivals.append(BASELINE + ("controls" if BASELINE + "controls" in run.models else "mean"))
    test = run.series["window"] == "test"
    target = run.series["target"][test]
    ours = (target - run.series["fitted"][test]) ** 2
    gains = (run.models.loc[test, rivals].sub(target, axis=0) ** 2).sub(ours, axis=0)
    return gains.cumsum().set_axis(run.series["period"][test])


@drawing.style()
def cumulative(run: Run, width: float = PAGE) -> Figure:
    gains = squared_error_gains(run)
    columns = 3 if width > COLUMN else 1
    figure, axes = drawing.canvas(width, 2.3 + 0.17 * -(-gains.shape[1] // columns))
    axes.axhline(0, color=INK, linewidth=0.6)
    lines = []
    for at, (name, values) in enumerate(gains.items()):
        plain = name.startswith(BASELINE)
        colour = GREY if plain else COLOURS[at % len(COLOURS)]
        dashes = "--" if at >= len(COLOURS) else "-"
        line = drawing.plot_series(
            axes, gains.index, values, run.record.settings["frequency"], colour, linestyle=dashes
        )
        rival = rival_name(run.record, name.removeprefix(BASELINE)) if plain else name.removeprefix(BENCHMARK)
        lines.append((line, drawing.label(f"Against {rival}", 32 if columns > 1 else 46)))
    drawing.time_axis(axes, gains.index, width)
    axes.set_ylabel("Cumulative squared-error\ndifference")
    drawing.legend(axes, lines, columns)
    return figure


@drawing.style()
def robustness(run: Run, width: float = PAGE) -> Figure:
    """Draw a row of dots for each kind of check, and name the lowest of each."""
    table = robustness_table(run.record)
    whole, groups = table["correlation"].iloc[0], table[1:].dropna().groupby("check", sort=False)
    figure, axes = drawing.canvas(width, 0.7 + 0.42 * max(len(groups), 1))
    axes.axvline(whole, color=COLOURS[1], linewidth=1)
    axes.axvline(0, color=GREY, linewidth=0.6)
    names = []
    for at, (check, rows) in enumerate(groups):
        axes.plot(
            rows["correlation"], [-at] * len(rows), "o", color=COLOURS[0], alpha=0.65, markersize=4.5, mew=0
        )
        lowest = drawing.label(rows["name"][rows["correlation"].idxmin()], 30 if width > COLUMN else 20)
        names.append(f"{_CHECKS[check]}\n{'lowest: ' * (len(rows) > 1)}{lowest}")
    axes.set_yticks(-np.arange(len(names)), names, fontsize=7.5)
    axes.set(ylim=(0.5 - max(len(names), 1), 0.5), xlabel="Test correlation")
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    return figure


def audit(run: Run, width: float = PAGE) -> Figure:
    assert run._audit is not None
    return audit_figure(run._audit, width)


def nowcasts(run: Run, width: float = PAGE) -> Figure:
    record = run.record
    return replay_chart(
        stored_nowcasts(run.models),
        record.target.name,
        COVERAGE,
        is_logged=is_logged(record),
        is_probability=record.logit is not None,
        width=width,
    )


@drawing.style()
def placebo(run: Run, width: float = COLUMN) -> Figure:
    found = run.record.placebo
    assert found is not None
    figure, axes = drawing.canvas(width, 2.5)
    offsets = np.array([*found.draws, found.statistic]) - found.statistic
    step = max(float(np.ptp(offsets)), 0.05) / min(30, 10 + len(found.draws) // 3)
    # An edge at the real target's value, so that the bars to its right are the placebos that did as well.
    bins = found.statistic + step * np.arange(offsets.min() // step - 1, offsets.max() // step + 3)
    *_, bars = axes.hist(found.draws, bins.tolist(), color=_LIGHT, edgecolor="white", linewidth=0.6)
    line = axes.axvline(found.statistic, color=COLOURS[1], linewidth=1.4)
    axes.set(xlabel=found.measure[0].upper() + found.measure[1:], ylabel="Placebo targets")
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.grid(axis="y")
    drawing.legend(
        axes, [(bars, f"{len(found.draws)} placebos"), (line, f"Real target (p = {found.p_value:.3f})")], 2
    )
    return figure


@drawing.style()
def stability(run: Run, width: float = COLUMN) -> Figure:
    """Draw how often repeated searches chose each token; with no such searches, what each is worth."""
    rows, taken = run.record.stability, {part.name for part in run.record.parts if part.weight < 0}
    repeated, spellings = any(row.chosen is not None for row in rows), run.record.spellings
    rows = rows[: max(_TOKENS, min(2 * _TOKENS, sum(row.in_query for row in rows)))]
    named = (("less " * (row.part in taken) + spelled(row.token, spellings), row) for row in rows)
    bars = sorted(((row.chosen if repeated else row.drop_cost) or 0, row.in_query, n) for n, row in named)
    figure, axes = drawing.canvas(width, max(1.4, 0.65 + 0.2 * repeated + 0.135 * len(bars)))
    drawn = axes.barh(range(len(bars)), [value for value, *_ in bars], height=0.68)
    kinds = {}
    for bar, (_, in_query, _) in zip(drawn, bars, strict=True):
        bar.set_color(COLOURS[0] if in_query else _LIGHT)
        bar.set_linewidth(0)
        kinds["In the query" if in_query else "Not in it"] = bar
    axes.set_yticks(range(len(bars)), [drawing.label(token, 22) for *_, token in bars], fontsize=7.5)
    axes.set_ylim(-0.7, len(bars) - 0.3)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    if repeated:
        axes.set(xlim=(0, 1), xlabel="Repeated searches that chose it")
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        drawing.legend(axes, [(kinds[name], name) for name in sorted(kinds)], 2)
    else:
        axes.set_xlabel("Rise in RMSE without it")
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    return figure


@drawing.style()
def epochs(run: Run, width: float = PAGE) -> Figure:
    """Draw a panel for each number of dimensions. A hollow mark is the result of pruning."""
    sizes = sorted({epoch.dimensions for epoch in run.record.epochs})
    columns = min(len(sizes), 3 if width > COLUMN else 1)
    rows = -(-len(sizes) // columns)
    figure = Figure(figsize=(width, 0.7 + rows * (1.8 if width > COLUMN else 1.25)), layout="constrained")
    colours, lines = {"train": GREY, "validation": COLOURS[0], "test": COLOURS[1]}, {}
    for at, size in enumerate(sizes):
        axes = figure.add_subplot(rows, columns, at + 1, sharey=figure.axes[0] if at else None)
        steps = [epoch for epoch in run.record.epochs if epoch.dimensions == size]
        grown = {epoch.epoch: epoch.rmse for epoch in steps if epoch.epoch is not None}
        pruned = [epoch.rmse for epoch in steps if epoch.epoch is None]
        stride = -(-len(grown) // 6) or 1
        after = max(grown, default=0) + 1.4 * stride
        for window, colour in colours.items():
            errors = [getattr(rmse, window) for rmse in grown.values()]
            [lines[window]] = axes.plot(list(grown), errors, "o-", color=colour, markersize=2.5)
            for rmse in pruned:
                axes.plot(after, getattr(rmse, window), "o", color=colour, mfc="white", markersize=4)
        ticks = {n: str(n) for n in list(grown)[::stride] if after - n > 1.5 * stride or stride == 1}
        axes.set_xticks([*ticks, *[after] * len(pruned)], [*ticks.values(), *["pruned"] * len(pruned)])
        axes.set_title(f"{size} dimension{'s' * (size > 1)}")
        axes.set(xlabel="Epoch" * (at + columns >= len(sizes)), ylabel="RMSE" * (at % columns == 0))
        axes.tick_params(labelleft=at % columns == 0)
        axes.margins(x=0.08)
        axes.grid(axis="y")
    drawing.legend(axes, list(zip(lines.values(), ("Training", "Validation", "Test"), strict=True)), 3)
    return figure
