"""Write what follows from the settings' declarations: typed keywords, and the reference pages.

    python -m scripts.generate

A test fails while any of them is out of date.
"""

import re
from pathlib import Path

import click

import sqlsel
from sqlsel.aggregators.dialect import DIALECTS
from sqlsel.cli.command import GROUPS, Argument, commands
from sqlsel.declarations import catalogue
from sqlsel.readers.options import ArticleOptions, SeriesReading, TableReading
from sqlsel.store.settings import TextSettings

ROOT = Path(__file__).parent.parent
SHARED = {"_Table": TableReading, "_Series": SeriesReading, "_Article": ArticleOptions, "_Text": TextSettings}
KEYWORDS = {
    "IngestKeywords": sqlsel.ingest,
    "RebuildKeywords": sqlsel.Corpus.rebuild,
    "RemoveKeywords": sqlsel.Corpus.remove,
    "PreviewKeywords": sqlsel.preview,
    "ShareKeywords": sqlsel.Corpus.articles,
    "IndexKeywords": sqlsel.Corpus.index,
    "ExportKeywords": sqlsel.Corpus.export,
    "CountKeywords": sqlsel.from_counts,
    "NowcastKeywords": sqlsel.Result.nowcast,
    "ModelKeywords": sqlsel.evaluate,
    "SuggestKeywords": sqlsel.suggest,
    "SearchKeywords": sqlsel.optimize,
}
HEADING = '''"""Each function's settings, for type checkers. scripts/generate.py writes this file."""

from collections.abc import Iterable, Mapping
from typing import Literal, TypedDict

from sqlsel.api.types import Controls, LexiconLike, PathLike, QueryLike, SeriesLike, When

'''
MARK = "<!-- scripts/generate.py writes all that follows. -->\n"


def keywords():
    systems = "".join(f'    "{name}",\n' for name in DIALECTS)
    classes, earlier = [f"System = Literal[\n{systems}]"], {}
    groups = {name: catalogue([group]) for name, group in SHARED.items()}
    for name, settings in (groups | {name: one.settings for name, one in KEYWORDS.items()}).items():
        lines = [f"    {keyword}: {one.annotation()}" for keyword, one in settings.items()]
        bases = [other for other, theirs in earlier.items() if set(theirs) <= set(lines)]
        bases = [one for one in bases if not any(set(earlier[one]) < set(earlier[other]) for other in bases)]
        own, earlier[name] = [line for line in lines if not any(line in earlier[one] for one in bases)], lines
        classes.append(
            "\n".join(
                [f"class {name}({', '.join(bases or ['TypedDict'])}, total=False):", *(own or ["    pass"])]
            )
        )
    return HEADING + "\n\n\n".join(classes) + "\n"


def table(*rows):
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def settings_page():
    groups = {}
    for one in sqlsel.optimize.settings.values():
        choices = f" One of {', '.join(f'`{choice}`' for choice in one.choices)}." if one.choices else ""
        groups.setdefault(one.title, []).append((f"`{one.name}`", one.help + choices))
    return "".join(
        f"\n### {title[0].upper()}{title[1:]}\n\n{table(('setting', 'meaning'), *rows)}"
        for title, rows in groups.items()
    )


def row(parameter, context):
    if isinstance(parameter, Argument):
        return f"`{parameter.human_readable_name}`", parameter.meaning
    flags, meaning = parameter.get_help_record(context)
    return f"`{flags}`", meaning.replace("  [required]", "")


def commands_page():
    sections = []
    for name in " ".join(GROUPS.values()).split():
        command, is_run = commands.commands[name], name in ("optimize", "evaluate", "suggest")
        parameters = command.params if is_run else [*command.params, *command.setting_flags]
        rows = (row(one, click.Context(command)) for one in parameters)
        sections.append(f"\n## sqlsel {name}\n\n{command.help}\n\n```text\n{command.example}\n```\n\n")
        sections.append(table(("argument", "meaning"), *rows))
        if is_run:
            sections.append("\nIt also takes the [settings](settings.md) that apply to it.\n")
    return "".join(sections)


def generated():
    """Return each file's path and what it should hold."""
    files = {ROOT / "sqlsel/api/keywords.py": keywords()}
    for name, text in (("settings", settings_page()), ("commands", commands_page())):
        path = ROOT / f"docs/{name}.md"
        files[path] = re.split(re.escape(MARK), path.read_text(encoding="utf-8"))[0] + MARK + text
    return files


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8")
