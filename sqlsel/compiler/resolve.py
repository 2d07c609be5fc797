"""A query as the user wrote it to the same query in one corpus's lemmas."""

from dataclasses import replace
from difflib import get_close_matches

from sqlsel.compiler.compile import check_runnable
from sqlsel.compiler.matching import matching_words
from sqlsel.compiler.statements import check_language
from sqlsel.compiler.written import occurring
from sqlsel.errors import warn
from sqlsel.periods import plural
from sqlsel.query import nodes
from sqlsel.query.matrix import query_token, token_query
from sqlsel.query.nodes import And, Leaf, Moves, Near, Not, Or, Query, Regex, Says, Source, Term
from sqlsel.store.store import Store
from sqlsel.tabletext import some

_ADVISED = 8  # absent terms: past that, they share one warning and get no near spellings


def resolve(store: Store, query: Query, *, quiet: bool = False) -> Query:
    """Put lemmas in place of words and the parts in canonical order; warn of terms that occur nowhere."""
    check_runnable(store, query)
    written: dict[Query, Query] = {}  # each resolved term and source, and how the user first wrote it

    def change(part: Query) -> Query:
        match part:
            case And(parts) | Or(parts):
                return type(part)(tuple(sorted(parts, key=_order)))
            case Near(left, right, distance):
                left, right = sorted((left, right), key=_order)
                return Near(left, right, distance)
            case Says(topic, sign, moves):
                own = (words and resolve(store, words, quiet=quiet) for words in vars(moves).values())
                check_language(store, moves)
                return Says(topic, sign, Moves(*own))
            case Not(Not(inner)):
                return inner
            case Term() | Regex() | Source():
                resolved = _lemmas(store, part) if isinstance(part, Term) else part
                resolved = _source(store, part) if isinstance(part, Source) else resolved
                written.setdefault(resolved, part)
                return resolved
        return part

    resolved = nodes.rewrite(query, change)
    for pattern in dict.fromkeys(p for part in nodes.walk(resolved) for p in _patterns(store, part)):
        matching_words(store, pattern)  # refuses one that is invalid or too wide
    if not quiet:
        for part in written:
            if isinstance(part, Source):
                _check_source(store, part)
        _check_absent(store, {part: original for part, original in written.items() if isinstance(part, Leaf)})
        _check_accents(store, [part.token for part in written if isinstance(part, Term) and part.plain])
    return resolved


def _check_absent(store: Store, written: dict[Leaf, Query]) -> None:
    known = {leaf: _occurs(store, leaf) for leaf in written}
    phrases = [leaf for leaf in written if known[leaf] is None and isinstance(leaf, Term)]
    if (key := ("occurring", *phrases)) not in store.remembered:  # a saved index is resolved more than once
        store.remembered[key] = dict.fromkeys(occurring(store, phrases), True)
    known |= store.remembered[key]
    absent = [leaf for leaf in written if not known[leaf]]
    if len(absent) > _ADVISED:
        shown = some([_shown(written[leaf]) for leaf in absent], _ADVISED)
        warn(f"{len(absent):,} of the query's {len(written):,} terms occur nowhere in the corpus: {shown}.")
        return
    for leaf in absent:
        warn(f"{_shown(written[leaf])} occurs nowhere in the corpus.{spelling_advice(store, leaf)}")


def _check_accents(store: Store, tokens: list[str]) -> None:
    if tokens and (others := store.other_spellings(tokens)):
        named = ", ".join(
            f"{token_query(token)} ({plural(documents, 'document')})" for token, documents in others[:8]
        )
        warn(f"The corpus also has, with other accents: {named}. Add any that you mean with OR.")


def _order(query: Query) -> tuple[bool, tuple[str, ...]]:
    """Sort groups of terms as a selection matrix does, and everything else after them."""
    parts = nodes.alternatives(query)
    return not all(isinstance(part, Leaf) for part in parts), tuple(map(query_token, parts))


def _lemmas(store: Store, term: Term) -> Term:
    text = term.written or " ".join(term.words)
    if store.has_text and (store.language == "tr" or not text.isascii()):
        term = replace(term, words=tuple(store.split(text, keep="*?", with_endings=not term.exact)))
    if all(map(nodes.has_wildcard, term.words)) or not store.has_text:
        return Term(term.words)
    if term.exact:
        return term
    lemmas = tuple(word if nodes.has_wildcard(word) else store.lemma(word) for word in term.words)
    return Term(lemmas, typed=term.typed or term.words, written=term.written)


def _patterns(store: Store, part: Query) -> list[str | Regex]:
    if isinstance(part, Term):
        return [word for word in (part.words if store.has_text else [part.token]) if nodes.has_wildcard(word)]
    return [part] if isinstance(part, Regex) else []


def _occurs(store: Store, leaf: Leaf) -> bool | None:
    """Return None for a phrase that only the text can tell of."""
    if isinstance(leaf, Regex):
        return bool(matching_words(store, leaf))
    if leaf.plain and store.has_token(leaf.token):
        return True
    if len(leaf.words) == 1 or not store.has_text:
        return not leaf.plain and bool(matching_words(store, leaf.token))
    return None if all(_occurs(store, Term((word,), leaf.exact)) for word in leaf.words) else False


def _shown(leaf: Query) -> str:
    text = str(leaf)
    return nodes.quoted(text) if isinstance(leaf, Term) and not leaf.exact and '"' not in text else text


def spelling_advice(store: Store, leaf: Leaf) -> str:
    if isinstance(leaf, Regex):
        return " It must match a whole word, in lower case."
    if nodes.has_wildcard(leaf.token):
        return ""
    near = [token_query(token) for token in store.near_spellings(leaf.token)]
    if not near and store.has_text and len(leaf.words) > 1:
        mended = [[word] if store.has_token(word) else store.near_spellings(word) for word in leaf.words]
        if all(mended):
            near = [token_query("_".join(spellings[0] for spellings in mended))]
    others = [str(term) for term in near if term != leaf]
    return f" Near spellings: {', '.join(others)}." if others else ""


def _sources(store: Store) -> list[str]:
    sql = "SELECT source FROM calendar WHERE source IS NOT NULL GROUP BY 1 ORDER BY sum(documents) DESC, 1"
    return [name for (name,) in store.connection.execute(sql).fetchall()]


def _source(store: Store, source: Source) -> Source:
    """Take the corpus's spelling of a source that differs only by case."""
    same = [name for name in _sources(store) if name.casefold() == source.name.casefold()]
    return Source(same[0]) if len(same) == 1 else source


def _check_source(store: Store, source: Source) -> None:
    names = _sources(store)
    if source.name not in names:
        near = get_close_matches(source.name, names) or names[:5]
        advice = (
            f"Its sources include {', '.join(map(nodes.quoted, near))}." if near else "It names no sources."
        )
        warn(f"No document of the corpus has the source {nodes.quoted(source.name)}. {advice}")
