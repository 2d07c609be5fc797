"""What a nowcast returns, and how it reads."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from sqlsel.design.transform import Transform
from sqlsel.inspection.display import Printable
from sqlsel.nowcasting.estimates import briefed
from sqlsel.periods import ordinal, spoken
from sqlsel.results.nowcasts import track_record
from sqlsel.workflows.nowcast import Outlook

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CSV_DIGITS = 7


@dataclass(frozen=True, repr=False, eq=False)
class Nowcast(Printable):
    """Estimates of the periods that have text but no target, in the target's own units; or past ones."""

    table: pd.DataFrame
    verdict: str  # the conclusion of the run's
    warnings: tuple[str, ...]
    _outlook: Outlook
    _levels: tuple[float, ...]
    _name: str
    _transform: Transform

    @property
    def summary(self) -> pd.DataFrame:
        """For a replay: the errors of the nowcast, with and without text, and of the last published value."""
        if "outcome" not in self.table:
            return pd.DataFrame()
        is_probability = self._outlook.is_probability
        return track_record(self.table, is_logged=self._transform.is_logged, is_probability=is_probability)

    def figure(self) -> "Figure":
        """Draw fan charts of the level and its change, or a replay's estimates beside their outcomes."""
        from sqlsel.figures.fan import Panel, fan_chart
        from sqlsel.figures.replay import replay_chart

        outlook = self._outlook
        if outlook.past is None:
            return replay_chart(
                self.table,
                self._name,
                self._levels[-1],
                is_logged=self._transform.is_logged,
                is_probability=outlook.is_probability,
            )
        past, titles = outlook.past.set_index("period"), self._titles()
        panels = [
            Panel(
                titles[column],
                past[f"target{suffix}"],
                past[f"estimate{suffix}"],
                self.table[column],
                self.table[f"{column}_without_text" if suffix else "without_text"],
                {} if outlook.is_probability else dict(zip(self._levels, bounds.swapaxes(0, 1), strict=True)),
            )
            for (column, bounds), suffix in zip(outlook.bounds.items(), ("", "_change"), strict=False)
        ]
        return fan_chart(panels, self.table, self._transform.frequency, self.verdict)

    def _heading(self) -> str:
        return " ".join([self.verdict, *self.warnings])

    def _sentences(self) -> Iterator[str]:
        """Put the last period's estimates in words."""
        row, titles, frequency = self.table.iloc[-1], self._titles(), self._transform.frequency
        period = spoken(row["period"].date(), frequency)
        if self._outlook.is_probability:
            yield (
                f"For {period}, the nowcast gives {self._name} a probability of {row['estimate']:.0%}, or "
                f"{row['without_text']:.0%} without the text."
            )
            return

        def number(value: float, table: pd.DataFrame) -> str:
            return f"{value:z,.{self._decimals(table)}f}".replace("-", "−")

        for column, table in zip(titles, self._sections().values(), strict=False):
            estimate, lower, upper, without = (
                number(table[name].iloc[-1], table) for name in ("estimate", "lower", "upper", "without_text")
            )
            what = f"The nowcast of {self._name} for {period} is"
            if column != "estimate":
                what = f"The {titles[column].lower()}{',' if self._transform.is_logged else ''} is put at"
            interval = f"a {100 * self._levels[-1]:g}% interval from {lower} to {upper}"
            yield f"{what} {estimate}, with {interval}, or {without} without the text."
        if self._outlook.past is not None:
            known = self._outlook.past["period"].iloc[-1].date()
            value = number(row["last_published"], self.table)
            yield f"The last known value is {value}, for {spoken(known, frequency)}."
            if ordinal(row["period"], frequency) - ordinal(known, frequency) > 1:
                yield f"The {frequency}s in between are estimates too."

    def _decimals(self, table: pd.DataFrame) -> int:
        if "rmse" in table:
            return max(3, _places(table["rmse"].min(), 3))
        return _decimals(table) if "lower" in table else 2

    def _rounded(self) -> pd.DataFrame:
        """Leave out the digits that only rounding errors fill."""
        table, needed = self.table.copy(), _decimals(self.table) + 2
        for name in table.select_dtypes(float):
            table[name] = [round(value, max(_places(value, _CSV_DIGITS), needed)) for value in table[name]]
        return table

    def _titles(self) -> dict[str, str]:
        change, transform = briefed(self._transform)
        since = (
            f"{transform.span} {transform.frequency}s" if transform.span > 1 else f"the {transform.frequency}"
        )
        unit = ", in percent" if transform.is_logged else ""
        return {
            "estimate": f"Probability that {self._name} is 1" if self._outlook.is_probability else self._name,
            change: f"{change.replace('_', ' ').capitalize()} over {since}{unit}",
        }

    def _sections(self) -> dict[str, pd.DataFrame]:
        """A replay's summary comes last."""
        table, is_replay, sections = self.table, "outcome" in self.table, dict[str, pd.DataFrame]()
        names, interval = ["without_text", "last_published", "outcome", "documents", "under_way"], ""
        if not self._outlook.is_probability:
            names, interval = ["lower", "upper", *names], f", with a {100 * self._levels[-1]:g}% interval"
        for column, title in self._titles().items():
            if column in table and not (is_replay and sections):
                prefix = "" if column == "estimate" else f"{column}_"
                own = {prefix + name: name for name in names if prefix + name in table}
                shown = table[["period", column, *own]]
                sections[title + interval] = shown.rename(columns=own | {column: "estimate"})
        if not (summary := self.summary).empty:
            first, last = table.dropna(subset="outcome")["period"].iloc[[0, -1]].dt.date
            sections[f"The record from {first} to {last}"] = summary
        return sections


def _decimals(table: pd.DataFrame) -> int:
    """Show two digits of half an interval, and no more than six of the estimate."""
    if table.empty:
        return 0
    half, size = (table["upper"] - table["lower"]).median() / 2, table["estimate"].abs().max()
    return _places(max(half, 1e-4 * size if half < 1e-9 * size else 0), 2)


def _places(value: float, digits: int) -> int:
    """Count the decimals that give a value so many significant digits."""
    return max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value and math.isfinite(value) else 0
