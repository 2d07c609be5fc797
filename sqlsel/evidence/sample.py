"""The periods and documents that a run rests on, and whether they are enough."""

from collections.abc import Iterator

from sqlsel.evidence.section import Evidence, Section
from sqlsel.periods import plural, range_name
from sqlsel.results.record import Record
from sqlsel.results.run import Run

EXACT = 1e-6  # an RMSE
_SHORT_TEST = 24
_SHORT_SEARCH = 100  # periods, below which the words that a search finds are mostly chance


def section(run: Run) -> Section:
    record, unit = run._record, run._record.definition.frequency
    found = Section("Windows", cautions=list(_little_data(record)))
    for name, window in record.windows.items():
        span = range_name(window.start, window.end, unit)
        name = "training" if name == "train" else name
        found.paragraphs.append(f"The {name} window has {plural(window.periods, unit)}, from {span}.")
    if record.left_out:
        found.paragraphs.append(record.left_out.describe(unit))
    return found


def is_too_short(record: Record) -> bool:
    """Tell whether a search chose its words freely, on too few periods to be trusted."""
    choice = record.search.choice if record.search else None
    seen = record.windows["train"].periods + record.windows["validation"].periods
    if record.search is None or seen >= _SHORT_SEARCH or record.rmse.validation < EXACT:
        return False
    return not (
        record.search.start == "kept" or record.is_of_subject or (choice and choice.chosen == "guided")
    )


def _little_data(record: Record) -> Iterator[str]:
    periods = sum(window.periods for window in record.windows.values())
    if record.model.selected_per_period < 3 or record.model.empty_periods > periods / 4:
        yield (
            f"It rests on few documents: {record.model.selected_per_period:.2g} a period, "
            f"and none in {record.model.empty_periods} of {periods} periods."
        )
    if is_too_short(record):
        yield (
            "The search saw too few periods for its words to be trusted. On so short a sample, name the "
            "subject yourself."
        )
    if record.windows["test"].periods < _SHORT_TEST:
        yield f"The test window has only {record.windows['test'].periods} periods, so its tests are weak."


EVIDENCE = Evidence("sample", section)
