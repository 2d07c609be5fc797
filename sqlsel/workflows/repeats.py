"""A run's search again, with other seeds and other splits of its periods."""

import warnings
from dataclasses import replace

import numpy as np

from sqlsel.design.design import Design, line_up
from sqlsel.errors import SqlselError, SqlselWarning
from sqlsel.evaluation.assessment import Assessment
from sqlsel.evaluation.findings import Repeat
from sqlsel.evaluation.regression import correlation
from sqlsel.periods import last_day
from sqlsel.results.settings import Settings
from sqlsel.workflows.searches import search_at

_EARLIEST, _LATEST = 0.5, 0.85  # shares of the periods, between which the other test windows start


def repeats(main: Assessment, settings: Settings, notes: list[str]) -> list[Repeat]:
    """The first keeps the run's windows. Each has a test window of its own, which its search does not see."""
    method, found = settings.method, []
    assert method is not None
    for count in range(method.repeats):
        share = _EARLIEST + (_LATEST - _EARLIEST) * (count - 0.5) / max(method.repeats - 1, 1)
        again = replace(settings, method=replace(method.without_evidence(), seed=method.seed + count + 1))
        try:
            with warnings.catch_warnings(action="ignore", category=SqlselWarning):  # the run gave its own
                found.append(_repeat(main, _split(main.design, share) if count else main.design, again))
        except SqlselError as error:
            notes.append(f"Repeat {count + 1} of the search was left out. {error}")
    return found


def _split(design: Design, share: float) -> Design:
    sample = design.sample
    end = last_day(sample.periods[int(share * len(sample.periods)) - 1], sample.frequency)
    windows = replace(design.settings, train_end=None, validation_end=str(end))
    return replace(
        line_up(design.store, design.filter, design.target, windows, design.kind), known=design.known
    )


def _repeat(main: Assessment, design: Design, settings: Settings) -> Repeat:
    assert settings.method is not None
    [searched] = search_at(design, settings, [design.sample.validation]).values()
    assessment = Assessment(design, searched.chosen)
    found = assessment.findings([], None)
    assert found.tracking
    _, ours, theirs = np.intersect1d(
        main.sample.observed.numbers, design.sample.observed.numbers, return_indices=True
    )
    return Repeat(
        query=found.query,
        parts=found.parts,
        seed=settings.method.seed,
        test=found.windows["test"],
        correlation=found.tracking.plain_correlation,
        p_value=found.tracking.p_value,
        agreement=correlation(main.values[ours], assessment.values[theirs]),
    )
