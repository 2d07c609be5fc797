"""A run's tables as a reader wants them: headed in words, rounded, and as LaTeX."""

import math
from typing import Any, NamedTuple

import pandas as pd

from sqlsel.compiler.spelling import spelled
from sqlsel.evaluation.wording import has_lags, without_index
from sqlsel.results.captions import captions, sample_note
from sqlsel.results.run import Run
from sqlsel.results.tables import readable
from sqlsel.tabletext import frame_csv, plain, printable

_HEADINGS = {
    "train": "Training",
    "std_error": "Std. error",
    "p_value": "p-value",
    "t": "t",
    "fixed_own_units": "Fixed, own units",
    "refitted_own_units": "Refitted, own units",
    "fixed_transformed": "Fixed, transformed",
    "refitted_transformed": "Refitted, transformed",
    "n": "N",
    "r_squared": "R²",
    "placebo_p": "Placebo p",
    "rmse_ratio": "RMSE ratio",
    "comparison": "Test against the index",
    "auc": "AUC",
    "brier": "Brier score",
    "rmse": "RMSE",
    "rmse_percent": "RMSE, percent",
    "over_last_published": "Over the last value's",
    "coverage": "Inside the interval",
    "chosen": "Share chosen",
    "drop_cost": "Rise in RMSE without it",
}
_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[*"},  # either would be read as part of the line break before it
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "²": "$^2$",
}
_LONG_CELL = 45  # characters, past which a column of LaTeX wraps
_TOKENS = 30
_NOTE = (40, 76)  # characters: the least width of a note, and that from which it takes the line's


class Shown(NamedTuple):
    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]


def shown(table: pd.DataFrame) -> Shown:
    table = table.dropna(axis=1, how="all")
    return Shown(
        [_HEADINGS.get(name, name.replace("_", " ").capitalize()) for name in table],
        [table[name].dtype.kind in "iuf" for name in table],
        [list(map(_cell, table.columns, row)) for row in table.itertuples(index=False, name=None)],
    )


def _cell(column: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float) or math.isnan(value):
        return plain(value)
    if column == "p_value" and value < 0.001:
        return "<0.001"
    least = (
        0.01
        if column.endswith(("own_units", "transformed", "rmse"))
        else 0.001 * (column in ("coefficient", "std_error"))
    )
    tiny = 0 < abs(value) < least
    return f"{value:.2e}" if tiny else f"{value:z.3f}"


def _notes(run: Run) -> dict[str, str]:
    record, regression = run.record, run.regression
    sample = sample_note(record, regression)
    return {name: f"{note} {sample}" for name, note in captions(record, regression, with_tests=True).items()}


def _as_latex(run: Run) -> dict[str, str]:
    notes, tables = _notes(run), readable(run.record, run.tables)
    if "stability" in tables and len(rows := tables["stability"]) > (
        most := max(_TOKENS, rows["in_query"].sum())
    ):
        tables["stability"] = rows.head(most)  # so that it fits a page
        notes["stability"] += f" {len(rows) - most} tokens that were chosen less often are left out."
    return {name: latex(table, notes[name]) for name, table in tables.items()}


def latex_by_column(table: pd.DataFrame, note: str) -> str:
    """Give each row a column, under the name in its first cell."""
    headings, _, rows = shown(table)
    cells = {"": headings[1:]} | {f"({at}) {row[0]}": row[1:] for at, row in enumerate(rows, start=1)}
    return latex(pd.DataFrame(cells), note)


def _as_csv(run: Run) -> dict[str, str]:
    """Programs read these, so names and tokens stay, and what a reader needs is in further columns."""
    notes, regression, spellings = _notes(run), run.regression, run.record.spellings
    sizes = {
        "n": int(regression.nobs),
        "r_squared": regression.rsquared,
        "test_n": run.record.windows["test"].periods,
    }
    tables, alias = (
        run.tables,
        f' The model "controls" is the {without_index(run.record)}.' * has_lags(run.record),
    )
    notes |= {name: notes[name] + alias for name in ("rmse", "accuracy")}
    for table in (table for table in tables.values() if "token" in table):
        table["written"] = [spelled(token, spellings) for token in table["token"]]
    return {name: frame_csv(table.assign(**sizes, note=notes[name])) for name, table in tables.items()}


WRITERS = {"tex": _as_latex, "csv": _as_csv}  # each gives the text of every table, by name


def latex(table: pd.DataFrame, note: str = "") -> str:
    """Return a tabular environment with its note below, which needs the booktabs package."""
    headings, numeric, rows = shown(table)

    def line(cells: list[str], numbers: list[bool]) -> str:
        texts = (
            _number(cell) if number else _text(cell) for cell, number in zip(cells, numbers, strict=True)
        )
        return " & ".join(texts) + r" \\"

    longest = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = (
        "r" if number else r"p{0.5\linewidth}" if length > _LONG_CELL else "l"
        for number, length in zip(numeric, longest, strict=True)
    )
    head = [rf"\begin{{tabular}}{{{''.join(sides)}}}", r"\toprule", line(headings, [False] * len(headings))]
    # The note is about as wide as the table, or it would stretch the last column.
    width = sum(max(length, len(heading)) + 2 for length, heading in zip(longest, headings, strict=True))
    side = rf"p{{{max(width, _NOTE[0])}ex}}" if width < _NOTE[1] else r"p{0.95\linewidth}"
    foot = [rf"\multicolumn{{{len(headings)}}}{{{side}}}{{\footnotesize Note: {_text(note)}}} \\"] * bool(
        note
    )
    body = (line(row, numeric) for row in rows)
    return "\n".join([*head, r"\midrule", *body, r"\bottomrule", *foot, "\\end{tabular}\n"])


def _number(cell: str) -> str:
    digits, _, exponent = cell.partition("e")
    return rf"${digits}\times 10^{{{int(exponent)}}}$" if exponent else f"${cell}$" if cell else ""


def _text(cell: str) -> str:
    return "".join(_LATEX.get(sign, sign) for sign in printable(cell))
