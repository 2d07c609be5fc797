"""A query in the syntax of another system."""

from collections.abc import Mapping
from typing import Any

from sqlsel.aggregators.dialect import DIALECTS, Options
from sqlsel.aggregators.spelling import spell_out
from sqlsel.compiler.resolve import resolve
from sqlsel.declarations import known_only
from sqlsel.errors import Option, SqlselError
from sqlsel.query.nodes import Query
from sqlsel.store.store import Store


def export(store: Store, query: Query, to: str, defaults: Mapping[str, Any] = {}, **options: Any) -> str:
    """Write a query for another system, with every written form of its lemmas.

    What the system can only approximate gets a warning, and what it cannot say is refused.
    The options are the fields of `Options`. `defaults` are those to use if the system takes them.
    """
    dialect, given = DIALECTS.named(to, "system to export to"), known_only(options, [Options])
    for name in given:
        if name not in dialect.options:
            takes = ", ".join(f"{Option(other)}" for other in dialect.options) or "no options"
            raise SqlselError(f"{Option(name)} does not apply to {to}, which takes {takes}.")
    settings = given.build(Options, **defaults)
    return dialect.write(spell_out(store, resolve(store, query, quiet=True), dialect), settings)
