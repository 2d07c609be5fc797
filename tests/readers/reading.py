"""What the readers return, as plain values."""

import openpyxl
import pytest

from sqlsel.declarations import Given
from sqlsel.readers.articles.sources import read_articles
from sqlsel.readers.options import ArticleOptions, SeriesReading

# A test that does not expect a warning fails on one.
strict = pytest.mark.filterwarnings("error::sqlsel.errors.SqlselWarning")


def rows(sources, *columns, **given):
    """Return the articles' cells in some columns, with dates as text."""
    return [
        tuple(str(row[name]) if name == "date" else row[name] for name in columns)
        for batch in read_articles(sources, Given(given).build(ArticleOptions))
        for row in batch.table.to_pylist()
    ]


def skipped(sources, **given):
    batches = read_articles(sources, Given(given).build(ArticleOptions))
    return [(one.origin, one.row, one.reason) for batch in batches for one in batch.skipped]


def options(**given):
    return Given(given).build(SeriesReading)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
    book.save(path)
    return path
