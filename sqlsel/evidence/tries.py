"""One try in twenty passes by chance, so the others on the same test window count against a run."""

from sqlsel.evaluation.findings import LEVEL
from sqlsel.evaluation.verdict import Effect
from sqlsel.evidence.section import Evidence, Section
from sqlsel.periods import plural
from sqlsel.results.run import Run
from sqlsel.results.wording import p_text
from sqlsel.tabletext import some


def section(run: Run) -> Section | None:
    looks, tracking = run._record.looks, run._record.tracking
    if not (looks and tracking):
        return None
    count = len(looks.runs)
    found = Section("Other tries")
    found.cautions.append(
        f"{plural(count, 'other run')} beside this one ({some(looks.runs, 3)}) tested the same target on "
        f"overlapping periods. As the best of {count + 1} tries, its {p_text(tracking.p_value)} for tracking "
        f"would be {p_text(looks.p_value)} (Bonferroni)."
    )
    if looks.p_value > LEVEL:
        found.reasons.append((Effect.PROVISO, f"as one of {count + 1} tries it could be chance"))
    return found


EVIDENCE = Evidence("looks", section)
