"""The vocabulary as users browse it, and the part of it that a search may draw on."""

import re
from datetime import date, timedelta

from sqlsel.query.words import fold
from sqlsel.sqltext import literal
from sqlsel.store.store import Store


def token_shares(
    store: Store,
    first: date,
    last: date,
    min_share: float = 0.01,
    max_share: float = 0.20,
    *,
    with_names: bool = False,
) -> dict[str, float]:
    """Return the words and collocations whose share of those dates is in range, commonest first."""
    import numpy as np  # which `sqlsel vocab` does without

    from sqlsel.store.cache import cached

    dated = f"date BETWEEN {literal(first)} AND {literal(last)}"
    parts = [f"doc IN (SELECT doc FROM documents WHERE {dated})"]
    if not store.kept:  # the long table's own months spare it a join
        whole = f"month >= {literal(first)} AND month < date_trunc('month', DATE {literal(last)} + 1)"
        ends = [first] * (first.day > 1) + [last] * ((last + timedelta(1)).day > 1)
        parts = [whole]
        if cut := sorted({day.replace(day=1) for day in ends}):
            edges = f"month IN ({', '.join(map(literal, cut))})"
            parts.append(f"{edges} AND doc IN (SELECT doc FROM documents WHERE {dated} AND {edges})")
    counted = (
        f"SELECT token, count(*) AS held FROM doc_tokens WHERE {part} GROUP BY token" for part in parts
    )
    kinds = "'word', 'collocation', 'name'" if with_names else "'word', 'collocation'"
    sql = f"""
        WITH total AS (SELECT sum(documents) AS size FROM calendar WHERE {dated}),
        counts AS (SELECT token, sum(held) AS held FROM ({" UNION ALL ".join(counted)}) GROUP BY token)
        SELECT token, held / size
        FROM counts JOIN vocabulary USING (token), total
        WHERE kind IN ({kinds}) AND held / size BETWEEN {min_share:.17e} AND {max_share:.17e}
        ORDER BY held DESC, token"""

    def count() -> "dict[str, np.ndarray]":
        rows = store.connection.execute(sql).fetchall()
        return {
            "tokens": np.array([row[0] for row in rows], str),
            "shares": np.array([row[1] for row in rows]),
        }

    found = cached(store, sql, count)
    return dict(zip(found["tokens"].tolist(), found["shares"].tolist(), strict=True))


def vocab_sql(pattern: str | None = None) -> str:
    """Return SQL for the tokens, commonest first, that match a pattern in themselves or in a form.

    A pattern with `*` or `?` must match in full; any other is looked for inside the token.
    """
    where = ""
    if pattern:
        text = re.sub(r"[\s-]+", "_", fold(pattern).strip())
        like = re.sub(r"[%_\\]", r"\\\g<0>", text).replace("*", "%").replace("?", "_")
        test = f"LIKE {literal(like if {'*', '?'} & set(text) else f'%{like}%')} ESCAPE '\\'"
        where = f"WHERE token {test} OR list_bool_or([form {test} FOR form IN forms])\n"
    return (
        f"SELECT token, kind, documents, share, forms\nFROM vocabulary\n{where}ORDER BY documents DESC, token"
    )
