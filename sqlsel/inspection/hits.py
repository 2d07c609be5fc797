"""Which terms of a query hit which of its documents, as SQL."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from sqlsel.compiler.compile import selection_sql
from sqlsel.compiler.matching import any_word, phrase_join, word_conditions
from sqlsel.compiler.runs import Runs, shared_terms
from sqlsel.errors import Option, SqlselError
from sqlsel.periods import Frequency, check_frequency, days_of
from sqlsel.query.matrix import query_token
from sqlsel.query.nodes import EVERYTHING, Leaf, Moves, Query, Says, Term, conjuncts, leaves, rewrite, sought
from sqlsel.sqltext import literal
from sqlsel.store.store import Store

Period = str | date


def dimensions(query: Query) -> list[Query]:
    """Return the parts of an AND that look for words. Those that only bar or filter are no dimensions."""
    return [part for part in conjuncts(query) if leaves(part)]


def hitting(query: Query) -> list[Query]:
    """Return the terms that a query looks for. One of which something must be said comes with that."""
    said = [part for part in sought(query) if isinstance(part, Says)]
    plain = leaves(rewrite(query, lambda part: EVERYTHING if isinstance(part, Says) else part))
    return [*plain, *dict.fromkeys(replace(says, topic=term) for says in said for term in leaves(says))]


def term_name(term: Query) -> str:
    """Name a term in a table. What is said of one is named without any lists of words."""
    return query_token(replace(term, moves=Moves()) if isinstance(term, Says) else term)


def in_period(period: Period | None) -> str:
    """Return the condition that the column `date` lies in a period."""
    return "TRUE" if period is None else "date BETWEEN DATE '{}' AND DATE '{}'".format(*days_of(period))


def period_sql(frequency: Frequency) -> str:
    return f"CAST(date_trunc('{check_frequency(frequency)}', date) AS DATE)"


def check_count(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < least:
        raise SqlselError(f"{Option(name)} must be a whole number, {least} or more, not {value!r}.")


def shuffled(seed: int) -> str:
    """Return an ORDER BY key that shuffles documents alike on every machine and version of DuckDB."""
    check_count("seed", seed, 0)
    return f"md5('{seed} ' || doc)"


def hits_steps(store: Store, groups: Sequence[Sequence[Query]]) -> str:
    """Return the steps of a WITH clause that end in `hits(doc, dimension, term)`.

    They read an earlier step, `chosen(doc)`. `groups` holds each dimension's terms.
    """
    tokens, conditions, selects = [], [], []
    terms = [term for group in groups for term in group if isinstance(term, Term) and store.has_text]
    shared = shared_terms(term for term in terms if not (term.plain and store.has_token(term.token)))
    runs = Runs(shared, "(SELECT * FROM doc_word_ids SEMI JOIN chosen USING (doc))")
    for number, group in enumerate(groups, start=1):
        labels = {
            term: literal(query_token(term)) for term in group if isinstance(term, Term) and term in shared
        }
        selects += [
            f"SELECT DISTINCT doc, {number} AS dimension, label AS term {rest}"
            for _, rest in runs.labelled(labels)
        ]
        for term in (term for term in group if term not in shared):
            label = f"{number} AS dimension, {literal(term_name(term))} AS term"
            if isinstance(term, Term) and term.plain and store.has_token(term.token):
                tokens.append((number, literal(term.token)))
            elif isinstance(term, Leaf) and store.has_text:
                words = word_conditions(term)
                conditions += words
                found = f"FROM seen WHERE {words[0]}"
                if isinstance(term, Term) and len(words) > 1:
                    found = phrase_join("seen", term)
                selects.append(f"SELECT DISTINCT doc, {label} {found}")
            else:
                selects.append(f"SELECT doc, {label} FROM ({selection_sql(store, term)})")
    if tokens:
        values = ", ".join(f"({number}, {token})" for number, token in tokens)
        selects.append(
            f"SELECT doc, dimension, token AS term FROM doc_tokens "
            f"JOIN (VALUES {values}) AS wanted(dimension, token) USING (token) "
            f"WHERE token IN ({', '.join(token for _, token in tokens)})"
        )
    steps = [str(runs)] if shared else []
    if conditions:  # doc_words is the largest table, so it is scanned once for all the terms
        steps.append(
            "seen AS MATERIALIZED (SELECT doc, position, word, token FROM doc_words "
            f"SEMI JOIN chosen USING (doc) WHERE {any_word(conditions)})"
        )
    union = "\nUNION ALL\n".join(selects) or "SELECT 0 AS doc, 0 AS dimension, '' AS term WHERE FALSE"
    return ",\n".join([*steps, f"hits AS (SELECT * FROM ({union}) SEMI JOIN chosen USING (doc))"])
