"""The SQL from the counts of an index's parts to its series, one step at a time."""

from collections.abc import Mapping, Sequence
from math import ceil

from sqlsel.compiler.compile import selection_sql
from sqlsel.periods import Frequency
from sqlsel.query.nodes import Query
from sqlsel.sqltext import indented, sql_file
from sqlsel.store.store import Store

WEIGHT_SUM = "weight_sum"  # the column of the selected documents' scores
_LENGTHS = {"week": ("day", 7), "quarter": ("month", 3)}  # in units that `date_diff` counts from a fixed day
_HALF_LIVES = 60  # after so many, a weight is lost in rounding


def sums_sql(store: Store, query: Query, scores: str, frequency: Frequency, keys: Sequence[str]) -> str:
    """Sum a SELECT of `doc, score` over a query's documents. The `keys` are period, and perhaps source."""
    return sql_file("scores").format(
        frequency=frequency,
        keys=", ".join(keys),
        scores=scores,
        documents=f"(SELECT * FROM {store.kept})" if store.kept else "documents",
        selection=selection_sql(store, query),
    )


def weighted_sum(terms: Mapping[str, float]) -> str:
    """Write a sum of expressions, each times its weight.

    >>> weighted_sum({"a": 1, "b": -0.5})
    'a - 0.5::DOUBLE * b'
    """
    text = ""
    for term, weight in terms.items():
        factor = "" if abs(weight) == 1 else f"{abs(weight)}::DOUBLE * "
        text += f" {'-' if weight < 0 else '+'} {factor}{term}"
    return text.removeprefix(" + ")


def joined_sql(steps: Mapping[str, str], columns: Mapping[str, str], keys: Sequence[str]) -> str:
    """Put named SELECTs side by side. The first has every row and the totals."""
    first, *others = steps
    named = ",\n".join(f"{name} AS (\n{indented(sql)}\n)" for name, sql in steps.items())
    shown = [f"{first}.{key}" for key in keys] + [f"{sql} AS {name}" for name, sql in columns.items()]
    joins = "".join(f"\nLEFT JOIN {name} ON {_same(name, first, keys)}" for name in others)
    return f"WITH\n{named}\nSELECT {', '.join(shown)}, {first}.total\nFROM {first}{joins}"


def selected_from(counts: str, columns: str, keys: Sequence[str], *, is_grouped: bool = False) -> str:
    grouping = "\nGROUP BY ALL" if is_grouped else ""
    return f"SELECT {columns}\nFROM (\n{indented(counts)}\n){grouping}\nORDER BY {', '.join(keys)}"


def smoothed_sql(counts: str, frequency: Frequency, keys: Sequence[str], half_life: float) -> str:
    """Replace the column `index` of a SELECT by its trailing mean."""
    unit, length = _LENGTHS.get(frequency, (frequency, 1))
    return sql_file("smooth").format(
        counts=indented(counts),
        unit=unit,
        length=length,
        half_life=repr(float(half_life)),
        reach=ceil(_HALF_LIVES * half_life),
        now_keys=", ".join(f"now.{key}" for key in keys),
        same_source=f" AND {_same('past', 'now', keys[1:])}" if keys[1:] else "",
        keys=", ".join(keys),
        same_keys=_same("means", "counts", keys),
        order=", ".join(f"counts.{key}" for key in keys),
    )


def _same(one: str, other: str, keys: Sequence[str]) -> str:
    return " AND ".join(f"{one}.{key} IS NOT DISTINCT FROM {other}.{key}" for key in keys)
