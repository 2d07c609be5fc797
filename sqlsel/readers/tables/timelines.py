"""Small tables whose rows are dated: where the header is, which columns give the date, what is a note."""

import datetime
import re
from dataclasses import dataclass, replace
from itertools import takewhile

from sqlsel.errors import SqlselError, option, warn
from sqlsel.readers.cells.columns import (
    NoColumnError,
    as_text,
    date_columns,
    join_date,
    key,
    listing,
    shorten,
)
from sqlsel.readers.cells.dates import MONTHS, DateReader, OrderUnknownError, looks_like_date
from sqlsel.readers.cells.numbers import is_missing, is_number, unflagged
from sqlsel.readers.rows import Rows
from sqlsel.readers.tables.grids import Grid, is_filled

_SAMPLE = 300  # rows that are looked at to tell a table's layout


@dataclass(frozen=True)
class Timeline:
    grid: Grid
    header: list[str]
    date: dict[str, int]

    def dated_rows(self, values: list[int], date_order: str | None) -> tuple[Rows, list[datetime.date]]:
        """Return the rows of data and their dates. `values` are the columns that hold the numbers."""
        written, year = [], None
        for _, cells in self.grid.rows:
            parts = {part: cells[at] for part, at in self.date.items()}
            if "year" in parts and is_filled(parts.get("month", parts.get("quarter"))):
                # Printed tables give the year only beside its first month.
                year = parts["year"] = parts["year"] if is_filled(parts["year"]) else year
            written.append(join_date(parts))
        reader = DateReader(date_order)
        reader.learn(written)
        reader.learn_from_spacing(written)
        days, spans = [], []
        for (number, _), value in zip(self.grid.rows, written, strict=True):
            try:
                days.append(reader.read(value))
                spans.append(reader.months)
            except OrderUnknownError as error:
                raise SqlselError(f"{self.grid.where(number)}: {error}") from None
        last = max((at for at, day in enumerate(days) if day), default=len(days))
        first = next((at for at, day in enumerate(days) if day), 0)
        rows, notes = [], []
        for at, (row, value, day) in enumerate(zip(self.grid.rows, written, days, strict=True)):
            text = as_text(value).strip()
            has_value = any(is_number(unflagged(row[1][column])) for column in values)
            is_label = bool(re.match(r"\D*[^\W\d]{3}\D*$", text))  # such as "Average"
            is_alone = sum(map(is_filled, row[1])) == 1
            if day and not (is_alone and len(re.findall(r"[^\W\d]{3,}", text)) > 1):
                rows.append((row, day, spans[at], has_value))
            elif not has_value or (is_label and not first <= at <= last):
                notes.append(row)
            else:
                fault = f'"{shorten(text)}" is not a date that can be read' if text else "the date is missing"
                order = f" The other dates are in the order {reader.order}." if looks_like_date(value) else ""
                raise SqlselError(
                    f"{self.grid.where(row[0])}: {fault}.{order} Write it like 2008-10-15, 2008-10 or "
                    f"2008Q4, or name another column with {option.date_column}."
                )
        reader.report(self.grid.name)
        self.grid.report_notes(notes)
        finest = min((span for _, _, span, has_value in rows if has_value), default=12)
        if longer := [row for row, _, span, _ in rows if span > finest]:
            warn(
                f"{self.grid.name} mixes periods of several lengths. The shortest were kept, and "
                f"{len(longer):,} rows of years or quarters left out, the first in "
                f"{self.grid.unit} {longer[0][0]}."
            )
        kept = [(row, day) for row, day, span, _ in rows if span <= finest]
        return [row for row, _ in kept], [day for _, day in kept]

    def above(self, at: int) -> list[str]:
        """Return a column's other names: a ticker or a code, in the rows between its heading and its data."""
        rows = self.grid.heading + list(takewhile(lambda row: not _is_data(row[1]), self.grid.rows[:12]))
        cells = (as_text(cells[at]).strip() for _, cells in rows if at < len(cells))
        return [cell for cell in cells if cell and not is_number(cell)]

    def number_columns(self) -> list[int]:
        """Return the columns, other than the date's, that mostly hold numbers."""
        found = []
        for at in range(len(self.header)):
            cells = [cells[at] for _, cells in self.grid.rows if not is_missing(cells[at])][:_SAMPLE]
            if (
                at not in self.date.values()
                and cells
                and 2 * sum(is_number(unflagged(cell)) for cell in cells) >= len(cells)
            ):
                found.append(at)
        return found


