"""A run's tables as a reader wants them: headed in words, rounded, and as LaTeX."""

import math
from typing import Any, NamedTuple

import pandas as pd

from sqlsel.evidence.kinds import tables
from sqlsel.results.run import Run
from sqlsel.results.wording import describe_target, describe_test
from sqlsel.tabletext import frame_csv, plain, printable

_HEADINGS = {
    "train": "Training",
    "std_error": "Std. error",
    "p_value": "p-value",
    "t": "t",
    "fixed_own_units": "Fixed, own units",
    "refitted_own_units": "Refitted, own units",
    "n": "N",
    "r_squared": "R²",
    "placebo_p": "Placebo p",
    "rmse_ratio": "RMSE ratio",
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
_PHONE = 44  # characters in a line
_NOTE = (40, 76)  # characters: the least width of a note, and that from which it takes the line's


class Shown(NamedTuple):
    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]

    @property
    def is_wide(self) -> bool:
        """Tell whether a phone must show it row by row, even with its text wrapped."""
        columns = zip(self.headings, *self.rows, strict=True)
        longest = (max(len(word) for cell in cells for word in cell.split() or [""]) for cells in columns)
        return sum(length + 2 for length in longest) > _PHONE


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
    least = 0.001 if column in ("coefficient", "std_error") else 0
    if column.endswith(("own_units", "rmse")):
        least = 0.01
    tiny = 0 < abs(value) < least
    return f"{value:.2e}" if tiny else f"{value:z.3f}"


def latex_by_column(table: pd.DataFrame, note: str) -> str:
    """Give each row a column, under the name in its first cell."""
    headings, _, rows = shown(table)
    cells = {"": headings[1:]} | {f"({at}) {row[0]}": row[1:] for at, row in enumerate(rows, start=1)}
    return latex(pd.DataFrame(cells), note)


def _sample_note(run: Run) -> str:
    record, regression = run._record, run._regression
    target = describe_target(record)
    return (
        f"The target is {target if record.settings['transform'] == 'none' else f'the {target}'}. The "
        f"regression has N = {regression.nobs:.0f} and R² = {regression.rsquared:.3f}. The test window, "
        f"{describe_test(record)}, has N = {record.windows['test'].periods}."
    )


def _as_latex(run: Run) -> dict[str, str]:
    texts = {}
    for name, table in tables(run).items():
        rows, note = table.frame[: table.most_rows], f"{table.note} {_sample_note(run)}"
        if left := len(table.frame) - len(rows):  # so that it fits a page
            note += f" The last {left} rows are left out."
        texts[name] = latex(rows, note)
    return texts


def _as_csv(run: Run) -> dict[str, str]:
    regression, test = run._regression, run._record.windows["test"]
    sizes = {"n": int(regression.nobs), "r_squared": regression.rsquared, "test_n": test.periods}
    return {
        name: frame_csv(table.frame.assign(**sizes, note=f"{table.note} {_sample_note(run)}"))
        for name, table in tables(run).items()
    }


WRITERS = {"tex": _as_latex, "csv": _as_csv}  # each gives the text of every table, by name


def latex(table: pd.DataFrame, note: str) -> str:
    """Return a tabular environment with its note below, which needs the booktabs package."""
    headings, numeric, rows = shown(table)
    columns, sides, width = {}, "", 0
    for heading, is_number, cells in zip(headings, numeric, zip(*rows, strict=True), strict=True):
        columns[_text(heading)] = list(map(_number if is_number else _text, cells))
        longest = max(map(len, cells))
        sides += "r" if is_number else r"p{0.5\linewidth}" if longest > _LONG_CELL else "l"
        width += max(longest, len(heading)) + 2
    # The note is about as wide as the table, or it would stretch the last column.
    side = rf"p{{{max(width, _NOTE[0])}ex}}" if width < _NOTE[1] else r"p{0.95\linewidth}"
    foot = rf"\multicolumn{{{len(headings)}}}{{{side}}}{{\footnotesize Note: {_text(note)}}} \\"
    body = pd.DataFrame(columns).style.hide().to_latex(column_format=sides, hrules=True)
    return body.replace("\\bottomrule\n", f"\\bottomrule\n{foot}\n")


def _number(cell: str) -> str:
    digits, _, exponent = cell.partition("e")
    return rf"${digits}\times 10^{{{int(exponent)}}}$" if exponent else f"${cell}$" if cell else ""


def _text(cell: str) -> str:
    return "".join(_LATEX.get(sign, sign) for sign in printable(cell))
