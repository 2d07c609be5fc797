"""What a query means, by brute force over lists of words. It shares no code with the SQL compiler."""

import random
import re
from dataclasses import dataclass
from datetime import date, timedelta
from fnmatch import fnmatchcase

from sqlsel.query.nodes import And, Dates, Near, Not, Or, Regex, Source, Term


@dataclass(frozen=True)
class Document:
    words: tuple[str, ...]
    date: date
    source: str | None = None


def selects(query, document, lemma=lambda word: word):
    """Tell whether a query, resolved or not, selects a document."""
    match query:
        case And(parts):
            return all(selects(part, document, lemma) for part in parts)
        case Or(parts):
            return any(selects(part, document, lemma) for part in parts)
        case Not(part):
            return not selects(part, document, lemma)
        case Source(name):
            return document.source == name
        case Dates(first, last):
            return (first or date.min) <= document.date <= (last or date.max)
        case Near(left, right, distance):
            distance = len(document.words) if distance is None else distance  # a document has one sentence
            return any(
                not set(a) & set(b) and len(range(min(*a, *b), max(*a, *b) + 1)) - len(a) - len(b) <= distance
                for a in occurrences(left, document.words, lemma)
                for b in occurrences(right, document.words, lemma)
            )
    return bool(occurrences(query, document.words, lemma))


def occurrences(query, words, lemma):
    """Return the range of positions of each match of a term, a regular expression or an OR of them."""
    if isinstance(query, Or):
        return [found for part in query.parts for found in occurrences(part, words, lemma)]
    if isinstance(query, Regex):
        return [range(at, at + 1) for at, word in enumerate(words) if re.fullmatch(query.pattern, word)]

    def matches(wanted, word):
        if query.exact or "*" in wanted or "?" in wanted:
            return fnmatchcase(word, wanted)
        return lemma(wanted) == lemma(word)

    size = len(query.words)
    starts = range(len(words) - size + 1)
    return [range(at, at + size) for at in starts if all(map(matches, query.words, words[at : at + size]))]


# A small language in which chance makes phrases, near misses and awkward terms common.
LEMMAS = {"prices": "price", "wages": "wage", "markets": "market", "stocks": "stock", "policies": "policy"}
WORDS = (*LEMMAS, *LEMMAS.values(), "uncertain", "uncertainty", "and", "near", "same", "s&p", "café", "2008")
SOURCES = ("Times", "O'Brien & Sons", None)
FIRST_DAY = date(2007, 11, 20)
_PATTERNS = ("uncertain*", "pric*", "mark*", "*s", "w?ge", "p*i*c*")
_REGEXES = ("(wage|price)s", "[0-9]+", "s.*")


def lemma_of(word):
    return LEMMAS.get(word, word)


def random_documents(count, seed=0):
    """Return documents, each of a day of its own, and their texts."""
    rng = random.Random(seed)
    documents, texts = [], []
    for number in range(count):
        words = []
        for _ in range(rng.randint(1, 14)):
            words += ["stock", "markets"] if rng.random() < 0.08 else [rng.choice(WORDS)]
        gaps = rng.choices([" ", ", ", "-", ".\n", " & ", "' "], weights=[20, 2, 1, 1, 1, 1], k=len(words))
        texts.append("".join(word + gap for word, gap in zip(words, gaps, strict=True)).capitalize())
        documents.append(Document(tuple(words), FIRST_DAY + timedelta(days=3 * number), rng.choice(SOURCES)))
    return documents, texts


def random_query(rng, depth=3, *, filters=True):
    """Draw a query over `WORDS` that may use every part of the language."""

    def leaf():
        if rng.random() < 0.06:
            return Regex(rng.choice(_REGEXES))
        size = rng.choices([1, 2, 3], weights=[12, 5, 1])[0]
        words = tuple(rng.choice(_PATTERNS if rng.random() < 0.15 else WORDS) for _ in range(size))
        return Term(("stock", "market") if rng.random() < 0.05 else words, exact=rng.random() < 0.2)

    def group():
        return leaf() if rng.random() < 0.6 else Or((leaf(), leaf()))

    def day():
        return rng.choice([None, FIRST_DAY + timedelta(days=rng.randrange(500))])

    kinds = (
        ["leaf"] * 3 + ["near"] + ["filter"] * filters + ["and", "and", "or", "or", "not"] * (depth > 0) * 2
    )
    kind = rng.choice(kinds)
    if kind == "leaf":
        return leaf()
    if kind == "near":
        return Near(group(), group(), rng.randrange(4))
    if kind == "filter":
        first, last = day(), day()
        if first and last:
            first, last = sorted((first, last))
        return Dates(first, last) if first or last else Source(rng.choice(SOURCES[:2]))
    parts = tuple(random_query(rng, depth - 1, filters=filters) for _ in range(rng.randint(2, 3)))
    return Not(parts[0]) if kind == "not" else And(parts) if kind == "and" else Or(parts)
