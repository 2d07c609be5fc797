"""Finding columns by their usual names, and cells as text."""

import difflib
import re
from collections.abc import Sequence
from datetime import datetime, time

from sqlsel.errors import Option, SqlselError, option
from sqlsel.readers.cells.dates import MONTHS
from sqlsel.readers.cells.numbers import is_number, read_number
from sqlsel.tabletext import printable

# Each list is in order of preference, written as `key` writes names.
DATE = (
    *("date", "observationdate", "publicationdate", "pubdate", "publishdate", "publisheddate", "published"),
    *("datepublished", "publishedat", "webpublicationdate", "articledate", "datum", "fecha", "datetime"),
    *(
        "timestamp",
        "seendate",
        "timeperiod",
        "period",
        "bucket",
        "createdat",
        "createdtime",
        "dates",
        "yearmonth",
        "yyyymm",
        "ym",
    ),
    *("day", "week", "month", "quarter", "time", "year"),
)
TEXT = (
    *("text", "body", "content", "fulltext", "articletext", "bodytext", "maintext", "articlebody", "article"),
    *("contents", "story", "texte", "texto", "inhalt", "transcript", "speech"),
)
SOURCE = (
    *("source", "sourcename", "newspaper", "publication", "outlet", "pubtitle", "publicationtitle"),
    *("publicationname", "sourcetitle", "medianame", "quelle", "publisher"),  # which may own several sources
)
_YEAR = ("year", "yr", "yyyy", "jahr", "année", "annee", "año", "ano", "anno", "jaar", "fiscalyear", "fy")
_MONTH = ("month", "mon", "mo", "mm", "monat", "mois", "mes", "mese", "maand", "period")
_QUARTER = ("quarter", "qtr", "q", "quartal", "trimestre")
_DAY = ("day", "dd", "tag", "jour", "día", "dia", "giorno", "dag")


class NoColumnError(SqlselError):
    """A table lacks a column that is needed."""


class NoValuesError(NoColumnError):
    """A table has dates, and lacks the values that are asked for."""


def key(name: object) -> str:
    """Reduce a name to what matters: `Pub. Date` and `pub_date` are the same."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def listing(names: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(f'"{shorten(name)}"' for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")


def shorten(value: object) -> str:
    text = printable(as_text(value)[:61])
    return text if len(text) <= 60 else text[:57] + "..."


def as_text(value: object) -> str:
    """Write a cell as a spreadsheet shows it: 12.0 is 12, and midnight is left off a date."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    if isinstance(value, datetime) and value.time() == time() and not value.tzinfo:
        return value.date().isoformat()
    return "" if value is None else str(value)


def named_column(where: str, names: Sequence[str], wanted: str, asked_by: Option) -> int:
    """Return the position of the column that the user asked for."""
    for same in (str, lambda name: str(name).strip().casefold(), key):
        found = [at for at, name in enumerate(names) if same(name) == same(wanted)]
        if len(found) == 1:
            return found[0]
        if found:
            raise SqlselError(
                f'{where} has {len(found)} columns named "{wanted}". Name one by its '
                f"place, as in {asked_by:column {found[0] + 1}}."
            )
    if (number := re.fullmatch(r"column(\d{1,5})", key(wanted))) and 0 < int(number[1]) <= len(names):
        return int(number[1]) - 1
    near = difflib.get_close_matches(str(wanted), names, 1)
    raise NoColumnError(
        f'{where} has no column "{wanted}" ({asked_by}). Its columns are {listing(names)}.'
        + (f' Did you mean "{near[0]}"?' if near else "")
    )


def code_in(name: str) -> str | None:
    """Return the code with which a long name ends.

    >>> code_in("Debt (GFS.A.N.XB)"), code_in("Spot rate [a] XUDLGBD"), code_in("Core CPI")
    ('GFS.A.N.XB', 'XUDLGBD', None)
    """
    found = re.search(r" (?:[(\[]([A-Z][A-Z0-9_.@-]{2,})[)\]]|([A-Z][A-Z0-9_.@-]{4,}))$", name)
    return found and (found[1] or found[2])


