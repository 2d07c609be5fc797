"""The search again, with other seeds and other splits of its periods."""

import pandas as pd

from sqlsel.evaluation.findings import LEVEL
from sqlsel.evidence.section import Evidence, Section, Table
from sqlsel.periods import plural
from sqlsel.results.run import Run
from sqlsel.results.wording import part_columns


def section(run: Run) -> Section | None:
    record = run._record
    if not (repeats := record.repeats):
        return None
    found, passed = [one.correlation for one in repeats], sum(one.p_value <= LEVEL for one in repeats)
    caution = (
        f"In {plural(len(repeats), 'repeat')} of the search with other seeds and splits, the test "
        f"correlation was from {min(found):z.2f} to {max(found):z.2f}, and more than chance in {passed}."
    )
    table = pd.DataFrame(
        {"seed": one.seed, "test_start": one.test.start, "periods": one.test.periods}
        | one.model_dump(include={"correlation", "p_value", "agreement"})
        | part_columns(record, one.parts)
        for one in repeats
    )
    note = (
        "The search again, with other seeds and test windows. The p-value is that of the tracking test, and "
        "agreement is the correlation with this run's index over all periods."
    )
    tables = {"repeats": Table("The search with other seeds and splits", table, note)}
    return Section("Repeats", cautions=[caution], tables=tables)


EVIDENCE = Evidence("repeats", section)
