"""Every past nowcast of a range of periods, each from what was known on its day.

The models give their estimates from all origins at once. So one history serves all the days on which each
series was equally late, and only a day that is unlike any other needs its own.
"""

from collections import defaultdict
from collections.abc import Hashable
from datetime import date

import numpy as np
import pandas as pd

from sqlsel.coverage import unsettled_periods
from sqlsel.design.regressors import numbered
from sqlsel.errors import option
from sqlsel.nowcasting.documents import CountsSoFar
from sqlsel.nowcasting.estimates import Estimates, briefed, in_percent
from sqlsel.nowcasting.inputs import OWN_HISTORY, Inputs, open_periods
from sqlsel.nowcasting.intervals import FEWEST_ERRORS, TooEarly
from sqlsel.periods import first_day, last_day, moved, ordinal, plural


def replay(
    inputs: Inputs, first: date, last: date, level: float, notes: list[str]
) -> tuple[pd.DataFrame, bool]:
    """Return a row for each period from `first` to `last` that had documents, and whether they are
    probabilities. Each is made at the end of its documents' period, or as far into it as `as_of` is.
    """
    frequency, horizon, today = inputs.frequency, inputs.settings.horizon, inputs.vintage.day
    so_far = inputs.documents.until(today)
    if last == date.max and not today:  # later periods have no outcome, and one nowcast gives them all
        last = first_day(inputs.edges(None)[0].last + 1 + horizon, frequency)
    days = {}
    for number in so_far.counted.numbers.tolist():
        if ordinal(first, frequency) <= number + horizon <= ordinal(last, frequency):
            end = last_day(first_day(number, frequency), frequency)
            days[number + horizon] = (
                moved(today, number - ordinal(today, frequency), frequency) if today else end
            )
    days = {number: day for number, day in days.items() if min(so_far.by_day) <= day <= so_far.today}
    tables, early, is_probability = [], 0, False
    groups = list(_alike(inputs, so_far, days).values())
    while groups:
        group = groups.pop()
        try:
            estimates = _estimates(inputs, days[max(group)], notes)
        except TooEarly:
            early += len(group)
            continue
        history, is_probability = estimates.history, estimates.forecasts.is_probability
        numbers, lasts = (
            np.array([one for one in group.items() if one[0] in history.numbers]).reshape(-1, 2).T
        )
        rows = history.known[np.searchsorted(history.numbers[history.known], lasts, side="right") - 1]
        places, origins = history.numbers.searchsorted(numbers), history.origins.searchsorted(rows)
        is_ready = history.complete.searchsorted(rows, side="right") >= history.needed + FEWEST_ERRORS
        early += int((~is_ready).sum())
        kept = is_ready & estimates.has_documents[places] & (places > rows)
        is_farther = places - rows > history.steps  # a stray value on a day of rest lies between
        groups += [{number: group[number]} for number in numbers[kept & is_farther].tolist()]
        if (kept := kept & ~is_farther).any():
            table = estimates.rows(origins[kept], (places - rows)[kept], [level], notes).table
            tables.append(
                table.assign(as_of=pd.to_datetime([days[number] for number in numbers[kept].tolist()]))
            )
    if not tables:
        raise TooEarly(
            f"No {frequency} of {option.replay} has documents and enough history before it. The documents "
            f"run from {min(so_far.by_day)} to {max(so_far.by_day)}."
        )
    if early:
        notes.append(
            f"Left out of the replay: {plural(early, frequency)} with too little history before them."
        )
    return _with_outcomes(inputs, pd.concat(tables).sort_values("period", ignore_index=True)), is_probability


def _estimates(inputs: Inputs, day: date, notes: list[str]) -> Estimates:
    history, text = inputs.history(day, inputs.documents.until(day), notes)
    return Estimates(history, text, inputs.searched(history))


def _alike(inputs: Inputs, so_far: CountsSoFar, days: dict[int, date]) -> dict[Hashable, dict[int, int]]:
    """Group the periods that one history can serve. Each comes with the target's last whole period then."""
    frequency, horizon, counted = inputs.frequency, inputs.settings.horizon, so_far.counted.numbers
    unsettled = np.array([ordinal(day, frequency) for day in unsettled_periods(so_far.by_day, frequency)])
    target = numbered(inputs.series[0].series, frequency, [])
    groups: dict[Hashable, dict[int, int]] = defaultdict(dict)
    shared = np.intersect1d(counted + horizon, target.index[target.index >= inputs.start])
    trained = ordinal(inputs.record.windows["train"].end, frequency)
    rows = open_periods(target.index.to_numpy(), max(days, default=0), frequency == "day")
    for number, day in days.items():
        if number >= rows[0] and number not in rows:
            continue
        try:
            edges = inputs.edges(day)
        except TooEarly:
            groups[day][number] = number
            continue
        last = edges[0].last
        is_unlike = (
            any(last_day(day, length) != day for length in (frequency, inputs.documents.resolution))
            or ((last - horizon <= unsettled) & (unsettled <= number - horizon)).any()
            or shared.searchsorted(last, side="right") <= OWN_HISTORY + inputs.settings.of_target.span
            or (inputs.index.kind.scoring is not None and number < trained)  # its gaps get that window's mean
        )
        lateness: Hashable = tuple(
            (edge.last - number, edge.share, inputs.scale(one, edge))
            for one, edge in zip(inputs.series, edges, strict=True)
        )
        if frequency == "day":  # days of rest are no steps
            steps = np.diff(rows.searchsorted([last, number], side="right")).item()
            lateness = (lateness, number % 7) if edges[1:] else steps
        groups[day if is_unlike else (lateness, inputs.is_binary(edges[0]))][number] = last
    return groups


def _with_outcomes(inputs: Inputs, table: pd.DataFrame) -> pd.DataFrame:
    frequency, (name, change) = inputs.frequency, briefed(inputs.settings.of_target)
    known = numbered(inputs.series[0].whole(inputs.edges(inputs.vintage.day)[0]), frequency, [])
    numbers = [ordinal(day, frequency) for day in table["period"]]
    table["outcome"] = known.reindex(numbers).to_numpy()
    if name in table:
        changes = change.apply(
            known.iloc[max(known.index.searchsorted(numbers[0]) - change.span, 0) :].loc[: numbers[-1]]
        )
        table[f"{name}_outcome"] = in_percent(change, changes.reindex(numbers).to_numpy())
    return table
