"""A run's series in the units of the target's file."""

import numpy as np
import pandas as pd

from sqlsel.design.design import Design
from sqlsel.design.regressors import numbered
from sqlsel.design.sample import needed_past


def own_units(design: Design, series: pd.DataFrame) -> pd.DataFrame:
    """A fitted change is added to the real level that it starts from. A transform's own scale comes too."""
    sample, settings = design.sample, design.settings
    transform, numbers = settings.of_target, sample.observed.numbers
    given = needed_past(numbered(design.target, settings.frequency, []), numbers[0], settings).loc[
        : numbers[-1]
    ]
    target, fitted = (
        sample.mean + sample.deviation * series[name].to_numpy() for name in ("target", "fitted")
    )
    before = given.iloc[np.searchsorted(given.index, numbers - transform.span, side="right") - 1]
    levels = transform.level(fitted, transform.scaled(before).to_numpy(), numbers - before.index.to_numpy())
    table = series[["period", "window"]].assign(
        target=given[numbers].to_numpy(), fitted=transform.unscaled(levels), index=series["index"]
    )
    if settings.transform != "none":
        table = table.assign(transformed_target=target, transformed_fitted=fitted)
    return table.join(series.filter(["probability"]))
