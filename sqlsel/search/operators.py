"""The paper's genetic operators, each on a whole population at once.

None changes how many tokens a member has, empties a dimension, or repeats a token within one. A change
that would is not made. Members keep their tokens in their first slots.
"""

import numpy as np
from numba import njit
from numpy.random import Generator

from sqlsel.compiling import kernel
from sqlsel.engines.coding import EMPTY, SHIFT, TOKEN, Matrix, Population, encode, keys
from sqlsel.engines.kernels import canonical_rows
from sqlsel.indices.formulas import Array

_TRIES = 20  # a small vocabulary may not have enough different members
_WHOLE = -1  # every bit of a slot: its dimension and its token


def random_population(
    rng: Generator, vocabulary: Array, members: int, dimensions: int, tokens: int
) -> Population:
    """Draw members with distinct tokens, and at least one in each dimension."""
    chosen = np.array([rng.choice(vocabulary, tokens, replace=False) for _ in range(members)])
    places = rng.integers(dimensions, size=(members, tokens))
    places[:, :dimensions] = np.arange(dimensions)
    return (places << SHIFT | chosen).astype(np.int32)


def grown_from(rng: Generator, winner: Matrix, vocabulary: Array, members: int, tokens: int) -> Population:
    """Give every member the winner's tokens, and new ones up to `tokens`: `risk` may become `risk OR war`."""
    held = encode([winner])[0]
    unused = np.setdiff1d(vocabulary, held & TOKEN)
    chosen = np.array([rng.choice(unused, tokens - len(held), replace=False) for _ in range(members)])
    added = rng.integers(len(winner), size=chosen.shape) << SHIFT | chosen
    return np.column_stack([np.tile(held, (members, 1)), added]).astype(np.int32)


def mutate_duplicates(rng: Generator, population: Population, vocabulary: Array) -> None:
    """Replace a token of each member that repeats an earlier one, until all differ."""
    for _ in range(_TRIES):
        firsts: dict[bytes, int] = {}
        copies = [
            at for at, key in enumerate(keys(canonical_rows(population))) if firsts.setdefault(key, at) != at
        ]
        if not copies:
            return
        changed = population[copies]
        transform_token(rng, changed, 1, vocabulary)
        population[copies] = changed


def hold_tournaments(rng: Generator, objective: Array, entrants: int) -> Array:
    """Return the winner of each of as many tournaments as there are members."""
    drawn = rng.integers(len(objective), size=(len(objective), entrants))
    return drawn[np.arange(len(drawn)), objective[drawn].argmin(axis=1)]


def cross_tokens(rng: Generator, population: Population, rate: float) -> None:
    """Pair members at random and exchange one token; it takes the dimension of the one that it replaces.

    `economic AND risk` and `economy AND crisis` may become `crisis AND risk` and `economy AND economic`.
    """
    pairs = rng.permutation(len(population))[: len(population) // 2 * 2].reshape(-1, 2)
    left, right = pairs[rng.random(len(pairs)) < rate].T.copy()
    _exchange(population, left, _any_slot(rng, population, left), right, _any_slot(rng, population, right))


def switch_dimension(rng: Generator, population: Population, rate: float, dimensions: int) -> None:
    """Move a token that is not alone in its dimension to another.

    `economy AND (economic OR congress)` may become `(economy OR economic) AND congress`.
    """
    if dimensions == 1:
        return
    members = _any_members(rng, population, rate)
    places = population[members] >> SHIFT
    movable = ((places[:, :, None] == places[:, None, :]).sum(axis=2) > 1) & (population[members] != EMPTY)
    members, at = _any_allowed(rng, members, movable)
    slots = population[members, at]
    destination = ((slots >> SHIFT) + rng.integers(1, dimensions, size=len(members))) % dimensions
    _put(population, members, at, destination << SHIFT | slots & TOKEN, _WHOLE)


def extend_to_ngram(rng: Generator, population: Population, rate: float, ngrams: tuple[Array, Array]) -> None:
    """Replace a token by a collocation that holds it: `house` may become `white_house`."""
    ends, longer = ngrams
    members = _any_members(rng, population, rate)
    active = population[members] != EMPTY
    tokens = np.where(active, population[members] & TOKEN, 0)
    members, at = _any_allowed(rng, members, active & (ends[tokens + 1] > ends[tokens]))
    slots = population[members, at]
    chosen = longer[rng.integers(ends[slots & TOKEN], ends[(slots & TOKEN) + 1])]
    _put(population, members, at, slots & ~TOKEN | chosen, _WHOLE)


def transform_token(rng: Generator, population: Population, rate: float, vocabulary: Array) -> None:
    """Replace a token by one that the member does not hold: `risk` may become `uncertainty`."""
    members = _any_members(rng, population, rate)
    at = _any_slot(rng, population, members)
    chosen = vocabulary[rng.integers(len(vocabulary), size=len(members))]
    _put(population, members, at, population[members, at] & ~TOKEN | chosen, TOKEN)


def ngram_table(tokens: tuple[str, ...], vocabulary: Array) -> tuple[Array, Array]:
    """List, as `longer[ends[t]:ends[t + 1]]`, the collocations in `vocabulary` that hold token `t`."""
    containing: dict[str, set[int]] = {}
    for number in vocabulary.tolist():
        words = tokens[number].split("_")
        for length in range(1, len(words)):
            for first in range(len(words) - length + 1):
                containing.setdefault("_".join(words[first : first + length]), set()).add(number)
    lists = [sorted(containing.get(token, ())) for token in tokens]
    return np.cumsum([0, *map(len, lists)]), np.array([at for found in lists for at in found], dtype=np.int64)


def _any_members(rng: Generator, population: Population, rate: float) -> Array:
    return np.flatnonzero(rng.random(len(population)) < rate)


def _any_slot(rng: Generator, population: Population, members: Array) -> Array:
    return (rng.random(len(members)) * _sizes(population, members)).astype(np.intp)


def _any_allowed(rng: Generator, members: Array, allowed: Array) -> tuple[Array, Array]:
    some = allowed.any(axis=1)
    return members[some], (rng.random(allowed.shape) + allowed).argmax(axis=1)[some]


@kernel
def _sizes(population: Population, members: Array) -> Array:
    sizes = np.zeros(len(members), np.int64)
    for at, member in enumerate(members):
        for slot in population[member]:
            sizes[at] += slot != EMPTY
    return sizes


@njit(inline="always")
def _holds(member: Array, slot: int, compared: int) -> bool:
    """Tell whether one of a member's slots equals `slot` in the `compared` bits."""
    found = False
    for own in member:
        found |= own & compared == slot & compared
    return found


@kernel
def _put(population: Population, members: Array, places: Array, slots: Array, compared: int) -> None:
    for at, member in enumerate(members):
        if not _holds(population[member], slots[at], compared):
            population[member, places[at]] = slots[at]


@kernel
def _exchange(population: Population, left: Array, left_at: Array, right: Array, right_at: Array) -> None:
    for pair in range(len(left)):
        one, other = population[left[pair]], population[right[pair]]
        ours, theirs = one[left_at[pair]], other[right_at[pair]]
        new_ours, new_theirs = ours & ~TOKEN | theirs & TOKEN, theirs & ~TOKEN | ours & TOKEN
        if not (_holds(one, new_ours, _WHOLE) or _holds(other, new_theirs, _WHOLE)):
            one[left_at[pair]], other[right_at[pair]] = new_ours, new_theirs
