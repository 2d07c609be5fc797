"""A run as text."""

import textwrap
from collections.abc import Iterator

from sqlsel.compiler.spelling import spelled
from sqlsel.evaluation.findings import StoredPart
from sqlsel.evidence.kinds import sections
from sqlsel.evidence.section import Table
from sqlsel.indices.index import weight_in_words
from sqlsel.results.record import Record
from sqlsel.results.run import Run
from sqlsel.results.wording import describe_target, written
from sqlsel.tabletext import layout

WIDTH = 100


def summarize(run: Run) -> str:
    record = run._record
    blocks = {
        "Verdict": list(map(wrap, record.verdict)),
        "The index": [wrap(record.definition.description)],
        "Topic": [wrap(describe_topic(record))],
        **{describe_part(record, part): [wrap(part.query)] for part in record.parts},
        "How it is counted": list(map(wrap, describe_counting(record))),
        "Its words, by meaning": list(map(wrap, _groups(record))),
        "Target": [wrap(describe_target(record))],
    }
    for section in sections(run).values():
        title = section.title
        for table in section.tables.values():
            if not table.is_detail:
                title = table.title
                blocks[title] = [_table(table)]
        blocks.setdefault(title, []).extend(map(wrap, section.paragraphs))
    blocks["Notes"] = list(map(wrap, record.notes))
    bodies = {title: textwrap.indent("\n".join(lines), "  ") for title, lines in blocks.items()}
    return "\n\n".join(f"{title}\n{body}" for title, body in bodies.items() if body)


def describe_part(record: Record, part: StoredPart) -> str:
    if part == record.parts[0] and part.weight == 1:
        return "Query"
    return f"{weight_in_words(part.weight).capitalize()} the share of #{part.name}"


def describe_topic(record: Record) -> str:
    if not (parts := [part for part in record.parts if part.topic]):
        return ""
    adds, subtracts = (part.name for part in sorted(parts, key=lambda part: -part.weight))
    topic = written(record, parts[0].topic or "")
    if record.definition.near is not None:
        return f"{topic}: near a word of {adds}, less near one of {subtracts}."
    return f"{topic}: said to be {adds}, less said to be {subtracts}."


def describe_counting(record: Record) -> Iterator[str]:
    """Say all that decides the regressor beside what its description does."""
    definition, regime = record.definition, record.settings["regime"]
    if definition.weight:
        yield f"Each selected document counts as its value of {definition.weight}."
    if regime:
        threshold = record.settings["regime_threshold"]
        yield f"The index is multiplied by -1 where {regime} is under {threshold:g}."
    if kept := str(record.index.filter):
        yield f"Only the documents with {kept} count, in the hits and in the totals."


def _groups(record: Record) -> Iterator[str]:
    groups = record.search.groups if record.search else []
    if all(len(group) == 1 for group in groups):
        return
    parts = {row.token: row.part for row in record.stability if row.in_query}
    for part in record.parts:
        mark = ""
        if len(record.parts) > 1:
            mark = "- " if part.weight < 0 else "+ "
        side = [group for group in groups if parts.get(group[0], record.parts[0].name) == part.name]
        side = [[spelled(token, record.spellings) for token in group] for group in side]
        yield from (mark + ", ".join(group) for group in side if len(group) > 1)
        if alone := [group[0] for group in side if len(group) == 1]:
            yield f"{mark}on their own: {', '.join(alone)}"


def _table(table: Table) -> str:
    frame = table.frame[: table.most_rows].dropna(axis=1, how="all")
    for name in frame:
        if frame[name].dtype == bool:
            frame[name] = frame[name].map({True: "yes", False: ""})
        elif name.endswith("own_units") and frame[name].max() < 0.1:
            frame[name] = frame[name].map("{:.2e}".format)
    return layout(list(frame), list(frame.itertuples(index=False, name=None)), WIDTH, decimals=3)


def wrap(text: str) -> str:
    """A p-value stays on one line."""
    whole = text.replace("p = ", "p\0=\0")
    filled = textwrap.fill(
        whole, WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    return filled.replace("\0", " ")
