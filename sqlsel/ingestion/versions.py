"""An article that comes twice, corrected or merely saved again, counts once."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

import duckdb

from sqlsel.errors import SqlselError, option
from sqlsel.ingestion.keys import link_keys
from sqlsel.ingestion.log import ALREADY_LOADED, OTHER_VERSION, IngestLog
from sqlsel.ingestion.removal import remove_articles
from sqlsel.readers.rows import Skipped
from sqlsel.sqltext import sql_file
from sqlsel.text.copies import DAYS_APART

_RUN = 8  # characters
# Of the shorter text's runs, the share that the longer one has too. Reports from one template have the first.
_ALIKE, _NEARLY_SAME = 0.6, 0.9
# Row numbers and the names of files start afresh in each file or folder, so they may be two articles'.
_ROW_NUMBER = r"\d{1,6}"
_MAY_CLASH = re.compile(rf"{_ROW_NUMBER}|.*\.[A-Za-z]{{2,5}}")
_CUT_SHORT = re.compile(r"(…|\.\.\.)( \[[^\]]*\])?\s*$")
# The new articles that an earlier file held, but for spaces and capitals, or a long one's row number.
_SAVED_AGAIN = f"""
SELECT article, file FROM (
    SELECT article, linked.text AS key, source, len([start FOR start IN $1 IF start < n]) AS file
    FROM linked JOIN documents ON doc = article
    WHERE linked.id = 0 OR regexp_full_match(documents.id, '{_ROW_NUMBER}') AND strlen(documents.text) > 200
    QUALIFY count(*) OVER (PARTITION BY key, source) > 1
)
QUALIFY file > min(file) OVER (PARTITION BY key, source)"""


class Version(NamedTuple):
    key: int  # of its id and source
    article: int
    file: int  # in the order of reading; 0 for what the store held before
    id: str
    date: date
    text: str  # after its title

    def repeats(self, other: "Version") -> bool:
        return self.date == other.date and self.text.split() == other.text.split()

    def is_opening_of(self, other: "Version") -> bool:
        return len(self.text) < len(other.text) and bool(_CUT_SHORT.search(self.text[-50:]))


def outdated(versions: Iterable[Version]) -> Iterator[tuple[Version, Version]]:
    """Pair each article that is to go with the one that stays. They come in order of key and article."""
    for _, group in groupby(versions, lambda version: version.key):
        *earlier, last = group
        while last.file and earlier:
            rivals = [one for one in earlier if _could_be_same(one, last)]
            others = [one for one in rivals if not _are_alike(one, last)]
            if not others:  # or else the id is that of a whole, such as a speech in paragraphs
                kept = next((one for one in rivals if last.repeats(one) or last.is_opening_of(one)), last)
                yield from ((one, kept) for one in (*rivals, last) if one != kept and (one.file or kept.file))
            _refuse_clash(last, others)
            if not (earlier := [one for one in earlier if one not in rivals]):
                break
            last = earlier.pop()


def _could_be_same(earlier: Version, later: Version) -> bool:
    is_sure = earlier.file != later.file and not _MAY_CLASH.fullmatch(later.id)
    return abs((later.date - earlier.date).days) < (DAYS_APART if is_sure else 1)


def _are_alike(earlier: Version, later: Version) -> bool:
    letters = ("".join(re.findall(r"\w", one.text.lower())) for one in (earlier, later))
    first, second = ({own[at : at + _RUN] for at in range(max(len(own) - _RUN + 1, 1))} for own in letters)
    is_sure = earlier.date == later.date and not re.fullmatch(_ROW_NUMBER, later.id)
    return len(first & second) >= (_ALIKE if is_sure else _NEARLY_SAME) * min(len(first), len(second))


def _refuse_clash(last: Version, others: Sequence[Version]) -> None:
    is_sure = len(others) == 1 and not _MAY_CLASH.fullmatch(last.id)
    if is_sure and others[0].file != last.file and others[0].date == last.date:
        raise SqlselError(
            f'The article "{last.id}" of {last.date} came before, with quite another text. If the new one '
            f"corrects it, add {option.replace:True}. If they are two, give them other ids or sources."
        )


def count_once(connection: duckdb.DuckDBPyConnection, log: IngestLog, *, keeps_reading: bool) -> list[int]:
    """Take the new articles that are repeats out of a draft. Return the earlier ones that new ones correct.

    A store that `keeps_reading` is of earlier text rules, and its pages and downloads stay as they were read.
    """
    link_keys(connection)
    repeats, corrected = dict[int, tuple[int, str | None, str]](), set[int]()
    for gone, kept in outdated(_stored_versions(connection, log) if log.repeated_ids else ()):
        log.repeated_ids -= 1
        log.duplicate_texts -= gone.repeats(kept)
        if gone.file:
            repeats[gone.article] = (gone.file, gone.id, OTHER_VERSION if kept.file else ALREADY_LOADED)
        elif keeps_reading and log.files[kept.file - 1].is_extracted:
            repeats[kept.article] = (kept.file, kept.id, ALREADY_LOADED)
        else:
            corrected.add(gone.article)
    if log.duplicate_texts > 0:
        again = connection.execute(_SAVED_AGAIN, [[file.start for file in log.files]]).fetchall()
        repeats |= {article: (file, None, ALREADY_LOADED) for article, file in again}
        log.duplicate_texts -= len(again)
    log.skip([Skipped(log.files[file - 1].origin, None, own, why, "") for file, own, why in repeats.values()])
    log.stored -= len(repeats)
    log.documents -= remove_articles(connection, log, repeats, are_replaced=True)
    return sorted(corrected)


def _stored_versions(connection: duckdb.DuckDBPyConnection, log: IngestLog) -> Iterator[Version]:
    connection.execute(sql_file("versions"), [[file.start for file in log.files]])
    while rows := connection.fetchmany(256):
        yield from map(Version._make, rows)
