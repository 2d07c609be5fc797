"""The index that a query and some settings name, its table, and its definition."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from os import PathLike, path
from typing import TYPE_CHECKING, Any

from sqlsel.api.queries import Selection, select, select_one
from sqlsel.compiler.filters import Filter, Filtering, cut_tone
from sqlsel.compiler.scores import Lexicon
from sqlsel.coverage import unfinished_period, warn_of_thin
from sqlsel.declarations import LEXICON, QUERY, Given, known_only
from sqlsel.errors import Option, SqlselError, option
from sqlsel.indices.counting import count, fitted, index_sql, with_memory
from sqlsel.indices.index import Index
from sqlsel.indices.kind import KINDS, OF_SERIES, choose_kind
from sqlsel.indices.sentence import describe
from sqlsel.query.given import GivenQuery, worst_luck
from sqlsel.store.store import Store

if TYPE_CHECKING:
    import pandas as pd

    from sqlsel.indices.definition import Definition

INDEX_GROUPS: list[type] = [*KINDS.values(), Filtering]


def read_index(
    store: Store, query: Any, settings: Mapping[str, Any], frequency: str | None = None
) -> Selection:
    """Change a query's index only as far as the settings say."""
    selection = select(store, query)
    index = selection.index.at(frequency)
    if given := Given(known_only(settings, INDEX_GROUPS), readers(store)):
        filtering = given.build(Filtering)
        kept = index.filter.narrowed(filtering.where)
        if filtering.tone:
            first = replace(kept, tone=None).before_appends(store)
            kept = replace(kept, tone=cut_tone(first.apply(store), filtering))
        kind = choose_kind(given, index.kind).for_store(store)
        check_borrowed(kind.given, kept)
        index = index.among(kept).of_kind(kind)
    return replace(selection, index=index)


def read_documents(
    store: Store, query: Any, settings: Mapping[str, Any], frequency: str | None = None
) -> Selection:
    """Do as `read_index` does, for a use that needs only the documents."""
    for name in OF_SERIES:
        if settings.get(name) is not None:
            raise SqlselError(f"{Option(name)} does not change which documents are selected. Leave it out.")
    return read_index(store, query, settings, frequency)


def readers(store: Store) -> dict[Any, Any]:
    """Return the ways to read the settings of an index that need a corpus."""
    return {LEXICON: partial(_read_lexicon, store), QUERY: partial(select_one, store)}


def _read_lexicon(store: Store, source: Any) -> Lexicon:
    from sqlsel.readers.naming import read_by_name
    from sqlsel.readers.tables.lexicon import read_lexicon

    if not isinstance(source, Lexicon):  # which a run's own settings hold
        name = path.basename(source) if isinstance(source, str | PathLike) else Lexicon.name
        source = Lexicon(name, read_by_name(source, partial(read_lexicon, split=store.split)))
    return source.for_store(store)


def check_borrowed(queries: Mapping[str, GivenQuery | None], used: Filter) -> None:
    """Refuse an index that is to give one setting its query, where more of it would be lost."""
    for name, one in queries.items():
        if not isinstance(one, Selection):
            continue
        if one.index.filter not in (Filter(), used):
            raise SqlselError(
                f"{one.name} counts only the documents with {one.index.filter}, and {Option(name)} cannot "
                "have a filter of its own. Give the whole index that filter, or give the query as text: "
                f"{one.query}"
            )
        if name != "within" and not (one.index.is_plain or one.part):
            raise SqlselError(
                f"{Option(name)} takes a query, and {one.name} is more. Add #query to its name."
            )


def index_table(store: Store, index: Index, by_source: bool) -> "pd.DataFrame":
    """Take a fitted index. If its last period is not over, a column `partial` marks it."""
    if by_source:
        return store.connection.execute(series_sql(store, index, by_source)).df()
    last, counted = _unfinished(store, index), count(index, store)
    table = counted.table(index.values(counted))
    return table.assign(partial=table["period"].dt.date == last) if last else table


def series_sql(store: Store, index: Index, by_source: bool) -> str:
    """Return a SELECT that has the column `index`, even for a plain one."""
    last, sql = _unfinished(store, index), index_sql(index, store, by_source=by_source)
    sql = f'SELECT *, selected / total AS "index" FROM ({sql})' if index.is_plain else sql
    return f"SELECT *, period = DATE '{last}' AS partial FROM ({sql})" if last else sql


def _unfinished(store: Store, index: Index) -> date | None:
    days = index.filter.apply(store).documents_by_day()
    warn_of_thin(days, index.frequency)
    return unfinished_period(days, index.frequency)


def define(store: Store, selection: Selection, title: str | None, description: str | None) -> "Definition":
    """Freeze an index. It keeps the title and description that it came with, unless it was changed."""
    from sqlsel.indices.definition import Definition

    index, earlier = fitted(selection.index, store), selection.definition
    if index.kind.weight or (index.kind.smooth and not index.memory):  # counting checks the weights too
        index = with_memory(index, count(index, store))
    sources = [selection, *index.kind.given.values()]
    search = {
        "searched_until": max((one.searched_until for one in sources if one.searched_until), default=None),
        "placebo_test": worst_luck(one.luck for one in sources),
    }
    definition = Definition.of(index, **search)
    if earlier and definition == Definition.of(earlier.build(), **search):
        definition = earlier
    else:
        definition = definition.model_copy(update={"description": describe(index, store)})
    about = {"title": title, "description": description}
    return definition.model_copy(update={name: str(text) for name, text in about.items() if text is not None})


def settled(
    store: Store, selection: Selection, save: Any, title: str | None, description: str | None, overwrite: bool
) -> Index:
    """Fit an index, and write it to the file `save` if there is one."""
    selection = replace(selection, index=fitted(selection.index, store))
    if save is not None:
        define(store, selection, title, description).save(save, overwrite=overwrite)
    elif title or description or overwrite:
        raise SqlselError(f"{option.title}, {option.description} and {option.overwrite} need {option.save}.")
    return selection.index
