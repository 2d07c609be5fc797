"""The answer of Elasticsearch or OpenSearch to an exported request, as a table of counts."""

import json
import os
from pathlib import Path
from typing import Any

import pandas as pd

from sqlsel import limits
from sqlsel.errors import SqlselError, warn
from sqlsel.readers.decoding import preview, read_text
from sqlsel.readers.folders import files_in, find_paths

_OPENINGS = ('"took"', '"_shards"', '"root_cause"', '"aggregations"')


def histogram_counts(source: Any, encoding: str | None) -> list[pd.DataFrame] | None:
    """Return a table for each answer that `source` names, or None if it is something else."""
    if not isinstance(source, str | os.PathLike) or Path(source).suffix.lower() not in (".json", ".txt", ""):
        return None
    tables = []
    for file in (file for path in find_paths(source) for file in files_in(path)):
        if file.within:
            return None
        start = preview(file, encoding).lstrip()
        if not start.startswith("{") or not any(key in start for key in _OPENINGS):
            return None
        if (text := read_text(file, encoding, limits.TABLE_BYTES)) is None:
            raise SqlselError(f"{file.name} is past the limit of {limits.TABLE_BYTES:,} bytes. Split it.")
        try:
            answer = json.loads(text)
        except (ValueError, RecursionError):
            raise SqlselError(f"{file.name} is not valid JSON. Save the server's whole answer.") from None
        tables.append(_table(file.name, answer))
    return tables or None


def _table(name: str, answer: dict[str, Any]) -> pd.DataFrame:
    if "error" in answer:
        raise SqlselError(f"{name} is the server's refusal: {json.dumps(answer['error'])[:300]}")
    rows, unnamed = [], 0
    try:
        is_partial = answer.get("timed_out") or answer.get("_shards", {}).get("failed")
        for period in answer["aggregations"]["periods"]["buckets"]:
            groups = period["sources"]["buckets"] if "sources" in period else [period | {"key": ""}]
            unnamed += period["doc_count"] - sum(group["doc_count"] for group in groups)
            for group in groups:
                counts = int(group["selected"]["doc_count"]), int(group["doc_count"])
                rows.append((str(period["key_as_string"]), str(group["key"]), *counts))
    except (LookupError, TypeError, AttributeError, ValueError, OverflowError):
        rows = []
    if not rows:
        raise SqlselError(
            f"{name} holds no counts by period. Send the request that `sqlsel export --to elasticsearch` "
            "writes, and check that it names your field of dates."
        )
    if is_partial:
        raise SqlselError(f"{name} counts only a part of the index: a shard failed or timed out. Ask again.")
    if unnamed:
        warn(f"{name}: {unnamed:,} articles are under no source, and are left out.")
    return pd.DataFrame(rows, columns=["period", "source", "selected", "total"])
