"""An index in one sentence, to be read aloud."""

from collections.abc import Mapping

from sqlsel.compiler.spelling import as_written
from sqlsel.indices.index import Index
from sqlsel.indices.kinds.attention import Attention
from sqlsel.periods import plural
from sqlsel.query.nodes import Near, Query, Term, alternatives, is_group
from sqlsel.store.store import Store
from sqlsel.text import english

_NUMBERS = ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve"]
_MOST_TERMS = 12  # that can be read out
_PLURAL = 0.2  # of a noun's mentions: with so many in the plural, it is named in the plural


def describe(index: Index, store: Store) -> str:
    """Name the terms of an index that counts just a few, as mentioned or as moving."""
    free, kind = index.free, index.kind
    group = free.topic or free.query
    is_said = len(free.parts) == 2 and all(part.query == part.move for part in free.parts)
    is_simple = store.has_text and not kind.weight and {abs(part.weight) for part in free.parts} == {1}
    if not (is_simple and _is_short(group) and (is_said or type(kind) is Attention)):
        return outline(index)
    documents = f"{document_noun(store)}s"
    documents += f" with {index.filter}" if str(index.filter) else ""
    start = f"of {documents} that " + (f"match {index.within} and " if index.within else "")
    names, is_plural = _spoken(store, group)
    if is_said:
        return f"The share {start}{_moving(index, names, is_plural)}{_memory(index)}."
    share = "The share" if free.parts[0].weight > 0 else "Minus the share"
    return f"{share} {start}mention {names}{_memory(index)}."


def document_noun(store: Store) -> str:
    return "passage" if store.has_passages else "article"


def spoken_terms(store: Store, query: Query) -> str | None:
    """Name the terms of a short list."""
    return _spoken(store, query)[0] if _is_short(query) else None


def _is_short(group: Query) -> bool:
    return is_group(group) and len(alternatives(group)) <= _MOST_TERMS


def what_they_do(index: Index, store: Store, at: int, *, is_one: bool) -> str:
    """Say what the documents of one part do, such as "say wages are rising"."""
    part = index.free.parts[at]
    group = part.topic or part.query
    mention, say, match = ("mentions", "says", "matches") if is_one else ("mention", "say", "match")
    is_named = store.has_text and _is_short(group)
    names, is_plural = _spoken(store, group) if is_named else ("the topic", False)
    if isinstance(part.move, Near):
        doing = f"{mention} {names} near a word of {part.name}"
    elif part.topic:
        doing = f"{say} {names} {'are' if is_plural else 'is'} {part.name}"
    elif is_named:
        doing = f"{mention} {names}"
    else:
        doing = f"{match} the query" if len(index.parts) == 1 else f"{match} the query #{part.name}"
    if not index.within:
        return doing
    return f"{doing} and {match} {index.within if _is_short(index.within) else 'its further condition'}"


def particulars(index: Index, spellings: Mapping[str, str]) -> dict[str, str]:
    """Return, each under a label, the queries and the conditions that an `outline` leaves out."""
    found: dict[str, str] = {}
    for part in index.free.parts:
        label = "Raised by" if part.weight > 0 else "Lowered by"
        if part.topic or len(index.parts) == 1:
            label = "Topic" if part.topic else "Query"
        query = str(as_written(part.topic or part.query, spellings))
        found[label if found.get(label, query) == query else f"{label} also"] = query
    lexicon = index.kind.scoring
    more = {
        "Within": index.within,
        "Documents with": index.filter,
        "Base window": vars(index.kind).get("base"),
        "Lexicon": lexicon and lexicon.name,
    }
    return found | {label: str(value) for label, value in more.items() if value and str(value)}


def outline(index: Index) -> str:
    """Describe any index, without its terms."""
    text = index.kind.description.removesuffix(".")
    if len(index.parts) == 2 and all(part.topic for part in index.parts):
        text = f"The share of documents that {_moving(index, 'the topic', is_plural=False)}"
    elif len(index.parts) == 1 and index.parts[0].weight < 0:
        text = f"Minus {text[0].lower()}{text[1:]}"
    if index.kind.weight:
        text += f", where each counts as its value of {index.kind.weight}"
    return f"{text}{_memory(index)}."


def _moving(index: Index, names: str, is_plural: bool) -> str:
    adds, subtracts = (part.name for part in sorted(index.parts, key=lambda part: -part.weight))
    if (near := vars(index.kind).get("near")) is not None:
        return (
            f"mention {names} within {plural(near, 'word')} of a word of {adds}, less the share that do so "
            f"near a word of {subtracts}"
        )
    verb, again = ("are", "they are") if is_plural else ("is", "it is")
    return f"say {names} {verb} {adds}, less the share that say {again} {subtracts}"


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
        many = english.plural(lemmas[term]) if store.language == "en" else None
        if many and own.get(many, 0) > _PLURAL * sum(own.values()):
            word, is_plural = many, True
        space = "" if store.language in ("ja", "zh") else " "
        names.append(space.join([*term.words[:-1], word]))
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last, is_plural
