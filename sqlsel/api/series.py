"""Series named on a command line or passed from Python."""

import os
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from sqlsel.declarations import Given
from sqlsel.errors import SqlselError, SqlselWarning
from sqlsel.readers.naming import read_by_name
from sqlsel.readers.options import SeriesReading
from sqlsel.readers.tables.series import read_series

if TYPE_CHECKING:
    from sqlsel.results.record import Record

_SHARED = ("decimal", "date_order", "encoding")


def named(series: pd.Series, source: Any) -> pd.Series:
    """Call a series after its file, where its column is only called `value`."""
    if isinstance(source, str | os.PathLike) and str(series.name).lower() in ("value", "values", "obs_value"):
        return series.rename(Path(source).stem)
    return series


def read_named(source: Any, shared: Mapping[str, Any] = {}) -> pd.Series:
    """Read a Series, or `[NAME=]FILE[:COLUMN]`. The `shared` options settle what it leaves open."""
    if isinstance(source, str) and not os.path.exists(source.partition(":")[0]):
        name, _, rest = source.partition("=")
        if os.path.isfile(rest) or os.path.isfile(rest.partition(":")[0]):
            return read_named(rest, shared).rename(name)

    def read(file: Any, own: SeriesReading) -> pd.Series:
        try:
            return named(read_series(file, own), file)
        except SqlselError:
            unset = {name: shared[name] for name in _SHARED if name in shared and getattr(own, name) is None}
            if not unset:
                raise
        return named(read_series(file, Given(vars(own) | unset).build(SeriesReading)), file)

    return read_by_name(source, read)


def read_controls(controls: Any, shared: Mapping[str, Any] = {}) -> tuple[pd.Series, ...]:
    """Read one control or several. Each column of a DataFrame with dates as its index is one."""
    if isinstance(controls, pd.DataFrame) and isinstance(controls.index, pd.DatetimeIndex | pd.PeriodIndex):
        controls = dict(controls.items())
    if isinstance(controls, Mapping):
        return tuple(read_named(source, shared).rename(name) for name, source in controls.items())
    return tuple(
        read_named(one, shared) for one in (controls if isinstance(controls, list | tuple) else [controls])
    )


def read_optional(source: Any) -> pd.Series | None:
    return None if source is None else read_named(source)


def as_run_read(target: Any, given: SeriesReading, record: "Record") -> SeriesReading:
    """Add the options with which a run read its target, if they give a series of that name here too."""
    own = {name: value for name, value in vars(given).items() if value is not None}
    before = {name: record.settings.get(name) for name in vars(given)}
    if (both := SeriesReading(**before | own)) != given and not isinstance(target, pd.Series):
        with suppress(SqlselError), warnings.catch_warnings(action="ignore", category=SqlselWarning):
            if named(read_series(target, both), target).name == record.target.name or "column" in own:
                return both
    return given
