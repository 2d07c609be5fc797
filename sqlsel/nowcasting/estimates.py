"""The estimates from every origin of a history, as rows of a table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from sqlsel.design.transform import Transform
from sqlsel.indices.formulas import Array
from sqlsel.nowcasting.combination import combination
from sqlsel.nowcasting.forecasts import PastErrors
from sqlsel.nowcasting.history import History
from sqlsel.nowcasting.intervals import half_widths, out_of_sample
from sqlsel.periods import first_day


class Rows(NamedTuple):
    table: pd.DataFrame
    bounds: dict[str, Array]  # of `estimate` and of the change, each by row, level and side


def briefed(transform: Transform) -> tuple[str, Transform]:
    """Name the change that goes with a transform's scale, and return the transform that takes it."""
    name = "annualized_growth" if transform.is_annualized else "growth" if transform.is_logged else "change"
    return name, replace(transform, span=transform.span or 1)


def in_percent(transform: Transform, changes: Array) -> Array:
    """Turn changes in a logarithm into growth in percent. Other changes stay."""
    return 100 * np.expm1(changes) if transform.is_logged and not transform.is_annualized else changes


class Estimates:
    def __init__(self, history: History, text: pd.DataFrame, searched: int) -> None:
        self.history, self._text, self._searched = history, text, searched
        self.has_documents = (text["documents"] > 0).to_numpy()
        self.forecasts, without = (combination(history, with_index=one) for one in (True, False))
        self._name, self._change = briefed(history.transform)
        self._levels = self.forecasts.levels, without.levels
        self._changes = tuple(map(self._changes_of, self._levels))
        outcomes = history.levels.to_numpy()
        self.errors = [PastErrors.of(history, one, outcomes) for one in self._levels]
        outcomes = self._change.change(history.levels.dropna()).reindex(history.numbers).to_numpy()
        self._change_errors = [PastErrors.of(history, one, outcomes) for one in self._changes]

    def rows(self, origins: Array, steps: Array, levels: Sequence[float], notes: list[str]) -> Rows:
        """Return a row for each origin, which is counted among the origins, with its step."""
        history, own = self.history, self.history.transform.unscaled
        places, at = history.origins[origins] + steps, (origins, steps - 1)
        text, (estimate, without) = self._text.iloc[places], (one[at] for one in self._levels)
        change, change_without = (one[at] for one in self._changes)
        if self.forecasts.is_probability:
            bounds = {"estimate": _possible(estimate, levels)}
        else:
            widths, of_change = self._widths(origins, steps, levels, notes)[..., None] * [-1, 1]
            bounds = {
                "estimate": own(estimate[:, None, None] + widths),
                self._name: in_percent(self._change, change[:, None, None] + of_change),
            }
        frequency = history.transform.frequency
        table = {
            "period": pd.to_datetime([first_day(n, frequency) for n in history.numbers[places].tolist()]),
            "estimate": own(estimate),
            "lower": bounds["estimate"][:, -1, 0],
            "upper": bounds["estimate"][:, -1, 1],
            "documents": text["documents"].to_numpy().round().astype(int),
            "under_way": text["under_way"].to_numpy(bool),
            **({"transformed": change} if history.transform.span else {}),
            "last_published": own(history.target.latest[history.origins[origins]]),
            "without_text": own(without),
        }
        if self._name in bounds:
            table |= {
                self._name: in_percent(self._change, change),
                f"{self._name}_lower": bounds[self._name][:, -1, 0],
                f"{self._name}_upper": bounds[self._name][:, -1, 1],
                f"{self._name}_without_text": in_percent(self._change, change_without),
            }
        return Rows(pd.DataFrame(table), bounds)

    def past(self) -> pd.DataFrame:
        """Return each known period's target and its change, and what was estimated of both a step before."""
        history, own = self.history, self.history.transform.unscaled
        known, (rows, missed) = history.levels.dropna(), self.errors[0].at(1)
        changes, (places, off) = self._change.change(known), self._change_errors[0].at(1)
        columns = {
            "target": own(known),
            "estimate": own(history.levels.iloc[rows] - missed),
            "target_change": in_percent(self._change, changes),
            "estimate_change": in_percent(self._change, changes[history.numbers[places]] - off),
        }
        table = pd.DataFrame(columns).sort_index()
        return table.assign(
            period=pd.to_datetime([first_day(n, history.transform.frequency) for n in table.index])
        )

    def _changes_of(self, paths: Array) -> Array:
        changes = np.empty_like(paths)
        for step in range(1, paths.shape[1] + 1):
            base, elapsed = self.history.base(paths, step, self._change.span)
            changes[:, step - 1] = self._change.rate(paths[:, step - 1] - base, elapsed)
        return changes

    def _widths(self, origins: Array, steps: Array, levels: Sequence[float], notes: list[str]) -> Array:
        """Return half of each interval, for the level and then the change, by row and level."""
        history, widths = self.history, np.empty((2, len(origins), len(levels)))
        growth = 0.5 if history.transform.span else 0  # a random walk's
        for origin in np.unique(origins).tolist():
            own = origins == origin
            ours, changes = (
                out_of_sample(errors.until(origin), without.until(origin), self._searched)
                for errors, without in (self.errors, self._change_errors)
            )
            widths[0, own] = half_widths(ours, steps[own], levels, growth, notes)
            widths[1, own] = half_widths(changes, steps[own], levels, 0, [], may_narrow=True)
        noise = self._text["noise"].fillna(0).to_numpy()[history.last + 1 :] * self.forecasts.slope**2
        spread = [
            _passed_on(noise, history.transform.span),
            self._change.rate(np.sqrt(noise), self._change.span),
        ]
        spreads = np.array(spread)[:, steps - 1] * (origins == len(history.origins) - 1)
        return np.hypot(widths, spreads[:, :, None] * ndtri(0.5 + np.divide(levels, 2)))


def _possible(chances: Array, levels: Sequence[float]) -> Array:
    """Reach from a probability to each outcome that is too likely to be ruled out at a level."""
    chances, rest = chances[:, None], 1 - np.array(levels)
    return np.stack([np.where(1 - chances > rest, 0, chances), np.where(chances > rest, 1, chances)], axis=2)


def _passed_on(variances: Array, span: int) -> Array:
    """Return, by step, the deviation that periods with too few documents add. A change passes its own on."""
    variances = variances.copy()
    for step in range(span or len(variances), len(variances)):
        variances[step] += variances[step - span]
    return np.sqrt(variances)
