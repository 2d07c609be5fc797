"""Documents' scores under token weights, as SQL."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Self

from sqlsel.compiler.compile import selection_sql
from sqlsel.compiler.matching import one_of
from sqlsel.errors import SqlselError, warn
from sqlsel.query.matrix import token_query
from sqlsel.sqltext import literal, sql_file
from sqlsel.store.store import Store

_ORDER = "(PARTITION BY doc ORDER BY position)"


Weights = Mapping[str, float]


@dataclass(frozen=True)
class Lexicon:
    """The `words` are as the user wrote them. A lexicon that has none is given by its `weights` alone."""

    name: str = "a table"
    words: Weights | None = None
    weights: Weights = field(default_factory=dict)  # by token of one store
    phrases_add: bool = (
        False  # whether a phrase's weight adds to those of its words, and does not replace them
    )

    def for_store(self, store: Store) -> Self:
        return replace(self, weights=token_weights(store, self.words)) if self.words else self


def token_weights(store: Store, lexicon: Mapping[str, float]) -> dict[str, float]:
    """Put a lexicon's entries in the corpus's lemmas. Entries with one lemma get their mean weight."""
    lemmas = dict(store.connection.execute("SELECT word, token FROM words").fetchall())
    tokens = set(lemmas.values())
    grouped = defaultdict(list)
    for entry, weight in lexicon.items():
        words = [entry] if entry in lemmas else entry.split("_")
        parts = [lemmas.get(word) or store.lemma(word) for word in words]
        if tokens.issuperset(parts):
            grouped["_".join(parts)].append(weight)
    if not grouped:
        raise SqlselError("No word of the lexicon occurs in the corpus. Check its language and its columns.")
    if mixed := sorted(token for token, weights in grouped.items() if len(set(weights)) > 1):
        warn(
            f"The lexicon weighs the forms of {len(mixed)} lemmas differently ({', '.join(mixed[:5])}). "
            "Each of these lemmas gets the mean of its forms' weights."
        )
    return {token: sum(weights) / len(weights) for token, weights in sorted(grouped.items())}


def scores_sql(
    store: Store, weights: Mapping[str, float], *, each_time: bool = False, longest: bool = False
) -> str:
    """Select `doc, score`: the sum of the weights of a document's tokens, each taken once or `each_time`.

    With `longest`, an entry does not count where it stands inside a longer one.
    """
    held = entries_sql(store, weights, each_time=each_time, longest=longest)
    return f"SELECT doc, sum(weight) AS score FROM ({held}) AS held GROUP BY doc"


def entries_sql(store: Store, weights: Weights, *, each_time: bool = False, longest: bool = False) -> str:
    """Select `doc, entry, weight` for all that adds to those scores."""
    numbers = {
        token: str(weight) if isinstance(weight, int) else f"{weight:.17e}"
        for token, weight in weights.items()
    }
    stored = {token for (token,) in store.connection.execute("SELECT token FROM vocabulary").fetchall()}
    placed = _placed(weights, stored) if longest and store.has_text else {}
    others = [token for token in weights if token not in stored and token not in placed]  # wildcards too
    rows = ", ".join(f"({literal(token)}, {0 if token in placed else n})" for token, n in numbers.items())
    parts = [
        f"SELECT doc, token AS entry, {'n * weight' if each_time else 'weight'} AS weight "
        f"FROM doc_tokens JOIN (VALUES {rows}) AS lexicon(token, weight) USING (token)"
    ]
    parts += [
        f"SELECT doc, {literal(token)} AS entry, {numbers[token]} AS weight "
        f"FROM ({selection_sql(store, token_query(token))}) AS term"
        for token in others
    ]
    parts += [_longest_sql({token: numbers[token] for token in placed}, each_time)] if placed else []
    return " UNION ALL ".join(parts)


def _placed(entries: Collection[str], stored: set[str]) -> dict[str, None]:
    """List the entries that need the order of words: phrases that are no tokens, and those that nest."""
    found: dict[str, None] = {}
    for entry in entries:
        words = entry.split("_")
        runs = ("_".join(words[start:end]) for start, end in combinations(range(len(words) + 1), 2))
        inside = [run for run in runs if run in entries]
        found |= dict.fromkeys(inside if len(inside) > 1 or (len(words) > 1 and entry not in stored) else ())
    return found


def _longest_sql(numbers: Mapping[str, str], each_time: bool) -> str:
    """Select `doc, entry, weight` for the places of entries that no longer entry covers."""
    runs = []
    for size in sorted({entry.count("_") + 1 for entry in numbers}):
        words = " || '_' || ".join(["token", *(f"lead(token, {n}) OVER {_ORDER}" for n in range(1, size))])
        ends = f"lead(position, {size - 1}) OVER {_ORDER}" if size > 1 else "position"
        runs.append(
            f"SELECT doc, position AS starts, {ends} AS ends, {size} AS size, {words} AS entry "
            "FROM kept_words"
        )
    return sql_file("longest").format(
        words=one_of("token", (word for entry in numbers for word in entry.split("_"))),
        runs=" UNION ALL ".join(runs),
        entries=", ".join(f"({literal(entry)}, {number})" for entry, number in numbers.items()),
        distinct="" if each_time else "DISTINCT ",
    )


def tones_sql(store: Store, weights: Mapping[str, float]) -> str:
    """Select `doc, tone`: the mean weight of a document's words. Rounding hides the order of summing."""
    return (
        "SELECT doc, round(coalesce(score / size, 0), 9) AS tone FROM (SELECT doc FROM documents) "
        f"LEFT JOIN ({scores_sql(store, weights, each_time=True, longest=True)}) USING (doc) "
        "LEFT JOIN (SELECT doc, sum(n) AS size FROM doc_tokens WHERE token NOT IN "
        "(SELECT token FROM vocabulary WHERE kind = 'collocation') GROUP BY doc) USING (doc)"
    )
