"""The winner of each epoch of the paper's search."""

from typing import TYPE_CHECKING

import pandas as pd

from sqlsel.evaluation.findings import Epoch
from sqlsel.evidence.section import Chart, Evidence, Section, Table, Trial
from sqlsel.indices.index import Index
from sqlsel.periods import plural
from sqlsel.results.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def measure(trial: Trial) -> list[Epoch]:
    assessment, stages = trial.assessment, trial.stages
    indices = {matrix: Index.of(assessment.free.kind, [matrix.query]) for *_, matrix in stages}
    fits = {
        m: assessment.fit(assessment.values_of(one), assessment.sample.training) for m, one in indices.items()
    }
    return [
        Epoch(
            dimensions=dimensions,
            epoch=epoch,
            tokens=sum(map(len, matrix.dimensions)),
            query=str(assessment.design.query(matrix.query)),
            rmse=assessment.rmse(fits[matrix]),
        )
        for dimensions, epoch, matrix in stages
    ]


def section(run: Run) -> Section | None:
    if not (epochs := run._record.epochs):
        return None
    table = pd.DataFrame(
        {
            "dimensions": one.dimensions,
            "epoch": str(one.epoch or "pruning"),
            "tokens": one.tokens,
            **dict(one.rmse),
        }
        for one in epochs
    )
    note = "The best query of each epoch, and its RMSE in standard deviations of the training window."
    caption = (
        "Each epoch allows one more token. Training error that falls while the others rise is overfitting. "
        "Test error is shown for the record, and chose nothing."
    )
    tables = {"epochs": Table("Epochs (RMSE, fitted on train)", table, note)}
    return Section("Epochs", tables=tables, charts={"epochs": Chart(_draw, caption)})


def _draw(run: Run, width: float) -> "Figure":
    """Draw a panel for each number of dimensions. A hollow mark is the result of pruning."""
    from matplotlib.figure import Figure

    from sqlsel.figures import drawing

    sizes = sorted({epoch.dimensions for epoch in run.record.epochs})
    columns = min(len(sizes), 3 if width > drawing.COLUMN else 1)
    rows = -(-len(sizes) // columns)
    figure = Figure(
        figsize=(width, 0.7 + rows * (1.8 if width > drawing.COLUMN else 1.25)), layout="constrained"
    )
    colours, lines = {"train": drawing.GREY, "validation": drawing.COLOURS[0], "test": drawing.COLOURS[1]}, {}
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
        axes.set_title(plural(size, "dimension"))
        is_lowest, is_leftmost = at + columns >= len(sizes), at % columns == 0
        axes.set(xlabel="Epoch" if is_lowest else "", ylabel="RMSE" if is_leftmost else "")
        axes.tick_params(labelleft=is_leftmost)
        axes.margins(x=0.08)
        axes.grid(axis="y")
    drawing.legend(axes, list(zip(lines.values(), ("Training", "Validation", "Test"), strict=True)), 3)
    return figure


EVIDENCE = Evidence("epochs", section, measure)
