"""A vendor's query to one of ours. Each vendor's module describes its syntax."""

import re
from itertools import pairwise, product

from sqlsel.aggregators.fields import find_tag, read_restriction
from sqlsel.aggregators.syntax import Pasted, Syntax
from sqlsel.aggregators.terms import joined, read_term
from sqlsel.query.nodes import (
    And,
    Leaf,
    Near,
    Not,
    Query,
    all_of,
    alternatives,
    any_of,
    conjuncts,
    is_group,
    walk,
)

_AT_LEAST = r'(?i:atl(?:east)?\s*([0-9]{1,4}))(?![^\s("])'
_PART_OF_TEXT = r"(?i:s|p|sent|para|seg)\s"
_NO_OPERATOR = "an operator such as AND or OR is missing here."


def read(text: str, syntax: Syntax) -> Query:
    pasted = Pasted(text, syntax)
    query = _level(pasted, 0)
    if not pasted.done and not pasted.peek(r"\)"):
        pasted.refuse()
        raise pasted.error(_NO_OPERATOR)
    pasted.finish()
    if query is None:
        raise pasted.error("the query holds only fields that sqlsel cannot keep. Add a term to look for.", 0)
    pasted.say_notes()
    return query


def _level(pasted: Pasted, depth: int) -> Query | None:
    """Read the parts that one operator joins. None stands for a restriction that is left out."""
    levels = list(pasted.syntax.operators.items())
    if depth == len(levels):
        return _atom(pasted)
    name, pattern = levels[depth]
    is_implied = name == "and" and pasted.syntax.space_is_and
    parts, operators = [_level(pasted, depth + 1)], []
    while (operator := pasted.take(f"(?i:{pattern})")) or (is_implied and pasted.term_follows()):
        if operator:
            operators.append(operator)
            _check_operator(pasted, name, operator)
        part = _level(pasted, depth + 1)
        parts.append(Not(part) if name == "not" and part else part)
    kept = [part for part in parts if part]
    if name == "near" and operators:
        if len(kept) < len(parts):
            raise pasted.error("a field cannot be a side of this operator. Use AND.", operators[0].start())
        return _chain(pasted, kept, operators)
    if name == "sentence" and operators:
        return _in_sentence(pasted, kept, operators)
    return None if not kept else any_of(kept) if name == "or" else all_of(kept)


def _check_operator(pasted: Pasted, name: str, operator: re.Match[str]) -> None:
    if name == "same":
        pasted.note(
            f"{operator[0]} asks for one paragraph or section, which sqlsel does not track. It is "
            "read as AND, which is wider. A corpus of passages comes nearer to it.",
            operator.start(),
        )
    if name == "near" and not operator["n"] and "/" in operator[0] and pasted.peek(_PART_OF_TEXT):
        raise pasted.error("this asks for a sentence or a paragraph. Use AND, or give a distance.")
    if name == "near" and not operator["n"] and pasted.peek(r"[0-9]+\s"):
        raise pasted.error('join a distance to its operator, or put a number to look for in "quotes".')


def _chain(pasted: Pasted, sides: list[Query], operators: list[re.Match[str]]) -> Query:
    """Read `a near b near c` as its pairs. Words that must follow one another become phrases first."""
    syntax, merged, links = pasted.syntax, sides[:1], []
    for operator, side in zip(operators, sides[1:], strict=True):
        at = operator.start()
        distance = int(operator["n"] or syntax.default_distance) - syntax.adjacent
        if distance < 0:
            raise pasted.error(f"the least distance is {syntax.adjacent}.", at)
        if operator["ordered"] and not distance and (phrases := joined(pasted, [merged[-1], side], at)):
            merged[-1] = phrases
            continue
        if operator["ordered"]:
            pasted.note(
                f"{operator[0]} fixes the order of its terms. It is read as NEAR, in either order.", at
            )
        merged.append(side)
        links.append((distance, at))
    if len(links) > 1 or (links and any(isinstance(part, Near) for side in merged for part in walk(side))):
        pasted.note(
            "chained proximity is read as its pairs, joined by AND. That is wider, since the pairs may stand "
            "in different places.",
            links[-1][1],
        )
    pairs = [_near(pasted, merged[n], merged[n + 1], *link) for n, link in enumerate(links)]
    return all_of(pairs or merged)


def _in_sentence(pasted: Pasted, sides: list[Query], operators: list[re.Match[str]]) -> Query | None:
    """Read `a w/s b w/s c` as its pairs. Sides that are more than terms are joined by AND."""
    at = operators[0].start()
    if len(sides) <= len(operators) or not all(map(is_group, sides)):
        pasted.note(f"{operators[0][0]} joins more than terms here. It is read as AND, which is wider.", at)
        return all_of(sides) if sides else None
    if len(sides) > 2 or operators[0][0].lower().startswith("pre"):
        pasted.note(
            f"{operators[0][0]} is read as pairs of terms that share a sentence, in either order.", at
        )
    return all_of(pasted.near(left, right, None, at) for left, right in pairwise(sides))


def _near(pasted: Pasted, left: Query, right: Query, distance: int, at: int) -> Query:
    if len(list(walk(left))) * len(list(walk(right))) > 100_000:
        raise pasted.error("the sides of this operator hold too many terms. Shorten them.", at)
    return any_of(
        all_of([*first_holds, *second_holds, pasted.near(first, second, distance, at)])
        for (first_holds, first), (second_holds, second) in product(_anchors(left), _anchors(right))
    )


def _anchors(side: Query) -> list[tuple[list[Query], Query]]:
    """Split a side into cases, each with what must hold and the terms from which distance is counted."""
    plain: list[Query] = []
    nested: list[tuple[list[Query], Query]] = []
    for part in alternatives(side):
        if isinstance(part, And | Near) and all(isinstance(pair, Near) for pair in conjuncts(part)):
            nested.append(([part], any_of(leaf for leaf in walk(part) if isinstance(leaf, Leaf))))
        else:
            plain.append(part)
    return [([], any_of(plain)), *nested] if plain else nested


def _atom(pasted: Pasted) -> Query | None:
    start = pasted.at
    if pasted.take(r"\("):
        with pasted.nested():
            query = _level(pasted, 0)
        if pasted.term_follows():
            pasted.refuse()
            raise pasted.error(_NO_OPERATOR)
        pasted.close(start)
        return query
    if not pasted.term_follows():
        raise pasted.error('a term is missing here. To look for an operator\'s word, put it in "quotes".')
    if least := pasted.take(_AT_LEAST):
        if int(least[1]) != 1:
            pasted.note(
                f"{least[0]} counts mentions, which a query cannot. One mention is enough here.", start
            )
        with pasted.nested():
            return _atom(pasted)
    if tag := find_tag(pasted):
        pasted.take(re.escape(tag.text))
        if tag.field.kind != "text":
            return read_restriction(pasted, tag, start)
        if tag.field.about:
            pasted.note(f"{tag.text.strip()} {tag.field.about}. sqlsel searches the whole text.", start)
        with pasted.nested():
            return _atom(pasted)
    return _words(pasted)


def _words(pasted: Pasted) -> Query:
    start, pieces = pasted.at, [read_term(pasted)]
    while not pasted.syntax.space_is_and and pasted.term_follows() and not pasted.peek(r"\("):
        if pasted.peek(_AT_LEAST) or find_tag(pasted):
            raise pasted.error(_NO_OPERATOR)
        pieces.append(read_term(pasted))
    if phrase := pieces[0] if len(pieces) == 1 else joined(pasted, pieces, start):
        return phrase
    raise pasted.error("a limited truncation cannot stand in a phrase. Use * for it.", start)
