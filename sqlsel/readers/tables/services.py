"""The JSON in which Elasticsearch, OpenSearch, GDELT or Media Cloud gives counts, as a table."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from sqlsel import limits
from sqlsel.errors import SqlselError, warn
from sqlsel.readers.decoding import preview, read_whole
from sqlsel.readers.folders import files_in, find_paths

_OPENINGS = ('"took"', '"_shards"', '"root_cause"', '"aggregations"', '"timeline"', '"count_over_time"')


def service_counts(source: Any, encoding: str | None) -> list[pd.DataFrame] | None:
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
        text = read_whole(file, encoding, limits.TABLE_BYTES)
        try:
            answer = json.loads(text)
        except (ValueError, RecursionError):
            raise SqlselError(f"{file.name} is not valid JSON. Save the server's whole answer.") from None
        tables.append(_timeline(file.name, answer) if _is_timeline(answer) else _histogram(file.name, answer))
    return tables or None


def _is_timeline(answer: dict[str, Any]) -> bool:
    return "timeline" in answer or "count_over_time" in answer


def _timeline(name: str, answer: dict[str, Any]) -> pd.DataFrame:
    """Lay out GDELT's or Media Cloud's answer as its own CSV file is."""
    rows = []
    with suppress(LookupError, TypeError, AttributeError):
        if "count_over_time" in answer:
            steps = answer["count_over_time"]["counts"]
            rows = [{part: step[part] for part in ("date", "count", "total_count")} for step in steps]
        else:
            rows = [
                {"date": step["date"], "series": series, "value": step[part]}
                for line in answer["timeline"]
                for step in line["data"]
                for part, series in (("value", line["series"]), ("norm", "Total Monitored Articles"))
                if part in step
            ]
    if not rows:
        raise SqlselError(
            f"{name} holds no counts with totals. Ask GDELT with mode=timelinevolraw, or Media Cloud for "
            "normalized counts over time."
        )
    return pd.DataFrame([{part: str(value) for part, value in row.items()} for row in rows])


def _shortfall(answer: dict[str, Any]) -> str | None:
    """Say why an answer is not whole. A `skipped` shard holds no match, and is among the successful."""
    shards, clusters = answer.get("_shards", {}), answer.get("_clusters", {})
    reasons = {
        "the search timed out": answer.get("timed_out"),
        "the search was ended early, as terminate_after does": answer.get("terminated_early"),
        "the search was still running": answer.get("is_partial") or answer.get("is_running"),
        "a shard failed or was not available": shards.get("failed")
        or shards.get("successful", 0) < shards.get("total", 0),
        "a cluster failed or was skipped": clusters.get("successful", 0) < clusters.get("total", 0),
    }
    return next((reason for reason, holds in reasons.items() if holds), None)


def _histogram(name: str, answer: dict[str, Any]) -> pd.DataFrame:
    if "error" in answer:
        raise SqlselError(f"{name} is the server's refusal: {json.dumps(answer['error'])[:300]}")
    rows, unnamed = [], 0
    try:
        shortfall = _shortfall(answer)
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
    if shortfall:
        raise SqlselError(f"{name} counts only a part of the index: {shortfall}. Ask again.")
    if unnamed:
        warn(f"{name}: {unnamed:,} articles are under no source, and are left out.")
    return pd.DataFrame(rows, columns=["period", "source", "selected", "total"])
