"""What a nowcast would have said in the test window."""

from typing import TYPE_CHECKING

from sqlsel.design.settings import DesignSettings
from sqlsel.evidence.section import Chart, Evidence, Section, Table
from sqlsel.results.nowcasts import COVERAGE, stored_nowcasts, track_record
from sqlsel.results.record import Record
from sqlsel.results.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def section(run: Run) -> Section | None:
    table, unit = (
        track_record(stored_nowcasts(run._models), **_scale(run._record)),
        run._record.definition.frequency,
    )
    if table.empty:
        return None
    note = (
        "Past nowcasts of the test window, in the target's own units. What the text adds is the gap between "
        "the first two rows. The intervals are meant to hold 90% of the outcomes. Text is worth more when "
        "the target is later, which `sqlsel nowcast DB RUN TARGET --replay --delay 2` shows."
    )
    caption = (
        f"What a nowcast would have said at the end of each {unit} of the test window that has documents, "
        f"knowing the target and any controls up to the {unit} before. The figures are today's, with their "
        "revisions."
    )
    tables = {"nowcasts": Table("The record of past nowcasts", table, note, is_detail=True)}
    return Section("As a nowcast", tables=tables, charts={"nowcasts": Chart(_draw, caption)})


def _scale(record: Record) -> dict[str, bool]:
    is_logged = DesignSettings(transform=record.settings["transform"]).of_target.is_logged
    return {"is_logged": is_logged, "is_probability": record.logit is not None}


def _draw(run: Run, width: float) -> "Figure":
    from sqlsel.figures.replay import replay_chart

    record = run._record
    return replay_chart(
        stored_nowcasts(run._models), record.target.name, COVERAGE, **_scale(record), width=width
    )


EVIDENCE = Evidence("nowcasts", section)
