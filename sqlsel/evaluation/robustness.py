"""The test window's correlation again: in its parts, and without an episode, a term or a source."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from sqlsel.design.topics import count_topics
from sqlsel.evaluation.assessment import Assessment
from sqlsel.evaluation.findings import Check
from sqlsel.indices.formulas import Array
from sqlsel.indices.pruning import without_each
from sqlsel.periods import range_name
from sqlsel.query.matrix import SelectionMatrix

_PARTS, _FEWEST = 3, 8  # the most parts, and the fewest periods in one
_EPISODE = 5  # an episode is one part in so many of the window
_MOST_TERMS = 40  # outside a selection matrix, where each costs a pass over the text
_MOST_SOURCES = 30


class _Variant(NamedTuple):
    kind: Literal["part", "episode", "term", "source"]
    name: str
    values: Array  # of the index, up to the last period; NaN leaves a period out
    part: str | None = None


def robustness(assessment: Assessment, notes: list[str]) -> list[Check]:
    sample, checks = assessment.sample, []
    target, sign = sample.target[sample.validation :], assessment.orientation
    for one in (*_in_time(assessment), *_terms(assessment, notes), *_sources(assessment, notes)):
        kept = np.isfinite(index := sign * one.values[-len(target) :])
        found = correlation(index[kept], target[kept])
        checks.append(
            Check(kind=one.kind, name=one.name, periods=kept.sum(), correlation=found, part=one.part)
        )
    return checks


def correlation(one: Array, other: Array) -> float | None:
    """Pearson's, or None where either does not vary."""
    if len(one) < 3 or min(np.ptp(one), np.ptp(other)) < 1e-12:
        return None
    return float(np.corrcoef(one, other)[0, 1])


def _in_time(assessment: Assessment) -> Iterator[_Variant]:
    """The largest episode is the stretch that adds most to the covariance."""
    sample, test = assessment.sample, slice(assessment.sample.validation, None)
    index, target, days = assessment.values[test], sample.target[test], sample.periods[test]
    if (parts := min(_PARTS, len(index) // _FEWEST)) < 2:
        return

    def named(rows: Array) -> str:
        return range_name(days[rows[0]], days[rows[-1]], sample.frequency)

    every, length = np.arange(len(index)), len(index) // _EPISODE
    for rows in np.array_split(every, parts):
        yield _Variant("part", named(rows), np.where(np.isin(every, rows), index, np.nan))
    products = assessment.orientation * (index - index.mean()) * (target - target.mean())
    rows = np.convolve(products, np.ones(length), "valid").argmax() + np.arange(length)
    yield _Variant("episode", named(rows), np.where(np.isin(every, rows), np.nan, index))


def _terms(assessment: Assessment, notes: list[str]) -> Iterator[_Variant]:
    free, pruned = assessment.free, without_each(assessment.free)
    slow = [key for key in pruned if not SelectionMatrix.from_query(free.lists[key[0]])]
    if len(slow) > _MOST_TERMS:
        notes.append(f"The index was not tried without each of its {len(slow)} terms, as they are too many.")
        pruned = {key: one for key, one in pruned.items() if key not in slow}
    if len(pruned) > 1:
        count_topics(assessment.design, list(pruned.values()))
        for (name, token), rest in pruned.items():
            yield _Variant("term", token, assessment.rescaled(rest), name if len(free.lists) > 1 else None)


def _sources(assessment: Assessment, notes: list[str]) -> Iterator[_Variant]:
    design, index = assessment.design, assessment.index
    others = index.without_sources(design.store, design.settings.frequency, _MOST_SOURCES, design.known)
    if len(others) == _MOST_SOURCES:
        notes.append(f"Only the {_MOST_SOURCES} largest sources were each left out in turn.")
    for source, counted in others.items():
        regressor = design.regressor(counted, index.kind)
        values = regressor.values(counted.counts)[:, 0]
        yield _Variant("source", source or "(no source)", np.where(regressor.rows < 0, np.nan, values))
