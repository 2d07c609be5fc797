"""The documents so far: each period's index, and whether it has its usual number of them."""

from collections.abc import Callable, Mapping
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from sqlsel.coverage import partial_periods, thin_periods
from sqlsel.design.settings import DesignSettings
from sqlsel.indices.counts import unsettled
from sqlsel.indices.index import Index
from sqlsel.indices.tally import Tally
from sqlsel.periods import Frequency, ordinal
from sqlsel.results.record import Record

_USUAL = 12  # the whole periods before one, which show how many documents it should have


class CountsSoFar(NamedTuple):
    counted: Tally
    by_day: Mapping[date, float]  # all documents
    today: date


class Documents(NamedTuple):
    until: Callable[[date | None], CountsSoFar]  # what there was at the end of a day, or all that there is
    resolution: Frequency = "day"  # the length of time whose documents arrive together

    @classmethod
    def of(cls, counted: Tally, by_day: Mapping[date, float], frequency: Frequency) -> "Documents":
        """Take a store's counts. To be cut inside a period, they must be by day."""

        def until(day: date | None) -> CountsSoFar:
            if day is None:
                return CountsSoFar(counted, by_day, date.today())
            days = {one: count for one, count in by_day.items() if one <= day}
            return CountsSoFar(counted.until(day, frequency), days, day)

        return cls(until)


def by_target_period(
    index: Index, record: Record, own: pd.Series, so_far: CountsSoFar, settings: DesignSettings
) -> pd.DataFrame:
    """Describe each period's documents, in the row of the period that they predict. `own` is the run's index.

    `noise` is the variance that too few documents add to the index. Half the variance of its change from one
    period to the next bounds that of a whole period, and a share of the documents has it over that share.
    """
    counted, frequency = so_far.counted, settings.frequency
    values, sizes = index.values(counted), counted.totals.sum(axis=1)
    numbers = counted.numbers + settings.horizon
    if np.isnan(values).any():
        trained = pd.Series(values[numbers <= ordinal(record.windows["train"].end, frequency)])
        values = np.where(np.isnan(values), np.nan_to_num(trained.mean()), values)
    partial, thin = partial_periods(so_far.by_day, frequency), thin_periods(so_far.by_day, frequency)
    under_way = counted.numbers >= ordinal(so_far.today + timedelta(days=1), frequency)
    under_way[-1] |= counted.periods[-1] in partial
    is_short = under_way | np.array([day in thin for day in counted.periods])
    transform, is_change = settings.of_index, settings.of_index.is_change
    whole = transform._replace(is_change=False).apply(values, sizes)[~is_short]
    if len(whole) <= _USUAL:  # too few to show it, so the run's own periods do
        whole = own.to_numpy().cumsum() if is_change else own.abs().to_numpy()
    usual = pd.Series(sizes).mask(is_short).ffill().rolling(_USUAL, min_periods=1).median().fillna(0)
    lacking = is_short * np.maximum(usual.to_numpy() / sizes - 1, 0)
    columns = {
        "index": transform.apply(values, sizes),
        "documents": sizes,
        "under_way": under_way,
        "is_short": is_short | (is_change & np.append(False, is_short[:-1])),
        "fullness": 1 / (1 + lacking),
        "noise": lacking * np.mean(np.diff(whole[-5 * _USUAL :]) ** 2) / 2,
    }
    is_known = ~unsettled(index, counted)
    return pd.DataFrame(columns, numbers).assign(index=np.where(is_known, columns["index"], np.nan))
