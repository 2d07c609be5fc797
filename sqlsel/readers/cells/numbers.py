"""Numbers as spreadsheets write them, with either decimal mark."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from numbers import Real

from sqlsel.errors import SqlselError, option

_MISSING = frozenset(
    {"", ".", "..", "...", "…", "-", "--", "---", ":", "na", "n/a", "n.a.", "n.a", "#n/a", "#na", "#nv"}
    | {"nan", "null", "none", "nd", "n.d.", "missing", "<na>", "(na)", "\\n", "#n/a n/a"}
    | {"#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#wert!", "#zahl!", "#bezug!", "#valeur!"}
    | {"#nombre!", "#¡div/0!", "#¡valor!", "#deel/0!", "#n/b", "#n/d", "#spill!", "#calc!", "[x]", "[z]"}
)
_PLAIN = {ord("’"): ord("'")} | {0xFEE0 + code: code for code in range(0x21, 0x7F)}  # full-width forms
# Letters such as p for provisional, a grade, or any note in brackets. No k or m, which scale a number.
_FLAGGED = re.compile(
    r"(.*?[\d:])(?: +[bcdefnprsuz]{1,3}| ?(?-i:[A-Epr])| *\([a-z]{1,3}\)| *\[[a-z\d ]{1,8}\]| *\*{1,3})",
    re.IGNORECASE,
)
_DECIMAL = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]{1,20})?")  # as most cells are, which need no more reading
_GROUPS = r"[1-9]\d{{0,2}}(?:[{0} ']\d{{3}})+|[1-9]\d?(?:{0}\d\d)+{0}\d{{3}}"
_WRITTEN = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d+)?|(?:{_GROUPS.format(other)})(?:[{mark}]\d*)?)"
    )
    for mark, other in ((".", ","), (",", r"\."))
}


def is_missing(value: object) -> bool:
    if isinstance(value, Real | Decimal):
        return value != value
    return value is None or (isinstance(value, str) and _tidy(value) in _MISSING)


def is_number(value: object) -> bool:
    return read_number(value, ".") is not None or read_number(value, ",") is not None


def unflagged(value: object) -> object:
    """Take an agency's flag off a value. Any other cell is returned itself.

    >>> unflagged("5.4 p"), unflagged(": c"), unflagged("<1"), unflagged("5 m")
    ('5.4', ':', 0.5, '5 m')
    """
    if not isinstance(value, str) or len(value) > 40:
        return value
    if value.replace(" ", "") == "<1":
        return 0.5
    match = _FLAGGED.fullmatch(value.strip())
    return match[1] if match and (is_number(match[1]) or match[1] == ":") else value


def read_number(value: object, mark: str) -> float | None:
    """Return the finite number in a cell, or None.

    >>> read_number("1.234,5", ","), read_number("(2.5%)", "."), read_number("1,5", ".")
    (1234.5, -2.5, None)
    """
    if isinstance(value, str) and mark == "." and _DECIMAL.fullmatch(value):
        return float(value)
    if isinstance(value, str):
        text = re.sub(r"^\((.*)\)$", r"-\1", _tidy(value))
        text = re.sub(r"^([+-]?)[$€£¥] ?| ?[%$€£¥]$", r"\1", text)
        if len(text) > 100 or not _WRITTEN[mark].fullmatch(text):
            return None
        value = float(re.sub(rf"[^\de+\-{mark}]", "", text).replace(",", "."))
    if isinstance(value, Real | Decimal):
        with suppress(OverflowError):
            return float(value) if math.isfinite(value) else None
    return None


def decimal_mark(where: str, values: Iterable[object], others: Iterable[object], separator: str) -> str:
    """Tell the decimal mark of a column from its values, or else from the rest of its table."""
    doubtful = None
    for cells in (values, others):
        for value in cells:
            if isinstance(value, str):
                point, comma = read_number(value, "."), read_number(value, ",")
                if (point is None) != (comma is None):
                    return "." if comma is None else ","
                if point != comma and cells is values:
                    doubtful = doubtful or value
        if not doubtful:
            return "."
    # Those who write 1.234 for a thousand separate their columns with semicolons.
    if "." in str(doubtful) and separator != ";":
        return "."
    raise SqlselError(
        f'{where}: the mark in "{doubtful}" could set off decimals or thousands, and no other value shows '
        f"which. Give {option.decimal:.} or {option.decimal:,}."
    )


def whole_mark(values: list[object]) -> str | None:
    """Return the decimal mark under which all the values are whole numbers, if there is one."""
    filled = [value for value in values if not is_missing(value)]
    readings = {mark: [read_number(value, mark) for value in filled] for mark in ".,"}
    fitting = {mark: ns for mark, ns in readings.items() if all(n is not None and n % 1 == 0 for n in ns)}
    # Both fit 1.000 and 2,000, which are a thousand and two thousand: no one writes counts to three places.
    return max(fitting, key=lambda mark: sum(abs(n or 0) for n in fitting[mark]), default=None)


def _tidy(text: str) -> str:
    if not text.isascii():
        text = re.sub("[\u200b-\u200f\ufeff]", "", re.sub("[‐-―−]", "-", text)).translate(_PLAIN)
    return " ".join(text.lower().split()).lstrip("'")
