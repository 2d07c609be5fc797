"""The test window's correlation again: in its parts, and without an episode, a term or a source."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
import pandas as pd

from sqlsel.compiler.spelling import spelled
from sqlsel.evaluation.assessment import Assessment
from sqlsel.evaluation.findings import (
    SIZABLE,
    Check,
)
from sqlsel.evaluation.regression import correlation
from sqlsel.evaluation.verdict import Effect
from sqlsel.evidence.section import Chart, Evidence, Section, Table, Trial
from sqlsel.indices.counting import without_sources
from sqlsel.indices.formulas import Array
from sqlsel.indices.pruning import without_each
from sqlsel.periods import range_name
from sqlsel.query.matrix import SelectionMatrix
from sqlsel.results.record import Record
from sqlsel.results.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PARTS, _FEWEST = 3, 8  # the most parts, and the fewest periods in one
_EPISODE = 5  # an episode is one part in so many of the window
_MOST_TERMS = 40  # outside a selection matrix, where each costs a pass over the text
_MOST_SOURCES = 30
_CARRIED = 0.5  # of the correlation: if less is left without an episode, that episode carries it
_CHECKS = {
    "part": "Each part of the window",
    "without episode": "Without the largest episode",
    "without term": "Without each term",
    "without source": "Without each source",
}


class _Variant(NamedTuple):
    kind: Literal["part", "episode", "term", "source"]
    name: str
    values: Array  # of the index, up to the last period; NaN leaves a period out
    part: str | None = None


def measure(trial: Trial) -> list[Check]:
    assessment, notes = trial.assessment, trial.notes
    sample, checks = assessment.sample, []
    target, sign = sample.target[sample.validation :], assessment.orientation
    for one in (*_in_time(assessment), *_terms(assessment, notes), *_sources(assessment, notes)):
        kept = np.isfinite(index := sign * one.values[-len(target) :])
        found = correlation(index[kept], target[kept])
        checks.append(
            Check(kind=one.kind, name=one.name, periods=kept.sum(), correlation=found, part=one.part)
        )
    return checks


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
        for (name, token), rest in pruned.items():
            yield _Variant("term", token, assessment.rescaled(rest), name if len(free.lists) > 1 else None)


def _sources(assessment: Assessment, notes: list[str]) -> Iterator[_Variant]:
    design, index = assessment.design, assessment.index
    others = without_sources(index, design.store, _MOST_SOURCES, design.known)
    if len(others) == _MOST_SOURCES:
        notes.append(f"Only the {_MOST_SOURCES} largest sources were each left out in turn.")
    for source, counted in others.items():
        regressor = design.regressor(counted, index.kind)
        values = regressor.values(counted.counts)[:, 0]
        yield _Variant("source", source or "(no source)", np.where(regressor.rows < 0, np.nan, values))


def section(run: Run) -> Section | None:
    record = run._record
    if not (record.robustness and record.tracking):
        return None
    found, whole = Section("Robustness"), record.tracking.plain_correlation
    for one in record.robustness:
        if one.kind == "episode" and whole >= SIZABLE and (one.correlation or 0) < _CARRIED * whole:
            rest = "nothing is left to correlate"
            if one.correlation is not None:
                rest = f"the correlation is {one.correlation:z.2f}, and not {whole:.2f}"
            found.reasons.append((Effect.PROVISO, "one episode carries it"))
            found.cautions.append(f"One episode carries it: without {one.name}, {rest}.")
    found.tables["robustness"] = Table(
        "The test correlation in parts, and without an episode, a term or a source",
        _table(record),
        "The correlation of index and target in each part of the test window, and in all of it without its "
        "largest episode, one term or one source. The episode is the fifth that adds most to the covariance.",
    )
    caption = "The test correlation under each check. The line is that of the whole window."
    found.charts["robustness"] = Chart(_draw, caption)
    return found


def _table(record: Record) -> pd.DataFrame:
    assert record.tracking
    rows: list[tuple] = [
        ("whole window", "", record.windows["test"].periods, record.tracking.plain_correlation)
    ]
    for one in record.robustness:
        name = spelled(one.name, record.spellings) if one.kind == "term" else one.name
        if one.part:
            name += f" (#{one.part})"
        rows.append(
            ("part" if one.kind == "part" else f"without {one.kind}", name, one.periods, one.correlation)
        )
    return pd.DataFrame(rows, columns=["check", "name", "periods", "correlation"]).astype(
        {"correlation": float}
    )


def _draw(run: Run, width: float) -> "Figure":
    """Draw a row of dots for each kind of check, and name the lowest of each."""
    from sqlsel.figures import drawing

    table = _table(run.record)
    whole, groups = table["correlation"].iloc[0], table[1:].dropna().groupby("check", sort=False)
    figure, axes = drawing.canvas(width, 0.7 + 0.42 * max(len(groups), 1))
    axes.axvline(whole, color=drawing.COLOURS[1], linewidth=1)
    axes.axvline(0, color=drawing.GREY, linewidth=0.6)
    names = []
    for at, (check, rows) in enumerate(groups):
        axes.plot(
            rows["correlation"],
            [-at] * len(rows),
            "o",
            color=drawing.COLOURS[0],
            alpha=0.65,
            markersize=4.5,
            mew=0,
        )
        lowest = drawing.label(
            rows["name"][rows["correlation"].idxmin()], 30 if width > drawing.COLUMN else 20
        )
        names.append(
            f"{_CHECKS[check]}\nlowest: {lowest}" if len(rows) > 1 else f"{_CHECKS[check]}\n{lowest}"
        )
    axes.set_yticks(-np.arange(len(names)), names, fontsize=7.5)
    axes.set(ylim=(0.5 - max(len(names), 1), 0.5), xlabel="Test correlation")
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    return figure


EVIDENCE = Evidence("robustness", section, measure)
