"""SQL conditions for one word of a term, and the corpus's words that meet them."""

from collections.abc import Iterable

import duckdb

from sqlsel import limits
from sqlsel.errors import SqlselError
from sqlsel.query.nodes import Leaf, Regex, Term, has_many_stars, has_wildcard, wildcard_regex
from sqlsel.sqltext import literal
from sqlsel.store.punctuation import punctuation_sql
from sqlsel.store.store import Store
from sqlsel.text.punctuation import SENTENCE


def one_of(column: str, values: Iterable[str]) -> str:
    quoted = [literal(value) for value in dict.fromkeys(values)]
    return f"{column} = {quoted[0]}" if len(quoted) == 1 else f"{column} IN ({', '.join(quoted)})"


def written_as(column: str, pattern: str | Regex) -> str:
    """Compare a column with a written word, a wildcard or a regular expression."""
    if isinstance(pattern, Regex):
        return f"regexp_matches({column}, {literal(f'^(?:{pattern.pattern})$')})"
    if not has_wildcard(pattern):
        return one_of(column, [pattern])
    # LIKE reads best, but `_` is a wildcard in it, and it backtracks over many stars.
    if has_many_stars(pattern) or "_" in pattern:
        return written_as(column, Regex(wildcard_regex(pattern)))
    return f"{column} LIKE {like_literal(pattern)}"


def like_literal(pattern: str) -> str:
    return literal(pattern.replace("*", "%").replace("?", "_"))


def spans_within(distance: int) -> str:
    """Return the condition that at most so many words stand between the spans `a` and `b`."""
    return f"greatest(b.starts - a.ends, a.starts - b.ends) - 1 BETWEEN 0 AND {distance}"


def same_sentence_sql(store: Store, left: str, right: str, columns: str) -> str:
    """Select from the spans `a` and `b` that do not overlap, and that stand whole in one sentence."""
    stops = f"SELECT doc, position FROM ({punctuation_sql(store)}) AS marks WHERE mark = {SENTENCE}"
    return (
        f"SELECT {columns}\nFROM {left} AS a\n"
        f"JOIN {right} AS b ON b.doc = a.doc AND (b.starts > a.ends OR a.starts > b.ends)\n"
        f"ANTI JOIN ({stops}) AS stops\n"
        "  ON stops.doc = a.doc\n"
        "  AND stops.position > least(a.starts, b.starts) AND stops.position <= greatest(a.ends, b.ends)"
    )


def word_conditions(leaf: Leaf) -> list[str]:
    """Give, for each word of a term, its condition on the columns `word` and `token`.

    >>> word_conditions(Term(("price", "hik*")))
    ["token = 'price'", "word LIKE 'hik%'"]
    """
    if isinstance(leaf, Regex):
        return [written_as("word", leaf)]
    return [written_as("word" if leaf.exact or has_wildcard(word) else "token", word) for word in leaf.words]


def any_word(conditions: Iterable[str]) -> str:
    """Join words' conditions by OR, with the equalities of each column as one list."""
    distinct, merged = dict.fromkeys(conditions), []
    for column in ("token", "word"):
        prefix = f"{column} = "
        values = [condition.removeprefix(prefix) for condition in distinct if condition.startswith(prefix)]
        if values:
            merged.append(prefix + values[0] if len(values) == 1 else f"{column} IN ({', '.join(values)})")
    return "\n   OR ".join(merged + [c for c in distinct if not c.startswith(("token = ", "word = "))])


def phrase_join(table: str, phrase: Term) -> str:
    """Return the FROM clause that finds a phrase. Its words are w1, w2..., and `position` is its first's."""
    # Plain equalities on shifted positions: with `w2.position = w1.position + 1`, the planner may first
    # join two other words on the document alone, and a long phrase then runs out of memory.
    lines = []
    for shift, condition in enumerate(word_conditions(phrase)):
        position = f"position - {shift} AS position" if shift else "position"
        word = f"(SELECT doc, {position}, word FROM {table} WHERE {condition}) AS w{shift + 1}"
        lines.append(f"JOIN {word} USING (doc, position)" if shift else f"FROM {word}")
    return "\n".join(lines)


def matching_words(store: Store, pattern: str | Regex) -> list[str]:
    """List the written words that match, or the tokens in a store without text."""
    words = store.lookup.matching(pattern) if store.has_text and isinstance(pattern, str) else None
    words = _select_words(store, pattern) if words is None else words
    if len(words) > limits.WILDCARD_WORDS:
        raise SqlselError(
            f"{pattern} matches more words of the corpus than the limit of {limits.WILDCARD_WORDS:,}. "
            "Spell out more of the word."
        )
    return words


def _select_words(store: Store, pattern: str | Regex) -> list[str]:
    table, column = ("words", "word") if store.has_text else ("vocabulary", "token")
    try:
        if isinstance(pattern, Regex):  # alone, since `a)|(b` would pass inside our own parentheses
            store.connection.execute(f"SELECT regexp_matches('', {literal(pattern.pattern)})").fetchall()
        rows = store.connection.execute(
            f"SELECT DISTINCT {column} FROM {table} WHERE {written_as(column, pattern)} "
            f"{'AND n > 0' * store.has_text} "
            f"ORDER BY 1 LIMIT {limits.WILDCARD_WORDS + 1}"
        ).fetchall()
    except duckdb.InvalidInputException as error:
        reason = str(error).removeprefix("Invalid Input Error: ").partition("\n")[0]
        raise SqlselError(
            f"{pattern} is not a valid regular expression: {reason}. "
            "The syntax is RE2's, which has no look-around and no back-references."
        ) from None
    return [word for (word,) in rows]
