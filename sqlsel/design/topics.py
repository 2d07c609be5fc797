"""The counts of many topics, each near the same words, from one pass over the text."""

from collections.abc import Sequence
from contextlib import closing

from sqlsel.design.design import Design
from sqlsel.engines.coding import encode
from sqlsel.engines.scope import Proximity, Scope
from sqlsel.engines.sql import SqlEngine
from sqlsel.indices.counting import table_of
from sqlsel.indices.index import Index
from sqlsel.indices.kind import NEAR
from sqlsel.query.matrix import SelectionMatrix

_WORTH_A_PASS = 3  # parts


def count_topics(design: Design, free: Sequence[Index]) -> None:
    """Let the design know the counts of these indices' parts whose topic is a list of terms."""
    wanted = {}
    for part in (part for index in free for part in index.parts):
        matrix = SelectionMatrix.from_query(part.topic) if part.topic else None
        key = design.store.kept, False, design.query(part.query)
        if matrix and len(matrix.dimensions) == 1 and key not in design.known:
            wanted[key] = part.name, matrix.tokens
    if len(wanted) < _WORTH_A_PASS or design.kind.weight:
        return
    frequency, sides = design.settings.frequency, free[0].kind.nearby
    table = table_of(design.everything, design.store, False)
    terms = tuple(sorted({token for _, tokens in wanted.values() for token in tokens}))
    near = Proximity(terms, tuple(sides.values()), NEAR)
    scope = Scope((), tuple(table["period"].dt.date), frequency, within=design.within, near=near)
    matrices = [
        (near.columns(list(sides).index(name), map(terms.index, own)),) for name, own in wanted.values()
    ]
    with closing(SqlEngine(design.store, scope)) as engine:
        for key, selected in zip(wanted, engine.counts(encode(matrices)).T, strict=True):
            design.known[key] = table.assign(selected=selected.astype("int64"))
