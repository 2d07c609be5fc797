"""An index without one of its terms."""

from sqlsel.indices.index import TOPIC, Index
from sqlsel.query.matrix import SelectionMatrix, query_token
from sqlsel.query.nodes import EVERYTHING, And, Near, Or, Query, Says, all_of, any_of, leaves


def without(query: Query, term: Query) -> Query | None:
    """Take a term out wherever the query looks for it. A group that it leaves empty goes too.

    >>> from sqlsel.query.parser import parse
    >>> print(without(parse("(a OR b) NEAR/3 c AND a AND NOT d"), parse("a")))
    (b NEAR/3 c) AND NOT d
    """
    match query:
        case And(parts) | Or(parts):
            rest = [one for part in parts if (one := without(part, term))]
            return (all_of if isinstance(query, And) else any_of)(rest) if rest else None
        case Near(left, right, distance):
            one, other = without(left, term), without(right, term)
            return Near(one, other, distance) if one and other else one or other
        case Says(topic, sign, moves):
            return (others := without(topic, term)) and Says(others, sign, moves)
    return None if query == term else query


def without_each(index: Index) -> dict[tuple[str, str], Index]:
    """Return, by list and token, the index without that token.

    A first part that is left empty selects everything, and any other goes.
    """
    found = {}
    for name, query in index.lists.items():
        matrix = SelectionMatrix.from_query(query)
        for term in leaves(whole := matrix.query if matrix else query):
            rest = without(whole, term) or (EVERYTHING if name == index.parts[0].name else None)
            if name == TOPIC and rest and not leaves(rest):  # such as `NOT oil`, of which nothing can be said
                rest = None
            found[name, query_token(term)] = index.with_lists({name: rest})
    return found
