"""A store, opened for queries."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from html import escape
from typing import TYPE_CHECKING, Any, Self, Unpack, overload

import duckdb

from sqlsel.aggregators.dialect import Options
from sqlsel.api.indices import (
    INDEX_GROUPS,
    Saving,
    define,
    index_table,
    read_documents,
    read_index,
    read_several,
    settled,
    several_table,
)
from sqlsel.api.naming import is_several
from sqlsel.api.queries import select, select_one
from sqlsel.api.signatures import takes
from sqlsel.declarations import declared, known_only
from sqlsel.errors import SqlselError, option, warn
from sqlsel.indices.counting import fitted, index_sql
from sqlsel.indices.index import Index
from sqlsel.indices.kind import OF_SERIES
from sqlsel.ingestion.account import Account
from sqlsel.ingestion.settings import Loading, Removing
from sqlsel.periods import FREQUENCIES, Frequency
from sqlsel.query.nodes import Query
from sqlsel.store.info import Info, describe
from sqlsel.store.settings import TextSettings
from sqlsel.store.store import Store
from sqlsel.store.vocabulary import vocab_sql

if TYPE_CHECKING:
    import pandas as pd

    from sqlsel.api import keywords
    from sqlsel.api.audit import Audit
    from sqlsel.api.types import PathLike, QueryLike, Several, Sheets
    from sqlsel.indices.definition import Definition
    from sqlsel.ingestion.upkeep import Removal
    from sqlsel.inspection.compare import Overlap
    from sqlsel.inspection.explain import Explanation
    from sqlsel.inspection.topics import Topics
    from sqlsel.learning.concept import Concept


class Corpus:
    """A corpus of documents in a DuckDB file, open for reading. Get one from `open` or `ingest`.

    A `query` is Boolean text such as `inflation AND (wage OR salary)`, `preset:epu`, a selection matrix, a
    saved index, a result, or a run's folder. `frequency` defaults to that index's, or to months.
    """

    def __init__(self, path: str | os.PathLike[str], *, account: Account | None = None) -> None:
        self.store = Store(path)
        self.account = account  # what the ingest that returned this corpus read, stored and skipped

    @property
    def connection(self) -> duckdb.DuckDBPyConnection:
        """A read-only DuckDB connection to the store."""
        return self.store.connection

    def info(self) -> Info:
        """Describe the corpus: its size, dates, sources, gaps, and the `faults` that make false spikes.

        >>> corpus.info().months
        120
        """
        return describe(self.store)

    def vocab(self, pattern: str | None = None) -> pd.DataFrame:
        """List tokens, commonest first. `pattern` is part of a word, or has the wildcards `*` and `?`.

        >>> corpus.vocab("inflat*")["token"].tolist()
        ['inflation', 'inflation_fall', 'inflation_rise']
        """
        return self.connection.execute(vocab_sql(pattern)).df()

    def resolve(self, query: QueryLike) -> Query:
        """Return a query in this corpus's lemmas, and warn of terms that occur nowhere.

        >>> print(corpus.resolve("wages OR prices"))
        price OR wage
        """
        return select_one(self.store, query, "This returns").query

    @takes(INDEX_GROUPS)
    def sql(
        self,
        query: QueryLike,
        *,
        frequency: Frequency | None = None,
        by_source: bool = False,
        **settings: Unpack[keywords.IndexKeywords],
    ) -> str:
        """Return the SQL of a query's counts, and of its index if that is more than their share.

        It runs in any DuckDB client.

        >>> corpus.connection.sql(corpus.sql("inflation")).columns
        ['period', 'selected', 'total']
        """
        index = read_index(self.store, query, settings, frequency).index
        return index_sql(fitted(index, self.store), self.store, by_source=by_source)

    @takes(INDEX_GROUPS)
    def index(
        self,
        query: QueryLike | Several,
        *,
        frequency: Frequency | None = None,
        by_source: bool = False,
        save: PathLike | None = None,
        title: str | None = None,
        description: str | None = None,
        categories: Mapping[str, QueryLike] | None = None,
        overwrite: bool = False,
        **settings: Unpack[keywords.IndexKeywords],
    ) -> pd.DataFrame:
        """Return period, selected, total and index, for each period that has documents.

        `index` is `attention` (the share selected), `net` (that less the share of `minus`), `direction` (the
        query near words of rising, less near words of falling), `standardized` (by source, over the `base`
        window) or `content` (the mean `lexicon` score). A saved index or a run gives its own. `save` names a
        TOML file for its definition, with a `title`, a `description` and the conditions of any `categories`.
        Given a list of indices, or a dictionary of them by name, it returns name, period and index.

        >>> len(corpus.index("inflation", frequency="year", index="standardized", save="inflation.toml"))
        10
        """
        store, saving = self.store, Saving(save, title, description, categories, overwrite)
        if is_several(query):
            return several_table(store, read_several(store, query, settings, frequency, saving), by_source)
        selection = settled(store, read_index(store, query, settings, frequency), saving)
        return index_table(store, selection.index, by_source)

    @takes(INDEX_GROUPS)
    def define(
        self,
        query: QueryLike,
        *,
        frequency: Frequency | None = None,
        title: str | None = None,
        description: str | None = None,
        categories: Mapping[str, QueryLike] | None = None,
        **settings: Unpack[keywords.IndexKeywords],
    ) -> Definition:
        """Return the index that `index` would count as a value, with all that is fitted frozen in it.

        >>> corpus.define("wages", smooth=3).half_life
        '3 months'
        """
        about = Saving(title=title, description=description, categories=categories)
        return define(self.store, read_index(self.store, query, settings, frequency), about)

    @takes(INDEX_GROUPS, OF_SERIES)
    def articles(
        self,
        query: QueryLike,
        *,
        period: str | date | None = None,
        source: str | None = None,
        sample: int | None = None,
        seed: int = 0,
        **settings: Unpack[keywords.ShareKeywords],
    ) -> duckdb.DuckDBPyRelation:
        """Return the selected documents, with the `terms` that hit each dimension and a `snippet`.

        `period` is like `2008`, `2008Q4`, `2008-10` or `2008-09:2009-03`. `sample` draws that many at random.
        For an index of several parts these are the documents of any, and the column `parts` says of which.
        Where it counts statements, the column `statements` quotes each with its sign.

        >>> corpus.articles("inflation", period="2008", sample=1).select("terms").fetchall()
        [([['inflation']],)]
        """
        from sqlsel.inspection.articles import articles_sql, chosen_sql

        index = read_documents(self.store, query, settings).index
        store = index.filter.apply(self.store)
        chosen = chosen_sql(store, index.any_part, period, source, sample, seed)
        return store.connection.sql(articles_sql(store, index, chosen))

    @takes(INDEX_GROUPS, OF_SERIES)
    def explain(
        self,
        query: QueryLike,
        *,
        period: str | date | None = None,
        frequency: Frequency | None = None,
        **settings: Unpack[keywords.ShareKeywords],
    ) -> Explanation:
        """Say what each term and source adds to the index, and what sets a `period` apart.

        >>> sorted(corpus.explain("inflation OR wage", period="2008-10").terms["term"])
        ['inflation', 'wage']
        """
        from sqlsel.inspection.explain import explain

        return explain(
            self.store, _of_shares(read_documents(self.store, query, settings, frequency).index), period
        )

    def topics(
        self, query: QueryLike, *, count: int = 6, frequency: Frequency | None = None, seed: int = 0
    ) -> Topics:
        """Find `count` topics in the selected documents, and split the index among them.

        >>> list(corpus.topics("inflation", count=3).table)
        ['topic', 'share', 'peak', 'words']
        """
        from sqlsel.inspection.topics import topics

        index = _of_shares(select_one(self.store, query, "Topics are found for").index.at(frequency))
        return topics(index.filter.apply(self.store), index.query, count, index.frequency, seed)

    def compare(self, first: QueryLike, second: QueryLike, *, frequency: Frequency | None = None) -> Overlap:
        """Compare two indices: their correlation, and the documents that only one selects.

        A bare query takes the filter of a saved index or a run that it is compared with.

        >>> corpus.compare("wage", "wages").jaccard
        1.0
        """
        from sqlsel.inspection.compare import compare

        sides = [select(self.store, query) for query in (first, second)]
        wholes = [side.index for side in sides if side.is_whole] or [sides[0].index]
        frequency = frequency or max((index.frequency for index in wholes), key=FREQUENCIES.index)
        indices = (side.index if side.is_whole else side.index.among(wholes[0].filter) for side in sides)
        return compare(self.store, *(index.at(frequency) for index in indices))

    @overload
    def audit(
        self,
        query: QueryLike,
        *,
        sample: int | None = None,
        seed: int = 0,
        out: PathLike | None = None,
        question: str | None = None,
        **settings: Unpack[keywords.ShareKeywords],
    ) -> pd.DataFrame: ...

    @overload
    def audit(
        self, query: QueryLike, *, labels: Sheets | Concept, **settings: Unpack[keywords.ShareKeywords]
    ) -> Audit: ...

    @takes(INDEX_GROUPS, OF_SERIES)
    def audit(
        self,
        query: QueryLike,
        *,
        sample: int | None = None,
        seed: int = 0,
        out: PathLike | None = None,
        question: str | None = None,
        labels: Sheets | Concept | None = None,
        **settings: Unpack[keywords.ShareKeywords],
    ) -> pd.DataFrame | Audit:
        """Draw a blind `sample` for people to label, and write it to `out`; or say what their `labels` show.

        The sheet asks the `question`. The labels are filled sheets, as files or DataFrames, or a concept's
        folder. They may have been drawn for another query. Given a run's folder, they join its report.

        >>> sheet = corpus.audit("wage", sample=50)
        >>> sheet["label"] = sheet["text"].str.contains("(?i)wage|rent")
        >>> corpus.audit("wage", labels=sheet).table["measure"].tolist()[:2]
        ['precision', 'recall']
        """
        from sqlsel.api.audit import audit

        return audit(
            self.store,
            query,
            labels,
            {"sample": sample, "seed": seed, "out": out, "question": question},
            settings,
        )

    def save_view(self, name: str, query: QueryLike, *, overwrite: bool = False) -> None:
        """Keep a selection in the store as a view, for any DuckDB client. It takes in later articles too.

        >>> corpus.save_view("wage_news", "wage OR salary")
        """
        from sqlsel.inspection.views import save_view

        save_view(self.store, name, select(self.store, query).index, overwrite=overwrite)

    @takes([Options, *INDEX_GROUPS], OF_SERIES)
    def export(
        self, query: QueryLike, to: keywords.System, **options: Unpack[keywords.ExportKeywords]
    ) -> str:
        """Write a query in another system's syntax, with the written forms of its words.

        >>> corpus.export("tariff AND =wage", to="factiva")
        'wage and (tariff or tariffs)'
        """
        from sqlsel.aggregators.caveats import caveats, formula
        from sqlsel.aggregators.export import export

        given: dict[str, Any] = dict(options)
        own = {name: given.pop(name) for name in declared(Options) if name in given}
        selection = read_documents(self.store, query, given)
        index = selection.index
        if len(index.parts) > 1:
            advice = (
                f" For one alone, write {selection.name}#{index.parts[0].name}." if selection.path else ""
            )
            warn(
                f"{formula(index)} Their queries follow in that order.{advice} Give each later one's "
                f"counts to from-counts as {option.parts}."
            )
        has_regime = bool(selection.record and selection.record.settings["regime"])
        for caveat in caveats(index, has_regime=has_regime, has_passages=self.store.has_passages):
            warn(caveat)
        counting = index.export_options()
        return "\n\n".join(export(self.store, part.query, to, counting, **own) for part in index.parts)

    @takes([Removing, Loading], ["drop_duplicates", "replace"])
    def remove(self, **settings: Unpack[keywords.RemoveKeywords]) -> Removal:
        """Take whole articles, or a kind of fault that `info` reports, out of the store, all or nothing.

        >>> len(corpus.remove(source="Synthetic Post", end="2000-01", dry_run=True).articles) > 0
        True
        """
        from sqlsel.ingestion.upkeep import remove

        given = known_only(settings, [Removing, Loading])
        return remove(self.store.path, given.build(Removing), given.build(Loading))

    def add_columns(self, table: PathLike | pd.DataFrame, *, replace: bool = False) -> str:
        """Add a table's columns to `documents`, such as scores to `weight` by. Its column `id` names each.

        A stored value is changed only with `replace`.

        >>> corpus.add_columns(pd.DataFrame({"id": ["a1", "a2"], "score": [0.9, 0.2]}))
        'Set score for 2 of the 12,000 documents. Stored as numbers: "score".'
        """
        from sqlsel.ingestion.scores import add_columns

        return add_columns(self.store.path, table, replace=replace)

    @takes([TextSettings, Loading], ["drop_duplicates", "replace"])
    def rebuild(self, **settings: Unpack[keywords.RebuildKeywords]) -> Account:
        """Process the stored articles again, under the latest text rules and with any settings changed.

        >>> corpus.rebuild(passage=2).documents
        36000
        """
        from sqlsel.ingestion.upkeep import rebuild

        given = known_only(settings, [TextSettings, Loading])
        return rebuild(self.store.path, given.build(TextSettings), given.build(Loading))

    def close(self) -> None:
        """Let go of the file. The end of a `with` block does this too."""
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"sqlsel.open({str(self.store.path)!r})"

    def _repr_html_(self) -> str:
        rows = (line.partition(" ") for line in str(self.info()).splitlines())
        cells = '<tr><th style="text-align:left">{}</th><td style="text-align:left">{}</td></tr>'
        body = "".join(cells.format(escape(name), escape(value.strip())) for name, _, value in rows)
        return f'<table class="tex2jax_ignore mathjax_ignore">{body}</table>'


def _of_shares(index: Index) -> Index:
    if not index.is_of_shares:
        warn("The index scores or scales its documents. These figures are of their plain share.")
    elif index.kind.smooth:
        warn("The index is a trailing mean. These figures are of each period's own documents.")
    return index


def open(path: str | os.PathLike[str]) -> Corpus:
    """Open a store that `ingest` made. Several processes can read one store at once.

    >>> sqlsel.open("news.duckdb").info().documents
    12000
    """
    return Corpus(path)


@contextmanager
def opened(corpus: Corpus | Store | PathLike) -> Iterator[Store]:
    if isinstance(corpus, Corpus | Store):
        yield corpus.store if isinstance(corpus, Corpus) else corpus
    elif isinstance(corpus, str | os.PathLike):
        with Store(corpus) as store:
            yield store
    else:
        raise SqlselError("The first argument is a corpus or its path. Make one with sqlsel.ingest.")
