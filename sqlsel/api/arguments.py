"""A run's settings, from keywords, a config file, and the run that its query comes from."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sqlsel import declarations as forms
from sqlsel.api.config import read_config
from sqlsel.api.indices import check_borrowed, readers
from sqlsel.api.queries import Selection, read_tokens, select, select_one, select_start, whole
from sqlsel.api.series import as_run_read, named, read_controls, read_named
from sqlsel.api.types import PathLike, SeriesLike
from sqlsel.compiler.filters import Filter, cut_tone
from sqlsel.declarations import Given, catalogue, comma_list, known_only
from sqlsel.design.design import Design, line_up
from sqlsel.design.settings import DesignSettings, plain_settings
from sqlsel.errors import Option, SqlselError, option, warn
from sqlsel.indices.kind import Kind
from sqlsel.periods import check_frequency, converted, last_day, plural
from sqlsel.query.given import tokens_named
from sqlsel.query.nodes import all_of
from sqlsel.query.parser import parse
from sqlsel.readers.tables.series import read_series
from sqlsel.results.reuse import check_series
from sqlsel.results.settings import SEARCH_GROUPS, Settings, make_settings
from sqlsel.search.method import METHODS
from sqlsel.search.plan import check_findable, for_kind, is_of_subject, subject_kind
from sqlsel.search.settings import Candidates
from sqlsel.store.store import Store
from sqlsel.text.directions import DIRECTIONS
from sqlsel.workflows.evaluate import PriorSearch


def read_settings(
    store: Store,
    target: Any,
    keywords: Mapping[str, Any],
    config: PathLike | None,
    query: Selection | None = None,
    groups: list[type] = SEARCH_GROUPS,
) -> tuple[Settings, Selection | None]:
    """Keywords win, then the file, then the index that the run starts from, which is returned too.

    `query` is the one to evaluate or change, or None for a search. `groups` are the settings that apply.
    """
    given, source = _given(keywords, config, groups), query
    given.readers = readers(store) | {
        forms.QUERIES: lambda queries: tuple(select(store, one) for one in listed(queries)),
        forms.TOKENS: partial(read_tokens, store),
        forms.SERIES: partial(read_controls, shared=given),
        forms.ONE_SERIES: partial(read_named, shared=given),
    }
    if "start_from" in given:
        source = select(store, given["start_from"])
        given["start_from"] = select_start(store, source)
    if is_of_subject(given) and not _has_statements(store, given):
        warn(
            "sqlsel cannot read statements in this corpus, so the search finds a list that leans to "
            f"{option.about}. Statements need the articles' text and, in a language that sqlsel has no words "
            f"for, {option.rising} and {option.falling}."
        )
        given["index"] = "attention"
    if source is None or not source.is_whole:
        settings = make_settings(given, None, search=query is None)
    else:
        settings = _continued(store, source, given, search=query is None)
    if source and source.record:
        settings = replace(settings, reading=as_run_read(target, settings.reading, source.record))
    kind = settings.kind.for_store(store, tokens_named(settings.candidates.ban))
    return replace(settings, kind=kind), source


def _has_statements(store: Store, given: Given) -> bool:
    return store.has_text and (store.language in DIRECTIONS or "rising" in given or "falling" in given)


def _given(keywords: Mapping[str, Any], config: PathLike | None, groups: list[type]) -> Given:
    given, filed = known_only(keywords, SEARCH_GROUPS), known_only(read_config(config), SEARCH_GROUPS)
    usable = catalogue(groups)
    if foreign := sorted(given.keys() - usable):
        raise SqlselError(f"{Option(foreign[0])} applies only to a search. Leave it out.")
    if unused := sorted(filed.keys() - usable):
        warn(f"No search is made, so these settings in {config} play no part: {', '.join(unused)}.")
    if "smooth" in filed and "frequency" in filed and "frequency" in given:
        # The half-life is in the file's periods.
        units = (check_frequency(one["frequency"]) for one in (filed, given))
        filed["smooth"] = converted(filed.build(Kind).smooth, *units)
    places = {name: f"{name} in {config}" for name in filed if name in usable and name not in given}
    return Given({name: filed[name] for name in places} | given, places=places)


def _continued(store: Store, source: Selection, given: Given, *, search: bool) -> Settings:
    """Take all of an index, and of its run's model. A new condition narrows the index's own."""
    index, record = source.index.at(given.get("frequency")), source.record
    if index.within is not None and "within" in given:
        added = select_one(store, given["within"])
        both = all_of([index.within, added.query])
        given["within"] = replace(added, name=str(both), query=both)
    inherited = _model(store, source, given) if record else {}
    inherited |= {"frequency": index.frequency, "within": index.within}
    settings = make_settings(Given(inherited | given, given.readers, given.places), index.kind, search=search)
    if record:
        alone = (
            " To leave the model behind, give the index alone: the run's index.toml, or one that you save."
        )
        check_series(record, settings.design.controls, settings.design.regime, alone)
    filtering, tone = settings.filtering, index.filter.tone
    filtering = replace(filtering, where=index.filter.narrowed(filtering.where).where)
    if filtering.tone is None and tone:
        return replace(settings, filtering=replace(filtering, tone=tone, tone_range=tone.ranks), tone=tone)
    return replace(settings, filtering=filtering)


def _model(store: Store, source: Selection, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the regression, the benchmarks and the windows of the run that a query comes from."""
    record = source.record
    assert record is not None
    stored, windows = record.settings, record.windows
    found = {name: stored[name] for name in plain_settings()}
    if (
        stored["horizon"]
        and given.get("frequency", stored["frequency"]) != stored["frequency"]
        and "horizon" not in given
    ):
        ahead = plural(stored["horizon"], stored["frequency"])
        raise SqlselError(
            f"The run looks {ahead} ahead. With another {option.frequency}, give {option.horizon} too."
        )
    if record.index.shape.get(source.part or "", 1) < 0:
        found["sign"] = {"positive": "negative", "negative": "positive", "any": "any"}[stored["sign"]]
    found["benchmarks"] = [
        whole(store, one.definition, one.name) if one.definition else parse(one.query)
        for one in record.benchmarks
    ]
    if not {"start", "train_end", "validation_end"} & set(given):
        found |= {"start": windows["train"].start, "end": stored["end"]}
        found |= {
            f"{name}_end": last_day(windows[name].end, stored["frequency"])
            for name in ("train", "validation")
        }
    return found


