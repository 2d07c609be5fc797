"""What each term and source adds to an index, and what sets one period apart."""

from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from sqlsel.compiler.compile import counts_sql
from sqlsel.errors import SqlselError
from sqlsel.indices.index import Index, in_words
from sqlsel.indices.part import Part
from sqlsel.inspection.articles import chosen_sql
from sqlsel.inspection.display import Printable
from sqlsel.inspection.hits import Period, dimensions, hits_steps, in_period, period_sql, term_name
from sqlsel.inspection.macros import define_macros, doc_list
from sqlsel.inspection.said import said_sql
from sqlsel.inspection.snippets import Marker
from sqlsel.periods import Frequency, days_of
from sqlsel.query.matrix import query_token
from sqlsel.query.nodes import Query, Says, alternatives, children
from sqlsel.sqltext import sql_file
from sqlsel.store.store import Store

_PEAKS, _WORDS, _TYPICAL, _SOURCES_SHOWN = 5, 15, 5, 15
Groups = list[tuple[Query, ...]]  # the alternatives of each dimension


@dataclass(frozen=True, repr=False, eq=False)
class Explanation(Printable):
    """The contributions of the sources add up to `selected / total`, and so do those of each dimension."""

    query: str
    period: str | None
    selected: int
    total: int
    terms: pd.DataFrame  # dimension, term, documents, alone, shared, contribution
    series: pd.DataFrame  # the same for each period
    sources: pd.DataFrame  # source, selected, total, contribution
    peaks: pd.DataFrame  # period, selected, total, index
    words: pd.DataFrame  # token, documents, share, share_elsewhere, g2; no rows unless a period is given
    typical: pd.DataFrame  # doc, id, date, source, title, similarity, snippet; the same
    _parts: "tuple[tuple[Part, Explanation], ...]" = ()

    @property
    def parts(self) -> "dict[str, Explanation]":
        """For an index of several parts, all of this for each. The tables here are the first part's."""
        return {part.name: found for part, found in self._parts}

    def _heading(self) -> str:
        counts = f"{self.total:,} documents" + (f" in {self.period}" if self.period else "")
        if not self._parts:
            share = self.selected / self.total
            return f"{self.query} selects {self.selected:,} of {counts}: a share of {share:.4f}."
        terms = in_words((f"the {one.selected:,} of {one.query}", part.weight) for part, one in self._parts)
        index = sum(part.weight * one.selected for part, one in self._parts) / self.total
        return f"Of {counts}, the index counts {terms}. That is a net share of {index:.4f}."

    def _sections(self) -> dict[str, pd.DataFrame]:
        if self._parts:
            each = {name: one._sections() for name, one in self.parts.items()}
            return {f"#{name}. {title}": table for name in each for title, table in each[name].items()}
        cut = ""
        if len(self.sources) > _SOURCES_SHOWN:
            cut = f": the first {_SOURCES_SHOWN} of {len(self.sources):,}"
        return {
            "Terms (alone: no other term of the dimension hits the document)": self.terms,
            f"Sources{cut}": self.sources.head(_SOURCES_SHOWN),
            "Highest periods": self.peaks if not self.period or len(self.peaks) > 1 else self.peaks[:0],
            "Words that set these documents apart from the other selected ones": self.words,
            "Most typical documents": self.typical[["doc", "date", "source", "snippet"]],
        }


def explain(store: Store, index: Index, period: Period | None) -> Explanation:
    each = [_explain(index.filter.apply(store), part, period, index.frequency) for part in index.parts]
    return replace(each[0], _parts=tuple(zip(index.parts, each, strict=True))) if each[1:] else each[0]


