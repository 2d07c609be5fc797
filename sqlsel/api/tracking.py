"""The nowcasts of a release's runs, from the series that each run holds or from newer ones."""

import io
import warnings
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from sqlsel.api.config import held_series
from sqlsel.api.nowcast import make_nowcast
from sqlsel.api.queries import Selection
from sqlsel.api.series import read_controls
from sqlsel.errors import SqlselError, SqlselWarning, option, warn
from sqlsel.periods import spoken
from sqlsel.publishing.entry import Tracking
from sqlsel.publishing.noise import LEVEL
from sqlsel.publishing.vintages import Published, Vintage
from sqlsel.readers.tables.series import frequency_of
from sqlsel.results.folder import SETTINGS, TARGET
from sqlsel.results.run import Run
from sqlsel.store.store import Store


def tracking(
    store: Store, named: Mapping[str, Selection], targets: Any, controls: Any, last: Vintage | None
) -> dict[str, Tracking]:
    """Newer series take the place of a run's by name. If the runs have one target, any name will do."""
    runs = {name: Run._load(one.path) for name, one in named.items() if one.path}
    runs |= {name: one.run for name, one in named.items() if one.run}
    newer = {str(one.name): one for one in read_controls(controls)}
    newer_targets = {str(one.name): one for one in read_controls(targets)}
    wanted = {run._record.target.name for run in runs.values()}
    if len(wanted) == len(newer_targets) == 1:
        newer_targets = dict(zip(wanted, newer_targets.values(), strict=True))
    _check_names(newer_targets, wanted, "target", option.targets)
    held = {name: held_series(run._annexes.get(SETTINGS, "")) for name, run in runs.items()}
    needed = {name for run in runs.values() for name in _other_series(run)}
    _check_names(newer, needed, "control or regime", option.controls)
    earlier = last.indices if last else {}
    return {
        name: _of_run(
            store,
            name,
            run,
            newer_targets.get(run._record.target.name),
            held[name] | newer,
            earlier.get(name),
        )
        for name, run in runs.items()
    }


def _other_series(run: Run) -> list[str]:
    settings = run._record.settings
    return [*settings["controls"], *filter(None, [settings["regime"]])]


def _check_names(given: Mapping[str, pd.Series], known: set[str], kind: str, flag: object) -> None:
    for name in given.keys() - known:
        choices = (
            f"Theirs are {', '.join(sorted(known))}: write NAME=FILE." if known else f"Leave {flag} out."
        )
        raise SqlselError(f"No run of this release has a {kind} called {name}. {choices}")


def _of_run(
    store: Store,
    name: str,
    run: Run,
    target: pd.Series | None,
    series: Mapping[str, pd.Series],
    earlier: Published | None,
) -> Tracking:
    """A nowcast that cannot be made does not hold up the indices, unless the user gave a target for it."""
    record, is_given = run._record, target is not None
    verdict = (
        f"The index was tested against {record.target.name} on {Path(record.corpus.path).name}, with this "
        f"verdict. {record.verdict[0]}"
    )
    target = _held_target(run) if target is None else target
    until = None if target is None else target.index[-1].date()
    if not is_given and earlier and earlier.target_until and earlier.target_until > (until or date.min):
        raise SqlselError(
            f"The last release knew {record.target.name} up to {earlier.target_until}, and the run {name} "
            f"does not. Give the newer file again as {option.targets}."
        )
    try:
        if target is None or until is None:
            raise SqlselError(f"The run does not hold its target's history. Give it as {option.targets}.")
        controls = [series[one] for one in record.settings["controls"] if one in series]
        regime = series.get(record.settings["regime"])
        with warnings.catch_warnings(action="ignore", category=SqlselWarning):  # the briefing gives them
            found = make_nowcast(run, store, target, controls, regime, None, LEVEL, {})
    except SqlselError as error:
        if is_given:
            raise
        warn(f"{name} has no nowcast. {error}")
        return Tracking(verdict, [f"No nowcast of {record.target.name} could be made."])
    known = f"{record.target.name} is known up to {spoken(until, frequency_of(target) or 'day')}"
    if found.table.empty:
        return Tracking(verdict, [f"There is nothing to nowcast, since {known}."], until)
    if not is_given and len(found.table) > 2:
        warn(f"In the run {name}, {known}. If it has later values, give them as {option.targets}.")
    return Tracking(verdict, list(found._sentences()), until, found.warnings)


def _held_target(run: Run) -> pd.Series | None:
    if TARGET not in run._annexes:
        return None
    table = pd.read_csv(io.StringIO(run._annexes[TARGET]), index_col=0, parse_dates=True)
    return table["value"].rename(run._record.target.name)
