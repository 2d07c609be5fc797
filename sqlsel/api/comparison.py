"""Several runs in one table."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from sqlsel.api.result import load
from sqlsel.api.types import PathLike
from sqlsel.errors import SqlselError, option, warn
from sqlsel.files import refuse_foreign_file, write_files
from sqlsel.indices.index import in_words
from sqlsel.results.run import Run
from sqlsel.results.wording import describe_target, describe_test
from sqlsel.tabletext import frame_csv

_NOTE = (
    "Correlations are those of index and target in each run's test window: in all of it, in its weakest "
    "part, and without its largest episode. The p-values are of the tracking test and of the placebo test, "
    "and neither allows for the number of runs. RMSE is refitted each period, and is over that of the "
    "target's mean. N is the test window's, and R² is that of the regression before it."
)


def compare(*runs: Run | PathLike, out: PathLike | None = None) -> pd.DataFrame:
    """Put results or runs' folders in one table, a row each. `out` is a .csv or .tex file to write it to.

    >>> sqlsel.compare("run", sqlsel.evaluate("news.duckdb", "wage", "target.csv"))["run"].tolist()
    ['run', '2']
    """
    if len(runs) < 2 or not all(isinstance(one, Run | str | os.PathLike) for one in runs):
        raise SqlselError("Give two runs or more to compare, each as a result or a folder.")
    table = pd.DataFrame(
        {"run": str(at), **_row(one)} if isinstance(one, Run) else {"run": os.fspath(one), **_row(load(one))}
        for at, one in enumerate(runs, start=1)
    )
    if len(table[["target", "test"]].drop_duplicates()) > 1:
        warn("The runs differ in their target or their test window, so their figures are not of one contest.")
    if out is not None:
        _write(table, Path(out))
    return table


def _row(run: Run) -> dict[str, Any]:
    record = run.record
    test, tracking, accuracy = record.windows["test"], record.tracking, record.accuracy

    def least(kind: str) -> float | None:
        found = (one.correlation for one in record.robustness if one.kind == kind)
        return min((one for one in found if one is not None), default=None)

    figures = {
        "correlation": tracking and tracking.plain_correlation,
        "weakest_part": least("part"),
        "without_episode": least("episode"),
        "p_value": tracking and tracking.p_value,
        "placebo_p": record.placebo and record.placebo.p_value,
        "rmse_ratio": accuracy and accuracy.index.refitted / max(accuracy.rivals[0].refitted, 1e-12),
        "r_squared": run.regression.rsquared,
    }
    return {
        "target": describe_target(record),
        "index": record.settings["index"],
        "test": describe_test(record),
        "n": test.periods,
        **pd.Series(figures, dtype=float),
        "verdict": record.verdict[0],
        "query": in_words((part.query, part.weight) for part in record.parts),
    }


def _write(table: pd.DataFrame, path: Path) -> None:
    from sqlsel.report.tables import latex_by_column

    if (kind := path.suffix.lower()) not in (".csv", ".tex"):
        raise SqlselError(f"{option.out:{path}} names no format for a table. End it in .csv or .tex.")
    refuse_foreign_file(path, "run,target,index" if kind == ".csv" else " & (1) ")
    text = (
        frame_csv(table.assign(note=_NOTE))
        if kind == ".csv"
        else latex_by_column(table.drop(columns=["verdict", "query"]), _NOTE)
    )
    write_files(path.parent, {path.name: text})
