"""Is the index more accurate than what costs nothing?"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from sqlsel.errors import option
from sqlsel.evaluation.findings import (
    BASELINE,
    BENCHMARK,
    LEVEL,
    OWN_LAG,
    Accuracy,
    Errors,
)
from sqlsel.evaluation.verdict import Effect, Grade
from sqlsel.evidence.section import Chart, Evidence, Section, Table
from sqlsel.results.record import Record
from sqlsel.results.run import Run
from sqlsel.results.wording import (
    change,
    has_lags,
    has_others,
    is_negligible,
    lag_of,
    model_name,
    p_text,
    ratio,
    rival_name,
    units,
    without_index,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LARGE_LEAD = 0.8  # a ratio of errors
_FAR = 3  # times the error of the target's own lag


def section(run: Run) -> Section:
    record, found = run._record, Section("Comparisons")
    joined = (
        f" The index and any benchmark enter beside the {without_index(record)}."
        if has_others(record)
        else ""
    )
    found.tables["rmse"] = Table(
        f"RMSE, in standard deviations of the training window (fitted on {record.settings['fit_on']})",
        _fixed_errors(record),
        "RMSE in each window with fixed coefficients, in standard deviations of the training "
        f"window.{joined}",
    )
    found.charts["cumulative"] = Chart(
        _draw,
        "Each rival's squared error less the index's, summed over the test window, with fixed coefficients. "
        "A line rises while the index is the more accurate; a single jump means that its lead rests on one "
        "episode.",
    )
    if not (accuracy := record.accuracy):
        return found
    note = (
        f"RMSE on the test window, with coefficients fixed before it and refitted each "
        f"{record.definition.frequency}: in standard deviations of the training window, and in "
        f"{units(record)}.{joined} A small p-value says that the refitted index is the more accurate, by a "
        "Diebold-Mariano test with Holm's adjustment for the number of rivals."
    )
    if not has_lags(record):
        note += " For the lag and the index together, it says that the index adds to the lag (Clark-West)."
    title = f"Test RMSE with coefficients fixed, and refitted each period (then in {units(record)})"
    found.tables["accuracy"] = Table(title, _test_errors(record, accuracy), note)
    ours, lag = accuracy.index.refitted, lag_of(record)
    rivals = [rival for rival in accuracy.rivals if rival.name != OWN_LAG]  # an index is for a late target
    for rival in rivals:
        if (times := ratio(ours, rival.refitted)) > 1:
            found.reasons.append((Effect.BEATEN, rival_name(record, rival.name)))
        elif times == 1:
            found.reasons.append((Effect.UNPROVEN, f"it only ties with {rival_name(record, rival.name)}"))
    found.sentences = [_own_lag(record, accuracy), *_each_rival(record, accuracy)]
    found.answer = _answer(record, ours, max(rivals, key=lambda rival: ratio(ours, rival.refitted)))
    is_level = record.settings["transform"] in ("none", "log") and not record.logit
    is_poor = ours > _FAR * lag.refitted and record.conclusion.grade in (Grade.UNRELIABLE, Grade.WARY)
    if (
        is_level
        and is_poor
        and not record.definition.half_life
        and not (record.search and "smooth" in record.search.settled)
    ):
        found.advice = [
            "The target moves slowly, and news tells of changes. Give the index a memory with "
            f"{option.smooth}, or let a search fit one with {option.about}."
        ]
    return found


def _answer(record: Record, ours: float, best: Errors) -> str:
    is_clear, lag = (best.p_value or 1) <= LEVEL and not is_negligible(ours, best.refitted), lag_of(record)
    answer = "Yes" if is_clear else "Yes, but that could be chance"
    if ratio(ours, best.refitted) >= 1:
        answer = "No"
    answer += f". Against {rival_name(record, best.name)}, its error is {change(ours, best.refitted)}."
    if lag is not best and lag.refitted < ours:
        answer += " The target's own lag is more accurate, if it is known in time."
    return f"Is it more accurate than what costs nothing? {answer}"


def _added_to_lag(record: Record, accuracy: Accuracy) -> str:
    """Say what the index does to the error of the model that knows the target's past."""
    both, lag = accuracy.with_lag, lag_of(record)
    error = f"the error is {change(both.refitted, lag.refitted)}"
    if is_negligible(both.refitted, lag.refitted):
        return f"makes next to no difference: {error}"
    if both.refitted > lag.refitted:
        return f"does not help: {error}"
    test = f"({p_text(both.p_value)}, Clark-West)"
    if (both.p_value or 1) <= LEVEL:
        return f"helps: {error} {test}"
    return f"may help: {error}, but the data cannot tell that from chance {test}"


def _own_lag(record: Record, accuracy: Accuracy) -> str:
    ours, lag, adds = accuracy.index.refitted, lag_of(record), _added_to_lag(record, accuracy)
    if lag.name != OWN_LAG:
        return f"Added to {rival_name(record, lag.name)}, the index {adds}."
    better = "The index is more accurate than the target's own lag: its"
    if ours >= lag.refitted:
        better = "The target's own lag is more accurate than the index, whose"
    return f"{better} error is {change(ours, lag.refitted)}. Added to the lag, the index {adds}."


