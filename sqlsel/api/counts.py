"""An index from an aggregator's counts."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from sqlsel.api.keywords import CountKeywords
from sqlsel.api.series import read_controls, read_optional
from sqlsel.api.signatures import takes
from sqlsel.api.types import Controls, Counts, PathLike, SeriesLike
from sqlsel.declarations import catalogue, known_only
from sqlsel.errors import Option, SqlselError, option
from sqlsel.indices.index import count_columns, index_of_counts
from sqlsel.indices.kind import KINDS, countable_kinds, part_settings
from sqlsel.periods import Frequency
from sqlsel.readers.options import TableReading
from sqlsel.readers.tables.counts import read_counts
from sqlsel.results.folder import find_run
from sqlsel.results.record import index_of
from sqlsel.results.reuse import design_of
from sqlsel.results.run import Run
from sqlsel.workflows.estimate import estimate

_KINDS = countable_kinds().values()


@takes([*_KINDS, TableReading], part_settings(_KINDS))
def from_counts(
    sources: Counts,
    *,
    minus: Counts | None = None,
    parts: Mapping[str, Counts] | None = None,
    run: PathLike | Run | None = None,
    frequency: Frequency | None = None,
    target: SeriesLike | None = None,
    controls: Controls = (),
    regime: SeriesLike | None = None,
    **settings: Unpack[CountKeywords],
) -> pd.DataFrame:
    """Build an index from hits and totals by period, and perhaps by source, as a news service reports them.

    With a `run`, a result or its folder, the index is built as the run's was, and its model adds an
    `estimate` of the target. It may need the `target`, the `controls` or the `regime` too.
    For a net index, `minus` holds the second query's counts; a column named `subtracted` does as well.
    `parts` holds those of any later parts by name, such as a blend's `rising`, unless they are in the
    columns that `index` gives them.

    >>> counts = pd.DataFrame({"month": ["2008-10", "2008-11"], "hits": [3, 8], "total": [40, 50]})
    >>> sqlsel.from_counts(counts)["index"].tolist()
    [0.075, 0.16]
    """
    given = known_only(settings, [*_KINDS, TableReading])
    if run is None:
        if target is not None or regime is not None or len(read_controls(controls)):
            raise SqlselError(
                f"{option.target}, {option.regime} and {option.controls} feed a run's model. Add "
                f"{option.run}, or leave them out."
            )
        for name in set(part_settings(_KINDS)) & set(given):
            raise SqlselError(f"Counts were made with their words already. Leave {Option(name)} out.")
        shape = KINDS.named(given.get("index", "attention"), "kind of index").shape
        table = read_parts(sources, minus, parts, given.build(TableReading), shape)
        index = index_of_counts(given, table.columns)
        counted = index.from_counts(table, frequency)
        return counted.table(index.values(counted))
    if settled := ["frequency"] * bool(frequency) + [name for name in catalogue(_KINDS) if name in given]:
        raise SqlselError(f"The run settles {Option(settled[0])}. Leave it out.")
    if isinstance(run, str | os.PathLike) and (found := find_run(Path(run))):
        if found[1]:
            raise SqlselError(
                f"Only the whole run has a model. Leave #{found[1]} out, or evaluate {run} first."
            )
        run = Run._load(found[0])
    if not isinstance(run, Run):
        raise SqlselError(f"{option.run} must be a result or a run's folder.")
    index, series = index_of(run.record), read_optional(target)
    table = read_parts(sources, minus, parts, given.build(TableReading), index.shape)
    counted = index.from_counts(table, run.record.settings["frequency"])
    design = design_of(run.record, series, read_controls(controls), read_optional(regime))
    return estimate(run, counted, series, design)


def read_parts(
    sources: Any, minus: Any, parts: Any, reading: TableReading, shape: Mapping[str, float]
) -> pd.DataFrame:
    """Read the counts of an index's parts. Each but the first may come in a table of its own."""
    columns = dict(zip(shape, count_columns(shape), strict=True))
    table, apart = read_counts(sources, reading, [*columns.values(), "subtracted"]), []
    if minus is not None:
        apart.append((option.minus, "subtracted", minus))
    parts, later = {} if parts is None else parts, list(shape)[1:]
    if not isinstance(parts, Mapping) or not set(parts) <= set(later):
        raise SqlselError(f"{option.parts} takes the parts after the first: {', '.join(later) or 'none'}.")
    apart += [(option.parts, columns[name], counts) for name, counts in parts.items()]
    for named, column, source in apart:
        taken = read_counts(source, reading, ["subtracted"])
        if "subtracted" in taken:
            raise SqlselError(f'The counts have a column "subtracted" already. Leave {named} out.')
        table = table.merge(taken.rename(columns={"selected": column}), "outer")
        if len(odd := table[table.isna().any(axis=1) | table.duplicated(["period", "source"])]):
            raise SqlselError(
                f"The queries' counts differ in their periods, sources or totals, first at "
                f"{odd['period'].min():%Y-%m-%d}. Count them all over the same documents."
            )
    return table
