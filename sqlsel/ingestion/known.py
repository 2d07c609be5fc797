"""An append's words, set against those of the store. Only the rows that they touch are read or written."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from sqlsel.ingestion.log import insert
from sqlsel.text.lemmas import LemmaRule
from sqlsel.text.rules import TextRules, accented_twins
from sqlsel.text.wordlist import WordList


def recall(connection: DuckDBPyConnection, words: WordList, meta: Mapping[str, str]) -> np.ndarray:
    """Give the words their lemmas and kinds, enter them in `words`, and return their numbers there."""
    stored = _rows(
        connection, "SELECT word, word_id, token FROM words WHERE word IN (FROM asked)", words.numbers
    )
    [(size,)] = connection.execute("SELECT coalesce(max(word_id), -1) + 1 FROM words").fetchall()
    ids, lemmas = {word: number for word, number, _ in stored}, {word: token for word, _, token in stored}
    new = [word for word in words.numbers if word not in ids]
    ids |= {word: number for number, word in enumerate(new, size)}
    lemmas |= zip(new, _lemmas(connection, new, meta), strict=True)
    words.lemmas = [lemmas[word] for word in words.numbers]
    words.kinds = dict(_rows(connection, _KINDS, set(words.lemmas)))
    words.classify()
    numbers = np.array([ids[word] for word in words.numbers], np.int32)
    strings = pa.array(list(words.numbers), pa.string()), pa.array(words.lemmas, pa.string())
    table = pa.table([numbers, *strings, words.occurrences], ["word_id", "word", "token", "n"])
    connection.register("seen", table)
    connection.execute("UPDATE words SET n = words.n + seen.n FROM seen WHERE seen.word_id = words.word_id")
    connection.unregister("seen")
    insert(connection, "words", table.filter(numbers >= size))
    return numbers


# The lemmas that the store knows, and its collocations that are made of these lemmas alone.
_KINDS = """
SELECT token, kind FROM vocabulary
WHERE split_part(token, '_', 1) IN (FROM asked)
  AND split_part(token, '_', 2) IN (FROM asked UNION ALL SELECT '')
  AND split_part(token, '_', 3) IN (FROM asked UNION ALL SELECT '')"""
_SETTLED = """
SELECT token, token, 1 FROM vocabulary WHERE token IN (FROM asked)
UNION ALL SELECT word, token, 2 FROM words WHERE word IN (FROM asked)
ORDER BY 3"""


def _rows(connection: DuckDBPyConnection, sql: str, asked: Iterable[str]) -> list[Any]:
    connection.register("asked", pa.table({"text": pa.array(list(asked), pa.string())}))
    rows = connection.execute(sql).fetchall()
    connection.unregister("asked")
    return rows


def _lemmas(connection: DuckDBPyConnection, new: list[str], meta: Mapping[str, str]) -> list[str]:
    """Capitals do not count here: a query for a new word already had a meaning, and keeps it."""
    settled: dict[str, str | None] = {}
    wide = "SELECT word FROM words WHERE strlen(word) > length(word) ORDER BY word_id"
    twins = accented_twins([word for (word,) in connection.execute(wide).fetchall()])
    rules, overrides = TextRules.of(meta), json.loads(meta["overrides"])
    accented = twins.get if rules.version > 1 else None
    rule = LemmaRule(rules.language, overrides, settled.setdefault, accented, rules.by_sudachi)  # type: ignore[arg-type]
    while True:  # a lemma leads to further words, so try, look up all that the rule asked for, and try again
        known, lemmas = len(settled), list(map(rule, new))
        if len(settled) == known:
            return lemmas
        settled |= {word: token for word, token, _ in _rows(connection, _SETTLED, list(settled)[known:])}