def _each_rival(record: Record, accuracy: Accuracy) -> Iterator[str]:
    benchmarks, ours = {BENCHMARK + rival.name: rival for rival in record.benchmarks}, accuracy.index.refitted
    has_controls = any(rival.name == "controls" for rival in accuracy.rivals)
    for rival in accuracy.rivals:
        given, name = benchmarks.get(rival.name), rival_name(record, rival.name)
        if given and given.is_constant:
            yield f"The index of {name} never varies, so it is no test: it selects nothing, or all."
        elif given and given.has_wrong_sign:
            yield f"The slope of {name} has the wrong sign, so it is no rival, and its index is not used."
        elif has_controls and rival.name in ("mean", "validation mean") and ours < rival.refitted:
            continue  # that lead may be the controls' or the lags' alone
        elif rival.name != OWN_LAG and not (has_lags(record) and rival.name == "controls"):
            yield _against(name, ours, rival, len(accuracy.rivals))


def _against(name: str, ours: float, rival: Errors, rivals: int) -> str:
    times, error = ratio(ours, rival.refitted), f"its refitted RMSE is {change(ours, rival.refitted)}"
    test = f"({p_text(rival.p_value)}, after Holm's adjustment for {rivals} rivals)"
    if times == 1:
        return f"It is exactly as accurate as {name}."
    if times > 1:
        return f"It does not beat {name}: {error}."
    if (rival.p_value or 1) <= LEVEL:
        return f"It beats {name}: {error} {test}."
    doubt = (
        "but too unevenly over time to rule out chance" if times < _LARGE_LEAD else "which could be chance"
    )
    return f"It is ahead of {name}: {error}, {doubt} {test}."


def _fixed_errors(record: Record) -> pd.DataFrame:
    rows = {"index": record.rmse}
    if record.ensemble:
        rows[f"ensemble of {len(record.ensemble.parts)}"] = record.ensemble.rmse
    rows |= {BENCHMARK + rival.name: rival.rmse for rival in record.benchmarks}
    rows |= {half.name: half.rmse for half in (record.without_weights, record.without_selection) if half}
    for baseline in record.baselines:
        rows[baseline.name] = baseline.rmse
        if baseline.name == OWN_LAG:
            rows["own lag and index"] = baseline.rmse_with_index
    return pd.DataFrame({"model": model_name(record, name), **dict(errors)} for name, errors in rows.items())


def _test_errors(record: Record, accuracy: Accuracy) -> pd.DataFrame:
    rows = [accuracy.index, *accuracy.rivals]
    if not has_lags(record):
        rows.append(accuracy.with_lag)
    table = pd.DataFrame(dict(row) | {"name": model_name(record, row.name)} for row in rows)
    for at, column in enumerate(("fixed", "refitted"), start=3):
        table.insert(at, f"{column}_own_units", table[column] * record.target.deviation)
    return table.rename(columns={"name": "model"}).astype({"p_value": float})


def squared_error_gains(run: Run) -> pd.DataFrame:
    """Sum over the test window, period by period, each rival's squared error less the index's."""
    rivals = [name for name in run.models if name.startswith(BENCHMARK)]
    rivals.append(BASELINE + ("controls" if BASELINE + "controls" in run.models else "mean"))
    test = run.series["window"] == "test"
    target = run.series["target"][test]
    ours = (target - run.series["fitted"][test]) ** 2
    gains = (run.models.loc[test, rivals].sub(target, axis=0) ** 2).sub(ours, axis=0)
    return gains.cumsum().set_axis(run.series["period"][test])


def _draw(run: Run, width: float) -> "Figure":
    from sqlsel.figures import drawing

    gains = squared_error_gains(run)
    columns = 3 if width > drawing.COLUMN else 1
    figure, axes = drawing.canvas(width, 2.3 + 0.17 * -(-gains.shape[1] // columns))
    axes.axhline(0, color=drawing.INK, linewidth=0.6)
    lines = []
    for at, (name, values) in enumerate(gains.items()):
        plain = name.startswith(BASELINE)
        colour = drawing.GREY if plain else drawing.COLOURS[at % len(drawing.COLOURS)]
        dashes = "--" if at >= len(drawing.COLOURS) else "-"
        line = drawing.plot_series(
            axes, gains.index, values, run.record.settings["frequency"], colour, linestyle=dashes
        )
        rival = rival_name(run.record, name.removeprefix(BASELINE)) if plain else name.removeprefix(BENCHMARK)
        lines.append((line, drawing.label(f"Against {rival}", 32 if columns > 1 else 46)))
    drawing.time_axis(axes, gains.index, width)
    axes.set_ylabel("Cumulative squared-error\ndifference")
    drawing.legend(axes, lines, columns)
    return figure


EVIDENCE = Evidence("accuracy", section)
