"""Signs that a nowcast should not be trusted: the index has decayed, or the last value does better."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from sqlsel.compiler.compile import counts_sql
from sqlsel.errors import option
from sqlsel.evaluation.surrogates import residuals
from sqlsel.indices.formulas import Array
from sqlsel.nowcasting.forecaster import PastErrors
from sqlsel.nowcasting.history import History
from sqlsel.periods import plural
from sqlsel.query.nodes import Query, any_of, leaves
from sqlsel.results.record import Record, search_behind
from sqlsel.store.store import Store

_LATEST, _FEWEST = 24, 12  # periods
_WEAK = 0.25  # of the earlier correlation
_WORSE = 1.25  # times the RMSE
_FADED = 0.2  # of the share of documents in the run's training and validation windows
_EXPECTED = 10  # documents, under which a word's absence could be chance


def lost_track(history: History, searched: int, slope: float) -> list[str]:
    """Compare the index's correlation with the target in the latest periods with that before them."""
    rows = history.complete
    latest = rows[rows >= searched][-min(_LATEST, len(rows) // 2) :]
    if len(latest) < _FEWEST + history.columns.shape[1] - 2:
        return []
    now, before = (np.sign(slope) * _correlation(history, part) for part in (latest, rows[rows < latest[0]]))
    if now > max(_WEAK * before, 0):
        return []
    return [
        f"The index has stopped tracking: over the latest {plural(len(latest), history.transform.frequency)} "
        f"with both, its correlation with the target is {now:z.2f}, where it was {before:z.2f}."
    ]


def beaten_by_last_value(history: History, past: PastErrors) -> list[str]:
    """Compare the errors one step ahead with those of the target's previous value."""
    rows, errors = past.at(1)
    changes = history.levels.diff().to_numpy()[rows]
    if history.regressors.settings.lags or history.transform.span or len(rows) < _FEWEST or not changes.any():
        return []
    if (ratio := np.sqrt(errors @ errors / (changes @ changes))) < _WORSE:
        return []
    return [
        f"Past estimates erred {ratio:.1f} times as much as the target's last value did. For a better "
        f"number, evaluate the run with {option.lags:1}, and use that run here."
    ]


def saw_later_text(record: Record, today: date) -> list[str]:
    if (seen := search_behind(record)[0]) and seen > today:
        return [
            f"The query comes from a search that saw the periods up to {seen}, so this is no true replay."
        ]
    if record.windows["train"].end > today and (record.tone or record.model.source_scales):
        return ["The run took its tone's limits or its scales from later text, so this is no true replay."]
    return []


def _correlation(history: History, rows: Array) -> float:
    """Net of the controls, the calendar and the lags."""
    columns = history.columns.iloc[rows]
    both = np.column_stack([columns["index"], history.transformed.iloc[rows]])
    index, target = residuals(both, columns.drop(columns="index").to_numpy()).T
    return float(index @ target / max(np.linalg.norm(index) * np.linalg.norm(target), 1e-12))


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
    named = f" ({', '.join(faded)})" * bool(faded)
    return [f"{what} under a fifth of the share of documents that it had in the run{named}. Search again."]
