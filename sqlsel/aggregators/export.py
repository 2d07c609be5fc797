"""A query in the syntax of another system."""

import re
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from sqlsel.aggregators.dialect import DIALECTS, Dialect, Options, TooLongError, nears, terms
from sqlsel.aggregators.nearest import nearest, overlap
from sqlsel.aggregators.punctuation import Respeller
from sqlsel.aggregators.spelling import spell_out
from sqlsel.compiler.matching import matching_words
from sqlsel.compiler.resolve import resolve
from sqlsel.declarations import known_only
from sqlsel.errors import Option, SqlselError, SqlselWarning, option, warn
from sqlsel.periods import plural
from sqlsel.query.nodes import Query, Term, has_wildcard
from sqlsel.store.store import Store
from sqlsel.tabletext import some
from sqlsel.text.rules import UNSPACED

_SAME = 0.95  # the overlap down to which a query is shortened unasked


def export(store: Store, query: Query, to: str, defaults: Mapping[str, Any] = {}, **options: Any) -> str:
    """Write a query for another system, with the written forms of its lemmas, and within the system's limit.

    What the system can only approximate gets a warning, and what it cannot say is refused.
    The options are the fields of `Options`. `defaults` are those to use if the system takes them.
    """
    dialect, given = DIALECTS.named(to, "system to export to"), known_only(options, [Options])
    for name in given:
        if name not in (*dialect.options, "max_length"):
            takes = ", ".join(f"{Option(other)}" for other in (*dialect.options, "max_length"))
            raise SqlselError(f"{Option(name)} does not apply to {to}, which takes {takes}.")
    settings = given.build(Options, **defaults)
    resolved = resolve(store, query, quiet=True)
    countable = nearest(store, resolved, dialect)
    spelled = spell_out(store, countable, dialect)
    _check_script(store, spelled, dialect)
    respell = Respeller(store, spelled, dialect)
    limit = dialect.limit

    def length(part: Query) -> float:
        with warnings.catch_warnings(action="ignore", category=SqlselWarning), suppress(TooLongError):
            written = respell(part)
            return limit.measure(written, dialect.write(written, settings))
        return float("inf")

    most = limit.most if settings.max_length is None else settings.max_length
    if most and length(spelled) > most:
        spelled = _fitted(store, spelled, dialect, settings.max_length, length, respell)
    written = respell(spelled)
    text = dialect.write(written, settings)
    if limit.most and (size := limit.measure(written, text)) > limit.most:
        warn(f"{limit.describe(dialect.title)}, and this export has {size:,}. It may be refused.")
    if countable != resolved:
        warn(
            f"{dialect.title} cannot read statements or sentences as sqlsel does, so the export looks for "
            f"the terms near each other. {_overlap(*overlap(store, resolved, spelled), 'the query itself')}"
        )
    _flag_differences(store, spelled, dialect)
    return text


def _check_script(store: Store, query: Query, dialect: Dialect) -> None:
    """Chinese, Japanese and Thai have no spaces, and other systems do not split them as sqlsel does."""
    if store.language not in ("ja", "th", "zh") and not re.search(UNSPACED, str(query)):
        return
    if dialect.unspaced == "whole":
        raise SqlselError(
            f"{dialect.title} finds words only between spaces, so it would miss them in this script. Count "
            "them in a store, with sqlsel index or the SQL of sqlsel sql, or export to a search engine."
        )
    if dialect.unspaced == "characters" and nears(query):
        warn(f"In a script with no spaces, {dialect.title} counts the distance of a NEAR in characters.")


def _fitted(
    store: Store,
    query: Query,
    dialect: Dialect,
    asked: int | None,
    length: Callable[[Query], float],
    respell: Respeller,
) -> Query:
    from sqlsel.aggregators.postings import Postings
    from sqlsel.aggregators.shortening import shorten

    limit, most = dialect.limit, asked or dialect.limit.most

    def room(term: Term) -> int:
        return sum(len(one.token) + 4 if limit.unit == "characters" else 1 for one in terms(respell(term)))

    reason = limit.describe(dialect.title) if most == limit.most else f"{option.max_length} is {most:,}"
    short = shorten(query, Postings(store, query), lambda part: length(part) <= most, room, dialect.pairs)
    if short is None:
        raise SqlselError(
            f"{reason}, and not even one term of this query fits. Use {option.max_length:0} for all of it."
        )
    kept = {term.typed for term in terms(short.query)}
    lost = list(dict.fromkeys(str(Term(term.typed)) for term in short.dropped if term.typed not in kept))
    if not asked and (short.shared < _SAME * short.either or (lost and not short.either)):
        raise SqlselError(
            f"{reason}, and a query so short would count something else. "
            f"{_overlap(short.shared, short.either, 'the whole query')} Write a shorter query, take that "
            f"one with {option.max_length:{most}}, or all of this one with {option.max_length:0}."
        )
    forms = [str(Term(term.words)) for term in dict.fromkeys(short.dropped) if term.typed in kept]
    dropped = {"term": lost, "form": forms}
    parts = [f"{plural(len(names), noun)} ({some(names)})" for noun, names in dropped.items() if names]
    warn(
        f"{reason}, so the export is shortened by {' and '.join(parts) or 'terms that it repeats'}. "
        f"{_overlap(short.shared, short.either, 'the whole query')} Other news may use the dropped words "
        f"more. For all of it, use {option.max_length:0}."
    )
    return short.query


def _overlap(shared: int, either: int, other: str) -> str:
    if not either:
        return f"Neither it nor {other} selects a document of your corpus, so their overlap is unknown."
    return (
        f"On your corpus its overlap with {other} is {shared * 1000 // either / 1000:.3f}: "
        f"both select {shared:,} of the {plural(either, 'document')} that either does."
    )


def _flag_differences(store: Store, query: Query, dialect: Dialect) -> None:
    """Say where this corpus shows that the system's idea of a word will change the selection."""
    if not store.has_text:
        return
    words = dict.fromkeys(term.token for term in terms(query) if len(term.words) == 1)
    if dialect.splits_ampersand:
        joined = store.connection.execute("SELECT word FROM words WHERE word LIKE '%&%' ORDER BY n DESC, 1")
        if inside := [
            (part, word) for (word,) in joined.fetchall() for part in word.split("&") if part in words
        ]:
            warn(f"{dialect.title} splits words at an &, so it also finds {' in '.join(inside[0])}.")
    if dialect.drops_accents and (others := store.other_spellings([w for w in words if not has_wildcard(w)])):
        warn(f"{dialect.title} ignores accents, so it also finds {some([token for token, _ in others])}.")
    if dialect.limit.expansions:
        _flag_expansions(store, query, dialect)


def _flag_expansions(store: Store, query: Query, dialect: Dialect) -> None:
    placed = [term for near in nears(query) for term in terms(near)]
    placed += [term for term in terms(query) if len(term.words) > 1]
    most = dialect.limit.expansions
    patterns = dict.fromkeys(word for term in placed for word in term.words if has_wildcard(word))
    # An archive has many more words than a sample of it.
    if wide := [word for word in patterns if len(matching_words(store, word)) > most // 4]:
        warn(
            f"In a phrase or a NEAR, {dialect.title} refuses a wildcard that matches over {most} words of "
            f"its index, as {some(wide)} may. Spell out more of the word."
        )
