"""Publishing indices: `release`, and what it returns."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from sqlsel.api.corpus import Corpus, opened
from sqlsel.api.naming import by_name
from sqlsel.api.queries import Selection, select
from sqlsel.api.types import Controls, PathLike, QueryLike, Several
from sqlsel.errors import SqlselError, SqlselWarning, option
from sqlsel.indices.counting import fitted
from sqlsel.indices.definition import Definition
from sqlsel.inspection.display import Printable
from sqlsel.publishing import vintages
from sqlsel.publishing.entry import Tracking
from sqlsel.publishing.reading import Reading
from sqlsel.publishing.revisions import revisions_table
from sqlsel.publishing.series import Series
from sqlsel.query.presets import preset_named
from sqlsel.results.folder import quotes_text
from sqlsel.store.store import Store
from sqlsel.workflows.release import Outcome, publish


@dataclass(frozen=True, repr=False, eq=False)
class Release(Printable):
    """What `release` published. It prints as each index's latest reading."""

    vintage: Path  # the folder in which it is kept for good
    table: pd.DataFrame  # the rows of indices.csv
    readings: pd.DataFrame  # name, period, value, change and year_change, with the bounds of their bands
    revisions: pd.DataFrame  # name, period, published and revised
    _sentences: tuple[str, ...]

    def _heading(self) -> str:
        return self._sentences[0]

    def _sections(self) -> dict[str, pd.DataFrame]:
        return {}

    def _paragraphs(self) -> list[str]:
        return list(self._sentences[1:])


def _told(outcome: Outcome) -> Release:
    number, readings = outcome.vintage.number, [one for one in outcome.readings if one.series.rows]
    sentences = (
        f"This is release {number}." if outcome.is_new else f"Nothing is new since release {number}.",
        *(
            " ".join([f"{one.series.name}: {one.headline()}", *one.cautions()])
            for one in readings
            if "category" not in one.series.definition
        ),
        *(f"Revised: {one.sentence}" for one in outcome.revisions),
    )
    figures, revised = pd.DataFrame(map(_figures, readings)), revisions_table(outcome.revisions)
    return Release(outcome.path, outcome.vintage.table(), figures, revised, sentences)


def _figures(reading: Reading) -> dict[str, Any]:
    row = {
        "name": reading.series.name,
        "period": pd.Timestamp(reading.period(reading.row)),
        "value": reading.value,
    }
    for name, change in zip(("change", "year_change"), reading.changes, strict=True):
        size = change.size if change else float("nan")
        margin = change.margin if change and change.margin is not None else float("nan")
        row |= {name: size, f"{name}_lower": size - margin, f"{name}_upper": size + margin}
    return row


def release(
    corpus: Corpus | PathLike,
    *indices: QueryLike | Several,
    out: PathLike,
    revise: bool = False,
    text: bool | None = None,
    targets: Controls = (),
    controls: Controls = (),
) -> Release:
    """Publish saved indices and runs into the folder `out`: indices.csv, indices.xlsx and briefing.html.

    If a value that the folder has published would change, nothing is written, unless you `revise` it. With
    `text=False` the briefing quotes no document, and the folder remembers that. `targets` and `controls`
    bring the series of the runs' nowcasts up to date. A dictionary of `indices` gives their names.

    >>> sqlsel.release("news.duckdb", {"prices": "run"}, out="published").readings["name"].tolist()
    ['prices']
    """
    folder = Path(out).expanduser()
    last = vintages.latest(folder)
    with opened(corpus) as store, store.frugal():
        named = by_name(indices, lambda one: _saved(store, one))
        wholes = [_series(store, name, selection) for name, selection in named.items()]
        if text is None:
            text = (not last or last.has_text) and all(map(_may_quote, named.values()))
        tracking = _tracking(store, named, targets, controls, last)
        return _told(publish(store, wholes, tracking, folder, last, revise=revise, text=text))


def _saved(store: Store, given: Any) -> Selection:
    with warnings.catch_warnings():  # the store is meant to grow
        warnings.filterwarnings("ignore", ".* since the run was made", SqlselWarning)
        is_folder = isinstance(given, str) and os.path.isdir(given)
        selection = select(store, Path(given) if is_folder else given)
    if not (selection.definition or preset_named(selection.name.partition("#")[0])):
        raise SqlselError(
            f"{selection.name} is a bare query, and a release takes saved indices, runs and presets. Save it "
            f"with index and {option.save:NAME.toml}, and give that file."
        )
    return selection


def _may_quote(selection: Selection) -> bool:
    """Tell whether it is not a run that was told to quote no text."""
    if selection.record is None:
        return True
    return selection.record.has_text and (selection.path is None or quotes_text(selection.path))


def _series(store: Store, name: str, selection: Selection) -> Series:
    saved = selection.definition or Definition.of(selection.index)
    definition = saved.model_dump(mode="json", exclude_none=True, exclude={"categories"})
    if selection.part:
        definition["part"] = (saved.categories or {}).get(selection.part, selection.part)
    title = name if selection.definition and not saved.title else selection.title
    series = Series(name, title, fitted(selection.index, store), definition, store)
    if not series.rows:
        raise SqlselError(f"{selection.name} has no value in any period, since it selects nothing. Widen it.")
    return series


def _tracking(
    store: Store,
    named: Mapping[str, Selection],
    targets: Controls,
    controls: Controls,
    last: vintages.Vintage | None,
) -> dict[str, Tracking]:
    runs = {name: one for name, one in named.items() if one.record and not one.part}
    if not runs and _is_none(targets) and _is_none(controls):
        return {}
    from sqlsel.api.tracking import tracking  # a nowcast needs slow libraries

    return tracking(store, runs, targets, controls, last)


def _is_none(given: Controls) -> bool:
    return isinstance(given, tuple | list) and not given
