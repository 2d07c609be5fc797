"""An index in one sentence, to be read aloud."""

from sqlsel.indices.index import Index
from sqlsel.indices.kinds.attention import Attention
from sqlsel.query.nodes import Query, Says, Term, alternatives, is_group
from sqlsel.store.settings import TextSettings
from sqlsel.store.store import Store
from sqlsel.text import english

_NUMBERS = ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve"]
_MOST_TERMS = 12  # that can be read out
_PLURAL = 0.2  # of a noun's mentions: with so many in the plural, it is named in the plural


def describe(index: Index, store: Store) -> str:
    """An index that is more than a few terms, mentioned or said to move, gets its kind's description."""
    free, kind = index.free, index.kind
    first, group = free.parts[0], free.topic or free.query
    is_said = len(free.parts) == 2 and all(isinstance(part.query, Says) for part in free.parts)
    is_mentioned = type(kind) is Attention and is_group(group)
    is_simple = store.has_text and not kind.weight and {abs(part.weight) for part in free.parts} == {1}
    if not (is_simple and (is_said or is_mentioned) and len(alternatives(group)) <= _MOST_TERMS):
        return kind.description.removesuffix(".") + f"{_memory(index)}."
    names, is_plural = _spoken(store, group)
    documents = "passages" if TextSettings.from_meta(store.meta).passage else "articles"
    documents += f" with {index.filter}" if str(index.filter) else ""
    inside = f"match {index.within} and " if index.within else ""
    if is_mentioned:
        share = "The share" if first.weight > 0 else "Minus the share"
        return f"{share} of {documents} that {inside}mention {names}{_memory(index)}."
    adds, subtracts = (part.name for part in sorted(free.parts, key=lambda part: -part.weight))
    verb, again = ("are", "they are") if is_plural else ("is", "it is")
    return (
        f"The share of {documents} that {inside}say {names} {verb} {adds}, less the share that say {again} "
        f"{subtracts}{_memory(index)}."
    )


def _memory(index: Index) -> str:
    if not (periods := index.kind.smooth):
        return ""
    number = _NUMBERS[int(periods) - 1] if periods in range(1, len(_NUMBERS) + 1) else f"{periods:.3g}"
    return f", with a half-life of {number} {index.frequency}{'' if periods == 1 else 's'}"


def _spoken(store: Store, group: Query) -> tuple[str, bool]:
    """Name the terms, the commonest first, and tell whether they take a plural."""
    terms = alternatives(group)
    lemmas = {term: term.words[-1] for term in terms if isinstance(term, Term) and term.plain}
    forms: dict[str, dict[str, int]] = {lemma: {} for lemma in lemmas.values()}
    for lemma, word, count in store.form_counts(list(forms)):
        forms[lemma][word] = count

    def mentions(term: Query) -> int:
        return sum(forms[lemmas[term]].values()) if term in lemmas and len(term.words) == 1 else 0

    names, is_plural = [], len(terms) > 1
    for term in sorted(terms, key=lambda term: -mentions(term)):
        if term not in lemmas:
            names.append(str(term))
            continue
        own = forms[lemmas[term]]
        word = max(own, key=lambda word: (own[word], word), default=lemmas[term])
        plural = english.plural(lemmas[term]) if store.language == "en" else None
        if plural and own.get(plural, 0) > _PLURAL * sum(own.values()):
            word, is_plural = plural, True
        names.append(" ".join([*term.words[:-1], word]))
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last, is_plural
