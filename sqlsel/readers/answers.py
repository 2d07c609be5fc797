"""An API's answer to flat records: the articles or the dated values inside its envelope."""

from collections.abc import Iterable, Iterator
from typing import Any

from sqlsel.errors import warn
from sqlsel.readers.cells.columns import TEXT, date_columns, key
from sqlsel.readers.cells.dates import looks_like_date
from sqlsel.readers.markup import parse_html, text_of
from sqlsel.readers.options import ArticleOptions
from sqlsel.readers.rows import Record, Skipped

LISTS = ("articles", "data", "records", "results", "items", "documents", "docs", "observations")
_ENVELOPES = (*LISTS, "response", "hits", "posts", "news", "stories")
_INNER = ("fields", "_source", "attributes")
_MAIN = ("main", "rendered", "original", "v")  # of a field that has variants
_SUMMARIES = ("abstract", "lead_paragraph")
_DEEPEST = 4


def flat_records(name: str, records: Iterable[Record], options: ArticleOptions) -> Iterator[Record]:
    has_summaries, number = False, 0
    for record in records:
        if (
            isinstance(record, Skipped)
            or not isinstance(value := record[1], dict)
            or _has_text(value, options)
        ):
            yield record if isinstance(record, Skipped) else (record[0], _main_values(record[1]))
            continue
        members = _members(value, _DEEPEST)
        for member in [value] if members is None else members:
            number, flat = number + 1, _main_values(_lifted(member))
            if not _has_text(flat, options) and "lead_paragraph" in flat:
                parts = (flat.get(part) for part in _SUMMARIES)
                flat["text"] = "\n\n".join(dict.fromkeys(p for p in parts if p and isinstance(p, str)))
                has_summaries = True
            yield record[0] if members is None else number, flat
    if has_summaries:
        warn(f"{name} holds no full text, so the text is only the abstract and the lead paragraph.")


def observations(records: Iterable[Record]) -> Iterable[Record]:
    """Take the dated values out of any envelopes."""
    listed = list(records)
    whole = [record for record in listed if not isinstance(record, Skipped)]
    inner = _dated([value for _, value in whole], {})
    is_wrapped = len(inner) > len(whole) == len(listed)
    return (
        record if isinstance(record, Skipped) else (record[0], _main_values(record[1]))
        for record in (enumerate(inner, 1) if is_wrapped else listed)
    )


def _dated(value: Any, labels: dict[str, str]) -> list[dict[str, Any]]:
    """Return the innermost objects that have a date, each with the names of the series around it."""
    if isinstance(value, list):
        return [one for member in value for one in _dated(member, labels)]
    if not isinstance(value, dict):
        return []
    names = {
        name: cell for name, cell in value.items() if isinstance(cell, str) and not looks_like_date(cell)
    }
    inner = _dated(list(value.values()), labels | names)
    return inner or ([labels | value] if date_columns("", list(value), None) else [])


def _has_text(record: dict[str, Any], options: ArticleOptions) -> bool:
    named = options.text_column or options.token_column
    return any(key(name) in ((key(named),) if named else TEXT) for name in record)


def _members(value: Any, depth: int) -> list[dict[str, Any]] | None:
    """Return the records in an envelope, or None if it is none."""
    if isinstance(value, list):
        return value if all(isinstance(member, dict) for member in value) else None
    if not isinstance(value, dict) or not depth:
        return None
    inside = (_members(value[name], depth - 1) for name in _ENVELOPES if name in value)
    return next((members for members in inside if members is not None), None)


def _lifted(record: dict[str, Any]) -> dict[str, Any]:
    flat = dict(record)
    for name in _INNER:
        if isinstance(record.get(name), dict):
            flat |= flat.pop(name)
    if "bodyText" in flat:  # the Guardian's gives the text twice
        flat.pop("body", None)
    elif "fields" in record and isinstance(flat.get("body"), str):
        flat["body"] = text_of(parse_html(flat["body"]).body)
    return flat


def _main_values(record: Any) -> Any:
    def main(value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        return next((value[name] for name in _MAIN if name in value), value)

    is_nested = dict in map(type, record.values())
    return {name: main(value) for name, value in record.items()} if is_nested else record