def several_sheets(name: str, sheets: list[str]) -> SqlselError:
    return SqlselError(
        f"{name} has data on several sheets: {listing(sheets)}. Choose one with {option.sheet}."
    )


def usual_columns(names: Sequence[str], usual: Sequence[str]) -> list[int]:
    """Return the positions of the columns with a usual name, the most usual first."""
    keys = [key(name) for name in names]
    return sorted((at for at in range(len(names)) if keys[at] in usual), key=lambda at: usual.index(keys[at]))


def date_columns(where: str, names: Sequence[str], wanted: str | None) -> dict[str, int]:
    """Find one column of dates, or else a year with a quarter, or with a month and perhaps a day."""
    if wanted:
        return {"date": named_column(where, names, wanted, option.date_column)}
    whole = usual_columns(names, DATE)
    if whole and DATE.index(key(names[whole[0]])) < DATE.index("period"):
        return {"date": whole[0]}
    year, month, quarter, day = (usual_columns(names, usual) for usual in (_YEAR, _MONTH, _QUARTER, _DAY))
    if year and month:
        return {"year": year[0], "month": month[0]} | ({"day": day[0]} if day else {})
    if year and quarter:
        return {"year": year[0], "quarter": quarter[0]}
    return {"date": (whole or year or month)[0]} if whole or year or month else {}


def _whole(cell: object) -> str:
    """Write a cell as `key` does, but 8.0 as 8, and nothing for a number that is not whole."""
    if not is_number(cell):
        return key(as_text(cell))
    return found[1] if (found := re.fullmatch(r"(\d+)([.,]0*)?", as_text(cell).strip())) else ""


def month_of(cell: object) -> int | None:
    """
    >>> [month_of(cell) for cell in ("März", "M08", "MONAT08", "8月", 8.0, "13", "Mayotte")]
    [3, 8, 8, 8, 8, None, None]
    """
    text = _whole(cell).translate(str.maketrans("äéûç", "aeuc"))
    number = re.fullmatch(rf"(?:m|{'|'.join(_MONTH)})?(0?[1-9]|1[0-2])月?", text)
    return int(number[1]) if number else MONTHS.get(text)


def quarter_of(cell: object) -> int | None:
    """
    >>> [quarter_of(cell) for cell in ("Q04", "4. Quartal", "QUART4", "4th quarter", "IV", "T4", "5")]
    [4, 4, 4, 4, 4, 4, None]
    """
    word = r"(?:q|t|quart\w*?|qtr|trim\w*?|kwartaal)?"
    found = re.fullmatch(rf"{word}(0?[1-4]|i{{1,3}}|iv)(?:st|nd|rd|th|er|e)?{word}", _whole(cell))
    if not found:
        return None
    return int(found[1]) if found[1].isdecimal() else ("i", "ii", "iii", "iv").index(found[1]) + 1


def join_date(parts: dict[str, object]) -> object:
    """Make one cell of the cells that `date_columns` found.

    >>> join_date({"year": 2008.0, "month": "Oct"}), join_date({"year": "2008", "quarter": 4})
    ('2008-10', '2008Q4')
    """
    if "date" in parts:
        return parts["date"]
    numbers = {part: read_number(value, ".") or read_number(value, ",") for part, value in parts.items()}
    texts = {part: as_text(numbers[part] or value).strip() for part, value in parts.items()}
    if len(year := re.sub(r"[., 年]", "", as_text(parts["year"]))) == 4:  # 2,008
        texts["year"] = year
    year, within = texts["year"], texts.get("month") or texts.get("quarter", "")
    if not any(texts.values()):
        return None
    for part in ("day", "month", "quarter"):
        if len(year) == 4 and year in texts.get(part, ""):  # a whole date, with its year beside it
            return parts[part]
    if within.upper() in ("M13", "Q05", "S03", "A01"):  # how the BLS writes a year's average
        return year
    if re.fullmatch(r"[Ss]0[12]", within):
        return f"{year}S{within[-1]}"
    if "quarter" in texts or within.upper().startswith("Q"):
        return f"{year}Q{quarter_of(within) or within}"
    month = month_of(within) or within
    return f"{year}-{month}" + (f"-{texts['day']}" if "day" in texts else "")