def prior_search(
    store: Store, query: Selection, settings: Settings, dropped: tuple[str, ...], *, again: bool
) -> PriorSearch:
    """Return a run's placebo test and, if it is to search `again`, its settings with `dropped` banned."""
    if (record := query.record) is None:
        return PriorSearch()
    if not (again and record.search):
        return PriorSearch(record.placebo)
    own = catalogue([Candidates, *METHODS.values()])
    keywords = {name: value for name, value in record.settings.items() if name in own}
    keywords["ban"] = [*keywords["ban"], *dropped]
    keywords["pin"] = [token for token in keywords.get("pin", ()) if token not in dropped] or None
    search, _ = read_settings(store, None, keywords | {"index": "attention"}, None)
    assert search.method
    check_findable(
        settings.kind, search.method, f"That is the run's method, so leave {option.walk_forward} out."
    )
    kind, settles = settings.kind, frozenset(record.search.settled)
    if kind != query.index.kind:  # what the user changes is no longer the search's to choose
        settles -= {"index", "smooth"}
    if "index" in settles and not kind.sides:
        kind = subject_kind(Given({name: record.settings[name] for name in ("rising", "falling")}))
    kind, candidates = for_kind(kind, search.method, replace(search.candidates, settles=settles))
    return PriorSearch(
        record.placebo, replace(settings, kind=kind, method=search.method, candidates=candidates)
    )


def read_horizons(given: Any, config: PathLike | None) -> list[Any]:
    """List the horizons that a keyword names, or else the file, each checked before any run starts."""
    named = read_config(config).get("horizon") if given is None else given
    each = comma_list([] if named is None else named)
    each = list(each) if hasattr(each, "__iter__") else [each]
    return list(dict.fromkeys(Given({"horizon": one}).build(DesignSettings).horizon for one in each))


def read_design(store: Store, target: SeriesLike, settings: Settings) -> Design:
    series, where = named(read_series(target, settings.reading), target), settings.filtering.where
    design = line_up(store, Filter(where, settings.tone), series, settings.design, settings.kind)
    if settings.filtering.tone is not None and not settings.tone:
        periods = design.sample.index_periods[: design.sample.training]
        tone = cut_tone(
            design.store, settings.filtering, periods[0], last_day(periods[-1], settings.design.frequency)
        )
        design = line_up(store, Filter(where, tone), series, settings.design, settings.kind)
    check_borrowed({"within": settings.design.within, **settings.kind.given}, design.filter)
    return design


def named_files(config: PathLike | None, *given: Any) -> list[Path]:
    """List the files that some arguments, or a file of settings, may name."""
    files, pending = [], [config, read_config(config), *given]
    while pending:
        if isinstance(value := pending.pop(), Mapping | list | tuple):
            pending += value.values() if isinstance(value, Mapping) else value
        elif isinstance(value, str | os.PathLike):
            pieces = os.fspath(value).split(":")[:8]
            names = (os.path.expanduser(":".join(pieces[: cut + 1])) for cut in range(len(pieces)))
            files += [Path(name) for name in names if os.path.isfile(name)]
    return files


def listed(value: Any) -> list[Any]:
    is_several = isinstance(value, list | tuple | np.ndarray | pd.Series | pd.Index)
    return list(value) if is_several else [value]
