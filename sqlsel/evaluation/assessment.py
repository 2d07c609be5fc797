"""A query put to the test window. Every number here comes from SQL and statsmodels, none from a search."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from sqlsel.design.design import Design
from sqlsel.design.windows import WINDOWS
from sqlsel.evaluation import findings as parts
from sqlsel.evaluation.accuracy import accuracy
from sqlsel.evaluation.comparisons import clark_west, diebold_mariano
from sqlsel.evaluation.findings import BENCHMARK, OWN_LAG
from sqlsel.evaluation.regression import newey_west, predict, regressors_of, rmse, slope
from sqlsel.evaluation.tracking import tracking
from sqlsel.evaluation.verdict import verdict
from sqlsel.indices.formulas import Array
from sqlsel.indices.kind import Kind
from sqlsel.periods import last_day
from sqlsel.query.given import GivenQuery, worst_luck
from sqlsel.query.matrix import SelectionMatrix
from sqlsel.query.nodes import Query

CONTROL, BASELINE, REFITTED = "control: ", "baseline: ", "refitted: "  # prefixes of the columns of `models`
CONSTANT = "never varies where the regression is fitted: it selects nothing there, or everything"
_FEW_DOCUMENTS = 20  # a period, below which a share is too coarse to track much


class Assessment:
    def __init__(self, design: Design, query: Query, kind: Kind, rivals_kind: Kind) -> None:
        """The benchmarks get `rivals_kind`, which is `kind` less any fitted weights or second query."""
        rivals_kind = rivals_kind.subtracting(None)
        self.design, self.query, self.kind, self.rivals_kind = design, query, kind, rivals_kind
        self.settings, self.sample = settings, sample = design.settings, design.sample
        self.rows = sample.training if settings.fit_on == "train" else sample.validation
        self.notes = list(sample.notes)
        if np.linalg.matrix_rank(sample.design[: self.rows]) < sample.design.shape[1]:
            self.notes.append(
                "A control is constant or repeats the others, so their coefficients mean little."
            )
        self.index, self.counted = design.index(query, kind)
        self.is_constant = bool(np.ptp(self.index[: self.rows]) < 1e-14)
        self.fitted = self.fit(self.index)
        self.direction = {"positive": 1, "negative": -1, "any": 0}[settings.sign]
        self._benchmark_indices = {
            given.name: design.index(given.query, rivals_kind)[0] for given in settings.benchmarks
        }
        self.models: dict[str, Array] = {CONTROL + name: values for name, values in sample.controls.items()}
        self.series: dict[str, Array] = {}  # further columns of the run's series

    def fit(self, index: Array, rows: int | None = None) -> Array:
        return predict(self.sample.target, {"index": index, **self.sample.controls}, rows or self.rows)

    def slope(self, index: Array, rows: int | None = None) -> float:
        return slope(self.sample.target, {"index": index, **self.sample.controls}, rows or self.rows)

    def fit_query(self, query: Query, kind: Kind, rows: int | None = None) -> Array:
        return self.fit(self.design.index(query, kind)[0], rows)

    def fit_benchmark(self, name: str, rows: int | None = None) -> Array:
        """A slope of the wrong sign is set to zero, as a search would have refused it."""
        index = self._benchmark_indices[name]
        return self.fit(index * (self.slope(index, rows) * self.direction >= 0), rows)

    def rmse(self, fitted: Array) -> parts.Rmse:
        errors = self.sample.target - fitted
        return parts.Rmse(**{window: rmse(errors[self.sample.windows == window]) for window in WINDOWS})

    def compare(self, ours: Array, theirs: Array, *, nested: bool = False) -> parts.Comparison:
        test, rows = clark_west if nested else diebold_mariano, slice(self.sample.validation, None)
        return test(self.sample.target[rows], ours[rows], theirs[rows])

    def rival(self, name: str, query: Query, index: Array, direction: int = 0) -> parts.Benchmark:
        is_constant = bool(np.ptp(index[: self.rows]) < 1e-14)
        has_wrong_sign = not is_constant and self.slope(index) * direction < 0
        fitted = self.models[BENCHMARK + name] = self.fit(index * (not is_constant and not has_wrong_sign))
        return parts.Benchmark(
            name=name,
            query=str(query),
            is_constant=is_constant,
            has_wrong_sign=has_wrong_sign,
            rmse=self.rmse(fitted),
            comparison=self.compare(self.fitted, fitted),
        )

    @cached_property
    def benchmarks(self) -> list[parts.Benchmark]:
        named = {given.name: given.query for given in self.settings.benchmarks}
        return [
            self.rival(name, named[name], index, self.direction)
            for name, index in self._benchmark_indices.items()
        ]

    def baselines(self) -> list[parts.Baseline]:
        """Fit the models with no text in them, and each again with the index added."""
        sample = self.sample
        nested: dict[str, Mapping[str, Array]] = {"mean": {}}
        if sample.controls:
            nested["controls"] = sample.controls
        if not sample.lags:
            nested[OWN_LAG] = {**sample.controls, "lag 1": sample.own_lag}
        baselines = []
        for name, columns in nested.items():
            alone = self.models[BASELINE + name] = predict(sample.target, columns, self.rows)
            joined = predict(sample.target, {"index": self.index, **columns}, self.rows)
            comparison = self.compare(joined, alone, nested=True)
            baselines.append(
                parts.Baseline(
                    name=name, rmse=self.rmse(alone), rmse_with_index=self.rmse(joined), comparison=comparison
                )
            )
        return baselines

    def stability(
        self, matrix: SelectionMatrix | None, members: Sequence[SelectionMatrix], *, minus: bool = False
    ) -> list[parts.TokenEvidence]:
        """Say how often repeated searches chose each token, and what each of the query's is worth.

        With `minus`, the matrices are the second queries of net indices.
        """
        if matrix is None:
            return []
        seen, rows = self.sample.validation, []
        error = rmse((self.sample.target - self.fit(self.index, seen))[:seen])
        for token in sorted({*matrix.tokens, *(token for member in members for token in member.tokens)}):
            cost = None
            if token in matrix.tokens:
                rest = matrix.without(token)
                query, kind = self.design.query(rest.query), self.kind
                if minus:
                    query, kind = self.query, kind.subtracting(query if rest.tokens else None)
                cost = rmse((self.sample.target - self.fit_query(query, kind, seen))[:seen]) - error
            chosen = sum(token in member.tokens for member in members) / len(members) if members else None
            rows.append(
                parts.TokenEvidence(
                    token=token, in_query=cost is not None, chosen=chosen, drop_cost=cost, is_minus=minus
                )
            )
        return sorted(rows, key=lambda row: (not row.in_query, -(row.chosen or 0), -(row.drop_cost or 0)))

    def findings(
        self, matrix: SelectionMatrix | None, sources: Sequence[GivenQuery], **evidence: Any
    ) -> parts.Findings:
        """`sources` are the user's queries that this one is made from. `evidence` holds further parts."""
        sample, seen = self.sample, [given.searched_until for given in sources if given.searched_until]
        if "search" in evidence or self.rivals_kind.fits_weights:
            seen.append(last_day(sample.periods[sample.validation - 1], sample.frequency))
        # Fitted weights carry the direction themselves, so either sign is right for their index.
        wanted = 0 if self.rivals_kind.fits_weights else self.direction
        benchmarks = {BENCHMARK + name: index for name, index in self._benchmark_indices.items()}
        errors, refitted = accuracy(sample, self.rows, self.index, benchmarks, self.direction)
        edges = pairwise([0, sample.training, sample.validation, len(sample.periods)])
        findings = parts.Findings(
            query=str(self.query),
            matrix=None if matrix is None else [list(tokens) for tokens in matrix.dimensions],
            minus=None if self.kind.subtracted is None else str(self.kind.subtracted),
            within=None if self.design.within is None else str(self.design.within),
            rmse=self.rmse(self.fitted),
            tracking=tracking(sample, self.index, wanted or (1 if self.slope(self.index) >= 0 else -1)),
            accuracy=errors,
            earlier_search=worst_luck(given.luck for given in sources),
            benchmarks=self.benchmarks,
            baselines=self.baselines(),
            windows={
                name: parts.Window(
                    start=sample.periods[first], end=sample.periods[end - 1], periods=end - first
                )
                for name, (first, end) in zip(WINDOWS, edges, strict=True)
            },
            target=parts.Target(name=sample.name, mean=sample.mean, deviation=sample.deviation),
            model=self._model(max(seen, default=None)),
            notes=self.notes,
            **evidence,
        )
        self.models |= {REFITTED + name: values for name, values in refitted.items()}
        return findings.model_copy(update={"verdict": verdict(findings, wanted)})

    def tables(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the run's series, and what its other models predict."""
        sample, period = self.sample, {"period": pd.to_datetime(self.sample.periods)}
        series = {
            "window": sample.windows,
            "target": sample.target,
            "index": self.index,
            "fitted": self.fitted,
        }
        return pd.DataFrame(period | series | self.series), pd.DataFrame(period | self.models)

    def _model(self, searched_until: date | None) -> parts.Model:
        sample, counted = self.sample, self.counted
        regressors = regressors_of({"index": self.index, **sample.controls}, len(self.index))[: self.rows]
        results = newey_west(pd.Series(sample.target[: self.rows]), regressors, self.settings.horizon)
        used = np.isin(
            np.array(counted.periods, "datetime64[D]"), np.array(sample.index_periods, "datetime64[D]")
        )
        selected, documents = counted.selected.sum(axis=1)[used], counted.totals[used].sum(axis=1).mean()
        own, notes = self.kind.fitted(counted, self.design.base, used)
        self.notes += notes
        if documents < _FEW_DOCUMENTS and self.design.store.has_text:
            self.notes.append(
                f"A period has only {documents:.0f} documents on average. If they are long, ingest them into "
                "a new store as passages of 5 sentences."
            )
        return parts.Model(
            coefficients=results.params.to_dict(),
            selected_per_period=selected.mean(),
            empty_periods=int((selected == 0).sum()),
            searched_until=searched_until,
            **own,
        )
