"""Does the index move with the target in the test window?"""

from collections.abc import Iterator

from sqlsel.evaluation.findings import (
    LEVEL,
    SIZABLE,
    Tracking,
)
from sqlsel.evaluation.verdict import Effect
from sqlsel.evidence.section import Evidence, Section
from sqlsel.results.record import Record
from sqlsel.results.run import Run
from sqlsel.results.wording import (
    p_text,
)

_PROMISING = 0.2  # a p-value up to this is worth more data


def section(run: Run) -> Section | None:
    record = run._record
    if not (tracking := record.tracking):
        return None
    found = Section("Tracking", reasons=list(_reasons(record, tracking)))
    answer = "The data cannot say" if _cannot_say(tracking) or not tracking.is_tested else "Not clearly"
    if tracking.p_value <= LEVEL:
        answer = "Yes"
    plain = f"{tracking.plain_correlation:z.2f}"
    if record.wanted_sign < 0:
        plain += ", with the index's sign reversed"
    net, p = f"{tracking.correlation:z.2f}", p_text(tracking.p_value)
    sentence, brief = (
        f"In the test window its correlation with the target is {plain}",
        f"The test correlation is {plain}",
    )
    if tracking.untestable == "constant":
        sentence = brief = "The target does not vary in the test window, so there is nothing to track"
    elif not tracking.is_tested:
        sentence, brief = (f"{one}, on too few periods to test" for one in (sentence, brief))
    elif tracking.untestable:
        sentence += ". That is all in a few shifts of the target's level, such as one recession makes"
        brief += ", but all in a few shifts of level"
    else:
        sentence += f". Net of trend, season and any controls it is {net}, which "
        needed = f"; on this window it would take {tracking.needed:.2f}" if tracking.needed else ""
        sentence += f"is more than chance ({p})" if answer == "Yes" else f"could be chance ({p}{needed})"
        brief += f", and {net} net of trend and season ({p})"
    found.sentences, found.answer = [f"{sentence}."], f"Does it move with the target? {answer}. {brief}."
    return found


def _cannot_say(tracking: Tracking) -> bool:
    """Tell a window that holds too little to test from an index that does not track."""
    return tracking.p_value > LEVEL and (tracking.correlation >= SIZABLE or tracking.untestable is not None)


def _reasons(record: Record, tracking: Tracking) -> Iterator[tuple[Effect, str]]:
    seen, test = record.model.searched_until, record.windows["test"].start
    if seen is not None and seen >= test:
        search = f"the query comes from a search that saw the periods up to {seen}"
        yield Effect.VOID, f"{search}, and the test window starts at {test}"
    if record.has_wrong_sign and tracking.p_opposite <= LEVEL:
        yield Effect.REVERSED, "it moves against the target"
    if not tracking.is_tested:
        yield Effect.UNTRACKED, "the test window is too short"
    elif _cannot_say(tracking):
        lack = "no change in it" if tracking.untestable == "constant" else "too few episodes to test"
        yield Effect.UNTESTABLE, f"the test window holds {lack}"
        yield Effect.UNTRACKED, "the data cannot say whether it moves with the target"
    elif tracking.p_value > LEVEL:
        yield Effect.UNTRACKED, "it does not clearly move with the target"
    if LEVEL < tracking.p_value <= _PROMISING:
        yield Effect.WEAK, "that it moves with the target could be chance"


EVIDENCE = Evidence("tracking", section)
