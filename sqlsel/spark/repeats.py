"""Which articles an ingest on Spark leaves out. These are `IngestLog.admit`'s rules, as window functions."""

from pathlib import Path
from typing import Any

from sqlsel.ingestion.keys import DAY_BITS
from sqlsel.ingestion.log import ALREADY_LOADED, DUPLICATE_TEXT, REPEATED_ID, IngestLog
from sqlsel.spark.files import write_folder
from sqlsel.spark.reading import KEYS
from sqlsel.spark.session import read_folder
from sqlsel.text.copies import DAYS_APART

_LOADED = f"""
SELECT *, CASE WHEN file > min(file) OVER (PARTITION BY record) THEN '{ALREADY_LOADED}' END AS reason
FROM {{rows}}"""

_SAME_TEXT = f"""PARTITION BY shiftright(text, {DAY_BITS})
ORDER BY text RANGE BETWEEN {DAYS_APART} PRECEDING AND {DAYS_APART} FOLLOWING"""

# Articles without an id are spread over partitions by their place, which also makes each its own first.
_REPEATS = f"""
SELECT file, place, record, id, text, reason AS former, CASE
    WHEN reason = '{ALREADY_LOADED}' THEN reason
    WHEN place > min(kept) OVER (PARTITION BY id, CASE WHEN id = 0 THEN place END) THEN '{REPEATED_ID}'
    WHEN place > min(kept) OVER ({_SAME_TEXT}) THEN '{DUPLICATE_TEXT}'
END AS reason
FROM (SELECT *, CASE WHEN reason IS NULL THEN place END AS kept FROM {{rows}})"""

_COUNTS = f"""
SELECT reason, count(*), count(nullif(id, 0)) - count(DISTINCT nullif(id, 0)), count_if(place > earliest)
FROM (
    SELECT *, min(CASE WHEN reason IS NULL THEN place END) OVER ({_SAME_TEXT}) AS earliest FROM {{rows}}
)
GROUP BY reason
ORDER BY min(place)"""


def find_repeats(session: Any, work: Path, drop_duplicates: bool, log: IngestLog) -> Path | None:
    """Enter the counts in the log. Return a folder of each left-out `place` and `reason`, if any."""
    rows = session.sql(_LOADED, rows=read_folder(session, work / "keys", KEYS))
    # Only a kept article bars a later one, so one that is dropped may let another back in.
    rounds, settled = 0, not drop_duplicates
    while not settled:
        folder, rounds = work / f"repeats-{rounds}", rounds + 1
        write_folder(session.sql(_REPEATS, rows=rows), folder)
        rows = read_folder(session, folder, f"{KEYS}, former STRING, reason STRING")
        settled = rows.where("(former IS NULL) <> (reason IS NULL)").isEmpty()
    counts = session.sql(_COUNTS, rows=rows).collect()
    for reason, articles, repeated_ids, duplicate_texts in counts:
        if reason is None:
            log.stored = articles
            log.repeated_ids, log.duplicate_texts = repeated_ids, duplicate_texts
        else:
            log.reasons[reason] += articles
    if len(counts) == 1:
        return None
    write_folder(
        rows.where("reason IS NOT NULL").select("place", "reason").orderBy("place"), work / "left_out"
    )
    return work / "left_out"
