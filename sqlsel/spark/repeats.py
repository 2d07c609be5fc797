"""Which articles an ingest on Spark leaves out. These are `IngestLog.admit`'s rules, as window functions."""

from itertools import groupby
from pathlib import Path
from typing import Any

from sqlsel.ingestion.keys import DAY_BITS
from sqlsel.ingestion.log import ALREADY_LOADED, DUPLICATE_TEXT, OTHER_VERSION, REPEATED_ID, IngestLog
from sqlsel.ingestion.versions import Version, outdated
from sqlsel.spark.files import write_folder
from sqlsel.spark.reading import KEYS, ROW_BITS, Staged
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

# As in sql/versions.sql. A text's key ends with its day.
_SHARED = f"""
SELECT id, place, file FROM (
    SELECT *, count(*) OVER (
        PARTITION BY id ORDER BY text & {2**DAY_BITS - 1}
        RANGE BETWEEN {DAYS_APART} PRECEDING AND {DAYS_APART} FOLLOWING
    ) AS versions
    FROM {{rows}} WHERE id <> 0 AND reason IS NULL
)
WHERE versions BETWEEN 2 AND 50
ORDER BY place"""

_WITHOUT = f"""
SELECT file, place, record, id, text,
    CASE WHEN place IN (SELECT place FROM {{places}}) THEN '{OTHER_VERSION}' ELSE reason END AS reason
FROM {{rows}}"""

_COUNTS = f"""
SELECT reason, count(*), count(nullif(id, 0)) - count(DISTINCT nullif(id, 0)), count_if(place > earliest)
FROM (
    SELECT *, min(CASE WHEN reason IS NULL THEN place END) OVER ({_SAME_TEXT}) AS earliest FROM {{rows}}
)
GROUP BY reason
ORDER BY min(place)"""


def find_repeats(
    session: Any, work: Path, staged: list[Staged], drop_duplicates: bool, log: IngestLog
) -> Path | None:
    """Enter the counts in the log. Return a folder of each left-out `place` and `reason`, if any."""
    rows = session.sql(_LOADED, rows=read_folder(session, work / "keys", KEYS))
    # Only a kept article bars a later one, so one that is dropped may let another back in.
    rounds, settled = 0, not drop_duplicates
    while not settled:
        folder, rounds = work / f"repeats-{rounds}", rounds + 1
        write_folder(session.sql(_REPEATS, rows=rows), folder)
        rows = read_folder(session, folder, f"{KEYS}, former STRING, reason STRING")
        settled = rows.where("(former IS NULL) <> (reason IS NULL)").isEmpty()
    if not drop_duplicates and (earlier := _earlier_versions(session.sql(_SHARED, rows=rows), work, staged)):
        places = session.createDataFrame([(place,) for place in earlier], "place LONG")
        rows = session.sql(_WITHOUT, rows=rows, places=places)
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


def _earlier_versions(shared: Any, work: Path, staged: list[Staged]) -> list[int]:
    """Return the places of the articles that later ones correct. The driver reads those that share an id."""
    batches, versions = {batch.number: batch for batch in staged}, []
    for number, rows in groupby(shared.collect(), lambda row: row.place >> ROW_BITS):
        table = batches[number].read(work)
        for key, place, file in rows:
            [own] = table.slice(place - (number << ROW_BITS), 1).to_pylist()
            text = f"{own['title'] or ''} {own['text']}"
            versions.append(Version(key, place, file + 1, own["id"], own["date"], text))
    return [old.article for old, _ in outdated(sorted(versions))]
