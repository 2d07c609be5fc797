"""Counts from an aggregator: the documents selected, and all documents, by period and source."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sqlsel.errors import SqlselError, warn
from sqlsel.readers.cells.cleaning import normalize
from sqlsel.readers.cells.columns import SOURCE, NoColumnError, as_text, key, listing, usual_columns
from sqlsel.readers.options import TableReading
from sqlsel.readers.tables.grids import Grid, choose_sheet, read_grids
from sqlsel.readers.tables.services import service_counts
from sqlsel.readers.tables.timelines import Timeline, find_timeline

_SELECTED = (
    *("selected", "hits", "matches", "matching", "matched", "hitcount", "articlecount", "count", "counts"),
    *("results", "relevant", "numerator", "treffer", "n", "articles", "documents", "matchingstories"),
)
_TOTAL = (
    *("total", "totals", "totalcount", "totalarticles", "totaldocuments", "totalmonitoredarticles"),
    *("allarticles", "alldocuments", "all", "ntotal", "denominator", "norm", "gesamt", "totalstories"),
)
_DEFAULTS = TableReading()
_GDELT_SELECTED, _GDELT_TOTAL, _GDELT_SHARE = "articlecount", "totalmonitoredarticles", "volumeintensity"


class _Count(NamedTuple):
    period: date
    source: str
    selected: float
    total: float
    where: str
    further: Mapping[str, float] = {}  # the hits of an index's other parts, by column


def read_counts(sources: Any, options: TableReading = _DEFAULTS, further: Iterable[str] = ()) -> pd.DataFrame:
    """Read files or DataFrames into the columns period, source, selected and total, in order of date.

    A period is the date that the file gives. Files may overlap where they agree. Any of the `further`
    columns of hits that they hold come too.

    >>> table = pd.DataFrame({"month": ["2008M10"], "hits": [3], "total": [40]})
    >>> read_counts(table).to_csv(index=False).split()
    ['period,source,selected,total', '2008-10-01,,3.0,40.0']
    """
    is_one = isinstance(sources, str | os.PathLike) or not isinstance(sources, Sequence | Iterator)
    found: dict[tuple[date, str], _Count] = {}
    repeats = 0
    kinds, further = set(), [name for name in dict.fromkeys(further) if name != "selected"]
    for source in [sources] if is_one else sources:
        tables = service_counts(source, options.encoding) or [source]
        for grids in (grids for table in tables for grids in read_grids(table, options, words=True)):
            timeline, roles = choose_sheet(grids, partial(_find_columns, further=further))
            kinds.add("series" in roles and _GDELT_TOTAL not in _series_names(timeline, roles))
            for count in (_gdelt if "series" in roles else _plain)(timeline, roles, options):
                for column, hits in {"selected": count.selected, **count.further}.items():
                    if column.startswith("selected"):  # a sum of scores has no bounds
                        _check(count._replace(selected=hits))
                earlier = found.setdefault((count.period, count.source), count)
                repeats += earlier is not count
                if earlier._replace(where=count.where) != count:
                    raise SqlselError(
                        f"{count.where}: the counts for {count.period} differ from those in {earlier.where}. "
                        "Remove one, or tell them apart with a column named source."
                    )
    if len(kinds) > 1:
        raise SqlselError(
            "GDELT's percentages cannot be joined with counts. Use mode=timelinevolraw throughout."
        )
    if not found:
        raise SqlselError(
            "There are no counts to read. Give a table with the columns period, selected and total."
        )
    if repeats:
        warn(f"{repeats:,} rows repeat a period and its counts, and count once.")
    counts = [found[place] for place in sorted(found)]
    further = [name for name in further if any(name in count.further for count in counts)]
    for count, name in ((count, name) for count in counts for name in further if name not in count.further):
        raise SqlselError(f'{count.where} has no "{name}" count, and other rows have. Give it in all.')
    table = pd.DataFrame([count[:4] for count in counts], columns=list(_Count._fields[:4]))
    table["period"] = np.array(table["period"].tolist(), "datetime64[D]").astype("datetime64[us]")
    return table.assign(**{name: [count.further[name] for count in counts] for name in further})


def _find_columns(grid: Grid, further: Sequence[str]) -> tuple[Timeline, dict[str, int]]:
    timeline = find_timeline(grid, None)
    header = timeline.header
    keys = [key(name) for name in header]
    if "series" in keys and "value" in keys:
        return timeline, {"series": keys.index("series"), "value": keys.index("value")}
    if "subtracted" in keys:
        raise SqlselError(
            f'{grid.name} has a column "subtracted". Name it after its part: "selected_minus" for a net '
            'index, or "selected_falling" for a direction.'
        )
    roles = {name: keys.index(key(name)) for name in further if key(name) in keys}
    for role, usual in (("selected", _SELECTED), ("total", _TOTAL), ("source", SOURCE)):
        found = usual_columns(header, usual)
        if len(found) > 1 and role != "source" and (keys[found[0]] != role or keys.count(role) > 1):
            raise SqlselError(
                f'{grid.name} has several columns that could be "{role}": '
                f'{listing([header[at] for at in found])}. Name the right one, and no other, "{role}".'
            )
        if found:
            roles[role] = found[0]
        elif role != "source":
            raise NoColumnError(
                f'{grid.name} has no column named "{role}". Its columns are {listing(header)}. It needs a '
                'date, the articles that the query found ("selected") and all articles ("total").'
            )
    return timeline, roles


def _plain(timeline: Timeline, roles: dict[str, int], options: TableReading) -> Iterator[_Count]:
    grid = timeline.grid
    rows, days = timeline.dated_rows([roles["selected"], roles["total"]], options.date_order)
    numeric = {role: at for role, at in roles.items() if role != "source"}
    columns = {
        role: grid.numbers(at, rows, options.decimal, whole=not role.endswith("sum"))
        for role, at in numeric.items()
    }
    selected, total, gaps = columns.pop("selected"), columns.pop("total"), []
    for at, ((number, cells), day, hits, everything) in enumerate(
        zip(rows, days, selected, total, strict=True)
    ):
        if hits is not None and everything is not None:
            source = normalize(as_text(cells[roles["source"]])).strip() if "source" in roles else ""
            further = {name: value for name, column in columns.items() if (value := column[at]) is not None}
            # The apostrophe is what keeps a spreadsheet from running such a name as a formula.
            yield _Count(
                day, re.sub(r"^'(?=[=+@-])", "", source), hits, everything, grid.where(number), further
            )
        elif hits or everything:
            gaps.append(number)
    if gaps:
        warn(f"{grid.where(gaps[0])}: a count is missing, not zero; {len(gaps):,} such rows were left out.")


def _series_names(timeline: Timeline, roles: dict[str, int]) -> set[str]:
    return {key(cells[roles["series"]]) for _, cells in timeline.grid.rows}


def _gdelt(timeline: Timeline, roles: dict[str, int], options: TableReading) -> Iterator[_Count]:
    """Read Date,Series,Value. The steps of a timeline finer than a day are added up."""
    grid = timeline.grid
    rows, days = timeline.dated_rows([roles["value"]], options.date_order)
    names = {key(cells[roles["series"]]) for _, cells in rows}
    written = sorted({as_text(cells[roles["series"]]) for _, cells in rows})
    if names not in ({_GDELT_SHARE}, {_GDELT_SELECTED, _GDELT_TOTAL}):
        raise SqlselError(
            f"{grid.name} holds the series {listing(written)}. "
            'From GDELT, mode=timelinevolraw gives the two that are needed: "Article Count" and '
            '"Total Monitored Articles".'
        )
    is_share = _GDELT_SHARE in names
    if is_share:
        warn(
            f"{grid.name} gives percentages, so each step counts as 100 articles and all weigh the same. "
            "GDELT's mode=timelinevolraw gives the counts."
        )
    values = grid.numbers(roles["value"], rows, options.decimal, whole=not is_share)
    steps: dict[tuple[date, str], dict[str, float]] = defaultdict(dict)
    places: dict[date, str] = {}
    for (number, cells), day, value in zip(rows, days, values, strict=True):
        step = steps[day, " ".join(as_text(cells[at]) for at in timeline.date.values())]
        places.setdefault(day, grid.where(number))
        if value is not None and step.setdefault(key(cells[roles["series"]]), value) != value:
            raise SqlselError(f"{grid.where(number)}: {day} has two different values. Remove one.")
    sums: dict[date, np.ndarray] = defaultdict(lambda: np.zeros(2))
    whole = {moment: step for moment, step in steps.items() if len(step) == len(names)}
    for (day, _), step in whole.items():
        sums[day] += (step[_GDELT_SHARE], 100) if is_share else (step[_GDELT_SELECTED], step[_GDELT_TOTAL])
    if len(whole) < len(steps):
        warn(f"{grid.name}: {len(steps) - len(whole):,} steps lack a count or a total and were left out.")
    for day, (selected, total) in sums.items():
        yield _Count(day, "", float(selected), float(total), places[day])


def _check(count: _Count) -> None:
    if not 0 <= count.selected <= count.total:
        raise SqlselError(
            f"{count.where}: {count.selected:g} articles of {count.total:g} cannot be. "
            "The selected count must lie between zero and the total; see whether the columns are swapped."
        )
