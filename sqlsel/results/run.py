"""A finished run: its record, its series, and the files that hold them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pandas as pd

from sqlsel.compiler.scores import Weights
from sqlsel.evaluation.findings import CONTROL
from sqlsel.evaluation.regression import newey_west, regressors_of
from sqlsel.evaluation.verdict import Conclusion
from sqlsel.indices.definition import Definition
from sqlsel.query.matrix import SelectionMatrix
from sqlsel.results.audit import AUDIT_FORMAT, Audited
from sqlsel.results.folder import ANNEXES, AUDIT, own_files, read_versioned
from sqlsel.results.record import Record, damage_explained, read_record

_SERIES = ["period", "window", "target", "index", "fitted"]


@dataclass(frozen=True, repr=False, eq=False)
class Run:
    """It is immutable: each table, list and dictionary that it hands out is a copy."""

    _record: Record
    _series: pd.DataFrame
    _models: pd.DataFrame
    sql: str
    _weights: Weights | None = None
    _annexes: Mapping[str, str] = field(default_factory=dict)  # further files' text, by name
    _is_new: bool = False  # whether it was never saved, and so has not been counted among other tries

    @property
    def record(self) -> Record:
        """All that result.json holds, as attributes: `record.placebo.p_value`, `record.settings["seed"]`."""
        return self._record.model_copy(deep=True)

    @property
    def series(self) -> pd.DataFrame:
        """By period: window, target, index, fitted, and perhaps ensemble and probability."""
        return self._series.copy()

    @property
    def models(self) -> pd.DataFrame:
        """By period: each control, what each benchmark and baseline predicts, and past nowcasts."""
        return self._models.copy()

    @property
    def weights(self) -> dict[str, float] | None:
        """Each token's weight, for a content index."""
        return None if self._weights is None else dict(self._weights)

    @property
    def query(self) -> str:
        """The whole query, as Boolean text. `record.parts` has every query of an index of several."""
        return self._record.query

    @property
    def definition(self) -> Definition:
        """The index alone, to be saved or used as a query, without the run's model."""
        return self.record.definition

    @property
    def matrix(self) -> SelectionMatrix | None:
        """The query's lists of words, or None if it is no AND of ORs."""
        return None if self._record.matrix is None else SelectionMatrix(self._record.matrix)

    @property
    def rmse(self) -> dict[str, float]:
        """The error in each window, in standard deviations of the target in the training window."""
        return self._record.rmse.model_dump()

    @property
    def verdict(self) -> str:
        """Whether to believe the index, and why."""
        return " ".join(self._record.verdict)

    @property
    def conclusion(self) -> Conclusion:
        """The same as values: a `grade`, and the `reasons` for it."""
        return self._record.conclusion

    @property
    def _audit(self) -> Audited | None:
        return Audited.model_validate_json(self._annexes[AUDIT]) if AUDIT in self._annexes else None

    @cached_property
    def _regression(self) -> Any:
        record, series = self._record, self.series.set_index("period")
        names = [name for name in self._models if name.startswith(CONTROL)]
        controls = {name.removeprefix(CONTROL): self._models[name].to_numpy() for name in names}
        regressors = regressors_of({"index": series["index"].to_numpy(), **controls}, len(series)).set_axis(
            series.index
        )
        fitted = series["window"].isin(record.settings["fit_on"].split("+"))
        target = series["target"][fitted].rename(record.target.name)
        return newey_west(target, regressors[fitted], record.settings["horizon"])

    @property
    def regression(self) -> Any:
        """The statsmodels results of the final regression, with Newey-West errors."""
        return replace(self)._regression

    @property
    def _bare(self) -> "Run":
        """The run as another process can take it, without a subclass's modules or the cached regression."""
        return Run(self._record, self._series, self._models, self.sql, None, self._annexes)

    def _with(self, **fields: Any) -> Self:
        """Return the run with some fields of its record changed."""
        return replace(self, _record=self._record.model_copy(update=fields))

    @classmethod
    def _load(cls, folder: Path) -> Self:
        record, weights = read_record(folder)
        with damage_explained(folder):
            series, models = _read_table(folder / "series.csv"), _read_table(folder / "models.csv")
            periods = sum(window.periods for window in record.windows.values())
            if not len(series) == len(models) == periods or list(series)[:5] != _SERIES:
                raise ValueError(f"series.csv should have {periods} rows of {', '.join(_SERIES)}")
            sql = (folder / "index.sql").read_text(encoding="utf-8").rstrip(";\n")
            paths = {name: path for name, path in own_files(folder).items() if name in ANNEXES}
            annexes = {
                name: path.read_text(encoding="utf-8", errors="replace") for name, path in paths.items()
            }
            if AUDIT in annexes:
                Audited.model_validate(read_versioned(paths[AUDIT], AUDIT_FORMAT))
        return cls(record, series, models, sql, weights, annexes)


def _read_table(path: Path) -> pd.DataFrame:
    """Read numbers with Python's own parser, which gives back exactly those that were written."""
    table = pd.read_csv(path, dtype=str)
    numbers = {
        name: table[name].map(float).astype(float) for name in table if name not in ("period", "window")
    }
    return table.assign(period=pd.to_datetime(table["period"].map(date.fromisoformat)), **numbers)
