"""A release as a workbook: a row for each period, a column for each index, and a note at the foot."""

import io
from datetime import date, datetime

from xlsxwriter import Workbook

from sqlsel.indices.sentence import particulars
from sqlsel.periods import Frequency, period_name
from sqlsel.publishing.entry import Entry
from sqlsel.publishing.vintages import Published, Vintage

_SHEETS = {"day": "Daily", "week": "Weekly", "month": "Monthly", "quarter": "Quarterly", "year": "Yearly"}


def workbook(vintage: Vintage, entries: list[Entry]) -> bytes:
    """Each frequency has a sheet, and a last one says what each index counts."""
    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.combine(vintage.released, datetime.min.time())})
        bold = book.add_format({"bold": True})
        sheets = {
            _SHEETS[frequency]: _rows(vintage, frequency)
            for frequency in dict.fromkeys(one.frequency for one in vintage.indices.values())
        }
        for title, rows in (sheets | {"Definitions": _definitions(entries)}).items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for column, heading in enumerate(rows[0]):
                sheet.set_column(column, column, max(len(str(heading)) + 2, 8 if title in sheets else 30))
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):  # XlsxWriter would take a text in <r> for its own markup
                        text = f"{cell} " if cell.endswith("</r>") else cell
                        sheet.write_string(row, column, text, None if row else bold)
                    elif cell is not None:
                        sheet.write_number(row, column, cell)
    return stream.getvalue()


def _rows(vintage: Vintage, frequency: Frequency) -> list[list[str | float | None]]:
    indices = {name: one for name, one in vintage.indices.items() if one.frequency == frequency}
    periods = sorted({period for one in indices.values() for period in one.values})
    rows: list[list[str | float | None]] = [[*_calendar(periods[0], frequency), *indices]]
    for period in periods:
        values = (one.values[period].value if period in one.values else None for one in indices.values())
        rows.append([*_calendar(period, frequency).values(), *values])
    return [*rows, [_note(vintage, list(indices.values()))]]


def _definitions(entries: list[Entry]) -> list[list[str | float | None]]:
    rows: list[list[str | float | None]] = [["Name", "Title", "Definition"]]
    for entry in entries:
        whole = entry.reading.series
        lines = (f"{label}: {text}." for label, text in particulars(whole.index, whole.spellings).items())
        rows.append([whole.name, whole.title, " ".join([whole.sentence, *lines])])
        for one in (reading.series for reading in entry.categories.values()):
            condition = one.definition["category"]
            rows.append(
                [one.name, one.title, f"The same as {whole.name}, of documents that match {condition}."]
            )
    return rows


def _calendar(day: date, frequency: Frequency) -> dict[str, int]:
    if frequency == "year":
        return {"Year": day.year}
    if frequency == "quarter":
        return {"Year": day.year, "Quarter": (day.month + 2) // 3}
    month = {"Year": day.year, "Month": day.month}
    return month if frequency == "month" else month | {"Day": day.day}


def _note(vintage: Vintage, indices: list[Published]) -> str:
    note = f"Source: release {vintage.number}, made with sqlsel."
    if unsettled := [
        period for one in indices for period, value in one.values.items() if value.is_provisional
    ]:
        note += f" Values from {period_name(min(unsettled), indices[0].frequency)} on are provisional."
    return note
