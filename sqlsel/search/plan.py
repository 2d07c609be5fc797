"""Which search, on which candidates, finds each kind of index."""

from dataclasses import replace

from sqlsel.declarations import Given, refuse_foreign, stored
from sqlsel.errors import Option, SqlselError, option
from sqlsel.indices.kind import Kind
from sqlsel.indices.kinds.direction import Direction
from sqlsel.indices.kinds.net import Net
from sqlsel.search.method import METHODS, Method
from sqlsel.search.settings import Candidates


def choose_search(given: Given, kind: Kind, candidates: Candidates) -> tuple[Method, Candidates]:
    chosen = METHODS.named(given.get("method", Method.method), "method")
    refuse_foreign(given, chosen, METHODS, "method")
    # With fitted weights, each further search would repeat every round.
    method = given.build(chosen, **dict.fromkeys(chosen.evidence if kind.fits_weights else (), 0))
    if kind.fits_weights and vars(method).get("ensemble"):
        raise SqlselError(f"A joint index has no ensemble. Leave {option.ensemble} out.")
    check_findable(kind, method, f"Use {option.method:list}, or leave {option.method} out.")
    for name in kind.given:
        raise SqlselError(
            f"A search finds both lists. Use {option.index:{kind.index}} with no {Option(name)}."
        )
    if kind.fits_weights or not method.screens:
        candidates = candidates.for_fitting()
    return method, for_kind(kind, method, candidates.steered(*method.steering()))


def for_kind(kind: Kind, method: Method, candidates: Candidates) -> Candidates:
    """Where the index has a topic, the start is that topic, and a subject binds every candidate."""
    if not isinstance(kind, Direction):
        return candidates
    if candidates.start and candidates.start.dimensions[1:]:
        raise SqlselError(
            f"{option.start_from} is the topic here: terms joined by OR. Put other conditions in "
            f"{option.within}."
        )
    if not kind.halves and min(method.dimensions) > 1:
        raise SqlselError(f"A topic is one list. Leave {option.dimensions} out.")
    return replace(candidates, subject=vars(method).get("about"))


def check_findable(kind: Kind, method: Method, advice: str) -> None:
    if isinstance(kind, Net) and not method.screens:
        raise SqlselError(f"A net index is two lists, and {method.method} finds no second query. {advice}")
    if isinstance(kind, Direction) and not method.screens:
        raise SqlselError(f"A {kind.index} index has a topic, and {method.method} finds none. {advice}")
    if len(kind.shape) > 1 and not isinstance(kind, Net | Direction):
        raise SqlselError(f"No search finds the parts of a {kind.index} index. Evaluate queries of your own.")


def refuse_unused(candidates: Candidates, kind: Kind) -> None:
    """With no search, only fitted weights have candidates."""
    for name, value in stored(candidates).items():
        if value != stored(Candidates().for_fitting())[name] and not kind.fits_weights:
            raise SqlselError(
                f"{Option(name)} chooses candidate tokens, which only a search or {option.index:joint} uses."
            )
