"""A new kind of evidence is one value in a list, and reaches every output."""

from pathlib import Path

import pandas as pd

import sqlsel
from sqlsel.api.demo import PLANTED
from sqlsel.evaluation.verdict import Effect, Grade, Reason
from sqlsel.evidence import kinds
from sqlsel.evidence.section import Chart, Evidence, Section, Table
from sqlsel.report.screen import screen


def measure(trial):
    return {"peak": float(trial.assessment.values.max())}


def draw(run, width):
    from sqlsel.figures.drawing import canvas

    return canvas(width, 2)[0]


def section(run):
    found = run.record.highest
    return Section(
        "The peak",
        reasons=[(Effect.PROVISO, "it has a peak")],
        cautions=[f"It peaks at {found['peak']:.2f}."],
        tables={"peak": Table("Its height", pd.DataFrame([found]), "The highest value.")},
        charts={"peak": Chart(draw, "A peak.")},
    )


def test_a_registered_kind_reaches_the_verdict_the_screen_the_summary_the_tables_and_the_report(
    news, planted, tmp_path
):
    kinds.EVIDENCE.append(Evidence("highest", section, measure))
    try:
        sqlsel.evaluate(news, PLANTED, planted, out=tmp_path)
        run = sqlsel.load(tmp_path)
        said = f"It peaks at {run.series['index'].max():.2f}."
        assert run.conclusion.grade == Grade.HOLDS_UP and run.record.verdict[0].endswith("but it has a peak.")
        assert run.conclusion.reasons == (
            Reason(evidence="highest", effect=Effect.PROVISO, detail="it has a peak"),
        )
        assert said in run.verdict and said in screen(run, "") and "Its height" in run.summary()
        assert "peak" in run.tables and "peak" in run.figures()
        assert "table-peak.tex" in [path.name for path in run.report(tmp_path, tables="tex")]
        assert all(
            text in Path(tmp_path, "report.html").read_text() for text in ("The highest value.", "A peak.")
        )
    finally:
        kinds.EVIDENCE.pop()
