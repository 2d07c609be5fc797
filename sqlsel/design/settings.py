"""The settings that turn a target and a corpus into a regression's data."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import pandas as pd

from sqlsel.declarations import DATE, QUERIES, QUERY, SERIES, declared, setting
from sqlsel.indices.regressor import Transform
from sqlsel.periods import Frequency
from sqlsel.query.given import GivenQuery

Sign = Literal["positive", "negative", "any"]


@dataclass(frozen=True)
class Windows:
    title: ClassVar[str] = "periods and windows"

    frequency: Frequency = setting("month", "The length of a period. A finer target is averaged.")
    start: str | None = setting(None, "The first period of the training window, such as 2000-01.", DATE)
    train_end: str | None = setting(None, "Its last period; by default it has 51% of the periods.", DATE)
    validation_end: str | None = setting(None, "The validation window's last; by default it has 18%.", DATE)
    end: str | None = setting(None, "The test window's last; by default the last with text and target.", DATE)


@dataclass(frozen=True)
class DesignSettings(Windows):
    title: ClassVar[str] = "the regression"

    within: GivenQuery | None = setting(None, "A fixed query that selected documents must also match.", QUERY)
    benchmarks: tuple[GivenQuery, ...] = setting((), "A query to beat. There may be several.", QUERIES)
    controls: tuple[pd.Series, ...] = setting((), "A series to control for. There may be several.", SERIES)
    lags: int = setting(0, "How many of the target's own latest values to control for.", ge=0)
    trend: bool = setting(False, "Add a linear trend to the regression.")
    season: bool = setting(False, "Add seasonal terms, such as one for each month of the year.")
    horizon: int = setting(0, "How many periods ahead of the index the target is.", ge=0)
    transform: Transform = setting("none", "Take the target's logarithm, its change, or both.")
    index_transform: Transform = setting("none", "The same for the index.")
    sign: Sign = setting("positive", "The sign that the index's slope should have.")
    fit_on: Literal["train+validation", "train"] = setting(
        "train+validation", "The windows that the final coefficients are estimated on."
    )


def plain_settings() -> list[str]:
    """Name the settings that a record holds as they were given, which whatever reuses its run takes over."""
    return [
        name
        for name, one in declared(DesignSettings).items()
        if one.form not in (DATE, QUERY, QUERIES, SERIES)
    ]