def _explain(store: Store, part: Part, period: Period | None, frequency: Frequency) -> Explanation:
    def frame(sql: str) -> pd.DataFrame:
        return store.connection.execute(sql).df()

    define_macros(store)
    query = part.query
    groups, names = term_groups(part, query)
    first, last = (date.min, date.max) if period is None else days_of(period)
    arguments = f"{doc_list(store, query)}, '{first}', '{last}'"
    sources = frame(f"FROM source_contributions({arguments})")
    if sources.empty:
        raise SqlselError(
            f"The corpus has no documents in {period}. The corpus's info lists its dates and gaps."
        )
    # With no period there is nothing to set apart, and an empty list gives tables with no rows.
    contrasted = arguments if period is not None else f"[]::INTEGER[], '{first}', '{last}'"
    typical = frame(
        f"""WITH chosen AS MATERIALIZED (FROM typical_articles({contrasted}) LIMIT {_TYPICAL})
        SELECT doc, id, date, source, title, similarity, text AS snippet, coalesce(said, []) AS said
        FROM chosen LEFT JOIN ({said_sql(store, query)}) USING (doc)
        JOIN (SELECT doc, id, date, source, title, text FROM store.main.documents) USING (doc)
        ORDER BY similarity DESC, doc"""
    )
    said = typical.pop("said")
    if store.has_text and len(typical):
        typical["snippet"] = list(map(Marker(store, query).snippet, typical["snippet"], said))
    return Explanation(
        query=str(query),
        period=None if period is None else str(period),
        selected=int(sources["selected"].sum()),
        total=int(sources["total"].sum()),
        terms=_totals(store, query, groups, period).replace({"term": names}),
        series=frame(_contributions_sql(store, query, groups, period, period_sql(frequency))).replace(
            {"term": names}
        ),
        sources=sources,
        peaks=frame(
            f"""SELECT *, selected / total AS "index" FROM ({counts_sql(store, query, frequency)})
            WHERE selected > 0 AND period BETWEEN '{first}' AND '{last}' ORDER BY 4 DESC, 1 LIMIT {_PEAKS}"""
        ),
        words=frame(f"FROM distinctive_words({contrasted}) LIMIT {_WORDS}"),
        typical=typical,
    )


def term_totals(store: Store, part: Part) -> pd.DataFrame:
    """Return what each term of a part's own list, or of its topic, adds in all periods."""
    groups, names = term_groups(part, part.topic or part.query)
    return _totals(store, part.query, groups, None).replace({"term": names})


def _totals(store: Store, query: Query, groups: Groups, period: Period | None) -> pd.DataFrame:
    """Return a row for every term, those that hit nothing too, the largest of each dimension first."""
    found = (
        store.connection.execute(_contributions_sql(store, query, groups, period, "0"))
        .df()
        .drop(columns="period")
    )
    every = [(at, term_name(term)) for at, group in enumerate(groups, start=1) for term in group]
    keys = ["dimension", "term"]
    table = found.set_index(keys).reindex(pd.MultiIndex.from_tuples(every, names=keys), fill_value=0)
    return table.reset_index().sort_values(
        ["dimension", "documents", "term"], ascending=[True, False, True], ignore_index=True
    )


def term_groups(part: Part, query: Query) -> tuple[Groups, dict[str, str]]:
    """A selected document meets an alternative of every dimension, so these account for all of the index.

    A topic has one for each of its terms. They come with the names of those terms.
    """
    groups = [alternatives(dimension) for dimension in dimensions(query)] or [(query,)]
    if not (move := part.move):
        return groups, {}
    terms = alternatives(children(move)[0])
    each: list[Query] = [
        replace(move, topic=term) if isinstance(move, Says) else replace(move, left=term) for term in terms
    ]
    names = {term_name(one): query_token(term) for one, term in zip(each, terms, strict=True)}
    return [tuple(each) if set(group) in ({move}, set(terms)) else group for group in groups], names


def _contributions_sql(store: Store, query: Query, groups: Groups, period: Period | None, group: str) -> str:
    steps = {"chosen": chosen_sql(store, query, period), "hits": hits_steps(store, groups)}
    return sql_file("inspection/contributions").format(**steps, period=group, in_period=in_period(period))
