"""Filters that narrow a corpus. A document that fails one is neither selected nor counted in a total."""

from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from typing import Any, ClassVar

import duckdb

from sqlsel.compiler.days_off import DaysOff
from sqlsel.compiler.scores import Lexicon, tones_sql
from sqlsel.declarations import LEXICON, Form, setting
from sqlsel.errors import Option, SqlselError, option, warn
from sqlsel.store.store import Store

_TIES = 0.02  # of the documents: a share kept that is this far from the one asked for is worth a warning


def _quantiles(text: str) -> tuple[float, float]:
    try:
        low, high = (float(Fraction(part)) for part in str(text).lower().replace("e", "?").split(":"))
        if 0 <= low < high <= 1:
            return low, high
    except (ValueError, ZeroDivisionError, OverflowError):
        pass
    raise SqlselError("Write two rising shares from 0 to 1: 2/3:1 is the most positive third.")


@dataclass(frozen=True)
class Tone(Lexicon):
    """The documents whose tone under a lexicon lies between two limits. None leaves an end open."""

    lowest: float | None = None
    highest: float | None = None
    ranks: str = "0:1/3"  # that the limits stood for when they were set


@dataclass(frozen=True)
class Filtering:
    title: ClassVar[str] = "the documents that count"

    where: str | None = setting(
        None, "Keep only the documents whose columns pass this test in SQL.", Form("EXPRESSION")
    )
    tone: Any = setting(None, "Keep only the documents of a certain tone under this lexicon.", LEXICON)
    tone_range: str = setting(
        "0:1/3",
        "Which of them, by rank from the most negative at 0 to the most positive at 1.",
        Form("FROM:TO", read=lambda text: _quantiles(text) and text),
    )

    def __post_init__(self) -> None:
        if self.tone is None and self.tone_range != Filtering.tone_range:
            raise SqlselError(f"{option.tone_range} needs a lexicon. Give one as {option.tone}.")


def cut_tone(store: Store, settings: Filtering, first: date = date.min, last: date = date.max) -> Tone:
    """Turn the range of ranks into limits, on the documents of those days."""
    (low, high), weights = _quantiles(settings.tone_range), settings.tone.weights
    [(lowest, highest, share)] = store.connection.execute(
        f"""WITH tones AS MATERIALIZED (
            SELECT tone FROM ({tones_sql(store, weights)}) JOIN (SELECT doc, date FROM documents) USING (doc)
            WHERE date BETWEEN DATE '{first}' AND DATE '{last}'
        ),
        limits AS (
            SELECT quantile_disc(tone, {low!r}) AS low, quantile_disc(tone, {high!r}) AS high FROM tones
        )
        SELECT low, high, avg((tone BETWEEN low AND high)::INTEGER) FROM tones, limits GROUP BY ALL"""
    ).fetchall()
    if abs(share - (high - low)) > _TIES:
        warn(f"Many documents share one tone, so {option.tone} keeps {share:.0%}, and not {high - low:.0%}.")
    limits = {"lowest": lowest if low > 0 else None, "highest": highest if high < 1 else None}
    return Tone(**vars(settings.tone) | limits, ranks=settings.tone_range)


@dataclass(frozen=True)
class Filter:
    """What a document must pass to count."""

    where: str | None = None
    tone: Tone | None = None
    until: date | None = None  # the last day, in a look back
    days_off: DaysOff | None = field(default=None, compare=False)  # which move documents, and drop none

    def narrowed(self, where: str | None) -> "Filter":
        """Add a condition."""
        if where is None or where == self.where:
            return self
        return replace(self, where=where if self.where is None else f"({self.where}) AND ({where})")

    def before_appends(self, store: Store) -> "Filter":
        """Keep to the documents of the first ingest, so that no append moves what is fitted on them."""
        doc = store.first_appended()
        return self if doc is None else self.narrowed(f"doc < {doc}")

    def apply(self, store: Store) -> Store:
        """Return the whole store as if it held only the documents that pass."""
        store, tone, until = store.whole, self.tone, self.until
        tests = [f"date <= DATE '{until}'"] if until else []
        try:
            if self.where is not None:
                tests.append(f"({_condition(store, self.where)})")
            if tone is not None:
                limits = ((">=", tone.lowest), ("<=", tone.highest))
                inside = " AND ".join(f"tone {op} {float(at):.17e}" for op, at in limits if at is not None)
                tones = tones_sql(store, tone.weights)
                tests.append(f"doc IN (SELECT doc FROM ({tones}) WHERE {inside or 'TRUE'})")
            if not tests and not self.days_off:
                return store
            select = f"SELECT doc, date, month, source FROM documents WHERE {' AND '.join(tests) or 'TRUE'}"
            kept = store.keeping(self.days_off.sql(select) if self.days_off else select)
        except (duckdb.DataError, duckdb.ProgrammingError, duckdb.NotSupportedError) as error:
            cause = str(error).splitlines()[0]
            raise SqlselError(f"{option.where} fails: {cause}. Correct the test.") from None
        if not kept.documents_by_day():
            passing = f"{self} by {until}" if until else self
            raise SqlselError(
                f"No document passes {passing}. Text is compared exactly, case included; `sqlsel info` "
                "lists the sources."
            )
        return kept

    def __str__(self) -> str:
        limits = (("at least", self.tone.lowest), ("at most", self.tone.highest)) if self.tone else ()
        tones = [f"a tone of {side} {at:.4g}" for side, at in limits if at is not None]
        return " and ".join(filter(None, [self.where, *tones]))


def row_sql(store: Store, text: str, setting: Option) -> str:
    """Check a user's expression on the columns of one document, and write it afresh."""
    from sqlsel.compiler.conditions import read_condition, written  # sqlglot is slow to load
    from sqlsel.compiler.operands import read_cells_rightly

    if (key := ("row", text)) not in store.remembered:
        tree = read_condition(text, store.connection.table("documents").columns, setting)
        store.remembered[key] = written(read_cells_rightly(store.connection, tree))
    return store.remembered[key]


def _condition(store: Store, where: str) -> str:
    sql = row_sql(store, where, option.where)
    if str(store.connection.sql(f"SELECT {sql} FROM documents").types[0]) != "BOOLEAN":
        raise SqlselError(f"{option.where} must be true or false of a document, such as score > 0.")
    return sql
