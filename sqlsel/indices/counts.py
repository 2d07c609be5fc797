"""An index from a table of counts that were made elsewhere."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from math import ceil

import numpy as np
import pandas as pd

from sqlsel.compiler.series import WEIGHT_SUM
from sqlsel.coverage import warn_of_thin
from sqlsel.declarations import Given
from sqlsel.errors import SqlselError, option, warn
from sqlsel.indices.formulas import Array
from sqlsel.indices.index import Index
from sqlsel.indices.kind import KINDS, choose_kind
from sqlsel.indices.part import Part
from sqlsel.indices.tally import Tally
from sqlsel.periods import FREQUENCIES, Frequency, ordinal, period_of, plural
from sqlsel.query.nodes import EVERYTHING

PARTS = {f"selected_{name}": name for kind in KINDS.values() for name in kind.shape}  # by column
_SETTLED = 5  # half-lives, after which a trailing mean has all but forgotten where it began


def index_of_counts(given: Given, columns: Collection[str]) -> Index:
    """Return the index, with no queries, of a table of counts. The columns of later parts imply its kind."""
    later = {PARTS[column] for column in columns if column in PARTS}
    implied = (name for name, kind in KINDS.items() if set(list(kind.shape)[1:]) == later)
    given.setdefault("index", next(implied, "attention"))
    if KINDS.named(given["index"], "kind of index").needs == "lexicon":
        raise SqlselError(f"Counts hold no text, so {option.index} cannot be {given['index']}.")
    kind = replace(
        choose_kind(given, with_queries=False), weight=WEIGHT_SUM if WEIGHT_SUM in columns else None
    )
    if kind.halves:
        raise SqlselError(f"A {kind.index} index has scales. Give its run or its file as {option.run}.")
    return Index(kind, tuple(Part(name, EVERYTHING, weight) for name, weight in kind.shape.items()))


def tally_counts(index: Index, table: pd.DataFrame) -> Tally:
    """Sum an aggregator's counts to the index's periods."""
    _check_columns(index, table.columns)
    _check_sources(index, table)
    frequency, own = index.frequency, frequency_of_counts(table)
    if FREQUENCIES.index(own) > FREQUENCIES.index(frequency):
        raise SqlselError(
            f"The counts are by {own}, and cannot be split by {frequency}. Get counts by {frequency}."
        )
    if kept := str(index.filter):
        warn(f"The index counts only the documents with {kept}. These counts are taken to do the same.")
    days = table["period"].dt.date
    if (off := index.filter.days_off) and frequency == "day":
        days = days.map(off.counted_on)
    periods = days.map(lambda day: period_of(day, frequency))
    if periods.nunique() < days.nunique():
        warn(f"Counts for shorter periods were summed to each {frequency}, by their dates.")
    warn_of_thin(table[table["total"] > 0].groupby(days)["total"].sum().to_dict(), frequency)
    return index.tally(table.assign(period=pd.to_datetime(periods)))


def _check_columns(index: Index, columns: Collection[str]) -> None:
    is_scored = index.kind.scoring or index.kind.weight
    if is_scored and WEIGHT_SUM not in columns:
        raise SqlselError(
            f'The index scores the articles, and the counts have no column "{WEIGHT_SUM}" with the sum of '
            "their scores. Add it, or ingest the new articles and build the index from that store."
        )
    for column in columns:
        if (column in PARTS and column not in index.columns) or (column == WEIGHT_SUM and not is_scored):
            raise SqlselError(
                f'The counts have a column "{column}", and this {index.kind.index} index has no use for it. '
                f"Leave it out, or give the index that it belongs to as {option.run}."
            )
    if lacking := [f'"{column}"' for column in index.columns if column not in columns]:
        raise SqlselError(
            f"The index has several parts, and the counts have no column {' or '.join(lacking)}. Add it, as "
            f"`sqlsel index` writes it; or give each later part's counts as {option.parts}."
        )


def _check_sources(index: Index, table: pd.DataFrame) -> None:
    unnamed, scaled = table["source"] == "", getattr(index.kind, "scales", None) or {}
    twice = set(table["period"][unnamed]) & set(table["period"][~unnamed])
    if twice and "" not in scaled:  # an index with a scale for them knows that some documents name no source
        raise SqlselError(
            f"{min(twice):%Y-%m-%d} has counts by source and counts with no source, which may be their sum. "
            "Give one kind, or name a source in every row."
        )


def fitted_on(index: Index, counted: Tally) -> Index:
    """Give an index any scales that it lacks."""
    if not index.kind.is_fitted:
        if not index.kind.base_window:
            whole = f"{counted.periods[0]}:{counted.periods[-1]}"
            raise SqlselError(
                "Counts need a base window, or each new period would change all the old ones. Name one, such "
                f"as {option.base:{whole}}, or give a saved index as {option.run}."
            )
        index = replace(index, kind=index.kind.fitted(counted, index.kind.base_window))
    index.kind.check_sources(counted.sources)
    return index


def unsettled(index: Index, counted: Tally) -> Array:
    """Mark the periods whose trailing mean would need earlier ones that the counts lack."""
    numbers, memory = np.union1d(counted.numbers, counted.empty), index.memory
    if memory is None:
        return np.zeros(len(counted.periods), bool)
    is_late = numbers[0] > ordinal(memory.since, counted.frequency)
    restarts = numbers[np.append(is_late, np.diff(numbers) > (memory.longest_gap or np.inf))]
    ages = counted.numbers[:, None] - restarts
    return np.asarray(((ages >= 0) & (ages < _SETTLED * index.kind.smooth)).any(axis=1))


def check_settled(index: Index, counted: Tally) -> None:
    lacking, unit = unsettled(index, counted), counted.frequency
    why = (
        f"The index is a trailing mean, so a {unit} needs the counts of all the "
        f"{plural(ceil(_SETTLED * index.kind.smooth), unit)} before it"
    )
    if lacking[-1]:
        raise SqlselError(
            f"{why}. Add those before {counted.periods[-1]}, with a total of 0 where there are none."
        )
    if lacking.any():
        warn(f"{why}. It is left empty in the {plural(int(lacking.sum()), unit)} that lack them.")


def frequency_of_counts(table: pd.DataFrame) -> Frequency:
    days = sorted(set(table["period"].dt.date))
    each = [sorted(set(periods.dt.date)) for _, periods in table.groupby("source")["period"]]
    own = own_frequency(days)
    # A source may just be sparse, so it is coarser only if all its dates are first days of such periods.
    for seen in each:
        longer = own_frequency(seen)
        if len(seen) > 3 and all(day == period_of(day, longer) for day in seen):
            own = max(own, longer, key=FREQUENCIES.index)
    return own


def own_frequency(days: Sequence[date]) -> Frequency:
    """Tell the length of period from the shortest step. A few rows do not show that it is over a month."""
    step = min(((later - earlier).days for earlier, later in pairwise(days)), default=1)
    if step >= 89 and len(days) > 3:
        return "year" if step >= 365 else "quarter"
    return "month" if step >= 28 else "week" if step >= 7 else "day"
