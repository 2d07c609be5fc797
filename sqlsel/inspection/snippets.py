"""The words of a query, found again in a document's text and shown with those around them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import compress, count, groupby
from typing import Any, NamedTuple

from sqlsel.compiler.matching import matching_words, word_conditions
from sqlsel.indices.index import Index
from sqlsel.inspection.hits import dimensions
from sqlsel.inspection.said import SIGNS, Said
from sqlsel.query.matrix import token_query
from sqlsel.query.nodes import (
    EVERYTHING,
    Leaf,
    Near,
    Query,
    Regex,
    Says,
    Term,
    all_of,
    any_of,
    leaves,
    rewrite,
    sought,
)
from sqlsel.store.store import Store

ELLIPSIS = "…"
_ASCII_WORD = re.compile("([A-Za-z0-9]++(?:&[A-Za-z0-9]++)*+)")
_FRAGMENTS = 4  # of one snippet, however many dimensions the query has
_LONGEST_PIECE = 2000  # characters; a script without spaces makes one word of a whole paragraph
Rows = Sequence[Mapping[str, Any]]  # each a `Said`, as DuckDB returns it


class Hit(NamedTuple):
    first: int  # positions of words
    last: int
    group: int


class Marker:
    """Marks a query's terms in texts. It keeps their written forms, and so needs the store no more."""

    def __init__(self, store: Store, query: Query) -> None:
        self._starting: dict[str, list[tuple[int, list[set[str]]]]] = {}
        self._rules, (groups, self._pairs) = store.rules, _groups(query)
        forms = _forms(store, [leaf for group in groups for leaf in group])
        for number, group in enumerate(groups):
            for leaf in group:
                first, *rest = (forms[condition] for condition in word_conditions(leaf))
                for word in first:
                    self._starting.setdefault(word, []).append((number, rest))

    def snippet(self, text: str, said: Rows = ()) -> str:
        """Return a line of the text, with the terms in «guillemets»."""
        return "".join(
            f"«{piece}»" if at % 2 else piece for at, piece in enumerate(self.pieces(text, 8, said))
        )

    def statements(self, text: str, said: Rows) -> list[str]:
        """Quote each statement from its first word that counted to its last, after its sign."""
        parts, quoted = self._parts(text), []
        for one in (Said(**row) for row in said if row["sign"]):
            spans = one.spans()
            words = "".join(parts[2 * spans[0][0] + 1 : 2 * spans[-1][1] + 2])
            quoted.append(f"{SIGNS[one.sign]}: {' '.join(words.split())}")
        return quoted

    def pieces(self, text: str, context: int, said: Rows = ()) -> list[str]:
        """Return an excerpt that shows each dimension and statement, as plain and matched text in turn.

        `context` is the number of words kept on each side of a match. A statement is followed by its sign.
        """
        return self._pieces(self._parts(text), context, [Said(**row) for row in said])

    def _found(self, parts: list[str]) -> list[Hit]:
        return self._paired(list(self._hits(self._rules.lower(" ".join(parts[1::2])).split())))

    def _pieces(self, parts: list[str], context: int, said: list[Said], with_signs: bool = True) -> list[str]:
        hits, length = self._found(parts), len(parts) // 2
        spans, signs = [(hit.first, hit.last) for hit in hits], {}
        for number, one in enumerate(said, start=1):
            own = one.spans()
            spans += own
            hits.append(Hit(own[0][0], own[-1][1], -number))
            if one.sign and with_signs:
                signs[2 * own[-1][1] + 2] = f" [{SIGNS[one.sign]}]"
        marked = {at for first, last in spans for at in range(2 * first + 1, 2 * last + 2)}
        for at, sign in signs.items():
            parts[at] = sign + parts[at]
        pieces = [""]
        for first, last in _fragments(sorted(hits), context, length):
            if first > 0:
                pieces[-1] = pieces[-1].removesuffix(f" {ELLIPSIS}") + f" {ELLIPSIS} "
            ends_text = last == length - 1
            places = range(2 * first + (first > 0), 2 * last + 2 + ends_text)
            for is_marked, run in groupby(places, marked.__contains__):
                if is_marked != (len(pieces) % 2 == 0):
                    pieces.append("")
                pieces[-1] += "".join(map(parts.__getitem__, run))
            if len(pieces) % 2 == 0:
                pieces.append("")
            pieces[-1] += "" if ends_text else f" {ELLIPSIS}"
        pieces = [re.sub(r"\s+", " ", piece) for piece in pieces]
        pieces[0] = pieces[0].lstrip()
        pieces[-1] = pieces[-1].rstrip()
        return [p if len(p) <= _LONGEST_PIECE else p[:_LONGEST_PIECE] + ELLIPSIS for p in pieces]

    def _parts(self, text: str) -> list[str]:
        """Split a text into gap, word, ..., gap."""
        spaced = self._rules.spaced(unicodedata.normalize("NFKC", text), "\0")
        parts = _split(spaced)
        return [part.replace("\0", "") for part in parts] if "\0" in spaced else parts

    def _hits(self, words: list[str]) -> Iterator[Hit]:
        for at in compress(count(), map(self._starting.__contains__, words)):
            for group, rest in self._starting[words[at]]:
                following = words[at + 1 : at + 1 + len(rest)]
                if len(following) == len(rest) and all(map(set.__contains__, rest, following)):
                    yield Hit(at, at + len(rest), group)

    def _paired(self, hits: list[Hit]) -> list[Hit]:
        """Of the terms of a NEAR, keep those that do stand near the other side."""
        if not self._pairs:
            return hits
        sides, reach = (
            {group for pair in self._pairs for group in pair},
            max(self._pairs.values(), default=-1),
        )
        kept = {hit for hit in hits if hit.group not in sides}
        for at, one in enumerate(hits):
            for other in map(hits.__getitem__, range(at + 1, len(hits))):
                if (gap := other.first - one.last - 1) > reach:
                    break
                if (
                    0
                    <= gap
                    <= self._pairs.get((min(one.group, other.group), max(one.group, other.group)), -1)
                ):
                    kept |= {one, other}
        return [hit for hit in hits if hit in kept]


