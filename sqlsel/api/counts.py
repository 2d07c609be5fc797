"""An index from an aggregator's counts."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from sqlsel.api.keywords import CountKeywords
from sqlsel.api.series import read_controls, read_optional
from sqlsel.api.signatures import takes
from sqlsel.api.types import Controls, Counts, PathLike, SeriesLike
from sqlsel.compiler.series import WEIGHT_SUM
from sqlsel.declarations import catalogue, known_only
from sqlsel.errors import Option, SqlselError, option
from sqlsel.indices.counts import (
    PARTS,
    check_settled,
    fitted_on,
    frequency_of_counts,
    index_of_counts,
    tally_counts,
    unsettled,
)
from sqlsel.indices.definition import Definition
from sqlsel.indices.index import Index
from sqlsel.indices.kind import KINDS
from sqlsel.periods import FREQUENCIES, Frequency, check_frequency
from sqlsel.readers.options import TableReading
from sqlsel.readers.tables.counts import read_counts
from sqlsel.results.folder import find_run
from sqlsel.results.reuse import design_of
from sqlsel.results.run import Run
from sqlsel.workflows.estimate import estimate

_OF_TEXT = ("minus", "rising", "falling", "lexicon", "weight")  # settings that counts were made with already


@takes([*KINDS.values(), TableReading], _OF_TEXT)
def from_counts(
    sources: Counts,
    *,
    parts: Mapping[str, Counts] | None = None,
    run: PathLike | Definition | Run | None = None,
    frequency: Frequency | None = None,
    target: SeriesLike | None = None,
    controls: Controls = (),
    regime: SeriesLike | None = None,
    **settings: Unpack[CountKeywords],
) -> pd.DataFrame:
    """Build an index from hits and totals by period, and perhaps by source, as a news service reports them.

    `run` is a saved index, a result or a run's folder, whose index is then built. A run's model adds an
    `estimate` of the target, and may need the `target`, the `controls` or the `regime` too. `parts` holds the
    counts of any later parts by name, such as a net index's `minus`, unless they are in the columns that
    `index` gives them.

    >>> counts = pd.DataFrame({"month": ["2008-10", "2008-11"], "hits": [3, 8], "total": [40, 50]})
    >>> sqlsel.from_counts(counts)["index"].tolist()
    [0.075, 0.16]
    """
    given = known_only(settings, [*KINDS.values(), TableReading])
    if made := [name for name in _OF_TEXT if name in given]:
        raise SqlselError(
            f"Counts were made with that already. Leave {Option(made[0])} out, or use {option.parts}."
        )
    index, model = (None, None) if run is None else _read_run(run)
    if model is None and (target is not None or regime is not None or read_controls(controls)):
        raise SqlselError(
            f"{option.target}, {option.regime} and {option.controls} feed a run's model. Give its folder as "
            f"{option.run}, or leave them out."
        )
    table = read_parts(sources, parts, given.build(TableReading))
    if index is None:
        usual = max(frequency_of_counts(table), "month", key=FREQUENCIES.index)
        index = replace(index_of_counts(given, table.columns), frequency=check_frequency(frequency or usual))
    elif settled := [name for name in catalogue(KINDS.values()) if name in given]:
        raise SqlselError(f"The saved index or the run settles {Option(settled[0])}. Leave it out.")
    elif frequency and model:
        raise SqlselError(f"The run settles {option.frequency}. Leave it out, or give its index.toml.")
    index = index.at(frequency)
    counted = tally_counts(index, table)
    check_settled(index, counted)
    values = np.where(unsettled(index, counted), np.nan, fitted_on(index, counted).values(counted))
    if model is None:
        return counted.table(values)
    series = read_optional(target)
    return estimate(
        model,
        counted,
        values,
        series,
        design_of(model, series, read_controls(controls), read_optional(regime)),
    )


def _read_run(run: Any) -> tuple[Index, Run | None]:
    """Return the index, and the run if it has one."""
    if isinstance(run, str | os.PathLike):
        if "#" in Path(run).name and not os.path.exists(run):
            raise SqlselError(
                f"Only a whole index is taken here. Save {run} with `sqlsel index`, and give that."
            )
        is_file = Path(run).suffix.lower() == ".toml" and not os.path.isdir(run)
        run = Definition.load(run) if is_file else Run._load(find_run(run) or Path(run))
    if isinstance(run, Definition):
        return run.build(), None
    if not isinstance(run, Run):
        raise SqlselError(f"{option.run} must be a saved index, a result or a run's folder.")
    return run.record.index, run


def read_parts(sources: Any, parts: Any, reading: TableReading) -> pd.DataFrame:
    """Read the counts of an index's parts. Each but the first may come in a table of its own."""
    table = read_counts(sources, reading, [*PARTS, WEIGHT_SUM])
    if not isinstance(parts := parts or {}, Mapping) or not set(parts) <= set(PARTS.values()):
        raise SqlselError(
            f"{option.parts} takes the parts after the first, by name, such as minus or falling."
        )
    for name, source in parts.items():
        column, taken = f"selected_{name}", read_counts(source, reading, [*PARTS, WEIGHT_SUM])
        if column in table or list(taken)[4:]:
            raise SqlselError(f"The counts have columns for later parts already. Leave {option.parts} out.")
        table = table.merge(taken.rename(columns={"selected": column}), "outer")
        if len(odd := table[table.isna().any(axis=1) | table.duplicated(["period", "source"])]):
            raise SqlselError(
                f"The queries' counts differ in their periods, sources or totals, first at "
                f"{odd['period'].min():%Y-%m-%d}. Count them all over the same documents."
            )
    return table
