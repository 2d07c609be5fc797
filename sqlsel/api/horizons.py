"""One design at several horizons, and the table that compares them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from sqlsel.api.arguments import named_files, read_horizons
from sqlsel.api.corpus import Corpus
from sqlsel.api.keywords import SearchKeywords
from sqlsel.api.result import Result
from sqlsel.api.runs import evaluate, optimize
from sqlsel.api.signatures import takes
from sqlsel.api.types import PathLike, QueryLike, SeriesLike
from sqlsel.errors import SqlselError, option
from sqlsel.files import refuse_foreign_file, write_files
from sqlsel.indices.index import in_words
from sqlsel.inspection.display import Printable
from sqlsel.results.folder import claim, warn_of_leftovers
from sqlsel.results.settings import SEARCH_GROUPS
from sqlsel.results.tries import HORIZON
from sqlsel.results.wording import lag_of
from sqlsel.tabletext import frame_csv

_TABLE = "horizons.csv"


@dataclass(frozen=True, repr=False, eq=False)
class Horizons(Printable):
    """A result for each horizon."""

    results: Mapping[int, Result]

    @property
    def table(self) -> pd.DataFrame:
        """Test RMSE, refitted each period and in the units of the transformed target, beside its rivals'."""
        return pd.DataFrame(_row(horizon, result) for horizon, result in self.results.items())

    def _heading(self) -> str:
        return (
            "Test RMSE in the units of the transformed target, refitted each period: of the run's model, of "
            "the autoregression with no index, and of the mean. p_value tests the first against the second."
        )

    def _sections(self) -> dict[str, pd.DataFrame]:
        return {"Accuracy": self.table.drop(columns=["verdict", "query"])}

    def _paragraphs(self) -> list[str]:
        return [f"Horizon {row.horizon}: {row.query}. {row.verdict}" for row in self.table.itertuples()]


@takes(SEARCH_GROUPS)
def horizons(
    corpus: Corpus | PathLike,
    target: SeriesLike,
    ahead: Iterable[int] | str | None = None,
    *,
    query: QueryLike | None = None,
    drop: Iterable[str] | str = (),
    out: PathLike | None = None,
    overwrite: bool = False,
    text: bool | None = None,
    resume: bool = False,
    config: PathLike | None = None,
    spark: Any = None,
    **settings: Unpack[SearchKeywords],
) -> Horizons:
    """Run `optimize` at each horizon in `ahead`, or `evaluate` if there is a `query`.

    A `config` file may list the horizons as `horizon`. `out` gets a folder for each run, and the table.

    >>> sqlsel.horizons("news.duckdb", "target.csv", [0, 3], query="wage", lags=1).table["horizon"].tolist()
    [0, 3]
    """
    given: dict[str, Any] = {**settings, "config": config, "overwrite": overwrite, "text": text}
    named = given.pop("horizon", None)
    if not (listed := read_horizons(named if ahead is None else ahead, config)):
        raise SqlselError("Name the horizons, such as [0, 1, 3, 6].")
    if query is None and drop:
        raise SqlselError(f"{option.drop} applies only to a query. For a search, use {option.ban}.")
    if query is not None and (resume or spark is not None):
        raise SqlselError(f"{option.resume} and {option.spark} apply only to a search. Leave them out.")
    folders = {horizon: None if out is None else Path(out, f"{HORIZON}{horizon}") for horizon in listed}
    for folder in filter(None, folders.values()):
        claim(folder, overwrite=overwrite or resume, inputs=named_files(config, target, settings))
    if out is not None:
        refuse_foreign_file(Path(out, _TABLE), "horizon,periods,rmse,")
    if out is not None and Path(out, _TABLE).exists() and not (overwrite or resume):
        raise SqlselError(
            f"{out} already holds {_TABLE}. Choose another folder, or add {option.overwrite:True}."
        )
    given |= {"resume": resume, "spark": spark} if query is None else {"query": query, "drop": drop}
    run: Any = optimize if query is None else evaluate
    found = Horizons({at: run(corpus, target=target, out=folders[at], horizon=at, **given) for at in listed})
    if out is not None:
        write_files(Path(out), {_TABLE: frame_csv(found.table)})
        warn_of_leftovers(Path(out), set(Path(out).glob(f"{HORIZON}*")) - set(filter(None, folders.values())))
    return found


def _row(horizon: int, result: Result) -> dict[str, Any]:
    record = result.record
    assert record.accuracy and record.tracking
    rivals, unit = {rival.name: rival for rival in record.accuracy.rivals}, record.target.deviation
    lagged = lag_of(record)
    return {
        "horizon": horizon,
        "periods": record.windows["test"].periods,
        "rmse": unit * record.accuracy.index.refitted,
        "autoregression": unit * lagged.refitted,
        "mean": unit * rivals["mean"].refitted,
        "p_value": lagged.p_value,
        "correlation": record.tracking.plain_correlation,
        "verdict": record.verdict[0],
        "query": in_words((part.query, part.weight) for part in record.parts),
    }