def counting_query(index: Index, parts: Iterable[int], sign: float) -> Query:
    """Return what counts in a document of some parts, with any lexicon's words that pull its way."""
    queries = [index.parts[at].query for at in parts]
    if lexicon := index.kind.scoring:
        pulling = [
            token for token, weight in lexicon.weights.items() if weight * index.parts[0].weight * sign > 0
        ]
        queries += [any_of(map(token_query, pulling))] if pulling else []
    return all_of(queries)


def _groups(query: Query) -> tuple[list[tuple[Leaf, ...]], dict[tuple[int, int], int]]:
    """Return the groups of terms that a snippet should each show: dimensions, and both sides of a NEAR.

    The pairs of groups that are such sides come with their distance.
    """
    groups: list[tuple[Leaf, ...]] = []
    pairs = {}
    for dimension in dimensions(query):
        groups.append(
            leaves(rewrite(dimension, lambda one: EVERYTHING if isinstance(one, Near | Says) else one))
        )
        for near in sought(dimension):
            if isinstance(near, Near) and near.distance is not None:
                pairs[len(groups), len(groups) + 1] = near.distance
                groups += [leaves(near.left), leaves(near.right)]
    return groups, pairs


def _forms(store: Store, terms: list[Leaf]) -> dict[str, set[str]]:
    """Return the written words that meet each condition of the terms."""
    forms: dict[str, set[str]] = {}
    lemmas = {}
    for leaf in terms:
        words: tuple[str | Regex, ...] = leaf.words if isinstance(leaf, Term) else (leaf,)
        for word, condition in zip(words, word_conditions(leaf), strict=True):
            if isinstance(word, str) and condition.startswith("token"):
                lemmas[word] = forms.setdefault(condition, set())
            elif condition not in forms:
                forms[condition] = set(matching_words(store, word))
    for token, word, _ in store.form_counts(list(lemmas)):
        lemmas[token].add(word)
    return forms


def _split(text: str) -> list[str]:
    """Split as `split_words` does, but keep what stands between the words."""
    if text.isascii():
        return _ASCII_WORD.split(text)
    marks = "".join(sorted(c for c in set(text) if unicodedata.category(c)[0] == "M"))
    return _word_pattern(marks).split(text)


@lru_cache(maxsize=256)
def _word_pattern(marks: str) -> re.Pattern[str]:
    letter = rf"(?:[^\W_]|[{marks}])" if marks else r"[^\W_]"  # \w leaves out combining marks
    return re.compile(f"({letter}+(?:&{letter}+)*)")


def _fragments(hits: list[Hit], context: int, length: int) -> list[tuple[int, int]]:
    """Choose ranges of words: first where most groups stand closest together, then for those left out."""
    ranges = [] if hits else [(0, 2 * context)]
    while hits and len(ranges) < _FRAGMENTS:
        runs = (_run(hits, at, 2 * context) for at in range(len(hits)))
        best = min(runs, key=lambda run: (-len(run), run[-1].last - run[0].first))
        first, last = best[0].first - context, max(hit.last for hit in best) + context
        ranges.append((first, last))
        shown = {hit.group for hit in hits if first <= hit.first and hit.last <= last}
        hits = [hit for hit in hits if hit.group not in shown]
    merged: list[tuple[int, int]] = []
    for first, last in sorted(ranges):
        if merged and first <= merged[-1][1] + 1:
            first, earlier = merged.pop()
            last = max(last, earlier)
        merged.append((max(first, 0), min(last, length - 1)))
    return merged


def _run(hits: list[Hit], start: int, reach: int) -> list[Hit]:
    """Return the first hit of each group within `reach` words of one hit."""
    found: dict[int, Hit] = {}
    for at in range(start, len(hits)):
        if hits[at].first > hits[start].last + reach:
            break
        found.setdefault(hits[at].group, hits[at])
    return list(found.values())
