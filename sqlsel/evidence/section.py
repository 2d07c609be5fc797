"""What a kind of evidence is, and what it gives the verdict, the screen, the summary and the report."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from sqlsel.evaluation.assessment import Assessment
from sqlsel.evaluation.verdict import Effect
from sqlsel.indices.formulas import Array
from sqlsel.indices.index import Index
from sqlsel.query.matrix import SelectionMatrix
from sqlsel.results.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Trial:
    """An index on the test window, with what else its search gave. Indices come without the fixed query."""

    assessment: Assessment
    members: Sequence[Index] = ()  # of an ensemble
    walked: Mapping[int, Index] = field(default_factory=dict)  # by the observation that each first predicts
    stages: Sequence[tuple[int, int | None, SelectionMatrix]] = ()  # dimensions, epoch and winner
    # A measure may add to these: notes, and columns of the run's two stored tables.
    notes: list[str] = field(default_factory=list)
    series: dict[str, Array] = field(default_factory=dict)
    models: dict[str, Array] = field(default_factory=dict)


class Table(NamedTuple):
    title: str
    frame: pd.DataFrame
    note: str  # so that it can be read alone
    is_detail: bool = False  # which the summary leaves out, and the report folds
    most_rows: int | None = None  # that the summary, a page of LaTeX and the printed report show


class Chart(NamedTuple):
    draw: Callable[[Run, float], "Figure"]  # given a width in inches; it imports matplotlib itself
    caption: str
    is_narrow: bool = False  # whether it takes a column, and not the page's width


@dataclass
class Section:
    title: str
    reasons: list[tuple[Effect, str]] = field(default_factory=list)  # that bear on the verdict's grade
    sentences: list[str] = field(default_factory=list)  # of the verdict
    cautions: list[str] = field(default_factory=list)  # which end the verdict, and which the screen shows
    answer: str = ""  # to one of the screen's questions
    advice: list[str] = field(default_factory=list)  # on the screen alone
    paragraphs: list[str] = field(default_factory=list)  # in the summary and the report
    tables: dict[str, Table] = field(default_factory=dict)
    charts: dict[str, Chart] = field(default_factory=dict)


class Evidence(NamedTuple):
    """What `measure` returns is stored in the run's record under `name`, as JSON."""

    name: str
    section: Callable[[Run], Section | None]  # None for a run that has no such evidence
    measure: Callable[[Trial], Any] | None = None
    describe: Callable[[Run, Section], None] | None = None  # adds tables and paragraphs that are slow to make
