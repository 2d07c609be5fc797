"""briefing.html: what a release's indices read, and why they moved. It is made of counts and templates."""

import re
from typing import Any

import pandas as pd

from sqlsel.compiler.focus import focused
from sqlsel.compiler.spelling import spelled
from sqlsel.figures.drawing import COLUMN, SCREEN, label
from sqlsel.figures.indices import Line, lines_figure
from sqlsel.figures.reading import reading_figure
from sqlsel.indices.sentence import outline, particulars
from sqlsel.periods import period_name
from sqlsel.publishing import drivers
from sqlsel.publishing.entry import Entry
from sqlsel.publishing.quotations import sides
from sqlsel.publishing.reading import Reading
from sqlsel.publishing.revisions import Revision
from sqlsel.publishing.vintages import Vintage
from sqlsel.query.nodes import Says
from sqlsel.report import excerpts, images, templating
from sqlsel.report.excerpts import Point
from sqlsel.report.tables import Shown
from sqlsel.results.folder import NO_TEXT

_LATEST = 13  # periods
_OF_LATEST, _OF_EARLIER = 400, 1200  # documents, of those and of all the earlier ones
_REVISIONS = 36  # that are listed for each index, the latest
_LONGEST_NAME = 100
_LONG_LIST = re.compile(r"(\((?:[^()]+? OR ){2})[^()]+ OR [^()]+\)")  # of which two terms will do
_PARTS = {
    "drivers": "What drove the change",
    "sides": "What the documents say",
    "categories": "Categories",
    "tracking": "Nowcast",
}


def briefing_html(vintage: Vintage, entries: list[Entry], revised: list[Revision], notes: list[str]) -> str:
    readings = {entry.reading.series.title: entry.reading for entry in entries}
    if len(readings) < len(entries):
        readings = {entry.reading.series.name: entry.reading for entry in entries}
    latest = max(readings.values(), key=lambda one: one.period(one.row))
    every = (one for entry in entries for one in (entry.reading, *entry.categories.values()))
    shares = {one.series.name for one in every if one.is_share}
    sections = [_section(entry, vintage.has_text) for entry in entries]
    return templating.render(
        "briefing.html",
        scripts=["shared.js", "page.js"],
        vintage=vintage,
        period=latest.period_name(latest.row),
        corpus=latest.series.store.path.name,
        titles=list(readings),
        overview=_overview("Index", readings),
        sections=sections,
        anchors=_anchors(list(readings), sections[0], bool(revised)),
        revisions=[(one, _revised(one, one.name in shares)) for one in revised],
        notes=notes,
        no_text=None if vintage.has_text else NO_TEXT,
        data=[section["data"] for section in sections],
    )


def _anchors(titles: list[str], first: dict[str, Any], has_revisions: bool) -> list[tuple[str, str]]:
    """List the contents: the indices, or the parts of the only one."""
    anchors = [(f"index-{number}", title) for number, title in enumerate(titles, start=1)]
    if len(titles) == 1:
        anchors += [(f"index-1-{key}", title) for key, title in _PARTS.items() if first[key]]
    if has_revisions:
        anchors.append(("revisions", "Revisions"))
    return [*anchors, ("method", "How to read this")]


def _section(entry: Entry, text: bool) -> dict[str, Any]:
    reading, series = entry.reading, entry.reading.series
    index, change = series.index, reading.changes[0]
    figures = [reading_figure(reading, width) for width in (SCREEN, COLUMN)]
    pictures = list(map(images.image, figures))
    lines = particulars(index, series.spellings)
    description = series.definition.get("description", "")
    # One that opens as sqlsel's own do adds nothing, and may have outlived an edit of the query.
    is_own = description.split()[:3] == series.sentence.split()[:3]
    return {
        "reading": reading,
        "sentence": series.sentence,
        "description": "" if is_own else description,
        "is_outline": series.sentence == outline(index),
        "particulars": lines,
        "pictures": pictures,
        "drivers": _drivers(reading, change.since) if change else {},
        "sides": sides(series, change.since if change else None, reading.row, text=text),
        "counts_statements": any(isinstance(part.move, Says) for part in index.parts),
        "categories": _categories(entry) if entry.categories else None,
        "tracking": entry.tracking,
        "selection": excerpts.selection_of(series.kept, index),
        "data": {
            "periods": _periods(reading, text),
            "panels": list(map(images.panels, figures)),
            "start": series.rows.index(reading.row),
        },
    }


