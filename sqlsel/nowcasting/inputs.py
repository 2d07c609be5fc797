"""From a run, its series and its documents to the history that a forecaster is given on some day."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from sqlsel.coverage import partial_periods
from sqlsel.design.ragged import Edge, RaggedSeries, part_known
from sqlsel.design.regressors import Regressors, latest, numbered
from sqlsel.design.sample import needed_past
from sqlsel.design.settings import DesignSettings
from sqlsel.design.vintage import Vintage
from sqlsel.errors import SqlselError, option
from sqlsel.evaluation.probability import is_binary
from sqlsel.indices.formulas import Array
from sqlsel.indices.index import Index
from sqlsel.nowcasting.documents import CountsSoFar, Documents, by_target_period
from sqlsel.nowcasting.history import Bridge, History
from sqlsel.nowcasting.intervals import FEWEST_ERRORS, TooEarly
from sqlsel.periods import first_day, ordinal, plural, range_name
from sqlsel.readers.tables.series import to_periods
from sqlsel.results.reuse import level_difference
from sqlsel.results.run import Run

OWN_HISTORY = 36  # periods that new counts must share with the target to be fitted on alone
_LONGER_PAST = 120  # periods of the target before the training window, which an autoregression may use


class Inputs:
    """All that the user gave. A day of None stands for today, with all that the files hold."""

    def __init__(
        self,
        run: Run,
        index: Index,
        documents: Documents,
        target: pd.Series,
        settings: DesignSettings,
        vintage: Vintage,
    ) -> None:
        self.record = record = run.record
        self.documents, self.settings, self.vintage, self.frequency = (
            documents,
            settings,
            vintage,
            settings.frequency,
        )
        self.index, series = index, run.series
        self.own = series.set_index(series["period"].map(lambda day: ordinal(day, self.frequency)))["index"]
        self.start = ordinal(record.windows["train"].start, self.frequency)
        regime = [] if settings.regime is None else [settings.regime.rename(record.settings["regime"])]
        given = [target.rename(record.target.name), *settings.controls, *regime]
        self.series = [RaggedSeries(one, self.frequency) for one in given]
        vintage.check_names([str(one.name) for one in given])

    def edges(self, day: date | None) -> list[Edge]:
        """Return those of the target, each control and the regime."""
        edges = []
        for one in self.series:
            edges.append(one.edge(day and self.vintage.cutoff(str(one.series.name), day, self.frequency)))
            if one.whole(edges[-1]).empty:
                raise TooEarly(
                    f"No whole {self.frequency} of {one.series.name} was known on {day or date.today()}. "
                    f"Give its whole history, or change {option.as_of} or {option.delay}."
                )
        return edges

    def searched(self, history: History) -> int:
        """Count the rows that a search behind the run saw."""
        seen = self.record.model.searched_until
        return int(history.numbers.searchsorted(ordinal(seen, self.frequency), side="right")) if seen else 0

    def history(
        self, day: date | None, so_far: CountsSoFar, notes: list[str]
    ) -> tuple[History, pd.DataFrame]:
        """Return the history and, in the same rows, what `by_target_period` says of their documents."""
        edges, transform = self.edges(day), self.settings.of_target
        target, *others = (
            to_periods(one.whole(edge), self.frequency)[0]
            for one, edge in zip(self.series, edges, strict=True)
        )
        for at, whole in enumerate((target, *others)):
            if (last := ordinal(whole.index[-1].date(), self.frequency)) < edges[at].last:
                edges[at] = edges[at]._replace(last=last, share=0.0)
                notes.append(
                    f"{whole.name} lacks values in its last {self.frequency}, which counts as unknown."
                )
        count = len(self.settings.controls)
        settings = replace(
            self.settings, controls=tuple(others[:count]), regime=next(iter(others[count:]), None)
        )
        needed, series = self._past(target, edges[0])
        text = by_target_period(self.index, self.record, self.own, so_far, settings)
        numbers = open_periods(series.index.to_numpy(), text.index[-1], self.frequency == "day")
        regressors = Regressors.at(numbers, settings, []).with_calendar(self.record.model.coefficients)
        text, levels = text.reindex(numbers), transform.scaled(series).reindex(numbers)
        index = text["index"]
        if index[transform.change(transform.scaled(needed)).index].count() < OWN_HISTORY:
            index = self._with_own(index, regressors, so_far.today, notes)
        last = int(np.flatnonzero(levels.notna())[-1])
        controls = [
            _bridge(one, edge, numbered(values, self.frequency, []), numbers, last, self.scale(one, edge))
            for one, edge, values in zip(self.series[1:], edges[1:], settings.controls, strict=False)
        ]
        history = History(
            levels=levels,
            index=index.to_numpy(),
            regressors=regressors,
            is_sound=text["is_short"].ne(True).to_numpy() & (numbers >= self.start),
            fullness=text["fullness"].fillna(1).to_numpy(),
            first=int(numbers.searchsorted(self.start)) if self.record.settings["start"] else 0,
            is_binary=self.is_binary(edges[0]),
            target=_bridge(
                self.series[0], edges[0], series, numbers, last, np.log if transform.is_logged else np.asarray
            ),
            controls=controls,
        )
        if len(history.complete) < history.needed + FEWEST_ERRORS:
            raise TooEarly(
                f"Only {plural(len(history.complete), self.frequency)} have the target, documents and every "
                f"control, and an interval needs {history.needed + FEWEST_ERRORS}. Give the target's whole "
                f"history, or a later {option.as_of}."
            )
        return history, text

    def is_binary(self, edge: Edge) -> bool:
        """Judge the target by its published values. Where the run's was 0 or 1, they may be its means."""
        values = self.series[0].series.iloc[: edge.out]
        return bool(values.between(0, 1).all()) if self.record.logit else is_binary(values, self.settings)

    def scale(self, control: RaggedSeries, edge: Edge) -> Callable[[Array], Array]:
        """Beside a target in logarithms, a control that has always been positive is in logarithms too."""
        is_logged = self.settings.of_target.is_logged and control.series.to_numpy()[: edge.out].min() > 0
        return np.log if is_logged else np.asarray

    def late_series(self, day: date | None, newest: int) -> list[str]:
        """Say which series end inside a period, and which controls end before the `newest` period of text."""
        notes, frequency, then = [], self.frequency, f"As of {day}, " if day else ""
        for at, (one, edge) in enumerate(zip(self.series, self.edges(day), strict=True)):
            name, ends = one.series.name, one.series.index[edge.out - 1].date()
            is_bridged = at <= len(self.settings.controls)
            if has_part := ordinal(ends, frequency) > edge.last:
                period = first_day(edge.last + 1, frequency)
                named = range_name(period, period, frequency)
                notes.append(
                    f"{then}{name} ends on {ends}, so part of {named} is estimated."
                    if is_bridged
                    else part_known(name, f"ends on {ends}", period, frequency)
                )
            if at and edge.last < newest and not (has_part and is_bridged):
                period = first_day(edge.last, frequency)
                notes.append(f"{name} is known up to the {frequency} of {period}, and is held at that value.")
        return notes

    def _past(self, target: pd.Series, edge: Edge) -> tuple[pd.Series, pd.Series]:
        """Return the target as far back as the run's regression needs it, and as far as any model does."""
        series, days = numbered(target, self.frequency, []), self.series[0].whole(edge).index.date
        if self.series[0].is_finer and first_day(series.index[0], self.frequency) in partial_periods(
            dict.fromkeys(days, 1), self.frequency
        ):
            series = series.iloc[1:]
        needed = needed_past(series, self.start, self.settings)
        older = series.iloc[: len(series) - len(needed)].iloc[-_LONGER_PAST:]
        if self.settings.of_target.is_logged:  # older values must not fail the logarithm
            older = older.iloc[np.flatnonzero(older <= 0).max(initial=-1) + 1 :]
        return needed, series.iloc[len(series) - len(needed) - len(older) :]

    def _with_own(self, index: pd.Series, regressors: Regressors, today: date, notes: list[str]) -> pd.Series:
        numbers = regressors.numbers
        own = self.own.reindex(numbers).where(
            numbers - self.settings.horizon < ordinal(today, self.frequency)
        )
        own = pd.Series(regressors.signed(own.to_numpy()), numbers)  # the run's has the regime's sign already
        if difference := level_difference(own, index):
            raise SqlselError(
                f"{difference} Give counts that share {plural(OWN_HISTORY, self.frequency)} with the target, "
                "so that the model is fitted to them alone."
            )
        if (index.isna() & own.notna()).any():
            notes.append("These documents cover few periods, so the run's own index stands in for the rest.")
        return index.fillna(own)


