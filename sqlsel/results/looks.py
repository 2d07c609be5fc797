"""The other runs beside a folder that looked at the same test periods of the same target."""

import csv
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from sqlsel.errors import SqlselError
from sqlsel.evaluation.findings import Looks
from sqlsel.evaluation.robustness import correlation
from sqlsel.evaluation.verdict import verdict
from sqlsel.periods import last_day, span
from sqlsel.results.folder import RECORD, read_versioned
from sqlsel.results.record import Record, wanted_sign

_SAME = 0.99  # the correlation from which two targets of one name are one series, revised
_Test = dict[str, tuple[float, float]]  # the target and its fitted value, by period


def with_looks(record: Record, series: pd.DataFrame, folder: Path) -> Record:
    """Count them in the verdict. Runs with the same result, such as a replication, are one try."""
    test, folder = series[series["window"] == "test"], folder.resolve()
    ours = {str(row.period.date()): (row.target, row.fitted) for row in test.itertuples()}
    seen, names = {_outcome(ours)}, []
    for path in sorted(folder.parent.glob(f"*/{RECORD}")):
        with suppress(OSError, LookupError, TypeError, ValueError, SqlselError, csv.Error):  # no run, then
            theirs = None if path.parent == folder else _look(record, ours, path)
            if theirs and _outcome(theirs) not in seen:
                seen.add(_outcome(theirs))
                names.append(path.parent.name)
    if not names or not record.tracking:
        return record
    looks = Looks(runs=names, p_value=min(1, (1 + len(names)) * record.tracking.p_value))
    record = record.model_copy(update={"looks": looks})
    return record.model_copy(update={"verdict": verdict(record, wanted_sign(record))})


def _look(record: Record, ours: _Test, path: Path) -> _Test | None:
    """Return a stored run's test window, if it is a look at ours. Another horizon is another question."""
    stored, own = read_versioned(path), record.windows["test"]
    window, target, settings = stored["windows"]["test"], stored["target"], stored["settings"]
    is_same = target.get("digest") == record.target.digest
    if (
        not (is_same or target["name"] == record.target.name)
        or settings["horizon"] != record.settings["horizon"]
        or span(window["start"])[0] > last_day(own.end, record.settings["frequency"])
        or last_day(span(window["end"])[0], settings["frequency"]) < own.start
    ):
        return None
    with (path.parent / "series.csv").open(encoding="utf-8", newline="") as file:
        rows = (row for row in csv.DictReader(file) if row["window"] == "test")
        theirs = {row["period"]: (float(row["target"]), float(row["fitted"])) for row in rows}
    shared = np.array([(ours[day][0], theirs[day][0]) for day in ours.keys() & theirs.keys()]).reshape(-1, 2)
    return theirs if is_same or (correlation(*shared.T) or 0) >= _SAME else None


def _outcome(test: _Test) -> tuple[tuple[str, float], ...]:
    return tuple((day, round(fitted - target, 8)) for day, (target, fitted) in test.items())