def _periods(reading: Reading, text: bool) -> list[dict[str, Any]]:
    """The latest periods get more documents than the others."""
    series, points = reading.series, []
    for row in series.rows:
        values = f"Index {reading.level(series.values[row])}"
        if series.index.kind.smooth:
            values += f" · before the trailing mean {reading.level(series.raw[row])}"
        if reading.is_provisional(row):
            values += " · provisional"
        points.append(Point(reading.period(row), values, reading.period(row)))
    kept, index, effects, found = series.kept, series.index, series.effects, []
    with focused(kept, index.any_part):
        for some, most in ((points[:-_LATEST], _OF_EARLIER), (points[-_LATEST:], _OF_LATEST)):
            found += excerpts.with_documents(kept, index, effects, some, most, text=text) if some else []
    return found


def _overview(heading: str, readings: dict[str, Reading], whole: Reading | None = None) -> Shown:
    """Categories are written with as many decimals as the `whole`."""
    rows = []
    for name, reading in readings.items():
        (last, year), unit = reading.changes, whole or reading
        period = reading.period_name(reading.row) + (
            ", provisional" if reading.is_provisional(reading.row) else ""
        )
        is_beyond = last and last.is_beyond_noise
        rows.append(
            [
                name,
                period,
                unit.level(reading.value),
                unit.number(last.size, "+") if last else "",
                unit.band(last) if last else "",
                "" if is_beyond is None else "yes" if is_beyond else "no",
                unit.number(year.size, "+") if year else "",
            ]
        )
    headings = [heading, "Period", "Reading", "Change", "90% band", "Beyond noise", "Over a year"]
    return Shown(headings, [False, False, *[True] * 5], rows)


def _drivers(reading: Reading, before: int) -> dict[str, Shown]:
    series = reading.series
    terms, index = drivers.of_terms(series, before, reading.row), series.index
    names = []
    for at, term in terms.index:
        part = index.parts[at]
        name = label(_LONG_LIST.sub(r"\1…)", spelled(term, series.spellings)), _LONGEST_NAME)
        if not part.topic and len(index.parts) > 1:
            name += " (raises)" if part.weight > 0 else " (lowers)"
        names.append(name)
    if not names:
        return {}
    tables = {"Term": terms.set_axis(names)}
    if series.effects["source"].nunique() > 1:
        tables["Source"] = drivers.of_sources(series, before, reading.row).rename({"": "(none)"})
    periods, found = [reading.period_name(row) for row in (before, reading.row)], {}
    for heading, table in tables.items():
        rows = [
            [name, reading.number(was), reading.number(now), reading.number(change, "+")]
            for name, was, now, change in drivers.largest(table).itertuples(name=None)
        ]
        found[heading] = Shown([heading, *periods, "Change"], [False, True, True, True], rows)
    return found


def _categories(entry: Entry) -> dict[str, Any]:
    lines = [
        Line(name, one.series.index, pd.Series(one.series.values, pd.to_datetime(one.series.counted.periods)))
        for name, one in entry.categories.items()
    ]
    title = f"{entry.reading.series.title}, by category"
    return {
        "table": _overview("Category", entry.categories, entry.reading),
        "pictures": [images.image(lines_figure(lines, title, width)) for width in (SCREEN, COLUMN)],
        "conditions": {name: one.series.definition["category"] for name, one in entry.categories.items()},
    }


def _revised(revision: Revision, is_share: bool) -> Shown:
    def cell(value: float | None) -> str:
        if value is None:
            return "none"
        return f"{100 * value:.5g}%" if is_share else f"{value:.5g}"

    rows = [
        [period_name(period, revision.frequency), *map(cell, pair)]
        for period, pair in list(revision.values.items())[-_REVISIONS:]
    ]
    return Shown(["Period", "As published", "Revised"], [False, True, True], rows)
