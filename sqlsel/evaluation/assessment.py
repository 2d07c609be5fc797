"""An index put to the test window. Every number here comes from SQL's counts, and none from a search."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from sqlsel.design.design import Design
from sqlsel.design.settings import SIGNS
from sqlsel.design.windows import WINDOWS
from sqlsel.evaluation import findings as found
from sqlsel.evaluation.accuracy import accuracy
from sqlsel.evaluation.comparisons import clark_west, diebold_mariano
from sqlsel.evaluation.findings import BASELINE, BENCHMARK, CONTROL, OWN_LAG, REFITTED, stored_parts
from sqlsel.evaluation.probability import classify, is_binary
from sqlsel.evaluation.regression import coefficients, predict, rmse, slope
from sqlsel.evaluation.tracking import tracking
from sqlsel.indices.counting import with_memory
from sqlsel.indices.definition import Definition
from sqlsel.indices.formulas import Array
from sqlsel.indices.index import GivenIndex, Index
from sqlsel.indices.part import Part
from sqlsel.periods import last_day
from sqlsel.query.given import GivenQuery, worst_luck
from sqlsel.query.matrix import SelectionMatrix

CONSTANT = "never varies where the regression is fitted: it selects nothing there, or everything"
_FEW_DOCUMENTS = 20  # a period, below which a share is too coarse to track much


class Rival(NamedTuple):
    section: found.Benchmark
    values: Array
    fitted: Array


class Assessment:
    """Nothing changes it once it is made. `free` is the index less the fixed query and the filter."""

    def __init__(self, design: Design, free: Index) -> None:
        self.design, self.free, self.index = design, free, design.confined(free)
        self.settings, self.sample = settings, sample = design.settings, design.sample
        self.rows = sample.training if settings.fit_on == "train" else sample.validation
        self.direction = SIGNS[settings.sign]
        self.counted = design.count(self.index)
        if not free.kind.is_fitted:
            self.index = replace(self.index, kind=free.kind.fitted(self.counted, design.base))
        self.index.kind.check_sources(self.counted.sources)
        self.index = with_memory(self.index, self.counted)
        self.values = design.regressor(self.counted, self.index.kind).values(self.counted.counts)[:, 0]
        self.is_constant, self.fitted = self._is_constant(self.values), self.fit(self.values)
        # Stability and robustness ask for the same ones, and the design keeps counts but not scores.
        self._rescaled: dict[tuple[Part, ...], Array] = {(): 0 * self.values}
        rivals = map(self._rival, settings.benchmarks)
        self.benchmarks = {rival.section.name: rival for rival in rivals}

    def fit(self, index: Array, rows: int | None = None) -> Array:
        return predict(self.sample.target, {"index": index, **self.sample.controls}, rows or self.rows)

    def slope(self, index: Array, rows: int | None = None) -> float:
        return slope(self.sample.target, {"index": index, **self.sample.controls}, rows or self.rows)

    def values_of(self, free: Index) -> Array:
        return self.design.values(self.design.confined(free))

    def rescaled(self, free: Index) -> Array:
        """Return the values of an index that has lost a term, and may have no part left."""
        if free.parts not in self._rescaled:
            self._rescaled[free.parts] = self.values_of(self.design.scaled(free))
        return self._rescaled[free.parts]

    @cached_property
    def orientation(self) -> int:
        """The sign that turns the index so that it should rise with the target."""
        return self.direction or (1 if self.slope(self.values) >= 0 else -1)

    def fit_signed(self, values: Array, direction: int, rows: int | None = None) -> Array:
        """A slope of the wrong sign is set to zero, as a search would have refused it."""
        return self.fit(values * (self.slope(values, rows) * direction >= 0), rows)

    def rmse(self, fitted: Array) -> found.Rmse:
        errors = self.sample.target - fitted
        return found.Rmse(**{window: rmse(errors[self.sample.windows == window]) for window in WINDOWS})

    def compare(self, ours: Array, theirs: Array, *, nested: bool = False) -> found.Comparison:
        test, rows = clark_west if nested else diebold_mariano, slice(self.sample.validation, None)
        return test(self.sample.target[rows], ours[rows], theirs[rows])

    def findings(self, sources: Sequence[GivenQuery], search: found.Search | None) -> found.Findings:
        """`sources` are the user's queries behind this index."""
        sample, seen = self.sample, [given.searched_until for given in sources if given.searched_until]
        if search:
            seen.append(last_day(sample.periods[sample.validation - 1], sample.frequency))
        days, edges = sample.periods, pairwise([0, sample.training, sample.validation, len(sample.periods)])
        windows = (found.Window(start=days[at], end=days[end - 1], periods=end - at) for at, end in edges)
        matrix = SelectionMatrix.from_query(self.free.query)
        model, notes = self._model(max(seen, default=None))
        return found.Findings(
            query=str(self.index.query),
            parts=stored_parts(self.index),
            matrix=None if matrix is None else [list(tokens) for tokens in matrix.dimensions],
            within=None if self.design.within is None else str(self.design.within),
            rmse=self.rmse(self.fitted),
            tracking=tracking(sample, self.values, self.orientation),
            accuracy=self._accuracy[0],
            logit=self._logit[0] if self._logit else None,
            earlier_search=worst_luck(given.luck for given in sources),
            benchmarks=[rival.section for rival in self.benchmarks.values()],
            baselines=[baseline for baseline, _ in self._baselines],
            windows=dict(zip(WINDOWS, windows, strict=True)),
            target=found.Target(
                name=sample.name, mean=sample.mean, deviation=sample.deviation, digest=self.design.digest
            ),
            model=model,
            notes=[*sample.notes, *notes],
            search=search,
        )

    def tables(
        self, series: Mapping[str, Array], models: Mapping[str, Array]
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the run's series, and what its other models predict, each with these further columns."""
        sample, period = self.sample, {"period": pd.to_datetime(self.sample.periods)}
        own = {"window": sample.windows, "target": sample.target, "index": self.values, "fitted": self.fitted}
        rivals = self.benchmarks.values()
        others = {
            **{CONTROL + name: values for name, values in sample.controls.items()},
            **{BENCHMARK + one.section.name: one.fitted for one in rivals},
            **models,
            **{BASELINE + baseline.name: fitted for baseline, fitted in self._baselines},
            **{REFITTED + name: values for name, values in self._accuracy[1].items()},
        }
        chances = {"probability": self._logit[1]} if self._logit else {}
        return pd.DataFrame({**period, **own, **series, **chances}), pd.DataFrame(period | others)

    def _is_constant(self, values: Array) -> bool:
        return bool(np.ptp(values[: self.rows]) < 1e-14)

    def _rival(self, given: GivenIndex) -> Rival:
        """An index competes as it is, and a bare query as the kind of index that it rivals."""
        index, name, direction = self.index.rival(given.query), given.name, self.direction
        if given.is_whole:
            index = given.index.at(self.settings.frequency)
            index = replace(index, filter=replace(index.filter, days_off=self.index.filter.days_off))
            index.kind.check_transform(self.settings.index_transform)
        values, query = self.design.values(index), str(index.query)
        definition = Definition.of(given.index) if given.is_whole else None
        is_constant = self._is_constant(values)
        fitted = self.fit_signed(values * (not is_constant), direction)
        section = found.Benchmark(
            name=name,
            query=query,
            is_constant=is_constant,
            has_wrong_sign=not is_constant and self.slope(values) * direction < 0,
            rmse=self.rmse(fitted),
            comparison=self.compare(self.fitted, fitted),
            definition=definition,
        )
        return Rival(section, values, fitted)

    @cached_property
    def _accuracy(self) -> tuple[found.Accuracy, dict[str, Array]]:
        benchmarks = {BENCHMARK + name: rival.values for name, rival in self.benchmarks.items()}
        return accuracy(self.sample, self.rows, self.values, benchmarks, self.direction)

    @cached_property
    def _logit(self) -> tuple[found.Logit, Array] | None:
        if not is_binary(self.design.target, self.design.settings):
            return None
        benchmarks = {
            BENCHMARK + name: rival.values * (not rival.section.has_wrong_sign)
            for name, rival in self.benchmarks.items()
        }
        return classify(self.sample, self.rows, self.values, benchmarks)

    @cached_property
    def _baselines(self) -> list[tuple[found.Baseline, Array]]:
        """The models with no text in them, and their predictions. Each is fitted again with the index."""
        sample, baselines = self.sample, []
        nested: dict[str, Mapping[str, Array]] = {"mean": {}}
        if sample.controls:
            nested["controls"] = sample.controls
        if not sample.lags:
            nested[OWN_LAG] = {**sample.controls, "lag 1": sample.own_lag}
        for name, columns in nested.items():
            alone = predict(sample.target, columns, self.rows)
            joined = predict(sample.target, {"index": self.values, **columns}, self.rows)
            errors = {"rmse": self.rmse(alone), "rmse_with_index": self.rmse(joined)}
            comparison = self.compare(joined, alone, nested=True)
            baselines.append((found.Baseline(name=name, comparison=comparison, **errors), alone))
        return baselines

    def _model(self, searched_until: date | None) -> tuple[found.Model, list[str]]:
        """Return the fitted model, and notes on it."""
        sample, counted, notes = self.sample, self.counted, []
        if np.linalg.matrix_rank(sample.design[: self.rows]) < sample.design.shape[1]:
            notes.append("A control is constant or repeats the others, so their coefficients mean little.")
        if self.is_constant:  # only a starting query that a search kept gets this far
            notes.append(f"The index {CONSTANT}.")
        columns = {"index": self.values, **sample.controls}
        fitted = coefficients(sample.target, columns, self.rows).tolist()
        used = pd.Index(counted.periods).isin(sample.index_periods)
        hits = [counts[used].sum(1) for counts in counted.hits.values()]
        # Neither part of a topic comes before the other, so the larger stands for both.
        selected = max(hits, key=np.sum) if self.index.topic else hits[0]
        documents = counted.totals[used].sum(1).mean()
        self.index.kind.check_periods(counted, used)
        if documents < _FEW_DOCUMENTS and self.design.store.has_text:
            notes.append(
                f"A period has only {documents:.0f} documents on average. If they are long, ingest them into "
                "a new store as passages of 5 sentences."
            )
        model = found.Model(
            coefficients=dict(zip(["const", *columns], fitted, strict=True)),
            selected_per_period=selected.mean(),
            empty_periods=int((selected == 0).sum()),
            searched_until=searched_until,
        )
        return model, notes
