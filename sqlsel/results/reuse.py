"""A run's regression, set up again for new documents or for counts from elsewhere."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from sqlsel.design.settings import DesignSettings, plain_settings
from sqlsel.errors import SqlselError, option, warn
from sqlsel.results.record import Record

_LEVELS_DIFFER = 0.25  # the relative gap between two archives' indices past which a model does not carry over


def design_of(
    record: Record,
    target: pd.Series | None,
    controls: Sequence[pd.Series],
    regime: pd.Series | None,
    *,
    may_add: bool = False,
) -> DesignSettings:
    """Return a run's regression. Its series are given again, and are matched by name.

    With `may_add`, further controls may come with those of the run.
    """
    stored = record.settings
    check_series(record, controls, regime)
    wanted, names = stored["controls"], [str(control.name) for control in controls]
    if len(names) > len(wanted) and not may_add:
        raise SqlselError(f"The run's controls are: {', '.join(wanted) or 'none'}. Leave the others out.")
    if regime is not None and not stored["regime"]:
        raise SqlselError(f"The run has no regime, so leave {option.regime} out.")
    if target is not None and target.name is not None and str(target.name) != record.target.name:
        warn(f"{target.name} was taken for the run's target, {record.target.name}.")
    if len(names) == len(wanted) == len(set(names)):
        controls = [controls[names.index(name)] for name in wanted]
    named = tuple(control.rename(str(control.name)) for control in controls)
    return DesignSettings(**{name: stored[name] for name in plain_settings()}, controls=named, regime=regime)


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


def compare_levels(own: pd.Series, other: pd.Series) -> None:
    both = pd.concat([own, other], axis=1, join="inner").dropna()
    ours, theirs = both.abs().mean()
    if abs(theirs - ours) > _LEVELS_DIFFER * ours:
        warn(
            f"In the {len(both)} periods that both cover, these counts give a mean index of {theirs:.4g}, "
            f"and the run's corpus gave {ours:.4g}. The archives differ, so the estimates will be off."
        )
