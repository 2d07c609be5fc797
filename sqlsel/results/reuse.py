"""A run's regression, set up again for new documents or for counts from elsewhere."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from sqlsel.design.regressors import numbered
from sqlsel.design.sample import needed_past
from sqlsel.design.settings import DesignSettings, plain_settings
from sqlsel.errors import SqlselError, option
from sqlsel.periods import ordinal
from sqlsel.results.record import Record
from sqlsel.results.run import Run

_LEVELS_DIFFER = 0.25  # the relative gap between two archives' indices past which a model does not carry over
_REVISED = 0.5  # of the mean change from one period to the next, by which revisions may move a value


def design_of(
    run: Run,
    target: pd.Series | None,
    controls: Sequence[pd.Series],
    regime: pd.Series | None,
    *,
    may_add: bool = False,
) -> DesignSettings:
    """Return a run's regression. Its series are given again, and are matched by name.

    With `may_add`, further controls may come with those of the run.
    """
    record, stored = run.record, run.record.settings
    check_series(record, controls, regime)
    wanted, names = stored["controls"], [str(control.name) for control in controls]
    if len(names) > len(wanted) and not may_add:
        raise SqlselError(f"The run's controls are: {', '.join(wanted) or 'none'}. Leave the others out.")
    if regime is not None and not stored["regime"]:
        raise SqlselError(f"The run has no regime, so leave {option.regime} out.")
    if len(names) == len(wanted) == len(set(names)):
        controls = [controls[names.index(name)] for name in wanted]
    named = tuple(control.rename(str(control.name)) for control in controls)
    design = DesignSettings(
        **{name: stored[name] for name in plain_settings()}, controls=named, regime=regime
    )
    if target is not None:
        _check_target(run, target, design)
    return design


def check_series(
    record: Record, controls: Sequence[pd.Series], regime: pd.Series | None, more: str = ""
) -> None:
    """Refuse to use a run's model without each of its controls and its regime. `more` is another way out."""
    names, stored = [str(control.name) for control in controls], record.settings
    if lacking := list(Counter(stored["controls"]) - Counter(names)):
        raise SqlselError(
            f"The run's controls are: {', '.join(stored['controls'])}, and {' and '.join(lacking)} must be "
            f"given again as {option.controls}. For a series of another name, write "
            f"{option.controls:{lacking[0]}=FILE}.{more}"
        )
    if stored["regime"] and (regime is None or str(regime.name) != stored["regime"]):
        raise SqlselError(
            f"The run's index takes its sign from {stored['regime']}. Give it as {option.regime}, or if it "
            f"has another name, as {option.regime:{stored['regime']}=FILE}.{more}"
        )


def _check_target(run: Run, target: pd.Series, settings: DesignSettings) -> None:
    """A series of another name is the run's target only if it has the same values, but for revisions."""
    known, name = run.record.target, target.name
    if name is None or str(name) == known.name:
        return
    numbers = [ordinal(day, settings.frequency) for day in run.series["period"]]
    own = pd.Series(known.mean + known.deviation * run.series["target"].to_numpy(), numbers)
    given = needed_past(numbered(target, settings.frequency, []), numbers[0], settings)
    gaps = (settings.of_target.apply(given) - own).dropna()
    if not gaps.abs().mean() <= _REVISED * own.diff().abs().mean():
        raise SqlselError(
            f"The run's target is {known.name}, and {name} has neither its name nor its values. Give that "
            f"series, or if this is it, write {known.name}=FILE."
        )


def level_difference(own: pd.Series, other: pd.Series) -> str | None:
    """Say so if another archive's index is at another level than the run's, beyond its usual swings."""
    both = pd.concat([own, other], axis=1, join="inner").dropna()
    ours, theirs = both.abs().mean()
    if not abs(theirs - ours) > max(_LEVELS_DIFFER * ours, 2 * own.std() / max(len(both), 1) ** 0.5):
        return None
    return (
        f"In the {len(both)} periods that both cover, these counts give a mean index of {theirs:.4g}, and "
        f"the run's corpus gave {ours:.4g}. The archives differ, and the run's model does not carry over."
    )
