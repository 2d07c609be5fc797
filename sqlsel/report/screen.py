"""A new run on one screen: the verdict, its questions, the query and one table."""

import textwrap

from sqlsel.evaluation.findings import BENCHMARK, Accuracy
from sqlsel.evidence.kinds import outlines
from sqlsel.periods import plural
from sqlsel.report.summary import WIDTH, describe_counting, describe_part, describe_topic, wrap
from sqlsel.results.record import Record
from sqlsel.results.run import Run
from sqlsel.results.wording import describe_test, model_name, units, written
from sqlsel.tabletext import layout

_LINES = 31  # which leaves room for a few warnings, and for the command's last words
_FEWEST_OF_QUERY, _MOST_RIVALS, _MOST_CAUTIONS = 4, 6, 6  # lines


def screen(run: Run, more: str) -> str:
    """`more` says how to get the rest."""
    record, found = run._record, outlines(run).values()
    assert record.accuracy
    head = ["Verdict"]
    for text in (record.verdict[0], *(section.answer for section in found)):
        head += _lines([text], 3)
    said = [caution for section in found for caution in section.cautions]
    said[1:1] = [advice for section in found for advice in section.advice]
    table = _table(record, record.accuracy)
    room = _LINES - len(head) - len(table) - 4
    query = _lines(_query(record), max(room - min(len(_lines(said)), _MOST_CAUTIONS), _FEWEST_OF_QUERY))
    shown: list[str] = []
    for text in (*said, *record.notes):
        if len(_lines([*shown, text])) <= room - len(query):
            shown.append(text)
    rest = "For the other evidence"
    if left := len(said) + len(record.notes) - len(shown):
        rest += f" and {plural(left, 'more note')}"
    return "\n".join([*head, *_lines(shown), "", "Query", *query, "", *table, f"{rest}, {more}."])


def _lines(texts: list[str], most: int = _LINES) -> list[str]:
    lines = textwrap.indent("\n".join(map(wrap, texts)), "  ").splitlines()
    return (
        lines
        if len(lines) <= most
        else [*lines[: most - 1], lines[most - 1][: WIDTH - 2].rpartition(" ")[0] + " …"]
    )


def _query(record: Record) -> list[str]:
    texts = [f"Topic: {describe_topic(record)}"] if record.definition.topic else []
    if record.is_of_subject or record.definition.half_life or all(part.topic for part in record.parts):
        texts.insert(0, record.definition.description)
    for part in record.parts:
        if not part.topic:
            texts.append(
                f"{describe_part(record, part)}: {written(record, part.query)}".removeprefix("Query: ")
            )
    return [*texts, *describe_counting(record)]


def _table(record: Record, accuracy: Accuracy) -> list[str]:
    frequency, rivals = record.definition.frequency, accuracy.rivals
    benchmarks = sorted(
        (one for one in rivals if one.name.startswith(BENCHMARK)), key=lambda one: one.refitted
    )
    rivals = [*(one for one in rivals if one not in benchmarks), *benchmarks][:_MOST_RIVALS]
    unused = {BENCHMARK + one.name for one in record.benchmarks if one.has_wrong_sign}
    rows = [
        (
            model_name(record, one.name) + (" (wrong sign, so unused)" if one.name in unused else ""),
            f"{one.refitted * record.target.deviation:#.4g}",
            "" if one.p_value is None else f"{one.p_value:.3f}",
        )
        for one in (accuracy.index, *rivals)
    ]
    title = f"Test RMSE, {describe_test(record)}, refitted each {frequency}, in {units(record)}"
    body = layout(["model", "RMSE", "p that the index is no better (Holm)"], rows, WIDTH - 2)
    return [title[:WIDTH], *textwrap.indent(body, "  ").splitlines()]
