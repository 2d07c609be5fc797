"""Could the search have found as much in noise?"""

from typing import TYPE_CHECKING

import numpy as np

from sqlsel.evaluation.findings import LEVEL
from sqlsel.evaluation.verdict import Effect
from sqlsel.evidence.section import Chart, Evidence, Section
from sqlsel.results.run import Run
from sqlsel.results.wording import p_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def section(run: Run) -> Section:
    record, placebo = run._record, run._record.placebo
    found, answer = Section("Placebos"), "There was no search."
    if record.luck == "untested":
        answer = "That was not fully tested, which takes 19 placebos."
        found.reasons = [(Effect.UNPROVEN, "its search has not been put to a full placebo test")]
    elif record.luck == "failed":
        answer = "Yes, an earlier search that it builds on failed its placebo test."
        found.reasons = [(Effect.BEATEN, "the placebos")]
    elif record.luck == "passed":
        answer = "No, the search that it comes from passed its placebo test."
    if placebo:
        draws, p = len(placebo.draws), p_text(placebo.p_value)
        count = f"did as well on {round(placebo.p_value * (1 + draws)) - 1} of {draws} placebo targets"
        if record.luck == ("passed" if placebo.p_value <= LEVEL else "failed"):
            answer = f"{'No' if record.luck == 'passed' else 'Yes'}. It {count} ({p})."
        search = "The same search" if record.search else "The search that it comes from"
        found.sentences.append(
            f"{search} {count}, which share the target's trend, season and level shifts but are unrelated to "
            f"the text ({p})."
        )
        if 1 / (1 + draws) > LEVEL:
            found.sentences[-1] += " It takes 19 placebos to reject at 5%."
        caption = (
            "The same search, on targets that keep the real one's trend, season and level shifts but are "
            "unrelated to the text. A real link stands to the right of them."
        )
        found.charts["placebo"] = Chart(_draw, caption, is_narrow=True)
    if record.earlier_search in ("failed", "untested") and (record.search or not placebo):
        how = "failed its" if record.earlier_search == "failed" else "had no full"
        found.sentences.append(f"It builds on the query of an earlier search, which {how} placebo test.")
    found.answer = f"Could the search have found as much in noise? {answer}"
    return found


def _draw(run: Run, width: float) -> "Figure":
    from matplotlib.ticker import MaxNLocator

    from sqlsel.figures import drawing

    found = run.record.placebo
    assert found is not None
    figure, axes = drawing.canvas(width, 2.5)
    offsets = np.array([*found.draws, found.statistic]) - found.statistic
    step = max(float(np.ptp(offsets)), 0.05) / min(30, 10 + len(found.draws) // 3)
    # An edge at the real target's value, so that the bars to its right are the placebos that did as well.
    bins = found.statistic + step * np.arange(offsets.min() // step - 1, offsets.max() // step + 3)
    *_, bars = axes.hist(found.draws, bins.tolist(), color=drawing.LIGHT, edgecolor="white", linewidth=0.6)
    line = axes.axvline(found.statistic, color=drawing.COLOURS[1], linewidth=1.4)
    axes.set(xlabel=found.measure[0].upper() + found.measure[1:], ylabel="Placebo targets")
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.grid(axis="y")
    drawing.legend(
        axes, [(bars, f"{len(found.draws)} placebos"), (line, f"Real target (p = {found.p_value:.3f})")], 2
    )
    return figure


EVIDENCE = Evidence("placebo", section)
