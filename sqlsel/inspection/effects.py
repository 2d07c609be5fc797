"""What each selected document adds to an index."""

import numpy as np
import pandas as pd

from sqlsel.compiler.compile import selection_sql
from sqlsel.indices.counting import scoring_sql
from sqlsel.indices.formulas import Array
from sqlsel.indices.index import Index
from sqlsel.indices.tally import Tally
from sqlsel.inspection.hits import period_sql, shuffled
from sqlsel.store.store import Store


def effects(index: Index, store: Store) -> pd.DataFrame:
    """Return doc, article, period, source, part and effect for each document of each part.

    The effect is the part's weight, times the document's score if it has one. The rows are shuffled, alike on
    every machine.
    """
    store, selects = index.filter.apply(store), []
    for at, part in enumerate(index.parts):
        documents, score = f"({selection_sql(store, part.query)})", "1"
        if scores := scoring_sql(index, store, part.query):
            documents += f" LEFT JOIN ({scores}) USING (doc)"
            score = "round(coalesce(score, 0), 12)"
        selects.append(
            f"SELECT doc, {at} AS part, {part.weight}::DOUBLE * {score} AS effect FROM {documents}"
        )
    return store.connection.execute(
        f"""SELECT * FROM ({placed_sql(index)}) JOIN ({" UNION ALL ".join(selects)}) USING (doc)
        ORDER BY {shuffled(0)}, part"""
    ).df()


def placed_sql(index: Index) -> str:
    """Select doc, article, period and source. An article goes by its first passage."""
    return (
        f"SELECT doc, doc - coalesce(passage, 1) + 1 AS article, {period_sql(index.frequency)} AS period, "
        "coalesce(source, '') AS source FROM documents"
    )


def cells_of(table: pd.DataFrame, counted: Tally) -> tuple[Array, Array]:
    """Return the row and the column of a tally for each period and source of a table."""
    rows = np.searchsorted(np.array(counted.periods, "datetime64[D]"), table["period"].to_numpy())
    if len(counted.sources) == 1:
        return rows, np.zeros(len(table), int)
    return rows, pd.Index(counted.sources).get_indexer(table["source"])
