"""Questions about single words. The first few go to SQL; a long query has the words read once."""

import re
from bisect import bisect_left
from functools import cache, cached_property
from itertools import takewhile

from duckdb import DuckDBPyConnection

from sqlsel.query.nodes import has_many_stars, wildcard_regex
from sqlsel.sqltext import literal
from sqlsel.text.rules import accented_twins, bare

_FEW = 200  # questions


def unaccented(column: str, words: list[str]) -> str:
    listed = literal(" ".join(map(bare, words)))
    return (
        f"strip_accents(replace({column}, 'ı', 'i')) IN (SELECT unnest(split(strip_accents({listed}), ' ')))"
    )


class Lookup:
    def __init__(self, connection: DuckDBPyConnection) -> None:
        self._connection, self._asked = connection, 0
        self.has_token = cache(self._has_token)

    def _is_busy(self) -> bool:
        self._asked += 1
        return self._asked > _FEW

    # Literals throughout: binding a parameter makes DuckDB import pandas and numpy.
    def _column(self, sql: str) -> list[str]:
        return [value for (value,) in self._connection.execute(sql).fetchall()]

    @cached_property
    def _lemmas(self) -> dict[str, str]:
        return dict(self._connection.execute("SELECT word, token FROM words ORDER BY word_id").fetchall())

    @cached_property
    def _tokens(self) -> set[str]:
        return set(self._column("SELECT token FROM vocabulary"))

    @cached_property
    def _twins(self) -> dict[str, str]:
        return accented_twins(self._lemmas)

    @cached_property
    def _occurring(self) -> list[str]:
        return sorted(self._column("SELECT DISTINCT word FROM words WHERE n > 0"))

    def _has_token(self, token: str) -> bool:
        if self._is_busy():
            return token in self._tokens
        return bool(self._column(f"SELECT token FROM vocabulary WHERE token = {literal(token)}"))

    def settled(self, word: str) -> str | None:
        """Return the lemma that the corpus gives a word, if it knows the word."""
        if self._is_busy():
            token = self._lemmas.get(word)
        else:
            token = next(iter(self._column(f"SELECT token FROM words WHERE word = {literal(word)}")), None)
        return token or (word if self.has_token(word) else None)

    def accented(self, word: str) -> str | None:
        """Return the corpus's first word that is this one with accents."""
        if self._is_busy():
            return self._twins.get(word)
        alike = self._column(f"SELECT word FROM words WHERE {unaccented('word', [word])} ORDER BY word_id")
        return next((other for other in alike if other != word == bare(other)), None)

    def matching(self, pattern: str) -> list[str] | None:
        """Return the written words that match a wildcard, or None where SQL would be quicker."""
        start = re.split(r"[*?]", pattern)[0]
        if not start or has_many_stars(pattern) or not self._is_busy():
            return None
        words = self._occurring
        later = (words[at] for at in range(bisect_left(words, start), len(words)))
        alike = list(takewhile(lambda word: word.startswith(start), later))
        return list(filter(re.compile(wildcard_regex(pattern)).fullmatch, alike)) if alike else []
