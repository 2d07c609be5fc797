"""Optimize, evaluate and suggest."""

from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from sqlsel.api.arguments import named_files, prior_search, read_design, read_settings
from sqlsel.api.config import NO_TEXT_SETTING, run_table
from sqlsel.api.corpus import Corpus, opened
from sqlsel.api.keywords import ModelKeywords, SearchKeywords, SuggestKeywords
from sqlsel.api.queries import Selection, read_tokens, select, select_one
from sqlsel.api.replication import replication
from sqlsel.api.result import Result, load
from sqlsel.api.signatures import takes
from sqlsel.api.types import PathLike, QueryLike, SeriesLike
from sqlsel.errors import SqlselError, option, warn
from sqlsel.query.given import tokens_named
from sqlsel.results.checkpoint import Checkpoint
from sqlsel.results.folder import CHECKPOINT, RECORD, SETTINGS, claim, quotes_text
from sqlsel.results.run import Run
from sqlsel.results.settings import MODEL_GROUPS, SEARCH_GROUPS
from sqlsel.search.settings import Candidates
from sqlsel.workflows.evaluate import evaluate as run_evaluation
from sqlsel.workflows.optimize import optimize as run_search
from sqlsel.workflows.suggest import suggest as rank_changes

_MOST = 100_000


@takes(SEARCH_GROUPS)
def optimize(
    corpus: Corpus | PathLike,
    target: SeriesLike,
    *,
    out: PathLike | None = None,
    overwrite: bool = False,
    text: bool | None = None,
    resume: bool = False,
    config: PathLike | None = None,
    spark: Any = None,
    **settings: Unpack[SearchKeywords],
) -> Result:
    """Find the query whose index best tracks `target`, and the evidence for believing it.

    The target is a Series indexed by date, a DataFrame or a file. With `out`, the run is saved in that
    folder, and keeps a checkpoint there while it lasts, from which `resume` goes on. `overwrite` replaces
    an earlier run, and `text=False` keeps the articles' text out of the report. `config` names a TOML file
    of settings, which keywords override. `spark` is a SparkSession or a master URL to count on.

    >>> result = sqlsel.optimize("news.duckdb", "target.csv", benchmarks=["inflation"], placebos=0)
    >>> result.query
    '(gasoline OR inflation OR wage) AND (shortage OR surge)'
    """
    if resume and (out is None or overwrite):
        raise SqlselError(
            f"{option.resume} goes on with the run in {option.out}. Give that folder, and leave out "
            f"{option.overwrite}."
        )
    if out is not None:
        folder = Path(out)
        begun = (folder / CHECKPOINT).exists() or (folder / RECORD).exists()
        claim(folder, overwrite=overwrite or (resume and begun), inputs=named_files(config, target, settings))
    if spark is not None and settings.get("engine") not in (None, "spark"):
        raise SqlselError(f"{option.spark} applies only to {option.engine:spark}.")
    with opened(corpus) as store:
        checked, start = read_settings(
            store, target, settings if spark is None else {**settings, "engine": "spark"}, config
        )
        checked = replace(checked, computing=replace(checked.computing, spark=spark))
        design = read_design(store, target, checked)
        annexes = replication(design, checked, {"target": target}, settings, config)
        text = _has_text(text, config, start)
        if out is None:
            return _result(run_search(design, checked), annexes, None, text)
        if resume and (folder / RECORD).exists() and not (folder / CHECKPOINT).exists():
            return _finished(folder, annexes[SETTINGS])
        with Checkpoint(folder, design, checked, resume=resume) as checkpoint:
            result = _result(run_search(design, checked, checkpoint), annexes, out, text)
            result._save(folder, True, None, store)
        return result


