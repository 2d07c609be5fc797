"""A run's evidence in a few plain sentences.

It rests on three questions. Does the index move with the target? Is it more accurate than what costs
nothing? Could the search have found as much in noise?
"""

from collections.abc import Iterator

from sqlsel.evaluation.findings import BENCHMARK, LEVEL, OWN_LAG, Accuracy, Errors, Findings, Logit, Tracking
from sqlsel.periods import plural

_PROMISING = 0.2  # a tracking p-value up to this is worth more data
_SHORT_TEST = 24
_EXACT = 1e-6  # an RMSE
_SHORT_SEARCH = 100  # periods, below which the words that a search finds are mostly chance
_AGREEING = 0.9  # repeated searches whose indices correlate so well found one thing, in whatever words


def verdict(record: Findings, direction: int) -> list[str]:
    """Return the conclusion, and then its reasons. `direction` is the wanted sign, or 0 for either."""
    assert record.tracking and record.accuracy
    wrong_sign = record.model.coefficients["index"] * direction < 0
    return [
        _conclusion(record, record.tracking, record.accuracy, wrong_sign),
        _tracking(record.tracking, direction),
        *([_probabilities(record.logit)] if record.logit else []),
        _own_lag(record.accuracy),
        *_accuracy(record, record.accuracy),
        *_search(record),
        *_cautions(record, direction * wrong_sign),
    ]


def _conclusion(record: Findings, tracking: Tracking, accuracy: Accuracy, wrong_sign: bool) -> str:
    seen, test = record.model.searched_until, record.windows["test"].start
    if seen is not None and seen >= test:
        return (
            f"Do not rely on this test: the query comes from a search that saw the periods up to {seen}, "
            f"and the test window starts at {test}."
        )
    # An index is for when the target is late, so it need not beat the lag.
    rivals = [rival for rival in accuracy.rivals if rival.name != OWN_LAG]
    ratios = {_name(rival): _ratio(accuracy.index.refitted, rival.refitted) for rival in rivals}
    unbeaten = [name for name, ratio in ratios.items() if ratio > 1] + ["the placebos"] * (
        record.luck == "failed"
    )
    faults = [f"it does not beat {' or '.join(unbeaten)}"] * bool(unbeaten)
    faults += ["its slope has the wrong sign"] * wrong_sign
    if wrong_sign and tracking.p_opposite <= LEVEL and not unbeaten:
        return "Be wary of this index: it does well on the test window, but its slope has the wrong sign."
    if tracking.p_value > LEVEL:
        if tracking.p_value <= _PROMISING and not faults:
            return "The index is promising but unproven: that it moves with the target could be chance."
        unshown = (
            "it does not clearly move with the target"
            if tracking.is_tested
            else "the test window is too short"
        )
        return f"Do not rely on this index: {', and '.join([unshown, *faults])}."
    if faults:
        return f"Be wary of this index: it moves with the target, but {', and '.join(faults)}."
    if tied := [name for name, ratio in ratios.items() if ratio == 1]:
        return f"The index is promising but unproven: it moves with the target, but only ties with {tied[0]}."
    if record.luck == "untested":
        return (
            "The index is promising but unproven: it does well on the test window, but its search has not "
            "been put to a full placebo test."
        )
    return "The index holds up on the test window" + (" and against the placebos." if record.luck else ".")


def _tracking(tracking: Tracking, direction: int) -> str:
    signed = ", with the index's sign reversed" * (direction < 0)
    plain = f"In the test window its correlation with the target is {tracking.plain_correlation:z.2f}{signed}"
    if not tracking.is_tested:
        return f"{plain}, on too few periods to test."
    chance = "which could be chance" if tracking.p_value > LEVEL else "which is more than chance"
    return (
        f"{plain}. Net of trend, season and any controls it is {tracking.correlation:z.2f}, {chance} "
        f"({_p(tracking.p_value)})."
    )


def _probabilities(logit: Logit) -> str:
    ours, mean = logit.scores[:2]
    joined = " on the index and the other regressors" * (len(logit.coefficients) > 2)
    brier = f"a Brier score of {ours.brier:.3f}, against {mean.brier:.3f} for a constant probability"
    if ours.auc is None:
        return (
            f"The target is 0 or 1, and always {int(logit.events > 0)} in the test window, so there is no "
            f"AUC. A logit{joined} has {brier}."
        )
    return (
        f"The target is 0 or 1. A logit{joined} has an AUC of {ours.auc:.2f} in the test window, and "
        f"{brier}. That rests on {plural(logit.episodes, 'episode')} of 1."
    )


def _own_lag(accuracy: Accuracy) -> str:
    named, both = {rival.name: rival for rival in accuracy.rivals}, accuracy.with_lag
    lag = named.get(OWN_LAG) or named["controls"]  # which then hold the lags
    helps = (both.p_value or 1) <= LEVEL and both.refitted < lag.refitted
    adds = (
        f"the index {'helps' if helps else 'brings no clear gain'}: the error is "
        f"{_change(both.refitted, lag.refitted)} ({_p(both.p_value)})."
    )
    if OWN_LAG not in named:
        return f"Added to the target's own lags, {adds}"
    better = "The index is more accurate than the target's own lag: its"
    if accuracy.index.refitted >= lag.refitted:
        better = "The target's own lag is more accurate than the index, whose"
    return f"{better} error is {_change(accuracy.index.refitted, lag.refitted)}. Added to the lag, {adds}"