def find_timeline(grid: Grid, date_column: str | None) -> Timeline:
    if grid.header is None:
        grid = _under_header(grid, date_column)
    if not grid.rows:
        raise NoColumnError(
            f"{grid.name} has a header but no rows. Check that it was saved or downloaded whole."
        )
    grid = _months_down(grid)
    header = grid.header or []
    found = date_columns(grid.name, header, date_column)
    if not found:
        dated = [at for at in range(len(header)) if _holds_dates(grid, at)]
        # A column of values may pass for years or Excel's dates, so numbers count only in first place.
        written = [at for at in dated if not all(is_number(cells[at]) for _, cells in grid.rows[:5])]
        if not written and 0 not in dated:
            raise NoColumnError(
                f"{grid.name} has no column of dates. Its columns are {listing(header)}. "
                f"Name it with {option.date_column}."
            )
        found = {"date": (written or dated)[0]}
        if not written and len(header) > 2 and all(_is_month(cells[1]) for _, cells in grid.rows[:24]):
            found = {"year": 0, "month": 1}
    return Timeline(grid, header, found)


def _under_header(grid: Grid, date_column: str | None) -> Grid:
    at = _header_position(grid, date_column)
    firsts = [key(cells[0]) for _, cells in grid.rows[: (at or 0) + 1]]
    if at and firsts[0] == "title" and "cdid" in firsts:  # the ONS gives a row to each fact about a series
        start = next((n for n, (_, cells) in enumerate(grid.rows) if n and looks_like_date(cells[0])), at + 1)
        (number, titles), facts = grid.rows[0], grid.rows[1:start]
        return replace(grid, rows=[*facts, (number, ["date", *titles[1:]]), *grid.rows[start:]]).under(
            len(facts)
        )
    below = [
        cells for _, cells in grid.rows[(at or 0) + 1 : (at or 0) + 2] if not any(map(is_filled, cells[1:]))
    ]
    if at and below and date_columns("", [as_text(below[0][0])], None):
        # pandas writes a row for each level of the columns, and then one that names the dates.
        *levels, _ = [
            row for row in grid.rows[: at + 2] if len(row[1]) == len(grid.rows[at][1]) or row[1] is below[0]
        ]
        columns = list(zip(*(map(as_text, cells[1:]) for _, cells in levels), strict=True))
        varying = [n for n in range(len(levels)) if len({names[n] for names in columns}) > 1] or [0]
        header = [below[0][0], *(",".join(names[n] for n in varying) for names in columns)]
        return replace(grid, rows=[*levels, (levels[-1][0], header), *grid.rows[at + 2 :]]).under(len(levels))
    return grid.under(at)


def _is_data(cells: list[object]) -> bool:
    numbers = {at for at, cell in enumerate(cells[:50]) if is_number(unflagged(cell))}
    return any(numbers - {at} and looks_like_date(cell) for at, cell in enumerate(cells[:50]))


def _months_down(grid: Grid) -> Grid:
    """Turn a table with a row for each year and a column for each month into one with a row a month."""
    months = {MONTHS[key(name)]: at for at, name in enumerate(grid.header or []) if key(name) in MONTHS}
    if (
        len(months) < 12
        or sum(key(name) in MONTHS for name in grid.header or []) > 12
        or 0 in months.values()
    ):
        return grid
    rows: Rows = []
    for number, cells in grid.rows:
        is_note = not any(is_filled(cells[at]) for at in months.values())
        values = [(None, None)] if is_note else [(month, cells[at]) for month, at in months.items()]
        rows += [(number, [cells[0], *pair]) for pair in values]
    return replace(grid, rows=rows, header=["year", "month", "value"])


def _is_month(cell: object) -> bool:
    return as_text(cell).strip().lstrip("0") in map(str, range(1, 13))


def _holds_dates(grid: Grid, at: int) -> bool:
    cells = [cells[at] for _, cells in grid.rows[:30] if is_filled(cells[at])]
    return 2 * sum(map(looks_like_date, cells)) > len(cells)


def _header_position(grid: Grid, date_column: str | None) -> int | None:
    """Find the header: above the first row with a date and a number, the last that names a date."""
    rows = [cells for _, cells in grid.rows[:_SAMPLE]]

    def names_date(cells: list[object]) -> bool:
        names = [as_text(cell) for cell in cells]
        if sum(map(is_filled, cells)) < 2:
            return False
        return key(date_column) in map(key, names) if date_column else bool(date_columns("", names, None))

    first = next((at for at, cells in enumerate(rows) if _is_data(cells)), None)
    if first is None:
        return next((at for at, cells in enumerate(rows) if names_date(cells)), 0 if rows else None)
    named = [at for at in range(first + 1) if names_date(rows[at])]
    if named := [at for at in named if at < first or not looks_like_date(rows[at][0])]:
        wide = [at for at in named if len(rows[at]) >= len(rows[first])]
        return (wide or named)[-1]
    for at in reversed(range(first)):
        # A row of data with a faulty date or no value must not pass for the header.
        has_names = any(not is_missing(cell) and not is_number(cell) for cell in rows[at][1:])
        if (has_names or not is_filled(rows[at][0])) and not any(map(looks_like_date, rows[at][:3])):
            return at
    return None
