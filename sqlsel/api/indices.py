"""The index that a query and some settings name, its table, and its definition."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from os import PathLike, path
from typing import TYPE_CHECKING, Any, NamedTuple

from sqlsel.api.naming import by_name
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
from sqlsel.query.presets import preset_named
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


def read_several(
    store: Store, queries: Any, settings: Mapping[str, Any], frequency: str | None, saving: "Saving"
) -> dict[str, Selection]:
    """Read and fit each of a list of indices, by name."""
    if saving != Saving():
        raise SqlselError(f"A file holds one index, so {option.save} and its options take one at a time.")
    found = by_name(queries, lambda query: read_index(store, query, settings, frequency))
    return {name: replace(one, index=fitted(one.index, store)) for name, one in found.items()}


def several_table(store: Store, named: Mapping[str, Selection], by_source: bool) -> "pd.DataFrame":
    """Return the tables of fitted indices under one another, without the counts, whose columns differ."""
    import pandas as pd

    table = pd.concat(
        [index_table(store, one.index, by_source).assign(name=name) for name, one in named.items()],
        ignore_index=True,
    )
    if "partial" in table:
        table["partial"] = table["partial"].eq(True)
    return table.filter(["name", "period", "source", "index", "partial"])


def series_sql(store: Store, index: Index, by_source: bool) -> str:
    """Return a SELECT that has the column `index`, even for a plain one."""
    last, sql = _unfinished(store, index), index_sql(index, store, by_source=by_source)
    sql = f'SELECT *, selected / total AS "index" FROM ({sql})' if index.is_plain else sql
    return f"SELECT *, period = DATE '{last}' AS partial FROM ({sql})" if last else sql


def _unfinished(store: Store, index: Index) -> date | None:
    days = index.filter.apply(store).documents_by_day()
    warn_of_thin(days, index.frequency)
    return unfinished_period(days, index.frequency)


class Saving(NamedTuple):
    """Where an index is to be saved, and what the user adds to it there."""

    save: Any = None
    title: str | None = None
    description: str | None = None
    categories: Mapping[str, Any] | None = None
    overwrite: bool = False


def define(store: Store, selection: Selection, about: Saving) -> "Definition":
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
    preset = preset_named(selection.name)
    words = {"title": about.title or (preset and preset.title), "description": about.description}
    added: dict[str, Any] = {name: str(text) for name, text in words.items() if text is not None}
    if about.categories:
        added["categories"] = Definition.of(_with_categories(store, index, about.categories)).categories
    return definition.model_copy(update=added)


def _with_categories(store: Store, index: Index, given: Any) -> Index:
    if not isinstance(given, Mapping):
        raise SqlselError(
            f'{option.categories} is a dictionary of queries, such as {{"pay": "wage OR salary"}}.'
        )
    conditions = {str(name): select_one(store, query, "A category is") for name, query in given.items()}
    for one in conditions.values():
        check_borrowed({"categories": one}, index.filter)
    return index.with_categories({name: one.query for name, one in conditions.items()})


def settled(store: Store, selection: Selection, saving: Saving) -> Selection:
    """Fit an index, and save it if a file is named."""
    selection = replace(selection, index=fitted(selection.index, store))
    if saving.save is not None:
        define(store, selection, saving).save(saving.save, overwrite=saving.overwrite)
    elif saving != Saving():
        raise SqlselError(
            f"{option.title}, {option.description}, {option.categories} and {option.overwrite} need "
            f"{option.save}."
        )
    return selection
