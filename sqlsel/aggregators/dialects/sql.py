"""SQL that counts the selected articles in a plain table of raw text, with regular expressions."""

import re
from typing import NamedTuple

from sqlsel.aggregators.dialect import Dialect, Options, check_distance, terms
from sqlsel.errors import SqlselError
from sqlsel.query.nodes import And, Dates, Near, Not, Or, Query, Source, Term, alternatives, walk
from sqlsel.sqltext import sql_file


class _Database(NamedTuple):
    word: str  # the characters of a word, as they stand in a class
    replace: str  # every match of {pattern} in {text} by a space
    contains: str
    period: str
    materialized: str = ""


_UNICODE, _POSIX = r"\pL\pN\pM", "[:alnum:]"
_TRUNCATE = "CAST(date_trunc('{frequency}', {day}) AS DATE)"
_DATABASES = {
    "duckdb": _Database(
        _UNICODE, "regexp_replace({text}, {pattern}, ' ', 'g')", "regexp_matches(words, {})", _TRUNCATE
    ),
    # Unless it is told otherwise, PostgreSQL would rewrite the text again for each term.
    "postgres": _Database(
        _POSIX, "regexp_replace({text}, {pattern}, ' ', 'g')", "words ~ {}", _TRUNCATE, "MATERIALIZED "
    ),
    "bigquery": _Database(
        _UNICODE,
        "REGEXP_REPLACE({text}, {pattern}, ' ')",
        "REGEXP_CONTAINS(words, {})",
        "DATE_TRUNC({day}, {part})",
    ),
    # Snowflake's classes may hold ASCII only, so the accented Latin, Greek and Cyrillic letters are named.
    # Its REGEXP_LIKE would have to match the whole text.
    "snowflake": _Database(
        _POSIX + "À-ÖØ-öø-ɏͰ-ӿ",
        "REGEXP_REPLACE({text}, {pattern}, ' ')",
        "REGEXP_INSTR(words, {}) > 0",
        _TRUNCATE,
    ),
}


def _write(query: Query, options: Options) -> str:
    check_distance(query, "The SQL export", 255)  # the longest repeat in a POSIX regular expression
    writer = _Writer(options.dialect)
    database = _DATABASES[options.dialect]
    # Each run of other characters becomes one space; a single & between two words stays.
    breaks = f"[^{database.word}]{{2,}}|[^{database.word}& ]"
    text = f"' ' || lower(coalesce({writer.name(options.text_column)}, '')) || ' '"
    part = "ISOWEEK" if options.frequency == "week" else options.frequency.upper()
    needs_source = options.by_source or any(isinstance(part, Source) for part in walk(query))
    return sql_file("raw_text_counts").format(
        materialized=database.materialized,
        day=f"CAST({writer.name(options.date_column)} AS DATE)",
        source=f"\n        {writer.name(options.source_column)} AS source," * needs_source,
        words=database.replace.format(text=text, pattern=writer.string(breaks)),
        table=".".join(map(writer.name, options.table.split("."))),
        period=database.period.format(frequency=options.frequency, part=part, day="published"),
        by_source="\n    source," * options.by_source,
        condition=writer.condition(query, "\n        "),
        groups="1, 2" if options.by_source else "1",
    )


class _Writer:
    def __init__(self, dialect: str) -> None:
        self._dialect = dialect

    def string(self, text: str) -> str:
        from sqlglot import exp

        return exp.Literal.string(text).sql(self._dialect)

    def name(self, name: str) -> str:
        from sqlglot import exp

        if not name or re.search(r"[\\`\0\n]", name):  # BigQuery would read these as escapes
            raise SqlselError(
                f"{name!r} cannot be the name of a table or a column. Name a view of it instead."
            )
        if self._dialect == "snowflake" and re.fullmatch("[a-z_][a-z0-9_]*", name):
            name = name.upper()  # as Snowflake stores a name that was created without quotes
        return exp.to_identifier(name, quoted=True).sql(self._dialect)

    def condition(self, query: Query, line: str) -> str:
        """Write a query as a condition; `line` is the line break and indent before each operator."""

        def operand(part: Query) -> str:
            text = self.condition(part, line + "    ")
            return text if _only_terms(part) or isinstance(part, Near | Not) else f"({text})"

        match query:
            case Term() | Or() if _only_terms(query):
                return self._contains(f" {_pattern(query)} ")
            case And(parts):
                return f"{line}AND ".join(map(operand, parts))
            case Or(parts):
                return f"{line}OR ".join(map(operand, parts))
            case Not(part):
                return f"NOT ({self.condition(part, line + '    ')})"
            case Near(left, right, int(distance)):
                a, b, gap = _pattern(left), _pattern(right), f"([^ ]+ ){{0,{distance}}}" * (distance > 0)
                return self._contains(f" {a} {gap}{b} | {b} {gap}{a} ")
            case Source(name):
                return f"source IS NOT DISTINCT FROM {self.string(name)}"
        assert isinstance(query, Dates)
        bounds = ((">=", query.first), ("<=", query.last))
        return " AND ".join(f"published {sign} DATE '{day}'" for sign, day in bounds if day) or "TRUE"

    def _contains(self, pattern: str) -> str:
        return _DATABASES[self._dialect].contains.format(self.string(pattern))


def _only_terms(query: Query) -> bool:
    return all(isinstance(part, Term) for part in alternatives(query))


def _pattern(group: Query) -> str:
    """Words hold only letters, digits, & and wildcards, so nothing in them needs an escape."""
    texts = [re.sub(r"\*+", "[^ ]*", " ".join(term.words)).replace("?", "[^ ]") for term in terms(group)]
    return f"({'|'.join(texts)})" if len(texts) > 1 else texts[0]


DIALECT = Dialect(
    "SQL",
    _write,
    lambda word, place: bool(word.strip("*")),
    ("dialect", "table", "text_column", "date_column", "source_column", "frequency", "by_source"),
    punctuation="split",
    unspaced="whole",
)
