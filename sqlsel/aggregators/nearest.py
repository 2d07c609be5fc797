"""What another system cannot count, statements and sentences, as the proximity that comes nearest."""

from sqlsel.aggregators.dialect import Dialect
from sqlsel.compiler.compile import selection_sql
from sqlsel.compiler.matching import spans_within
from sqlsel.compiler.statements import mentions_sql, move_words
from sqlsel.query.nodes import Near, Query, Says, all_of, any_of, leaves, rewrite
from sqlsel.store.store import Store

_FARTHEST = 30  # words
_ENOUGH = 20  # documents to choose a distance by
_USUAL: dict[type, int] = {Says: 3, Near: 10}  # where the corpus has fewer


def nearest(store: Store, query: Query, dialect: Dialect) -> Query:
    """Take a resolved query. A statement is its topic near a word of its direction, and in its sentence."""

    def change(part: Query) -> Query:
        if isinstance(part, Says):
            side = "rising" if part.sign > 0 else "falling"
            words = getattr(part.moves, side) or any_of(move_words(store, side))
            near = Near(part.topic, words, _best_distance(store, part, part.topic, words))
            return all_of([near, Near(part.topic, words, None)]) if dialect.has_sentences else near
        if isinstance(part, Near) and part.distance is None and not dialect.has_sentences:
            return Near(part.left, part.right, _best_distance(store, part, part.left, part.right))
        return part

    return rewrite(query, change)


def overlap(store: Store, one: Query, other: Query) -> tuple[int, int]:
    """Count the documents that both queries select, and those that either does."""
    [counts] = store.connection.execute(
        f"""SELECT count(*) FILTER (WHERE a.doc = b.doc), count(*)
        FROM ({selection_sql(store, one)}) AS a
        FULL JOIN ({selection_sql(store, other)}) AS b ON a.doc = b.doc"""
    ).fetchall()
    return counts


def _best_distance(store: Store, wanted: Query, left: Query, right: Query) -> int:
    """Return the distance at which a NEAR has the largest overlap with the `wanted` documents."""
    found = store.connection.execute(
        f"""WITH wanted AS ({selection_sql(store, wanted)}),
        gaps AS (
            SELECT doc, min(greatest(b.starts - a.ends, a.starts - b.ends) - 1) AS gap
            FROM ({mentions_sql(leaves(left))}) AS a JOIN ({mentions_sql(leaves(right))}) AS b USING (doc)
            WHERE {spans_within(_FARTHEST)} AND doc IN (SELECT doc FROM documents)
            GROUP BY doc
        ),
        within AS (
            SELECT gap, sum(count(wanted.doc)) OVER nearer AS shared, sum(count(*)) OVER nearer AS selected
            FROM gaps LEFT JOIN wanted ON wanted.doc = gaps.doc GROUP BY gap WINDOW nearer AS (ORDER BY gap)
        )
        SELECT gap FROM within WHERE shared >= {_ENOUGH}
        ORDER BY shared / (selected + (SELECT count(*) FROM wanted) - shared) DESC, gap LIMIT 1"""
    ).fetchall()
    return found[0][0] if found else _USUAL[type(wanted)]
