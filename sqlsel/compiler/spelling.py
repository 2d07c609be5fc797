"""A query's lemmas as the corpus writes them: "rising prices", and not "rise price"."""

from collections.abc import Iterable, Mapping

from sqlsel.compiler.focus import narrowed
from sqlsel.compiler.written import written_forms
from sqlsel.query.nodes import Query, Term, rewrite
from sqlsel.store.store import Store


def spellings(store: Store, terms: Iterable[Query]) -> dict[str, str]:
    """Return, by token, the commonest spelling of each phrase, and of each lemma that is never written."""
    plain = {term for term in terms if isinstance(term, Term) and term.plain and store.has_text}
    forms: dict[str, dict[str, int]] = {term.token: {} for term in plain}
    phrases = sorted((one for one in plain if one.words[1:]), key=str)
    with narrowed(store, phrases):
        for term, counted in written_forms(store, phrases).items():
            forms[term.token] = {" ".join(words): form.mentions for words, form in counted.items()}
    words = [term.token for term in plain if not term.words[1:]]
    for token, word, count in store.form_counts(words) if words else ():
        forms[token][word] = count
    found = {
        token: max(sorted(own), key=own.__getitem__)
        for token, own in forms.items()
        if own and token not in own
    }
    return {token: text for token, text in sorted(found.items()) if text != token.replace("_", " ")}


def spelled(token: str, known: Mapping[str, str]) -> str:
    return known.get(token) or (token if token.startswith("/") else token.replace("_", " "))


def as_written(query: Query, known: Mapping[str, str]) -> Query:
    """Return a query that selects the same documents, and reads better."""

    def respelled(part: Query) -> Query:
        if isinstance(part, Term) and part.plain and part.token in known:
            return Term(tuple(known[part.token].split()))
        return part

    return rewrite(query, respelled)
