"""The result.json of an earlier format, as today's holds it. Nothing that it held is changed."""

from typing import Any


def upgraded(stored: dict[str, Any]) -> dict[str, Any]:
    """Before format 4 an index was a `query`, and for a net index a `minus` too."""
    if "parts" in stored:
        return stored
    first = "plus" if stored.get("minus") else "query"

    def parts(query: str, minus: str | None) -> list[dict[str, Any]]:
        both = ((first, query, 1), ("minus", minus, -1))
        return [
            {"name": name, "query": text, "weight": weight} for name, text, weight in both if text is not None
        ]

    for one in (stored, *(stored.get("walk_forward") or {}).get("origins", ())):
        one["parts"] = parts(one["query"], one.get("minus"))
    for row in stored.get("stability", ()):
        row["part"] = "minus" if row.get("is_minus") else first
    if ensemble := stored.get("ensemble"):
        minuses = ensemble.get("minus") or [None] * len(ensemble["members"])
        ensemble["parts"] = list(map(parts, ensemble["members"], minuses))
    return stored | {"has_weights": bool(stored["settings"].get("lexicon") or stored.get("without_weights"))}
