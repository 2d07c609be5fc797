"""What qualifies a verdict: an episode, other tries, other splits, unstable words, and too little data."""

from collections.abc import Iterator

from sqlsel.evaluation.findings import LEVEL, SIZABLE, Check, Findings
from sqlsel.evaluation.wording import p_text
from sqlsel.periods import plural
from sqlsel.tabletext import some

_CARRIED = 0.5  # of the correlation: if less is left without an episode, that episode carries it
_SHORT_TEST = 24
_EXACT = 1e-6  # an RMSE
_SHORT_SEARCH = 100  # periods, below which the words that a search finds are mostly chance
_AGREEING = 0.9  # repeated searches whose indices correlate so well found one thing, in whatever words


def carrying_episode(record: Findings) -> Check | None:
    whole = record.tracking.plain_correlation if record.tracking else 0
    episodes = (one for one in record.robustness if one.kind == "episode" and whole >= SIZABLE)
    return next((one for one in episodes if (one.correlation or 0) < _CARRIED * whole), None)


def is_too_short(record: Findings) -> bool:
    """Tell whether a search chose its words freely, on too few periods to be trusted."""
    choice = record.search.choice if record.search else None
    seen = record.windows["train"].periods + record.windows["validation"].periods
    if record.search is None or seen >= _SHORT_SEARCH or record.rmse.validation < _EXACT:
        return False
    return record.search.start != "kept" and not (
        choice and (choice.chosen == "guided" or "subject" in choice.held_out_r2)
    )


def cautions(record: Findings, missed_sign: int) -> Iterator[str]:
    """The gravest come first."""
    yield from _looks(record)
    yield from _episode(record)
    if missed_sign:
        sign = "positive" if missed_sign > 0 else "negative"
        yield f"Its slope is not {sign}. Set the sign to any if either direction makes sense."
    yield from _little_data(record)
    if repeats := record.repeats:
        found, passed = [one.correlation for one in repeats], sum(one.p_value <= LEVEL for one in repeats)
        yield (
            f"In {plural(len(repeats), 'repeat')} of the search with other seeds and splits, the test "
            f"correlation was from {min(found):z.2f} to {max(found):z.2f}, and more than chance in {passed}."
        )
    chosen = [row.chosen for row in record.stability if row.in_query and row.chosen is not None]
    is_settled = record.rmse.validation < _EXACT or (
        record.ensemble and (record.ensemble.agreement or 0) >= _AGREEING
    )
    if (rare := sum(share < 0.5 for share in chosen)) and not is_settled:
        yield (
            f"Of its tokens, {rare} in {len(chosen)} turned up in fewer than half of the repeated searches, "
            "so read little into the exact words."
        )


def _looks(record: Findings) -> Iterator[str]:
    if (looks := record.looks) and record.tracking:
        count, alone = len(looks.runs), p_text(record.tracking.p_value)
        yield (
            f"{plural(count, 'other run')} beside this one ({some(looks.runs, 3)}) tested the same target on "
            f"overlapping periods. As the best of {count + 1} tries, its {alone} for tracking "
            f"would be {p_text(looks.p_value)} (Bonferroni)."
        )


def _episode(record: Findings) -> Iterator[str]:
    if (episode := carrying_episode(record)) and record.tracking:
        rest, whole = "nothing is left to correlate", record.tracking.plain_correlation
        if episode.correlation is not None:
            rest = f"the correlation is {episode.correlation:z.2f}, and not {whole:.2f}"
        yield f"One episode carries it: without {episode.name}, {rest}."


def _little_data(record: Findings) -> Iterator[str]:
    periods = sum(window.periods for window in record.windows.values())
    if record.model.selected_per_period < 3 or record.model.empty_periods > periods / 4:
        yield (
            f"It rests on few documents: {record.model.selected_per_period:.2g} a period, "
            f"and none in {record.model.empty_periods} of {periods} periods."
        )
    if is_too_short(record):
        yield (
            "The search saw too few periods for its words to be trusted. On so short a sample, name the "
            "subject yourself, and build a direction index about it."
        )
    if record.windows["test"].periods < _SHORT_TEST:
        yield f"The test window has only {record.windows['test'].periods} periods, so its tests are weak."
