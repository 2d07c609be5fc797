"""Small tables whose rows are dated: the date of each, and what is a note."""

import datetime
import re
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from statistics import median_low

from sqlsel.errors import SqlselError, option, warn
from sqlsel.periods import Frequency, period_of
from sqlsel.readers.cells.columns import (
    NoColumnError,
    as_text,
    code_in,
    join_date,
    key,
    month_of,
    quarter_of,
    shorten,
)
from sqlsel.readers.cells.dates import MONTHS, DateReader, OrderUnknownError, looks_like_date
from sqlsel.readers.cells.numbers import is_missing, is_number, unflagged
from sqlsel.readers.rows import Rows
from sqlsel.readers.tables.dating import find_dates, is_release, other_dates
from sqlsel.readers.tables.grids import Grid, is_filled
from sqlsel.readers.tables.headers import SAMPLE, is_fact, with_header

_YEAR = r"(?<!\d)(1[89]|20)\d\d(?!\d)"
_TWO_YEARS = re.compile(r"(?i)(?:fy ?)?((?:19|20)\d\d) ?[-–/] ?(?:19|20)?(\d\d)")


@dataclass(frozen=True)
class Timeline:
    grid: Grid
    header: list[str]
    date: dict[str, int]
    blocks: tuple[dict[str, int], ...] = ()  # further columns of dates, each for the values to its right
    rivals: tuple[int, ...] = ()  # and those that could date the same values
    is_named: bool = False  # whether the user chose the dates

    @property
    def dating(self) -> set[int]:
        return {at for block in (self.date, *self.blocks) for at in block.values()}

    def for_column(self, at: int) -> "Timeline":
        """Keep the block that holds a column, where several stand side by side."""
        if not self.blocks:
            return self
        date = [self.date, *(block for block in self.blocks if min(block.values()) < at)][-1]
        rows = [row for row in self.grid.rows if any(is_filled(row[1][n]) for n in (at, *date.values()))]
        return Timeline(replace(self.grid, rows=rows), self.header, date, is_named=self.is_named)

    def dated_rows(self, values: list[int], date_order: str | None) -> tuple[Rows, list[datetime.date]]:
        """Return the rows of data and their dates. `values` are the columns that hold the numbers."""
        written, year = [], None
        for _, cells in self.grid.rows:
            parts = {part: cells[at] for part, at in self.date.items()}
            if "year" in parts and is_filled(parts.get("month", parts.get("quarter"))):
                # Printed tables give the year only beside its first month.
                year = parts["year"] = parts["year"] if is_filled(parts["year"]) else year
            elif "date" in parts and (given := re.search(_YEAR, as_text(parts["date"]))):
                year = given[0]
            elif "date" in parts and year and not is_number(cell := parts["date"]):  # or above its months
                part = "month" if month_of(cell) else "quarter" if quarter_of(cell) else ""
                parts = {"year": year, part: cell} if part else parts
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
        self._refuse_fiscal_years([day for day in days if day])
        last = max((at for at, day in enumerate(days) if day), default=len(days))
        first = next((at for at, day in enumerate(days) if day), 0)
        rows, notes = [], []
        for at, (row, value, day) in enumerate(zip(self.grid.rows, written, days, strict=True)):
            text = as_text(value).strip()
            has_value = any(is_number(unflagged(row[1][column])) for column in values)
            own = (row[1][min(self.date.values())], *row[1][: min(values)])
            label = next((as_text(cell).strip() for cell in own if is_filled(cell)), "")
            label = "" if not day and not is_filled(own[0]) and (text or self._is_usual(label)) else label
            is_label = bool(re.match(r"\D*[^\W\d]{3}\D*$", label))  # such as "Average"
            is_alone = sum(map(is_filled, row[1])) == 1
            if day and not (is_alone and len(re.findall(r"[^\W\d]{3,}", text)) > 1):
                rows.append((row, day, spans[at], has_value))
            elif not has_value or (is_label and at > last) or ((is_label or is_fact(label)) and at < first):
                notes.append(row)
            else:
                fault = f'"{shorten(text)}" is not a date that can be read' if text else "the date is missing"
                order = f" The other dates are in the order {reader.order}." if looks_like_date(value) else ""
                raise SqlselError(
                    f"{self.grid.where(row[0])}: {fault}.{order} Write it like 2008-10-15, 2008-10 or "
                    f"2008Q4, name another column with {option.date_column}, or name the rows of values with "
                    f"{option.rows}."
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
        self._check_rivals(kept[:SAMPLE], reader.order)
        return [row for row, _ in kept], [day for _, day in kept]

    def _refuse_fiscal_years(self, days: list[datetime.date]) -> None:
        """2005-06 is June only among other months. In a calendar year, January does not follow December."""
        at, has_parts = self.date.get("year", min(self.date.values())), len(self.date) > 1
        cells = {cell for _, row in self.grid.rows if _TWO_YEARS.fullmatch(cell := as_text(row[at]).strip())}
        is_spelled = len(cells) > (not has_parts) and all(map(_first_of_two_years, cells))
        turns = any((one.month, one.year, then.month) == (12, then.year, 1) for one, then in pairwise(days))
        is_shown = (turns and len(set(days)) == len(days) > 2) or re.match("fiscal|fy$", key(self.header[at]))
        if is_spelled or (has_parts and is_shown):
            raise SqlselError(
                f'{self.grid.name} has fiscal years under "{self.header[at]}", and does not say which '
                "calendar months they cover. Date each value by its first month, like 2017-04."
            )

    def _is_usual(self, label: str) -> bool:
        """Tell a series' own label, such as its country, from that of a total or a fact."""
        return sum(label in cells for _, cells in self.grid.rows[:SAMPLE]) > 1

    def _check_rivals(
        self, kept: list[tuple[tuple[int, list[object]], datetime.date]], order: str | None
    ) -> None:
        """Stop at another column of dates that would put most values in other periods."""
        days = sorted({day for _, day in kept})
        step = median_low([(later - day).days for day, later in pairwise(days)] or [1])
        length: Frequency = (
            "year" if step > 300 else "quarter" if step > 80 else "month" if step > 25 else "day"
        )
        own = ",".join(self.header[at] for at in self.date.values())
        if re.search("releas|announc", key(own)) and not self.rivals and not self.is_named:
            raise SqlselError(
                f'{self.grid.name} is dated by "{own}", but a value belongs to the period that it measures. '
                f"Add a column of those periods, or if they are the same, give {option.date_column:{own}}."
            )
        for at in self.rivals:
            if is_release(self.header[at]) and not is_release(own):
                continue
            reader = DateReader(order or "dmy")
            pairs = [(day, other) for (_, cells), day in kept if (other := reader.read(cells[at]))]
            differing = [pair for pair in pairs if period_of(pair[0], length) != period_of(pair[1], length)]
            if 2 * len(differing) > len(pairs):
                (day, other), name = differing[0], self.header[at]
                raise SqlselError(
                    f'{self.grid.name} has two columns of dates: {day} under "{own}" is {other} under '
                    f'"{name}". Name the period that a value measures, with {option.date_column:{name}} or '
                    f"{option.date_column:{own}}."
                )

    def above(self, at: int) -> list[str]:
        """Return a column's other names: a ticker or a code, above its values or inside its own name."""
        cells = [" ".join(cells[at].split()) for cells in self.grid.facts if at < len(cells)]
        codes = [code for name in (self.header[at], *cells) if (code := code_in(name))]
        lowest = self.header[at].split(",")[1:][-1:]  # of a header in several rows
        return [cell for cell in (*cells, *codes, *lowest) if cell and not is_number(cell)]

    def number_columns(self) -> list[int]:
        """Return the columns, other than the date's, that mostly hold numbers."""
        found = []
        for at in range(len(self.header)):
            rows = (cells for number, cells in self.grid.rows if number >= self.grid.first)
            cells = list(islice((cells[at] for cells in rows if not is_missing(cells[at])), SAMPLE))
            if (
                at not in self.dating
                and cells
                and 2 * sum(is_number(unflagged(cell)) for cell in cells) >= len(cells)
            ):
                found.append(at)
        return found


def find_timeline(grid: Grid, date_column: str | None, span: range | None = None) -> Timeline:
    grid = with_header(grid, date_column, span)
    if not grid.rows:
        raise NoColumnError(
            f"{grid.name} has a header but no rows. Check that it was saved or downloaded whole."
        )
    grid = _months_down(grid)
    header, found = grid.header or [], find_dates(grid, date_column)
    blocks, rivals = other_dates(grid, found)
    if date_column:  # it settles all but the blocks under that same name
        names = [key(header[at]) for at in found.values()]
        blocks, rivals = [one for one in blocks if [key(header[at]) for at in one.values()] == names], []
    return Timeline(grid, header, found, tuple(blocks), tuple(rivals), bool(date_column))


def _months_down(grid: Grid) -> Grid:
    """Turn a table with a row for each year and a column for each month into one with a row a month."""
    keys = [key(name) for name in grid.header or []]
    months = {MONTHS[name]: at for at, name in enumerate(keys) if name in MONTHS}
    side = next(
        (at for at, name in enumerate(keys) if name not in MONTHS and (not at or "year" in name)), None
    )
    if len(months) < 12 or sum(name in MONTHS for name in keys) > 12 or side is None:
        return grid
    rows: Rows = []
    orders = {first: [*range(first, 13), *range(1, first)] for first in range(2, 13)}
    first = next((first for first, order in orders.items() if list(months) in (order, order[::-1])), 1)
    for number, cells in grid.rows:
        is_note = not any(is_filled(cells[at]) for at in months.values())
        year = _first_of_two_years(cells[side])
        if is_note:
            rows.append((number, [cells[side], None, None]))
        elif first == 1:
            rows += [(number, [cells[side], month, cells[at]]) for month, at in months.items()]
        elif year:
            rows += [(number, [year + (month < first), month, cells[at]]) for month, at in months.items()]
        elif re.search(_YEAR, as_text(cells[side])):
            raise SqlselError(
                f'{grid.where(number)}: the fiscal year "{shorten(cells[side])}" could start or end in that '
                "year. Write both years, like 2017-18."
            )
    return replace(grid, rows=rows, header=["year", "month", "value"], facts=[])


def _first_of_two_years(cell: object) -> int | None:
    found = _TWO_YEARS.fullmatch(as_text(cell).strip())
    return int(found[1]) if found and (int(found[1]) + 1) % 100 == int(found[2]) else None
