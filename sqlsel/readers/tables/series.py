"""The target: one series of numbers by date."""

import re
from collections import Counter
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from sqlsel.errors import SqlselError, option, warn
from sqlsel.periods import FREQUENCIES, Frequency, check_frequency, period_of
from sqlsel.readers.cells.columns import as_text, date_columns
from sqlsel.readers.cells.numbers import unflagged
from sqlsel.readers.options import SeriesReading, row_span
from sqlsel.readers.rows import Rows
from sqlsel.readers.tables.choosing import choose, value_columns
from sqlsel.readers.tables.dating import likely_part
from sqlsel.readers.tables.grids import Grid, choose_sheet, one_file, read_grids
from sqlsel.readers.tables.timelines import Timeline, find_timeline
from sqlsel.readers.tables.wide import dates_down
from sqlsel.tabletext import some

_SHORTEST_GAP = {"day": 1, "week": 5, "month": 25, "quarter": 85, "year": 355}  # days, holidays allowed for
_ADJECTIVES = dict(zip(FREQUENCIES, ("daily", "weekly", "monthly", "quarterly", "yearly"), strict=True))
_DEFAULTS = SeriesReading()
_CODE = re.compile(r"-?9{3,}(\.9+)?|-99|-?99\.9+|-8{3,}")  # that agencies write for a missing value


def read_series(source: Any, options: SeriesReading = _DEFAULTS) -> pd.Series:
    """Read a file, a Series or a DataFrame as floats under sorted, distinct dates.

    >>> read_series(pd.Series(["1,5", "2"], index=["2008M11", "2008M10"], name="rate")).tolist()
    [2.0, 1.5]
    """
    given, column, date_column = source, options.column, options.date_column
    if isinstance(source, pd.Series) and source.index.nlevels > 1:  # a year and a month, say
        source, column = source.to_frame("value"), "value"
    elif isinstance(source, pd.Series):
        source = pd.DataFrame({"date": source.index, "value": source.array})
        column, date_column = "value", "date"
    elif isinstance(source, pd.DataFrame) and source.index.names == [None] and source.index.dtype.kind == "O":
        source = (
            source if date_columns("", list(map(str, source.columns)), None) else source.rename_axis("date")
        )

    span = None if options.rows is None else row_span(options.rows)

    def find(grid: Grid) -> tuple[Timeline, list[int]]:
        grid = (
            replace(grid, name="Series") if isinstance(given, pd.Series) else dates_down(grid, column, span)
        )
        timeline = find_timeline(grid, date_column, span)
        return timeline, value_columns(timeline, column)

    timeline, found = choose_sheet(one_file(read_grids(source, options, words=False)), find)
    timeline, at, name = choose(timeline, found, replace(options, column=column))
    timeline = timeline.for_column(at)
    grid = timeline.grid
    name = str(given.name) if isinstance(given, pd.Series) and given.name is not None else name
    rows, days = timeline.dated_rows([at], options.date_order)
    rows = _without_flags(grid, rows, at)
    values = _without_codes(grid, grid.numbers(at, rows, options.decimal))
    kept = [
        (day, value, row[0]) for day, value, row in zip(days, values, rows, strict=True) if value is not None
    ]
    if not kept:
        raise SqlselError(f"{grid.name} has no values in column {name}. Choose another with {option.column}.")
    if missing := len(rows) - len(kept):
        warn(f'{grid.name}: "{name}" is missing in {missing:,} of {len(rows):,} rows, which were left out.')
    if any("%" in as_text(cells[at]) for _, cells in rows):
        warn(f"{grid.name}: percentages were read as they are written, so 5% is 5.")
    series = pd.Series([value for _, value, _ in kept], _index([day for day, _, _ in kept]), float, name)
    if series.index.has_duplicates:
        series = _settle_repeats(series, [line for _, _, line in kept], timeline, options.repeated)
    return series.sort_index()


