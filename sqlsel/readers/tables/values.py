"""A table that gives documents values, by their ids."""

from typing import Any

import pyarrow as pa

from sqlsel.errors import SqlselError
from sqlsel.readers.cells.columns import NoColumnError, as_text, key
from sqlsel.readers.options import Reading
from sqlsel.readers.tables.grids import Grid, choose_sheet, one_file, read_grids

_KEYS = ("doc", "id", "source", "passage")
# The rest of what `articles` writes.
_LISTED = ("date", "month", "title", "text", "parts", "terms", "snippet")


def read_values(source: Any) -> tuple[str, dict[str, list[str]], pa.Table]:
    """Return the table's name, the columns that say which document a row is, and the others as text."""
    grid = choose_sheet(one_file(read_grids(source, Reading(), words=True)), _under_header)
    keys, fields, columns = {}, [], []
    for at, name in enumerate(grid.header or []):
        cells = [as_text(row[at]).strip() for _, row in grid.rows]
        if key(name) in _KEYS:
            keys[key(name)] = cells
        elif any(cells) and key(name) not in _LISTED and not grid.is_row_numbers(at):
            fields.append(pa.field(name, pa.string(), metadata={"separator": grid.separator or "\t"}))
            columns.append([cell or None for cell in cells])
    if not fields or len({field.name.lower() for field in fields}) < len(fields):
        raise SqlselError(
            f"{grid.name} needs a column of values beside the ids, and each under its own name."
        )
    return grid.name, keys, pa.table(columns, schema=pa.schema(fields))


def _under_header(grid: Grid) -> Grid:
    if found := grid.under_first(lambda cells: any(key(as_text(cell)) in ("id", "doc") for cell in cells)):
        return found
    raise NoColumnError(f'{grid.name} needs a column "id" or "doc", which says what document each row is.')
