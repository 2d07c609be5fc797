"""How often repeated searches chose each token of each list, and what the index's are worth."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from sqlsel.compiler.spelling import spelled
from sqlsel.evaluation.findings import TokenEvidence
from sqlsel.evaluation.regression import rmse
from sqlsel.evidence.sample import EXACT
from sqlsel.evidence.section import Chart, Evidence, Section, Table, Trial
from sqlsel.indices.formulas import Array
from sqlsel.indices.pruning import without_each
from sqlsel.query.matrix import SelectionMatrix
from sqlsel.results.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TOKENS = 20  # that are shown, unless the query has more
_AGREEING = 0.9  # repeated searches whose indices correlate so well found one thing, in whatever words


def measure(trial: Trial) -> list[TokenEvidence]:
    assessment, members = trial.assessment, trial.members
    free, seen, rows = assessment.free, assessment.sample.validation, []

    def error(values: Array) -> float:
        return rmse((assessment.sample.target - assessment.fit(values, seen))[:seen])

    lists = {
        name: matrix for name, query in free.lists.items() if (matrix := SelectionMatrix.from_query(query))
    }
    pruned = {key: rest for key, rest in without_each(free).items() if key[0] in lists}
    whole = error(assessment.values)
    for name, matrix in lists.items():
        theirs = [
            SelectionMatrix.from_query(query)
            for one in members
            for own, query in one.lists.items()
            if own == name or len(one.lists) == len(free.lists) == 1  # a subject's mentions or its direction
        ]
        chosen = [token for one in theirs if one for token in one.tokens]
        own = []
        for token in sorted({*matrix.tokens, *chosen}):
            rest = pruned.get((name, token))
            cost = error(assessment.rescaled(rest)) - whole if rest else None
            share = chosen.count(token) / len(members) if members else None
            row: dict[str, Any] = {"in_query": cost is not None, "chosen": share, "drop_cost": cost}
            own.append(TokenEvidence(token=token, part=name, **row))
        rows += sorted(own, key=lambda row: (-(row.chosen or 0), -(row.drop_cost or 0)))
    return sorted(rows, key=lambda row: not row.in_query)


def section(run: Run) -> Section | None:
    record, found = run._record, Section("Stability")
    if not (rows := record.stability):
        return None
    chosen = [row.chosen for row in rows if row.in_query and row.chosen is not None]
    is_agreed = record.ensemble and (record.ensemble.agreement or 0) >= _AGREEING
    if (rare := sum(share < 0.5 for share in chosen)) and not is_agreed and record.rmse.validation >= EXACT:
        found.cautions.append(
            f"Of its tokens, {rare} in {len(chosen)} turned up in fewer than half of the repeated searches, "
            "so read little into the exact words."
        )
    table = pd.DataFrame(dict(row) | {"token": spelled(row.token, record.spellings)} for row in rows)
    found.tables["stability"] = Table(
        "Tokens (chosen: share of repeated searches; drop_cost: rise in RMSE without it)",
        table if len(record.parts) > 1 else table.drop(columns="part"),
        "The share of searches on resampled periods that chose each token, and the rise in RMSE before the "
        "test window without it, in standard deviations of the training window.",
        most_rows=max(_TOKENS, table["in_query"].sum()),
    )
    caption = "How often the repeated searches chose each token. A rare one could as well be another."
    if not chosen:
        caption = "What each token is worth: the rise in RMSE before the test window when it is dropped."
    found.charts["stability"] = Chart(_draw, caption, is_narrow=True)
    return found


def _draw(run: Run, width: float) -> "Figure":
    """Draw how often repeated searches chose each token; with no such searches, what each is worth."""
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    from sqlsel.figures import drawing

    rows, taken = run.record.stability, {part.name for part in run.record.parts if part.weight < 0}
    repeated, spellings = any(row.chosen is not None for row in rows), run.record.spellings
    rows = rows[: max(_TOKENS, min(2 * _TOKENS, sum(row.in_query for row in rows)))]
    bars = []
    for row in rows:
        name, value = spelled(row.token, spellings), row.chosen if repeated else row.drop_cost
        if row.part in taken:
            name = f"less {name}"
        elif row.part != rows[0].part:
            name = f"{row.part}: {name}"
        bars.append((value or 0, row.in_query, name))
    bars.sort()
    figure, axes = drawing.canvas(width, max(1.4, 0.65 + 0.2 * repeated + 0.135 * len(bars)))
    drawn = axes.barh(range(len(bars)), [value for value, *_ in bars], height=0.68)
    kinds = {}
    for bar, (_, in_query, _) in zip(drawn, bars, strict=True):
        bar.set_color(drawing.COLOURS[0] if in_query else drawing.LIGHT)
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


EVIDENCE = Evidence("stability", section, measure)
