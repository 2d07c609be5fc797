"""A query pasted in a vendor's syntax."""

from sqlsel.aggregators.dialect import DIALECTS
from sqlsel.aggregators.reading import read
from sqlsel.errors import SqlselError
from sqlsel.query.nodes import Query


def vendors() -> list[str]:
    return [name for name, dialect in DIALECTS.items() if dialect.syntax]


def read_query(text: str, syntax: str) -> Query:
    """Read a vendor's query by that vendor's precedence, wildcards and way of counting distance.

    >>> print(read_query('"tax" OR "tariff" W/3 uncertain!', "nexis"))
    (=tax OR =tariff) NEAR/2 uncertain*
    >>> print(read_query("tax or tariff near3 uncertain*", "factiva"))
    =tax OR (=tariff NEAR/2 uncertain*)
    """
    if syntax not in DIALECTS or not (rules := DIALECTS[syntax].syntax):
        raise SqlselError(f'Queries in "{syntax}" cannot be read. Use one of {", ".join(vendors())}.')
    return read(text, rules)
