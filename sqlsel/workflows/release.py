"""Count some indices, check them against their last release, and publish them as a new vintage."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

from sqlsel import __version__
from sqlsel.errors import SqlselError, option, warn
from sqlsel.publishing import vintages
from sqlsel.publishing.entry import Entry, Tracking
from sqlsel.publishing.reading import Reading
from sqlsel.publishing.revisions import Revision, carried_over, edited_keys, revisions, revisions_table
from sqlsel.publishing.series import Series
from sqlsel.publishing.vintages import Published, Value, Vintage
from sqlsel.store.store import Store
from sqlsel.tabletext import frame_csv, some

_NAMED = 6  # indices, whose revisions a refusal spells out
_NO_SETTING = ("fingerprint", "format_version", "layout", "sorted_rows")  # among the keys of a store's meta


class Outcome(NamedTuple):
    vintage: Vintage
    path: Path
    is_new: bool
    readings: list[Reading]
    revisions: list[Revision]


def publish(
    store: Store,
    wholes: Sequence[Series],
    tracking: Mapping[str, Tracking],
    folder: Path,
    last: Vintage | None,
    *,
    revise: bool,
    text: bool,
) -> Outcome:
    """`last` is the folder's latest vintage. If the new one would be the same, none is added."""
    today = date.today()
    families = {whole: _categories(whole) for whole in wholes}
    readings: dict[str, Reading] = {}
    for whole, categories in families.items():
        open_from = whole.first_open(today)
        for series in (whole, *categories.values()):
            if series.name in readings:
                raise SqlselError(f'An index and a category are both called "{series.name}". Rename one.')
            published = _published(series, open_from, tracking.get(series.name))
            earlier = last.indices.get(series.name) if last else None
            readings[series.name] = Reading(series, carried_over(published, earlier))
    vintage = Vintage(
        sqlsel_version=__version__,
        number=last.number + 1 if last else 1,
        released=today,
        has_text=text,
        fingerprint=store.fingerprint,
        text_settings={key: value for key, value in store.meta.items() if key not in _NO_SETTING},
        indices={name: reading.published for name, reading in readings.items()},
    )
    revised = list(revisions(vintage, last)) if last else []
    if revised and not revise:
        raise SqlselError(_refusal(revised, vintage))
    if last and last.repeats(vintage):
        return Outcome(last, vintages.show_latest(folder), False, list(readings.values()), [])
    if last and last.has_text and not text:
        warn(f"The earlier briefings in {folder / vintages.VINTAGES} still quote the articles.")
    entries = [
        Entry(
            readings[whole.name],
            {name: readings[one.name] for name, one in categories.items() if one.rows},
            tracking.get(whole.name),
        )
        for whole, categories in families.items()
    ]
    notes = _harmless_edits(vintage, last, revised) if last else []
    vintages.keep(folder, vintage, _files(vintage, entries, revised, notes))
    return Outcome(vintage, vintages.show_latest(folder), True, list(readings.values()), revised)


def _categories(whole: Series) -> dict[str, Series]:
    return {
        name: replace(
            whole,
            name=f"{whole.name}_{name}",
            title=f"{whole.title}: {name}",
            index=whole.index.category(name).resolved(whole.store, quiet=True),
            definition=whole.definition | {"category": str(condition)},
        )
        for name, condition in whole.index.categories.items()
    }


def _published(series: Series, open_from: date, tracking: Tracking | None) -> Published:
    periods, totals = series.counted.periods, series.counted.totals.sum(axis=1)
    values = {
        periods[row]: Value(float(series.values[row]), int(totals[row]), periods[row] >= open_from)
        for row in series.rows
    }
    return Published(
        title=series.title,
        frequency=series.index.frequency,
        definition=series.definition,
        nowcast=list(tracking.nowcast) if tracking else [],
        target_until=tracking.target_until if tracking else None,
        values=values,
    )


def _refusal(revised: list[Revision], vintage: Vintage) -> str:
    count = sum(len(one.values) for one in revised)
    lines = [one.sentence for one in revised[:_NAMED]]
    if others := [one.name for one in revised[_NAMED:]]:
        lines.append(f"The same goes for {some(others)}.")
    if missing := [one.name for one in revised if one.name not in vintage.indices]:
        lines.append(f"If only its file's name has changed, write {missing[0]}= in front of that.")
    return "\n".join(
        [
            f"{count:,} published value{'' if count == 1 else 's'} would change, so nothing was written.",
            *(f"  {line}" for line in lines),
            f"Undo the change, or add {option.revise:True} to publish the new values and list the revisions.",
        ]
    )


def _harmless_edits(new: Vintage, old: Vintage, revised: list[Revision]) -> list[str]:
    names = [
        name for name in new.indices if name in old.indices and name not in {one.name for one in revised}
    ]
    return [
        f"The definition of {name} was edited ({', '.join(keys)}), which changed no published value."
        for name in names
        if (keys := edited_keys(new.indices[name], old.indices[name]))
    ]


def _files(
    vintage: Vintage, entries: list[Entry], revised: list[Revision], notes: list[str]
) -> dict[str, str | bytes]:
    from sqlsel.publishing.workbook import workbook
    from sqlsel.report.briefing import briefing_html

    files: dict[str, str | bytes] = {
        vintages.TABLE: frame_csv(vintage.table()),
        vintages.WORKBOOK: workbook(vintage, entries),
        vintages.BRIEFING: briefing_html(vintage, entries, revised, notes),
    }
    if revised:
        files[vintages.REVISIONS] = frame_csv(revisions_table(revised))
    return files