def to_periods(series: pd.Series, frequency: str) -> tuple[pd.Series, str | None]:
    """Index a series by each period's first day. A finer one is averaged, and the sentence says so."""
    wanted = check_frequency(frequency)
    days = [moment.date() for moment in series.index]
    own = frequency_of(series)
    name = series.name or "The target"
    if own and FREQUENCIES.index(own) > FREQUENCIES.index(wanted):
        raise SqlselError(
            f"{name} is {_ADJECTIVES[own]}, so it has no value for most {wanted}s, and none is made up. "
            f"Use {option.frequency:{own}}."
        )
    groups = series.groupby(_index([period_of(day, wanted) for day in days]))
    averaged, counts = groups.mean(), groups.size()
    if len(averaged) == len(series):
        return averaged, None
    if not own or own == wanted:
        return averaged, f"{name} has several values in some {wanted}s, and they were averaged."
    # Holidays take days away, but a quarter that lacks a month is not that quarter.
    usual, note = counts.median(), f"{name} is {_ADJECTIVES[own]} and was averaged over each {wanted}."
    is_whole = counts > usual / 2 if own in ("day", "week") else counts >= usual
    if lacking := [f"{day:%Y-%m-%d}" for day in counts.index[~is_whole]]:
        note += f" Left out, for too few values: the {wanted} of {some(lacking)}."
    return averaged[is_whole], note


def _without_codes(grid: Grid, values: list[float | None]) -> list[float | None]:
    """Take a value such as -999 for a missing one, where it lies far outside all the others."""
    distinct = {value for value in values if value is not None}
    codes = {value for value in distinct if _CODE.fullmatch(as_text(value))}
    if not (others := distinct - codes):
        return values
    low, high = min(others), max(others)
    missing = set()
    for code in sorted(codes):
        times = 4 if code.is_integer() else 2  # a whole number may well be an extreme value
        if abs(code) > times * max(-low, high) or code < 0 <= low or 0 < 2 * code < low - (high - low):
            warn(f"{grid.name}: {code:g} lies far outside the other values, and marks a missing one.")
            missing.add(code)
        elif code < min(low, -99):
            raise SqlselError(
                f"{grid.name}: {code:g} could be its lowest value, or mark a missing one. Empty those "
                f"cells, or if it is a value, write it as {code - 0.001:.3f}."
            )
    return [None if value in missing else value for value in values]


def _without_flags(grid: Grid, rows: Rows, at: int) -> Rows:
    bare = [unflagged(cells[at]) for _, cells in rows]
    changed = [(cells[at], new) for (_, cells), new in zip(rows, bare, strict=True) if new is not cells[at]]
    if small := sum(new == 0.5 for _, new in changed):
        warn(f'{grid.name}: "<1" is read as 0.5, in {small:,} rows.')
    if flagged := [old.strip() for old, new in changed if new != 0.5]:
        warn(f'{grid.name}: {len(flagged):,} values have a flag, as in "{flagged[0]}", which was set aside.')
    return [
        (number, [*cells[:at], new, *cells[at + 1 :]])
        for (number, cells), new in zip(rows, bare, strict=True)
    ]


def _index(days: list[date]) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.array(days, "datetime64[D]").astype("datetime64[us]"), name="date")


def frequency_of(series: pd.Series) -> Frequency | None:
    """Name the longest period that fits the usual gap between dates."""
    if len(series) < 2:
        return None
    days = np.sort(series.index.to_numpy().astype("datetime64[D]").astype(int))
    gap = np.quantile(np.diff(days), 0.5, method="lower")
    return next((name for name in reversed(FREQUENCIES) if gap >= _SHORTEST_GAP[name]), "day")


def _settle_repeats(
    series: pd.Series, lines: list[int], timeline: Timeline, repeated: str | None
) -> pd.Series:
    grid, groups, advice = timeline.grid, series.groupby(level=0), ""
    if (part := likely_part(grid, timeline.date)) is not None:
        both = f"{timeline.header[min(timeline.date.values())]},{timeline.header[part]}"
        advice = (
            f'If "{timeline.header[part]}" numbers months or quarters, give {option.date_column:{both}}. '
        )
    if repeated:
        if advice:
            warn(f"{grid.name}: {option.repeated} makes one value of each year's. {advice.strip()}")
        return groups.agg(repeated)
    differing = groups.nunique().loc[lambda count: count > 1].index
    if differing.empty:
        warn(f"{grid.name}: {len(series) - len(groups):,} rows repeat a date and its value, and count once.")
        return groups.first()
    places = [str(line) for line, day in zip(lines, series.index, strict=True) if day == differing[0]]
    most = Counter(series.index).most_common(1)[0][1]
    raise SqlselError(
        f"{grid.name}: {differing[0]:%Y-%m-%d} has two values, in {grid.unit}s {' and '.join(places[:2])}"
        f" ({len(differing):,} dates have up to {most} each). {advice}If the table stacks several series, "
        f"keep one; otherwise choose with {option.repeated:mean}, first or last."
    )