def open_periods(known: Array, newest: int, are_days: bool) -> Array:
    """Number the periods up to the newest, and one at least after the `known`, less any days of rest."""
    numbers = np.arange(known[0], max(known[-1] + 7, newest) + 1)
    if are_days:
        counts = np.bincount(known % 7, minlength=7)
        numbers = numbers[(10 * counts > counts.max())[numbers % 7] | np.isin(numbers, known)]
    return numbers[numbers <= max(numbers[numbers > known[-1]][0], newest)]


def _bridge(
    ragged: RaggedSeries,
    edge: Edge,
    values: pd.Series,
    numbers: Array,
    last: int,
    scale: Callable[[Array], Array],
) -> Bridge:
    """`values` are the series' whole periods by number, and `last` is the row of the target's last."""
    whole = carried = newest = latest(values, numbers)
    if ragged.is_finer:
        carried, newest = (
            np.where(numbers <= edge.last, one, np.nan) for one in ragged.carried(numbers + 1, edge.share)
        )
    reach = int(numbers.searchsorted(edge.last, side="right")) - 1 - last
    with np.errstate(divide="ignore", invalid="ignore"):
        whole, carried, newest = map(scale, (whole, carried, newest))
    if not np.isfinite(newest[last + min(reach, 0)]) and np.isfinite(whole[last + min(reach, 0)]):
        raise SqlselError(f"The latest value of {ragged.series.name} has no logarithm. Check the file.")
    return Bridge(whole, carried, newest, reach, ragged.is_finer)
