"""Signs that a nowcast should not be trusted: the index has decayed, or the last value does better."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from sqlsel.compiler.compile import counts_sql
from sqlsel.evaluation.findings import LEVEL
from sqlsel.evaluation.surrogates import residuals
from sqlsel.indices.formulas import Array
from sqlsel.nowcasting.forecasts import PastErrors
from sqlsel.nowcasting.history import History
from sqlsel.periods import days_of, first_day, last_day, plural, range_name
from sqlsel.query.nodes import Query, any_of, leaves
from sqlsel.results.record import Record
from sqlsel.store.store import Store

_LATEST, _FEWEST = 24, 12  # periods
_WEAK = 0.25  # of the earlier slope
_PLAIN, _CLEAR = 3, 2  # standard errors: of that slope, and of its fall
_WORSE = 1.25  # times the RMSE
_FADED = 0.2  # of the share of documents in the run's training and validation windows
_EXPECTED = 10  # documents, under which a word's absence could be chance


class _Link(NamedTuple):
    """The regression of the index on the target, whose slope stays when the target merely grows quiet."""

    slope: float
    error: float  # its standard error
    correlation: float


def lost_track(history: History, searched: int, record: Record) -> list[str]:
    """Warn if the index once clearly followed the target, and has clearly not in the latest periods."""
    rows = history.complete
    latest = rows[rows >= searched][-min(_LATEST, len(rows) // 2) :]
    if len(latest) < _FEWEST + history.columns.shape[1] - 2:
        return []
    earlier = rows[rows < latest[0]]
    if (earlier >= searched).sum() >= _LATEST:
        earlier = earlier[earlier >= searched]
    elif searched and record.luck != "passed" and not (record.tracking and record.tracking.p_value <= LEVEL):
        return []  # only the periods that chose its words speak for it
    sign = np.sign(record.model.coefficients["index"])
    now, before = _link(history, latest, sign), _link(history, earlier, sign)
    has_fallen = before.slope - now.slope > _CLEAR * np.hypot(now.error, before.error)
    if before.slope <= _PLAIN * before.error or now.slope > _WEAK * before.slope or not has_fallen:
        return []
    frequency = history.transform.frequency
    first, last = (first_day(int(number), frequency) for number in history.numbers[earlier[[0, -1]]])
    return [
        f"The index has stopped tracking: over the latest {plural(len(latest), frequency)} "
        f"with both, its correlation with the target is {now.correlation:z.2f}, where it was "
        f"{before.correlation:z.2f} over {range_name(first, last, frequency)}. "
        "The run's verdict is of its whole test window."
    ]


def _link(history: History, rows: Array, sign: float) -> _Link:
    """Net of the controls, the calendar and the lags. Persistent series count as fewer periods (Bartlett)."""
    columns = history.columns.iloc[rows]
    both = np.column_stack([sign * columns["index"], history.transformed.iloc[rows]])
    index, target = residuals(both, columns.drop(columns="index").to_numpy()).T
    if np.ptp(target) <= 1e-9 * np.abs(both[:, 1]).max():
        return _Link(0, np.inf, 0)
    rest = index - (slope := index @ target / (target @ target)) * target
    persistence = np.clip(np.prod([one[1:] @ one[:-1] / (one @ one or 1) for one in (rest, target)]), 0, 0.95)
    periods = (len(rows) - columns.shape[1]) * (1 - persistence) / (1 + persistence)
    correlation = slope * np.linalg.norm(target) / max(np.linalg.norm(index), 1e-12)
    return _Link(slope, np.sqrt(rest @ rest / (target @ target) / max(periods, 1)), correlation)


def beaten_by_last_value(history: History, past: PastErrors, step: int) -> list[str]:
    """Compare the errors at a step with those of the value that had been published last at the time."""
    rows, errors = past.at(step)
    changes = history.levels.to_numpy()[rows] - history.target.latest[rows - step]
    if len(rows) < _FEWEST or not changes.any():
        return []
    if not (ratio := np.sqrt(errors @ errors / (changes @ changes))) >= _WORSE:
        return []
    return [
        f"Past estimates {plural(step, history.transform.frequency)} ahead of the target erred {ratio:.1f} "
        f"times as much as the target's last value did. Prefer that value."
    ]


def no_probability(record: Record, is_probability: bool) -> list[str]:
    if record.logit is None or is_probability:
        return []
    return ["The run's target is 0 or 1, and these estimates are no probabilities. Check the file."]


def saw_later_text(record: Record, day: date | None) -> list[str]:
    """Warn if anything that the run settled rests on text from after a day that is looked back to."""
    if day is None:
        return []
    if (seen := record.model.searched_until) and seen > day:
        return [
            f"The query comes from a search that saw the periods up to {seen}, so this is no true replay."
        ]
    trained, validated = (
        last_day(record.windows[name].end, record.settings["frequency"]) for name in ("train", "validation")
    )
    base = record.definition.base and last_day(
        min(days_of(record.definition.base)[1], date.today()), record.settings["frequency"]
    )
    settled = {
        "tone's limits": record.definition.tone and trained,
        "scales": base or (record.index.kind.halves and validated),
    }
    return [
        f"The run took its {what} from text up to {until}, so this is no true replay."
        for what, until in settled.items()
        if until and until > day
    ]


def faded_words(store: Store, queries: Sequence[Query], record: Record) -> list[str]:
    """Warn if the query, or a third of its terms, has all but left the latest periods' documents."""
    frequency, windows = record.settings["frequency"], record.windows

    def has_faded(query: Query) -> bool:
        rows = store.connection.execute(counts_sql(store, query, frequency)).fetchall()
        early = [row[1:] for row in rows if windows["train"].start <= row[0] <= windows["validation"].end]
        late = [row[1:] for row in rows if row[0] > windows["validation"].end][-_FEWEST:]
        if not early or not late:
            return False
        (was, of), (selected, total) = np.sum(early, axis=0), np.sum(late, axis=0)
        return bool((expected := total * was / of) >= _EXPECTED and selected < _FADED * expected)

    terms = leaves(any_of(queries))
    faded = [str(term) for term in terms if has_faded(term)]
    if any(map(has_faded, queries)):
        what = "The query has faded from the corpus: it selects"
    elif faded and 3 * len(faded) >= len(terms):
        what = f"Of the query's {len(terms)} terms, {len(faded)} have faded from the corpus: each is in"
    else:
        return []
    named = f" ({', '.join(faded)})" if faded else ""
    return [f"{what} under a fifth of the share of documents that it had in the run{named}. Search again."]
