"""Which search, on which candidates, finds each kind of index."""

from dataclasses import replace

from sqlsel.declarations import Given, refuse_foreign
from sqlsel.errors import Option, SqlselError, option
from sqlsel.indices.kind import KINDS, Kind, choose_kind
from sqlsel.indices.kinds.direction import Direction
from sqlsel.indices.kinds.net import Net
from sqlsel.search.method import METHODS, Method
from sqlsel.search.settings import Candidates


def is_of_subject(given: Given) -> bool:
    """Tell whether a search names a subject, and asks for nothing that only lists can give."""
    for_lists = {"index", "start_from", "weight", *(kind.needs for kind in KINDS.values())}
    if "about" not in given or for_lists & given.keys():
        return False
    method = given.build(Method)
    return (
        method.method != "list"
        and min(method.dimensions) == 1
        and given.get("index_transform", "none") in ("none", "diff")
    )


def subject_kind(given: Given) -> Kind:
    """Return the kind that a search for a subject starts from."""
    return choose_kind(Given(given | {"index": "direction"}, given.readers, given.places))


def choose_search(given: Given, kind: Kind, candidates: Candidates) -> tuple[Method, Kind, Candidates]:
    chosen = METHODS.named(given.get("method", Method.method), "method")
    refuse_foreign(given, chosen, METHODS, "method")
    method = given.build(chosen)
    check_findable(kind, method, f"Use {option.method:list}, or leave {option.method} out.")
    for name in kind.given:
        raise SqlselError(
            f"A search finds both lists. Use {option.index:{kind.index}} with no {Option(name)}."
        )
    if "near" in given:
        raise SqlselError(
            f"A search counts statements. Search without {option.near}, and then evaluate the run with it."
        )
    if not method.screens:
        candidates = candidates.for_fitting()
    if isinstance(kind, Direction):
        is_open = {
            "index": is_of_subject(given),
            "smooth": "smooth" not in given and not kind.smooth,
            "sign": "sign" not in given,
        }
        candidates = replace(candidates, settles=frozenset(name for name in is_open if is_open[name]))
    return method, *for_kind(kind, method, candidates.steered(*method.steering()))


def for_kind(kind: Kind, method: Method, candidates: Candidates) -> tuple[Kind, Candidates]:
    """Where the index has a topic, the start is that topic, and a subject binds every candidate."""
    if not isinstance(kind, Direction):
        return kind, candidates
    if candidates.start and candidates.start.dimensions[1:]:
        raise SqlselError(
            f"{option.start_from} is the topic here: terms joined by OR. Put other conditions in "
            f"{option.within}."
        )
    if not kind.halves and min(method.dimensions) > 1:
        raise SqlselError(f"A topic is one list. Leave {option.dimensions} out.")
    return replace(kind, near=None), replace(candidates, subject=vars(method).get("about"))


def check_findable(kind: Kind, method: Method, advice: str) -> None:
    if isinstance(kind, Net) and not method.screens:
        raise SqlselError(f"A net index is two lists, and {method.method} finds no second query. {advice}")
    if isinstance(kind, Direction) and not method.screens:
        raise SqlselError(f"A {kind.index} index has a topic, and {method.method} finds none. {advice}")
    if kind.weight:
        raise SqlselError(
            f"A search counts documents, and cannot sum the column {kind.weight}. Search without "
            f"{option.weight}, and then evaluate the run with it."
        )
