"""A user's condition on the documents' columns, as SQL that can do nothing but test one row.

The text is never run. It is parsed, each part is checked against a list, and SQL is written from the parts.
"""

from collections.abc import Sequence
from difflib import get_close_matches

import sqlglot
from sqlglot import exp

from sqlsel import limits
from sqlsel.errors import Option, SqlselError, option

_PARTS = (
    *(exp.Column, exp.Identifier, exp.Literal, exp.Boolean, exp.Null, exp.Paren, exp.Var),
    *(exp.And, exp.Or, exp.Not, exp.Is, exp.In, exp.Between, exp.Like, exp.ILike, exp.Escape),
    *(exp.EQ, exp.NEQ, exp.GT, exp.GTE, exp.LT, exp.LTE, exp.NullSafeEQ, exp.NullSafeNEQ),
    *(exp.Add, exp.Sub, exp.Mul, exp.Div, exp.Mod, exp.Neg, exp.Case, exp.If, exp.Coalesce),
    *(exp.Cast, exp.TryCast, exp.DataType, exp.DataTypeParam, exp.Abs, exp.Round),
    *(exp.Lower, exp.Upper, exp.Trim, exp.Length, exp.Substring, exp.Left, exp.Right, exp.Split),
    *(exp.Contains, exp.StartsWith, exp.EndsWith, exp.RegexpLike, exp.RegexpFullMatch, exp.ArrayContains),
    *(exp.Extract, exp.Year, exp.Quarter, exp.Month, exp.Day, exp.DayOfWeek, exp.DayOfWeekIso),
    exp.Replace,
)
_DEEPEST = 990  # DuckDB takes 1,000
_EXAMPLE = "source = 'Herald' AND year(date) >= 2000"


def read_condition(text: str, columns: Sequence[str], setting: Option = option.where) -> exp.Expr:
    """Check one expression over these columns.

    >>> print(written(read_condition("Section in ('Business') and not score < 0", ["section", "score"])))
    "section" IN ('Business') AND NOT "score" < 0
    """
    tree = _parse(text, setting)
    if _depth(tree) > _DEEPEST:
        raise SqlselError(f"{setting} chains or nests more than {_DEEPEST} operations. Simplify it.")
    for part in tree.walk():
        if type(part) not in _PARTS or not _is_plain(part):
            raise SqlselError(
                f"{setting} cannot hold {written(part)[:80]}. It takes one test of a document's "
                f"own columns, with no subquery and only simple functions, such as: {_EXAMPLE}"
            )
    names = {name.lower(): name for name in columns}
    for column in list(tree.find_all(exp.Column)):
        if column.name.lower() not in names:
            near = "".join(f" Did you mean {name}?" for name in get_close_matches(column.name, columns, n=1))
            raise SqlselError(
                f'{setting}: the documents have no column "{column.name}".{near} They have '
                f"{', '.join(columns)}. Text goes in single quotes: source = 'Herald'."
            )
        column.set("this", exp.to_identifier(names[column.name.lower()], quoted=True))
    return tree


def written(tree: exp.Expr) -> str:
    try:
        return tree.sql("duckdb", comments=False)
    except RecursionError:
        raise SqlselError(f"{option.where} nests its operations too deeply. Simplify it.") from None


def _depth(tree: exp.Expr) -> int:
    """Count levels. A run of AND or of OR is one, since neither sqlglot nor DuckDB recurses along it."""
    deepest, pending = 0, [(tree, 1)]
    while pending:
        part, depth = pending.pop()
        deepest, is_run = max(deepest, depth), isinstance(part, exp.Connector)
        pending += [
            (one, depth + (not is_run or type(one) is not type(part))) for one in part.iter_expressions()
        ]
    return deepest


def _parse(text: str, setting: Option) -> exp.Expr:
    if len(text) > limits.QUERY_CHARACTERS:
        raise SqlselError(f"{setting} is limited to {limits.QUERY_CHARACTERS:,} characters. Shorten it.")
    try:
        text.encode()
        trees = [] if "\0" in text else sqlglot.Dialect.get_or_raise("duckdb").parse_into(exp.Condition, text)
    except (sqlglot.errors.SqlglotError, RecursionError, UnicodeError):
        trees = []
    if len(trees) != 1 or trees[0] is None:
        raise SqlselError(f"{setting} cannot be read as one condition in SQL. Write it like this: {_EXAMPLE}")
    return trees[0]


def _is_plain(part: exp.Expr) -> bool:
    """Refuse the forms of a listed part that could name something other than a column."""
    match part:
        case exp.Column():
            return not part.table
        case exp.Identifier():
            return isinstance(part.parent, exp.Column)
        case exp.Var():
            return part.name.isalpha()
        case exp.In():
            return bool(part.expressions)
        case exp.Replace():  # a longer text would grow with each nesting
            new = part.args.get("replacement")
            return bool(new and new.is_string and len(new.name) <= 1)
        case exp.DataType():
            return part.this != exp.DataType.Type.USERDEFINED
    return True
