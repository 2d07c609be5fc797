"""A run's evidence in a few plain sentences."""

from collections.abc import Iterator

from sqlsel.design.settings import Sign
from sqlsel.evaluation.findings import Baseline, Benchmark, Findings

LEVEL = 0.05
_SHORT_TEST = 24


def verdict(record: Findings, sign: Sign) -> list[str]:
    """Return the conclusion, and then its reasons."""
    return [_conclusion(record, sign), *_accuracy(record), *_search(record), *_cautions(record, sign)]


def _conclusion(record: Findings, sign: Sign) -> str:
    seen, test = record.model.searched_until, record.windows["test"].start
    if seen is not None and seen >= test:
        return (
            f"Do not rely on this test: the query comes from a search that saw the periods up to {seen}, "
            f"and the test window starts at {test}."
        )
    plain = _plain_model(record)
    clear = all(
        test.p_value <= LEVEL for test in (plain.comparison, *(b.comparison for b in record.benchmarks))
    )
    failures = [f"the {plain.name}"] if _ratio(record.rmse.test, plain.rmse.test) >= 1 else []
    if any(_ratio(record.rmse.test, rival.rmse.test) > 1 for rival in record.benchmarks):
        failures.append("the benchmark" if len(record.benchmarks) == 1 else "every benchmark")
    if record.placebo and _can_reject(record) and record.placebo.p_value > LEVEL:
        if not failures and clear:
            return (
                "Be wary of this index: it does well on the test window, but it does not beat the placebos."
            )
        failures.append("the placebos")
    if failures:
        return f"Do not rely on this index: it does not beat {' or '.join(failures)}."
    if not clear:
        return "The index is promising but unproven: its lead on the test window could be chance."
    if _wrong_sign(record, sign):
        return "Be wary of this index: it does well on the test window, but its slope has the wrong sign."
    if record.search and not (record.placebo and _can_reject(record)):
        return "The index holds up on the test window; it has not been put to a full placebo test."
    return "The index holds up on the test window" + (" and against the placebos." if record.placebo else ".")


def _accuracy(record: Findings) -> Iterator[str]:
    for rival in record.benchmarks:
        yield _against(record, rival, f"the benchmark {rival.name}")
    plain = _plain_model(record)
    yield _against(record, plain, f"the {plain.name}")
    for lag in (baseline for baseline in record.baselines if baseline.name == "own lag"):
        helps = lag.comparison.p_value <= LEVEL and lag.rmse_with_index.test < lag.rmse.test
        yield (
            f"Added to the target's own lag, it {'helps' if helps else 'brings no clear gain'}: test RMSE is "
            f"{_change(lag.rmse_with_index.test, lag.rmse.test)} (Clark-West {_p(lag.comparison.p_value)})."
        )
    if record.without_weights:
        yield _against(record, record.without_weights, "the same kind of query with no weights")
    if record.without_selection:
        yield _against(record, record.without_selection, "weights fitted on all documents")
    if walk := record.walk_forward:
        name, best = min(walk.rivals.items(), key=lambda rival: rival[1])
        yield f"Searched again at each origin, its RMSE is {walk.rmse:.3f}, against {best:.3f} for {name}."


def _search(record: Findings) -> Iterator[str]:
    if record.search and record.search.start == "kept":
        yield "No change to the starting query was reliably better, so it was kept."
    if placebo := record.placebo:
        matched = sum(draw >= placebo.statistic for draw in placebo.draws)
        yield (
            f"The same search did as well on {matched} of {len(placebo.draws)} placebo targets, which are "
            f"unrelated to the text ({_p(placebo.p_value)})."
            + ("" if _can_reject(record) else " It takes 19 placebos to reject at 5%.")
        )
    chosen = [row.chosen for row in record.stability if row.in_query and row.chosen is not None]
    if rare := sum(share < 0.5 for share in chosen):
        yield (
            f"Of its tokens, {rare} in {len(chosen)} turned up in fewer than half of the repeated searches, "
            "so read little into the exact words."
        )


def _cautions(record: Findings, sign: Sign) -> Iterator[str]:
    if _wrong_sign(record, sign):
        yield f"Its slope is not {sign}. Set the sign to any if either direction makes sense."
    periods = sum(window.periods for window in record.windows.values())
    if record.model.selected_per_period < 3 or record.model.empty_periods > periods / 4:
        yield (
            f"It rests on few documents: {record.model.selected_per_period:.2g} a period, "
            f"and none in {record.model.empty_periods} of {periods} periods."
        )
    if record.windows["test"].periods < _SHORT_TEST:
        yield f"The test window has only {record.windows['test'].periods} periods, so its tests are weak."


def _against(record: Findings, rival: Benchmark | Baseline, name: str) -> str:
    if isinstance(rival, Benchmark) and rival.is_constant:
        return f"The index of {name} never varies, so it is no test: it selects nothing, or everything."
    ratio, p_value = _ratio(record.rmse.test, rival.rmse.test), rival.comparison.p_value
    if ratio == 1:
        return f"It is exactly as accurate as {name}."
    beats = "does not beat" if ratio > 1 else "beats" if p_value <= LEVEL else "is ahead of"
    chance = ", which could be chance" if ratio < 1 and p_value > LEVEL else ""
    change = _change(record.rmse.test, rival.rmse.test)
    return f"It {beats} {name}: its test RMSE is {change}{chance} ({rival.comparison.test} {_p(p_value)})."


def _plain_model(record: Findings) -> Baseline:
    """Return the regression that is left when the index is taken out."""
    return [baseline for baseline in record.baselines if baseline.name != "own lag"][-1]


def _wrong_sign(record: Findings, sign: Sign) -> bool:
    return bool(sign != "any" and (record.model.coefficients["index"] > 0) != (sign == "positive"))


def _can_reject(record: Findings) -> bool:
    return record.placebo is not None and 1 / (1 + len(record.placebo.draws)) <= LEVEL


def _ratio(ours: float, theirs: float) -> float:
    return 1.0 if abs(ours - theirs) < 1e-9 else ours / max(theirs, 1e-12)


def _change(ours: float, theirs: float) -> str:
    ratio = _ratio(ours, theirs)
    if ratio > 10:
        return "over ten times as high"
    if ratio == 1:
        return "the same"
    size = f"{abs(ratio - 1):.0%}" if abs(ratio - 1) >= 0.01 else "less than 1%"
    return f"{size} {'lower' if ratio < 1 else 'higher'}"


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"