@takes(MODEL_GROUPS)
def evaluate(
    corpus: Corpus | PathLike,
    query: QueryLike,
    target: SeriesLike,
    *,
    drop: Iterable[str] | str = (),
    walk_forward: int = 0,
    out: PathLike | None = None,
    overwrite: bool = False,
    text: bool | None = None,
    config: PathLike | None = None,
    **settings: Unpack[ModelKeywords],
) -> Result:
    """Put a query of your own, less any tokens in `drop`, to the same test as `optimize` does.

    A saved index is taken whole. So is a result or a run's folder, with its windows and its regression,
    and its placebo test still counts. `walk_forward` repeats that run's search every so many test periods;
    any other query is only fitted again. `out`, `overwrite`, `text` and `config` are as for `optimize`.

    >>> list(sqlsel.evaluate("news.duckdb", "wage OR rent", "target.csv", lags=1).regression.params.index)
    ['const', 'index', 'lag 1']
    """
    filed = run_table(config)
    walk: Any = walk_forward or filed.get("walk_forward", 0)
    is_whole = isinstance(walk, Integral)
    if not (is_whole and 0 <= walk <= _MOST):
        raise SqlselError(f"{option.walk_forward} is a number of periods, such as 12, up to {_MOST:,}; or 0.")
    if out is not None:
        claim(Path(out), overwrite=overwrite, inputs=named_files(config, query, target, settings))
    with opened(corpus) as store:
        selection = select(store, query)
        checked, _ = read_settings(store, target, settings, config, selection, MODEL_GROUPS)
        terms = read_tokens(store, drop) or read_tokens(store, filed.get("drop", ()))
        dropped = tokens_named(terms)
        prior = prior_search(store, selection, checked, dropped, again=walk > 0)
        design = read_design(store, target, checked)
        own = {"drop": [one.name for one in terms], "walk_forward": int(walk) or None}
        annexes = replication(design, checked, {"query": query, "target": target, **own}, settings, config)
        result = _result(
            run_evaluation(design, checked, selection, dropped, prior, walk),
            annexes,
            out,
            _has_text(text, config, selection),
        )
        if out is not None:
            result._save(Path(out), overwrite, None, store)
    return result


@takes([*MODEL_GROUPS, Candidates])
def suggest(
    corpus: Corpus | PathLike,
    query: QueryLike,
    target: SeriesLike,
    *,
    top: int = 10,
    config: PathLike | None = None,
    **settings: Unpack[SuggestKeywords],
) -> pd.DataFrame:
    """List the `top` tokens to add to a query, and each to drop, by their effect before the test window.

    `rmse` is on training and validation together and `change` is its difference from the query's own.
    `validation_change` is the same difference on validation alone, for a fit on the training window.

    >>> table = sqlsel.suggest("news.duckdb", "(gasoline OR inflation) AND (shortage OR surge)", "target.csv")
    >>> table.loc[1, ["action", "token"]].tolist()
    ['add', 'wage']
    """
    if not isinstance(top, Integral) or not 1 <= top <= _MOST:
        raise SqlselError(f"{option.top} must be from 1 to {_MOST:,}.")
    with opened(corpus) as store:
        selection = select_one(store, query, "Suggestions are for")
        checked, _ = read_settings(store, target, settings, config, selection, [*MODEL_GROUPS, Candidates])
        if len(checked.kind.shape) > 1 or checked.kind.weight:
            raise SqlselError(
                f"Suggestions are for the count of one query. Leave out {option.minus}, {option.index} and "
                f"{option.weight}, or search from this one with {option.start_from}."
            )
        return rank_changes(read_design(store, target, checked), checked, selection, top)


def _has_text(text: bool | None, config: PathLike | None, source: Selection | None) -> bool:
    """Unless the user says otherwise, a run that comes from one without text has none either."""
    if text is not None:
        return text
    if source and source.record and not source.record.has_text:
        return False
    filed = run_table(config)
    return not filed or (filed.get("text", True) and quotes_text(Path(config or "").parent))


def _result(run: Run, annexes: dict[str, str], out: PathLike | None, text: bool) -> Result:
    run = replace(run, _annexes={**run._annexes, **annexes})._with(has_text=text)
    result = Result(**vars(run))
    return result if out is None else result._beside(Path(out))


def _finished(folder: Path, written: str) -> Result:
    """Return a run that a resumed command finds complete, if its settings and data are as `written`."""
    result = load(folder)
    if result._annexes.get(SETTINGS, "").removesuffix(NO_TEXT_SETTING) != written:
        raise SqlselError(
            f"{folder} holds another, finished run. Choose another {option.out}, or use "
            f"{option.overwrite:True}."
        )
    warn(f"The run in {folder} had already finished.")
    return result
