"""The published values that a new release would change, and the likely cause."""

import math
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import pandas as pd

from sqlsel.periods import Frequency, plural, range_name
from sqlsel.publishing.vintages import Published, Value, Vintage
from sqlsel.tabletext import some

_ROUNDING = 1e-9  # of an index's size: another order of summing moves a value by less
_CHANGE_NO_NUMBER = ("format_version", "title", "description", "memory", "searched_until", "placebo_test")


class Revision(NamedTuple):
    """Of one index. A value that is new or withdrawn has None beside it."""

    name: str
    frequency: Frequency
    values: dict[date, tuple[float | None, float | None]]  # as published, and now
    sentence: str


def carried_over(new: Published, old: Published | None) -> Published:
    """Keep each final value that has not changed as it was published, to its last digit."""
    if old is None or old.frequency != new.frequency:
        return new
    size = max((abs(one.value) for one in old.values.values()), default=0)
    values = dict(new.values)
    for period, was in _final(old).items():
        if now := values.get(period):
            is_same = math.isclose(now.value, was.value, rel_tol=0, abs_tol=_ROUNDING * size)
            values[period] = Value(was.value if is_same else now.value, now.documents, is_provisional=False)
    return new.model_copy(update={"values": values})


def _final(index: Published) -> dict[date, Value]:
    return {period: one for period, one in index.values.items() if not one.is_provisional}


def revisions(new: Vintage, old: Vintage) -> Iterator[Revision]:
    """A value that appears among or before the final ones is a revision too."""
    for name, index in old.indices.items():
        if not (final := _final(index)):
            continue
        before = {period: one.value for period, one in final.items()}
        after = {}
        if name in new.indices:
            after = {day: one.value for day, one in new.indices[name].values.items() if day <= max(final)}
        pairs = {period: (before.get(period), after.get(period)) for period in sorted({*before, *after})}
        if changed := {period: pair for period, pair in pairs.items() if pair[0] != pair[1]}:
            sentence = f"{name} was in the last release, and is not in this one."
            if name in new.indices:
                sentence = f"{name} differs in {_listed(list(changed), index)}. {_cause(name, new, old)}"
            yield Revision(name, index.frequency, changed, sentence)


def edited_keys(new: Published, old: Published) -> list[str]:
    keys = {*new.definition, *old.definition} - set(_CHANGE_NO_NUMBER)
    return sorted(key for key in keys if new.definition.get(key) != old.definition.get(key))


def _listed(periods: list[date], index: Published) -> str:
    if len(periods) > 5:
        span = range_name(periods[0], periods[-1], index.frequency)
        return f"{plural(len(periods), index.frequency)}, from {span}"
    return ", ".join(range_name(period, period, index.frequency) for period in periods)


def _cause(name: str, new: Vintage, old: Vintage) -> str:
    now, was = new.indices[name], old.indices[name]
    if keys := edited_keys(now, was):
        return f"Its definition was edited: {', '.join(keys)}."
    if keys := sorted({key for key, _ in new.text_settings.items() ^ old.text_settings.items()}):
        return f"The store was made again, with other settings for its text: {', '.join(keys)}."
    causes = list(_other_documents(now, was))
    if causes and "half_life" in now.definition:
        causes.append("The trailing mean carries that into later periods.")
    if causes:
        return " ".join(causes)
    cause = "Its periods have as many documents as before, so some were replaced, or their columns changed."
    if new.sqlsel_version != old.sqlsel_version:
        cause += f" Or else sqlsel {new.sqlsel_version} counts otherwise than {old.sqlsel_version} did."
    return cause


def _other_documents(new: Published, old: Published) -> Iterator[str]:
    last = max(_final(old))
    before, after = (
        pd.Series(
            {period: one.documents for period, one in index.values.items() if period <= last}, dtype=int
        )
        for index in (old, new)
    )
    added = after.sub(before, fill_value=0).sort_index()
    for sign, cause in ((1, "Articles came late"), (-1, "Articles were removed")):
        periods = [
            f"{range_name(period, period, old.frequency)} ({count:+,.0f})"
            for period, count in added.items()
            if sign * count > 0
        ]
        if periods:
            yield f"{cause}, as the number of documents shows in {some(periods)}."


def revisions_table(found: list[Revision]) -> pd.DataFrame:
    rows = [(one.name, period, *pair) for one in found for period, pair in one.values.items()]
    table = pd.DataFrame(rows, columns=["name", "period", "published", "revised"])
    return table.astype({"period": "datetime64[s]", "published": float, "revised": float})
