"""An article that comes twice, corrected or merely saved again, counts once."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

import duckdb

from sqlsel.errors import SqlselError, option
from sqlsel.ingestion.keys import link_keys
from sqlsel.ingestion.log import ALREADY_LOADED, EARLIER_VERSION, IngestLog
from sqlsel.ingestion.removal import remove_articles
from sqlsel.readers.rows import Skipped
from sqlsel.sqltext import sql_file
from sqlsel.text.copies import DAYS_APART

_RUN = 8  # characters
_ALIKE = 0.6  # of the shorter text's runs, which the longer one has too
# Row numbers and the names of files start afresh in each file or folder, so they may be two articles'.
_MAY_CLASH = re.compile(r"\d{1,6}|.*\.[A-Za-z]{2,5}")
# The new articles with no id that an earlier file held, but for spaces and capitals.
_SAVED_AGAIN = """
SELECT article, file FROM (
    SELECT article, linked.text AS key, source, len([start FOR start IN $1 IF start < n]) AS file
    FROM linked JOIN documents ON doc = article
    WHERE linked.id = 0 QUALIFY count(*) OVER (PARTITION BY key, source) > 1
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


def outdated(versions: Iterable[Version]) -> Iterator[tuple[Version, Version]]:
    """Pair each article with the later one that takes its place. They come in order of key and article."""
    for _, group in groupby(versions, lambda version: version.key):
        *earlier, last = group
        while last.file and earlier:
            rivals = [one for one in earlier if _could_be_same(one, last)]
            others = [one for one in rivals if not _are_alike(one.text, last.text)]
            if not others:  # or else the id is that of a whole, such as a speech in paragraphs
                yield from ((one, last) for one in rivals)
            _refuse_clash(last, others)
            if not (earlier := [one for one in earlier if one not in rivals]):
                break
            last = earlier.pop()


def _could_be_same(earlier: Version, later: Version) -> bool:
    is_sure = earlier.file != later.file and not _MAY_CLASH.fullmatch(later.id)
    return abs((later.date - earlier.date).days) <= (DAYS_APART if is_sure else 0)


def _are_alike(one: str, other: str) -> bool:
    """
    >>> [_are_alike("Inflation rose.", other) for other in ("inflation rose sharply", "Inflation is low.")]
    [True, False]
    """
    letters = ("".join(re.findall(r"\w", text.lower())) for text in (one, other))
    first, second = ({own[at : at + _RUN] for at in range(max(len(own) - _RUN + 1, 1))} for own in letters)
    return len(first & second) >= _ALIKE * min(len(first), len(second))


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
    for old, new in outdated(_stored_versions(connection, log) if log.repeated_ids else ()):
        log.repeated_ids -= 1
        log.duplicate_texts -= old.repeats(new)
        if not old.file and (old.repeats(new) or (keeps_reading and log.files[new.file - 1].is_extracted)):
            repeats[new.article] = (new.file, new.id, ALREADY_LOADED)
        elif old.file:
            repeats[old.article] = (old.file, old.id, EARLIER_VERSION)
        else:
            corrected.add(old.article)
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
