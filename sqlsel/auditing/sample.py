"""Labels of random samples, found again in a store and weighted, so that they can score any query."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from sqlsel.auditing.tickets import Draw, Ticket, find, scope_of
from sqlsel.compiler.compile import selection_sql
from sqlsel.compiler.filters import Filter
from sqlsel.errors import SqlselError, warn
from sqlsel.query.nodes import Query
from sqlsel.store.store import Store


@dataclass(frozen=True)
class Sample:
    """`labelled` has a row for each document of each design, by doc.

    It holds the `date`, the `stratum` as its `Draw`, the `weight`, which is the number of documents that
    the row stands for, and as `label` the share of its coders who gave it 1.
    """

    store: Store  # under the index's filter
    labelled: pd.DataFrame
    coders: pd.DataFrame  # the same rows, with a column for each coder
    until: date  # later documents had no chance of being drawn
    is_whole: bool  # whether every stratum has a label

    @classmethod
    def of(cls, store: Store, kept: Filter, labels: pd.DataFrame) -> "Sample":
        """`labels` has key, coder and label. Those of documents that were picked to teach play no part."""
        tickets = {key: Ticket.read(key) for key in labels["key"].unique()}
        documents = labels["key"].map(lambda key: tickets[key].document)
        votes = labels.assign(document=documents).dropna().drop_duplicates(["document", "coder"], keep="last")
        answered = set(votes["document"])
        drawn = sorted(one for one in tickets.values() if one.draw and one.document in answered)
        if not drawn:
            raise SqlselError(
                "No label is of a random sample yet, and those that chose a query cannot score it. Label "
                "more."
            )
        scopes = {scope_of(store, kept), scope_of(store, Filter())}
        drawn = [one for one in drawn if one.draw and one.draw.scope in scopes]
        store = kept.apply(store)
        docs = find(store, drawn)
        if not docs:
            raise SqlselError(
                "The labels are of other documents: of another corpus, of passages that were cut otherwise, "
                "or under another filter. Give the store and the filter that they were drawn with, or draw "
                "anew."
            )
        if not str(kept) and (gone := len({one.document for one in drawn}) - len(docs)):
            warn(f"{gone:,} of the labelled documents are no longer in the store, and were left out.")
        table, is_whole = _weighted(drawn)
        table = table[[one in docs for one in table["document"]]]
        coders = votes.pivot(index="document", columns="coder", values="label")[votes["coder"].unique()]
        coders = coders.reindex(table["document"]).set_axis([docs[one] for one in table["document"]])
        table = table.set_axis(coders.index).assign(label=coders.mean(axis=1))
        until = max(draw.until for draw in table["stratum"])
        return cls(store, table.drop(columns="document"), coders.dropna(axis=1, how="all"), until, is_whole)

    def scored(self, query: Query) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return `labelled` with `is_selected`, and by year the `selected` and `total` that it stands for."""
        connection, selection = self.store.connection, selection_sql(self.store, query)
        every = connection.execute(
            f"""SELECT doc, year(date) AS year, doc IN ({selection}) AS is_selected
            FROM documents WHERE date <= DATE '{self.until}'"""
        ).df()
        years = every.groupby("year")["is_selected"].agg(selected="sum", total="size")
        is_selected = self.labelled.index.isin(every["doc"][every["is_selected"]])
        return self.labelled.assign(is_selected=is_selected), years


def _weighted(drawn: list[Ticket]) -> tuple[pd.DataFrame, bool]:
    """Each design counts by its share of the labels, but one that lacks a stratum only if all do."""
    draws: list[Draw] = [one.draw for one in drawn if one.draw]
    table = pd.DataFrame(
        {
            "document": [one.document for one in drawn],
            "date": pd.to_datetime([one.day for one in drawn]),
            "stratum": draws,
            "design": [draw.design for draw in draws],
        }
    )
    weights = [draw.size for draw in draws] / table.groupby("stratum")["design"].transform("size")
    covered = weights.groupby(table["design"]).transform("sum").round() == [draw.total for draw in draws]
    table = table[covered] if covered.any() else table
    shares = table.groupby("design")["design"].transform("size") / len(table)
    return table.assign(weight=weights * shares).drop(columns="design"), bool(covered.any())
