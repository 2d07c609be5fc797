"""A run's regression, set up again for new documents or for counts from elsewhere."""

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
    """Return a run's regression. Its folder holds no series, so they are given again, and get its names.

    With `may_add`, further controls may come with those of the run, if these have its names.
    """
    stored = record.settings
    wanted, names = stored["controls"], [str(control.name) for control in controls]
    if may_add and len(controls) > len(wanted) and set(wanted) <= set(names):
        wanted = names
    if len(controls) != len(wanted):
        raise SqlselError(
            f"The run's controls are: {', '.join(wanted) or 'none'}. Give one {option.controls} for each."
        )
    if sorted(names) == sorted(wanted) and len(set(names)) == len(names):
        controls = [controls[names.index(name)] for name in wanted]
    elif names != wanted:
        warn(f"{', '.join(names)} were taken, in this order, for the run's {', '.join(wanted)}.")
    if stored["regime"] and regime is None:
        raise SqlselError(
            f"The run's index takes its sign from {stored['regime']}. Give it as {option.regime}."
        )
    if regime is not None and not stored["regime"]:
        raise SqlselError(f"The run has no regime, so leave {option.regime} out.")
    for series, what, name in ((target, "target", record.target.name), (regime, "regime", stored["regime"])):
        if series is not None and series.name is not None and str(series.name) != name:
            warn(f"{series.name} was taken for the run's {what}, {name}.")
    plain = {name: stored[name] for name in plain_settings()}
    return DesignSettings(**plain, controls=tuple(map(pd.Series.rename, controls, wanted)), regime=regime)


def compare_levels(own: pd.Series, other: pd.Series) -> None:
    both = pd.concat([own, other], axis=1, join="inner").dropna()
    ours, theirs = both.abs().mean()
    if abs(theirs - ours) > _LEVELS_DIFFER * ours:
        warn(
            f"In the {len(both)} periods that both cover, these counts give a mean index of {theirs:.4g}, "
            f"and the run's corpus gave {ours:.4g}. The archives differ, so the estimates will be off."
        )
