"""An audit's sheet as a file: CSV, a workbook, or a page to label it in."""

import io
import os
import re
import warnings
from collections.abc import Callable
from datetime import datetime
from hashlib import sha256
from pathlib import Path

import pandas as pd

from sqlsel.errors import SqlselError, SqlselWarning, option, warn
from sqlsel.files import has_mark, write_bytes
from sqlsel.readers.tables.labels import NoLabelsError, read_labels
from sqlsel.report.templating import render
from sqlsel.tabletext import frame_csv, plain

_CELL = 32_767  # the most UTF-16 units that a spreadsheet's cell holds
_WIDTHS = {"date": 11, "source": 16, "title": 30, "text": 100, "question": 24, "key": 12, "sheet": 18}
_LINE, _LINES = (
    re.compile(r".{0,90}\n|.{1,90}(?: |$)|.{1,90}"),
    26,
)  # in that column, and in Excel's tallest row
_COLUMNS = {"item", "doc", "date", "source", "title", "text", "question", "label", "key", "sheet"}
_PAGE_MARK = "<title>Label documents</title>"


def _csv(table: pd.DataFrame) -> bytes:
    if long := int((table["text"].str.len() > _CELL).sum()):
        warn(
            f"{long:,} texts are too long for a spreadsheet's cell. To label in one, ask for .xlsx or .html."
        )
    return frame_csv(table).encode("utf-8-sig")  # without the mark, Excel takes it for a legacy encoding


def _pieces(text: str) -> list[str]:
    lines = _LINE.findall(text) or [""]
    return ["".join(lines[at : at + _LINES]) for at in range(0, len(lines), _LINES)]


def _workbook(table: pd.DataFrame) -> bytes:
    """A text that is longer than a row can show goes on in further columns, after the others."""
    from xlsxwriter import Workbook

    pieces = pd.DataFrame([dict(enumerate(_pieces(text))) for text in table["text"].fillna("")], table.index)
    table = table.assign(text=pieces[0], **{f"text {at + 1}": pieces[at] for at in pieces.columns[1:]})
    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # one seed, one file
        sheet, top = book.add_worksheet("sheet"), {"valign": "top"}
        number, text = book.add_format(top), book.add_format(top | {"text_wrap": True, "num_format": "@"})
        for column, name in enumerate(table):
            is_number = name in ("item", "doc", "label")
            sheet.set_column(column, column, _WIDTHS.get(name.split()[0], 8), number if is_number else text)
            sheet.write_string(0, column, name, book.add_format({"bold": True}))
            for row, value in enumerate(table[name], start=1):
                if written := plain(value):
                    # XlsxWriter would take a text of this shape for its own markup.
                    if written.startswith("<r>") and written.endswith("</r>"):
                        written += " "
                    (sheet.write_number if is_number else sheet.write_string)(
                        row, column, value if is_number else written
                    )
        label = table.columns.get_loc("label")
        rule = {"validate": "list", "source": [1, 0], "error_message": "Write 1 or 0, or leave it empty."}
        sheet.data_validation(1, label, len(table), label, rule)
        sheet.freeze_panes(1, 0)
    return stream.getvalue()


def _page(table: pd.DataFrame) -> bytes:
    rows = [{name: plain(value) for name, value in row.items()} for row in table.to_dict("records")]
    name = sha256(" ".join(row["key"] + row.get("question", "") for row in rows).encode()).hexdigest()[:16]
    return render(
        "sheet.html",
        scripts=["shared.js", "labelling.js", "sheet.js"],
        data={"rows": rows, "key": f"sqlsel {name}"},
    ).encode()


_WRITERS: dict[str, Callable[[pd.DataFrame], bytes]] = {".csv": _csv, ".xlsx": _workbook, ".html": _page}


def claim_sheet(path: str | os.PathLike[str]) -> None:
    """Refuse a name of no known format, and any file there but a sheet that has no label yet."""
    file = Path(path)
    if file.suffix.lower() not in _WRITERS:
        raise SqlselError(f"{option.out:{file}} names no format for a sheet. End it in .csv, .xlsx or .html.")
    if file.exists() and not _is_blank_sheet(file):
        raise SqlselError(f"{file} holds labels or other work, and is never replaced. Choose another name.")


def _is_blank_sheet(file: Path) -> bool:
    if file.suffix.lower() == ".html":  # the browser keeps its labels, under the sample's own key
        return has_mark(file, _PAGE_MARK)
    try:
        with warnings.catch_warnings(action="ignore", category=SqlselWarning):
            read_labels(file)
    except NoLabelsError as error:  # but a coder may have written in columns of their own
        return {name.rstrip("0123456789 ") for name in error.columns} <= _COLUMNS
    except SqlselError:
        pass
    return False


def write_sheet(table: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    write_bytes(path, _WRITERS[Path(path).suffix.lower()](table))