def _accuracy(record: Findings, accuracy: Accuracy) -> Iterator[str]:
    benchmarks = {BENCHMARK + rival.name: rival for rival in record.benchmarks}
    for rival in accuracy.rivals:
        given = benchmarks.get(rival.name)
        if given and given.is_constant:
            yield f"The index of {_name(rival)} never varies, so it is no test: it selects nothing, or all."
        elif given and given.has_wrong_sign:
            yield f"The slope of {_name(rival)} has the wrong sign, so it is no rival, and was given none."
        elif rival.name != OWN_LAG:
            yield _against(_name(rival), "refitted", accuracy.index.refitted, rival.refitted, rival.p_value)
    for half, name in (
        (record.without_weights, "the same kind of query with no weights"),
        (record.without_selection, "weights fitted on all documents"),
    ):
        if half:
            yield _against(name, "test", record.rmse.test, half.rmse.test, half.comparison.p_value)
    if walk := record.walk_forward:
        name, best = min(walk.rivals.items(), key=lambda rival: rival[1])
        yield f"Walking forward, its RMSE is {walk.rmse:.3f}, against {best:.3f} for {name}."


def _search(record: Findings) -> Iterator[str]:
    if record.search and record.search.start == "kept":
        yield "No change to the starting query was reliably better, so it was kept."
    if placebo := record.placebo:
        matched = round(placebo.p_value * (1 + len(placebo.draws))) - 1
        yield (
            f"{'The same search' if record.search else 'The search that it comes from'} did as well on "
            f"{matched} of {len(placebo.draws)} placebo targets, which share the target's trend, season and "
            f"level shifts but are unrelated to the text ({_p(placebo.p_value)})."
            + " It takes 19 placebos to reject at 5%."
            * (1 / (1 + len(placebo.draws)) > LEVEL)
        )
    if record.earlier_search in ("failed", "untested") and (record.search or not placebo):
        how = "failed its" if record.earlier_search == "failed" else "had no full"
        yield f"It builds on the query of an earlier search, which {how} placebo test."
    chosen = [row.chosen for row in record.stability if row.in_query and row.chosen is not None]
    is_settled = record.rmse.validation < _EXACT or (
        record.ensemble and (record.ensemble.agreement or 0) >= _AGREEING
    )
    if (rare := sum(share < 0.5 for share in chosen)) and not is_settled:
        yield (
            f"Of its tokens, {rare} in {len(chosen)} turned up in fewer than half of the repeated searches, "
            "so read little into the exact words."
        )


def is_too_short(record: Findings) -> bool:
    """Tell whether a search chose its words freely, on too few periods to be trusted."""
    choice = record.search.choice if record.search else None
    seen = record.windows["train"].periods + record.windows["validation"].periods
    if record.search is None or seen >= _SHORT_SEARCH or record.rmse.validation < _EXACT:
        return False
    return record.search.start != "kept" and not (
        choice and (choice.chosen == "guided" or "subject" in choice.held_out_r2)
    )


def _cautions(record: Findings, missed_sign: int) -> Iterator[str]:
    if missed_sign:
        sign = "positive" if missed_sign > 0 else "negative"
        yield f"Its slope is not {sign}. Set the sign to any if either direction makes sense."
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


def _against(name: str, which: str, ours: float, theirs: float, p_value: float | None) -> str:
    ratio, is_clear = _ratio(ours, theirs), (p_value or 1) <= LEVEL
    if ratio == 1:
        return f"It is exactly as accurate as {name}."
    if ratio > 1:
        return f"It does not beat {name}: its {which} RMSE is {_change(ours, theirs)}."
    beats, chance = ("beats", "") if is_clear else ("is ahead of", ", which could be chance")
    return f"It {beats} {name}: its {which} RMSE is {_change(ours, theirs)}{chance} ({_p(p_value)})."


def _name(rival: Errors) -> str:
    if rival.name.startswith(BENCHMARK):
        return f"the benchmark {rival.name.removeprefix(BENCHMARK)}"
    return "the validation window's mean" if rival.name == "validation mean" else f"the {rival.name}"


def _ratio(ours: float, theirs: float) -> float:
    return 1.0 if abs(ours - theirs) < 1e-9 else ours / max(theirs, 1e-12)


def _change(ours: float, theirs: float) -> str:
    ratio = _ratio(ours, theirs)
    if ratio >= 2:
        return f"{ratio:.1f} times as high" if ratio < 100 else "over a hundred times as high"
    if ratio == 1:
        return "the same"
    size = f"{abs(ratio - 1):.0%}" if abs(ratio - 1) >= 0.01 else "less than 1%"
    return f"{size} {'lower' if ratio < 1 else 'higher'}"


def _p(value: float | None) -> str:
    return f"p = {value:.3f}"
