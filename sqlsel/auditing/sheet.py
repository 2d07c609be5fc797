"""The rows that coders read. Nothing in them tells a selected document from another."""

from collections.abc import Sequence

import pandas as pd

from sqlsel.auditing.tickets import Ticket
from sqlsel.store.store import Store


def documents_table(store: Store, docs: Sequence[int]) -> pd.DataFrame:
    """Return doc, id, date, source, title and text, in the order given."""
    table = store.connection.execute(
        """SELECT doc, id, date, source, title, text FROM store.main.documents
        WHERE doc IN (SELECT unnest($docs::INTEGER[]))""",
        {"docs": list(docs)},
    ).df()
    return table.set_index("doc").loc[list(docs)].reset_index()


def sheet(store: Store, docs: Sequence[int], tickets: Sequence[Ticket], question: str | None) -> pd.DataFrame:
    table = documents_table(store, docs).drop(columns="id")
    table = table.drop(columns=[name for name in ("source", "title") if table[name].isna().all()])
    table.insert(0, "item", range(1, len(docs) + 1))
    asked = {"question": question} if question else {}
    return table.assign(**asked, label=pd.Series(dtype=float), key=[ticket.key for ticket in tickets])
