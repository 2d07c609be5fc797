"""Which tokens belong to a subject that the user describes.

General vectors alone would put `warrant` with `war`, and shared documents alone `airport`. So a token must
be close in both.
"""

from collections.abc import Collection, Sequence
from functools import cache

import numpy as np

from sqlsel.compiler.resolve import spelling_advice
from sqlsel.compiler.written import occurring
from sqlsel.errors import SqlselError, option, warn
from sqlsel.indices.formulas import Array
from sqlsel.query.nodes import Term
from sqlsel.search.words import Words, described
from sqlsel.text.kinds import kind_of
from sqlsel.text.vectors import general_origin, general_vectors, word_pieces

_STEM = 4  # letters
_RELATED = 0.25  # the general cosine from which a word helps to place the subject in the corpus
_FOUND = 0.5  # and that which some word must reach, for the corpus to speak of the subject at all
_BELONGS = 0.4  # the geometric mean of the two cosines
_FEWEST, _CLOSE = 2, 0.6  # past its two closest nouns, a subject takes only those that are this close
_BELONGS_IN_CORPUS = 0.6  # the corpus's own cosine, where there is no other


def own_terms(words: Words, about: str, barred: Collection[str]) -> tuple[list[str], list[str]]:
    """Return the parts of a description as tokens, and those of them that the corpus has.

    A part is less any word of rising or falling, so that "rising prices" and "wage growth" name their nouns.
    Several words that the corpus never has in a row stand for each of their nouns.
    """
    store, parts = words.store, []
    for typed in described(about):
        lemmas = list(map(store.lemma, store.split(" ".join(typed))))
        lemmas = [lemma for lemma in lemmas if lemma not in words.moves] or lemmas
        while lemmas[1:] and kind_of(lemmas[0], store.language) == "stop":
            del lemmas[0]
        parts.append("_".join(lemmas))
    wanted = [
        part
        for part in dict.fromkeys(parts)
        if part not in barred and kind_of(part, store.language) != "stop"
    ]
    phrases = occurring(store, [Term(tuple(part.split("_"))) for part in wanted if "_" in part])
    own, every_noun = [], cache(words.nouns)
    for part in wanted:
        term = Term(tuple(part.split("_")))
        if store.has_token(part) or term in phrases:
            own.append(part)
        elif nouns := [word for word in term.words if word in every_noun()]:
            own += nouns
        else:
            advice = "" if term.words[1:] else spelling_advice(store, term)
            warn(f'"{" ".join(term.words)}" occurs nowhere in the corpus, and is not counted.{advice}')
    return parts, list(dict.fromkeys(own))


def subject_tokens(words: Words, parts: Sequence[str], named: Sequence[str]) -> dict[str, float]:
    """Return the nouns of a subject and the phrases that hold one, closest first, each with its closeness.

    `parts` are those of the description, as lemmas joined by `_`. Tokens in `named` always belong.
    """
    tokens, nouns = words.tokens, words.nouns()
    cosines = _in_english(words, parts) if words.store.language == "en" else _in_corpus(words, parts)
    closeness = dict(zip(tokens, cosines.max(axis=1).round(8).tolist(), strict=True))
    ranked = sorted((token for token in nouns if closeness[token]), key=lambda token: -closeness[token])
    own = {*named, *ranked[:_FEWEST], *(token for token in ranked if closeness[token] >= _CLOSE)}
    own |= {token for token in tokens if closeness[token] and words.is_phrase_of(token, own)}
    if not own:
        raise SqlselError(
            f"No noun of the corpus before the test window belongs to the subject of {option.about}. "
            "Describe it in the corpus's own words, which `sqlsel vocab` lists."
        )
    closeness |= dict.fromkeys(named, 1.0)
    return {token: closeness[token] for token in sorted(own, key=lambda token: (-closeness[token], token))}


def _in_english(words: Words, parts: Sequence[str]) -> Array:
    """Return each token's closeness to each part, or 0 where it does not belong."""
    general_origin()
    count, learned = len(words.tokens), words.vectors(None)
    texts = [words.gist(token) for token in (*words.tokens, *parts)]
    vectors = general_vectors(texts, count)
    general = np.maximum(vectors[:count] @ vectors[count:].T, 0) * ~_only_spelled_alike(texts, count)
    is_word = np.array(["_" not in token for token in words.tokens])[:, None]
    centres = learned.T @ (general**2 * (general > _RELATED) * is_word)
    shared = learned @ centres / np.maximum(np.linalg.norm(centres, axis=0), 1e-12)
    both = np.sqrt(general * np.maximum(shared, 0))
    return both * (both >= _BELONGS) * (general.max(axis=0) >= _FOUND)


def _only_spelled_alike(texts: Sequence[str], count: int) -> Array:
    """Mark each token and part whose vectors are made of like pieces, but that share no stem.

    A word that WordLlama does not know whole is the mean of its pieces, so `wage` comes near `shortage`.
    """
    marks, stems = [], [{word[:_STEM] for word in text.split()} for text in texts]
    for text, pieces in zip(texts, word_pieces(texts), strict=True):
        is_pieced = len(pieces) > len(text.split())
        marks.append({*pieces, *[text.removesuffix("s")[1 - _STEM :]] * is_pieced})
    parts = range(count, len(texts))
    return np.array(
        [[bool(marks[a] & marks[b]) and not stems[a] & stems[b] for b in parts] for a in range(count)]
    )


def _in_corpus(words: Words, parts: Sequence[str]) -> Array:
    learned, places = words.vectors(None), {token: at for at, token in enumerate(words.tokens)}
    own = ([part] if part in places else words.gist(part).split() for part in parts)
    centres = np.array([learned[[places[word] for word in one if word in places]].sum(axis=0) for one in own])
    shared = learned @ centres.T / np.maximum(np.linalg.norm(centres, axis=1), 1e-12)
    return shared * (shared >= _BELONGS_IN_CORPUS)
