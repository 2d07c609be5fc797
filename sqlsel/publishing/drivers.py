"""What each term and each source adds to an index in two periods."""

import pandas as pd

from sqlsel.compiler.scores import entries_sql
from sqlsel.inspection.explain import term_groups
from sqlsel.inspection.hits import hits_steps, term_name
from sqlsel.publishing.series import Series
from sqlsel.query.nodes import EVERYTHING

_SHOWN = 6
_SUMS = "fsum(before * share) AS before, fsum(now * share) AS now"


def of_sources(series: Series, before: int, now: int) -> pd.DataFrame:
    """Return `before` and `now` by source. Each column adds up to the index."""
    table = _weighed(series, before, now)
    return table[["before", "now"]].mul(table["effect"], axis=0).groupby(table["source"]).sum()


def of_terms(series: Series, before: int, now: int) -> pd.DataFrame:
    """Return the same by part and term. The terms of a mean score are its lexicon's."""
    table, store, found = _weighed(series, before, now), series.kept, {}
    for at in range(len(series.index.parts)):
        with store.registered("weighed_documents", table[table["part"] == at]):
            sql, names = _terms_sql(series, at)
            found[at] = store.connection.execute(sql).df().set_index("term").rename(names)
    return pd.concat(found, names=["part", "term"])


def _weighed(series: Series, before: int, now: int) -> pd.DataFrame:
    """Give each selected document that bears on either period the factor on its effect in each."""
    table = series.effects
    factors = {
        name: series.weights(row)[table["row"]] / table["divisor"]
        for name, row in (("before", before), ("now", now))
    }
    table = table[["doc", "source", "part", "effect"]].assign(**factors)
    return table[(table["before"] != 0) | (table["now"] != 0)]


def _terms_sql(series: Series, at: int) -> tuple[str, dict[str, str]]:
    """A document counts in equal parts for the terms that it holds of the topic, or of the longest list."""
    index, store = series.index, series.kept
    part, free = index.parts[at], index.free.parts[at]
    if lexicon := index.kind.scoring:
        entries = entries_sql(store, lexicon.weights, longest=not lexicon.phrases_add)
        shares = f"SELECT doc, entry AS term, {part.weight} * weight AS share FROM ({entries})"
        return f"SELECT term, {_SUMS} FROM ({shares}) JOIN weighed_documents USING (doc) GROUP BY term", {}
    groups, names = term_groups(part, part.topic or (part.query if free.query == EVERYTHING else free.query))
    terms = max(groups, key=lambda group: (term_name(group[0]) in names, len(group)))
    sql = f"""WITH chosen AS MATERIALIZED (SELECT doc FROM weighed_documents),
        {hits_steps(store, [terms])}
        SELECT term, {_SUMS} FROM (
            SELECT *, effect / count(*) OVER (PARTITION BY doc) AS share
            FROM (SELECT DISTINCT doc, term FROM hits) JOIN weighed_documents USING (doc)
        ) GROUP BY term"""
    return sql, names


def largest(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the rows that changed most, by name, with one for all the others and one for the total."""
    table = table.groupby(level=0).sum()
    table["change"] = table["now"] - table["before"]
    order = table["change"].abs().round(12).sort_values(ascending=False, kind="stable").index
    shown = order if len(order) <= _SHOWN + 1 else order[:_SHOWN]
    rows = [table.loc[shown].sort_values("change", ascending=table["change"].sum() < 0, kind="stable")]
    if len(others := table.drop(shown)):
        rows.append(others.sum().to_frame(f"{len(others):,} others").T)
    return pd.concat([*rows, table.sum().to_frame("Total").T])
