"""What an earlier format of a run stored, as today's holds it. No number that it held is changed."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sqlsel.files import has_mark
from sqlsel.indices.part import Part
from sqlsel.periods import first_day, last_day, ordinal, span
from sqlsel.query.nodes import conjuncts
from sqlsel.query.parser import parse

_ALWAYS = ("result.json", "series.csv", "models.csv", "index.sql", "summary.txt", "report.html")
_NEAR = 6  # before format 5, a direction counted every word of rising or falling within so many of its topic
_MARKS = {
    "settings.toml": "# sqlsel wrote these settings",
    "replication.json": '"made_by": "sqlsel"',
    "own-units.csv": "period,window,target,fitted",
    "audit.json": '"coders"',
}


def earlier_files(folder: Path, stored: Mapping[str, Any]) -> dict[str, str]:
    """Before format 5 a run did not list its files, and put `sqlsel-` before a name that was taken."""
    names = {name: name for name in _ALWAYS}
    if (
        stored.get("settings", {}).get("lexicon")
        or stored.get("without_weights")
        or stored.get("has_weights")
    ):
        names["weights.csv"] = "weights.csv"
    for name, mark in _MARKS.items():
        for one in (name, f"sqlsel-{name}"):
            if has_mark(folder / one, mark):
                names[name] = one
    return names


def upgraded_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Take those of a record, or of the settings.toml that a run wrote."""
    found = {"ban" if name == "exclude" else name: _renamed(value) for name, value in settings.items()}
    return found | {"near": _NEAR} if found.get("rising") else found


def _renamed(value: Any) -> Any:
    """Give a preset its present name."""
    if isinstance(value, list):
        return list(map(_renamed, value))
    return re.sub(r"(?i)\bpreset:tpu\b", "preset:epu#trade", value) if isinstance(value, str) else value


def upgraded(stored: dict[str, Any], weights: Mapping[str, float] | None) -> dict[str, Any]:
    """Take a result.json, and the weights that were stored beside it."""
    from sqlsel.evaluation.verdict import OPENINGS, Grade

    if "definition" in stored:
        return stored
    if "parts" not in stored:
        _add_parts(stored)
    settings = stored["settings"] = upgraded_settings(stored["settings"])
    model, frequency = stored["model"], settings["frequency"]
    if stored.get("search"):
        settings.setdefault("method", "guided")
    if stored["format_version"] == 1 and model["searched_until"]:  # it named the period
        model["searched_until"] = last_day(span(model["searched_until"])[0], frequency)
        if not (stored.get("search") or stored.get("without_weights")):  # and kept no earlier placebo test
            stored["earlier_search"] = "untested"
    own = {
        "within": stored.get("within"),
        "days_off": stored.get("days_off"),
        "scales": model.get("source_scales"),
    }
    stored["definition"] = _definition(stored, settings | {"base": model.get("base")}, weights) | own
    if settings.get("smooth"):
        first = ordinal(span(stored["windows"]["train"]["start"])[0], frequency) - settings["horizon"]
        stored["definition"]["memory"] = {"since": first_day(first, frequency)}
    for benchmark in stored["benchmarks"]:
        if index := benchmark.get("index"):
            theirs = _definition(index, index["settings"] | {"frequency": frequency}, weights)
            benchmark["definition"] = theirs | {"within": _within(index["parts"][-1])}
    grades = (grade for grade, opening in OPENINGS.items() if stored["verdict"][0].startswith(opening))
    return stored | {"conclusion": {"grade": next(grades, Grade.UNRELIABLE)}, "has_weights": bool(weights)}


def _add_parts(stored: dict[str, Any]) -> None:
    """Before format 4 an index was a `query`, and for a net index a `minus` too."""
    first = "plus" if stored.get("minus") or stored["settings"]["index"] == "net" else "query"

    def parts(query: str, minus: str | None) -> list[dict[str, Any]]:
        both = ((first, query, 1), ("minus", minus, -1))
        return [{"name": name, "query": text, "weight": weight} for name, text, weight in both if text]

    for one in (stored, *(stored.get("walk_forward") or {}).get("origins", ())):
        one["parts"] = parts(one["query"], one.get("minus"))
    for row in stored.get("stability", ()):
        row["part"] = "minus" if row.get("is_minus") else first
    if ensemble := stored.get("ensemble"):
        minuses = ensemble.get("minus") or [None] * len(ensemble["members"])
        ensemble["parts"] = list(map(parts, ensemble["members"], minuses))


def _within(stored: Mapping[str, Any]) -> str | None:
    """Find the fixed query in a part that is built around a topic. A benchmark did not store it apart."""
    if not stored.get("topic"):
        return None
    query, topic = parse(stored["query"]), parse(stored["topic"])
    own = (Part("", query, topic=topic).move, *conjuncts(topic))
    return " AND ".join(f"({one})" for one in conjuncts(query) if one not in own) or None


def _definition(index: Mapping[str, Any], settings: Mapping[str, Any], weights: Any) -> dict[str, Any]:
    """Before format 5 an index was spread over its parts, its settings and its tone."""
    found: dict[str, Any] = {
        name: settings.get(name) for name in ("frequency", "where", "base", "rising", "falling")
    }
    found["kind"], found["part_weights"] = settings["index"], {}
    found["near"] = _NEAR if found["rising"] else None
    for part in index["parts"]:
        found["topic" if part.get("topic") else part["name"]] = part.get("topic") or part["query"]
        found["part_weights"][part["name"]] = part["weight"]
    if settings.get("smooth"):
        found["half_life"] = f"{settings['smooth']} {settings['frequency']}s"
    if settings["index"] in ("content", "joint"):
        found["kind"] = "content"
        found["lexicon"] = {"weights": weights, "phrases_add": settings["index"] == "joint"}
    if tone := index.get("tone"):
        found["tone"] = tone | {
            "name": settings.get("tone", "a table"),
            "ranks": settings.get("tone_range", "0:1/3"),
        }
    return found
