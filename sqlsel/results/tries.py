"""The other runs that looked at the same test periods of the same target."""

from collections.abc import Iterator
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

import pandas as pd

from sqlsel.errors import SqlselError
from sqlsel.evaluation.findings import Look, Looks
from sqlsel.evaluation.regression import correlation
from sqlsel.periods import last_day
from sqlsel.results.folder import RECORD
from sqlsel.results.run import Run

HORIZON = "horizon-"  # how the folder of each of several horizons' runs is named
_SAME = 0.99  # the correlation from which two targets of one name are one series, revised


def other_tries(run: Run, folder: Path) -> Looks | None:
    """Count those in a folder and beside it. Runs with one result, such as a replication, are one try."""
    folder, ours = folder.resolve(), _look(run, "")
    root = folder.parents[1] if folder.name.startswith(HORIZON) else folder.parent
    tries: dict[str, str] = {}
    for path in sorted([*root.glob(f"*/{RECORD}"), *root.glob(f"*/{HORIZON}*/{RECORD}")]):
        name = path.parent.relative_to(root).as_posix()
        for theirs in looks_in(path.parent, f"{name}, replaced" if path.parent == folder else name):
            if theirs.outcome != ours.outcome and _is_same_question(ours, theirs):
                tries.setdefault(theirs.outcome, theirs.name)
    if not tries or not run._record.tracking:
        return None
    return Looks(runs=list(tries.values()), p_value=min(1, (1 + len(tries)) * run._record.tracking.p_value))


def looks_in(folder: Path, name: str) -> Iterator[Look]:
    """Give the run in a folder, if there is one, and those that it replaced."""
    with suppress(SqlselError):
        run = Run._load(folder)
        yield _look(run, name)
        yield from run._record.replaced


def _look(run: Run, name: str) -> Look:
    record, test = run._record, run._series.query("window == 'test'")
    errors = (test["fitted"] - test["target"]).round(8) + 0.0  # which makes -0.0 plain
    return Look(
        name=name,
        target=record.target.name,
        digest=record.target.digest,
        horizon=record.settings["horizon"],
        last_day=last_day(record.windows["test"].end, record.definition.frequency),
        values=dict(zip(test["period"].dt.date, test["target"], strict=True)),
        outcome=sha256(errors.to_numpy().tobytes()).hexdigest()[:16],
    )


def _is_same_question(ours: Look, theirs: Look) -> bool:
    """Another horizon is another question."""
    overlaps = min(ours.values) <= theirs.last_day and min(theirs.values) <= ours.last_day
    if ours.horizon != theirs.horizon or not overlaps:
        return False
    if ours.digest == theirs.digest:
        return True
    both = pd.DataFrame([ours.values, theirs.values]).dropna(axis=1).to_numpy()
    return ours.target == theirs.target and (correlation(*both) or 0) >= _SAME
