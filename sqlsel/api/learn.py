"""From a few words and some labels to a query: `learn`, and what it returns."""

import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from hashlib import sha256
from math import isnan
from pathlib import Path
from typing import Any

import pandas as pd

from sqlsel.api.corpus import Corpus, opened
from sqlsel.api.indices import Saving, define
from sqlsel.api.queries import Selection, read_tokens, select_one
from sqlsel.api.types import PathLike, QueryLike, Sheets
from sqlsel.auditing import estimates
from sqlsel.auditing.merging import news
from sqlsel.auditing.sample import Sample
from sqlsel.auditing.sheet import documents_table, sheet
from sqlsel.auditing.tickets import Ticket
from sqlsel.compiler.resolve import resolve
from sqlsel.compiler.spelling import as_written
from sqlsel.errors import SqlselError, option, warn
from sqlsel.indices.definition import Definition
from sqlsel.indices.sentence import spoken_terms
from sqlsel.inspection.display import Printable
from sqlsel.inspection.hits import check_count
from sqlsel.learning.concept import LOG, Concept, coder_name
from sqlsel.learning.words import words_tables
from sqlsel.periods import plural
from sqlsel.query.nodes import Query
from sqlsel.readers.tables.labels import label_of, read_labels
from sqlsel.store.store import Store
from sqlsel.workflows.learn import Round, Task

Coder = Callable[[pd.DataFrame], Iterable[Any]]
_BUDGET, _MOST = 200, 20_000
_MEASURES = ["query", "measure", "estimate", "lower", "upper", "documents"]


@dataclass(frozen=True, repr=False, eq=False)
class Learned(Printable):
    """A concept's query, as its labels stand. Where `sheet` has rows, it is not yet the last."""

    query: str  # Boolean text
    is_changed: bool  # false if the user's own query stayed
    definition: Definition
    words: pd.DataFrame  # term, documents, adds, relevant, gain, example and doubtful_example
    suggested: pd.DataFrame  # the same for some words that the query lacks
    measures: pd.DataFrame  # precision, recall and F1 on the sample that was kept apart, once it has labels
    labels: pd.DataFrame  # key, coder, label, time, doc, and whether it teaches
    sheet: pd.DataFrame  # the documents that wait for a label
    budget: int

    def _decimals(self, table: pd.DataFrame) -> int:
        return 2

    def _heading(self) -> str:
        taught = plural(self.labels["doc"][self.labels["teaches"]].nunique(), "label")
        if self.is_changed:
            return f"From {taught}, the query is: {self.query}"
        return f"With {taught} to go by, no query is clearly better than yours: {self.query}"

    def _sections(self) -> dict[str, pd.DataFrame]:
        shown = ["term", "documents", "adds", "relevant", "example"]
        return {
            "Its terms (adds: documents that no other selects; relevant: a guess for those)": (
                self.words[shown]
            ),
            "Words that it lacks": self.suggested[shown],
            "On the random sample that was kept apart, with 95% intervals": self.measures,
        }

    def _paragraphs(self) -> list[str]:
        done = self.labels["doc"].nunique()
        if self.sheet.empty:
            return []
        return [f"{done:,} of {self.budget:,} documents have a label, and {len(self.sheet):,} wait for one."]


def learn(
    corpus: Corpus | PathLike,
    query: QueryLike,
    *,
    label: Coder | None = None,
    budget: int | None = None,
    question: str | None = None,
    out: PathLike | None = None,
    coder: str | None = None,
    labels: Sheets | None = None,
    pin: str | Iterable[str] | None = None,
    ban: str | Iterable[str] | None = None,
    seed: int | None = None,
) -> Learned:
    """Turn a few words into a query that agrees with a coder's answers to a `question`.

    `label` gets a DataFrame of documents, and returns or yields 1, 0 or None for each. It is asked about 200
    documents, or another `budget`, and `coder` names it in the record. Without it, each call takes one
    round: it reads any filled sheets in `labels`, and returns the next as `.sheet`. The folder `out` keeps
    the labels, the saved index, and the words to `pin` and to `ban`. A later call goes on from there.

    >>> def is_of_pay(documents):
    ...     return documents["text"].str.contains("wage|salary")
    >>> sqlsel.learn("news.duckdb", "wage", label=is_of_pay).query
    'wage OR salary'
    """
    if label is not None and not callable(label):
        raise SqlselError(f"{option.label} is a function. Give filled sheets as {option.labels}.")
    if label is None and out is None:
        raise SqlselError(f"Give a function as {option.label}, or a folder for the rounds as {option.out}.")
    with opened(corpus) as store, _folder(out) as folder:
        if not store.has_text:
            raise SqlselError("This store was made from a table of tokens, so it has no text to label.")
        selection = select_one(store, query, "Learning starts from")
        task = _task(
            store, selection, folder, question, {"budget": budget, "pin": pin, "ban": ban, "seed": seed}
        )
        if labels is not None:
            _add_sheets(task.concept, labels)
        now = Round(task).next()
        while label and not now.pending.empty:
            _ask(now, label, coder or f"function {getattr(label, '__name__', type(label).__name__)}")
            now = Round(task).next()
        return _learned(now, selection, is_kept=out is not None)


@contextmanager
def _folder(out: PathLike | None) -> Iterator[Path]:
    """With no folder of the user's, the labels are kept in a temporary one, which outlasts a stop."""
    if out is not None:
        yield Path(out).expanduser()
        return
    folder = Path(tempfile.mkdtemp(prefix="sqlsel-labels-"))
    try:
        yield folder
    except BaseException as error:
        if (folder / LOG).exists() and len(Concept(folder).labels):
            error.add_note(f"The labels so far are kept. To go on with them, add {option.out:{folder}}.")
        else:
            shutil.rmtree(folder)
        raise
    shutil.rmtree(folder)


def _task(
    store: Store, selection: Selection, folder: Path, question: str | None, given: dict[str, Any]
) -> Task:
    """What is not `given` is as the folder remembers it."""
    is_new = not (folder / LOG).exists()
    earlier = {} if is_new else Concept(folder).settings
    settings: dict[str, Any] = {"budget": _BUDGET, "pin": [], "ban": [], "seed": 0} | earlier
    settings |= {name: value for name, value in given.items() if value is not None}
    check_count("seed", settings["seed"], 0)
    check_count("budget", settings["budget"], 1)
    if settings["budget"] > _MOST:
        raise SqlselError(f"{option.budget} may be at most {_MOST:,}.")
    pinned, banned = (read_tokens(store, settings[name]) if settings[name] else () for name in ("pin", "ban"))
    for one in (one for one in pinned if one.query in [other.query for other in banned]):
        raise SqlselError(f"{one.name} is both pinned and banned. Give it as only one of them.")
    if is_new and not question:
        question = f"Is it about {spoken_terms(store, selection.query) or selection.title}?"
    concept, budget, seed = Concept(folder, question), int(settings["budget"]), int(settings["seed"])
    concept._remember(
        query=str(selection.query),
        budget=budget,
        seed=seed,
        pin=[one.name for one in pinned],
        ban=[one.name for one in banned],
    )
    pins, bans = ([one.query for one in tokens] for tokens in (pinned, banned))
    return Task(store, selection.index, concept, budget, pins, bans, seed)


def _add_sheets(concept: Concept, sheets: Sheets) -> None:
    given = read_labels(sheets)
    if (given.table["key"] == "").any():
        raise SqlselError('A concept knows its documents by the column "key" of their sheet. Put that back.')
    for other in given.questions - {concept.question}:
        raise SqlselError(
            f'The sheet asks "{other}", and not "{concept.question}" Give it to its own concept.'
        )
    for key in given.table["key"]:
        Ticket.read(key)
    added = news(concept.labels.drop(columns="time"), given.table.drop(columns="doc"), given.unnamed)
    concept._add_labels(added.itertuples(index=False, name=None))


def _ask(now: Round, label: Coder, coder: str) -> None:
    """Keep each answer as soon as it comes."""
    concept, pending, coder = now.task.concept, now.pending, coder_name(coder)
    table = documents_table(now.store, pending["doc"].tolist()).assign(question=concept.question)
    answers, keys = label(table), list(pending.index)
    if isinstance(answers, pd.Series) and answers.index.sort_values().equals(table.index):
        answers = answers.sort_index()
    is_listed = isinstance(answers, Iterable) and not isinstance(answers, str | dict | pd.DataFrame)
    if not is_listed or (not isinstance(answers, Iterator) and len(answers := list(answers)) != len(keys)):
        raise SqlselError(f"{option.label} got {len(keys)} documents, and must give 1, 0 or None for each.")
    for answer in answers:
        if not keys:
            raise SqlselError(f"{option.label} gave more answers than it got documents. Give one for each.")
        concept._add_labels([(keys.pop(0), coder, _label(answer))])
    if keys:
        raise SqlselError(f"{option.label} gave no answer for {plural(len(keys), 'document')}. Give None.")


def _label(answer: Any) -> float | None:
    if answer is None or (pd.api.types.is_scalar(answer) and pd.isna(answer)):
        return None
    value = label_of(answer.item() if hasattr(answer, "item") else answer)
    if value is None or (value not in (0, 1) and not isnan(value)):
        raise SqlselError(f"{option.label} gave {answer!r:.60}, which is no label. Give 1, 0 or None.")
    return value


def _learned(now: Round, selection: Selection, is_kept: bool) -> Learned:
    task, store = now.task, now.task.store
    words, suggested, known = words_tables(now.store, now.pupil, now.terms)
    is_changed = now.terms.keys() != now.own.keys()
    index = selection.index.rival(resolve(store, now.query, quiet=True))
    about = Saving(title=task.concept.folder.absolute().name if is_kept else None)
    definition = define(store, replace(selection, name="", index=index, definition=None), about)
    if is_kept:
        _save(definition, task.concept)
    queries = {"learned": now.query, "yours": selection.query} if is_changed else {"yours": now.query}
    pending = now.pending
    return Learned(
        query=str(as_written(now.query, known)),
        is_changed=is_changed,
        definition=definition,
        words=words,
        suggested=suggested,
        measures=_measures(now, queries),
        labels=now.labels.join(now.drawn[["doc", "teaches"]], on="key", how="inner"),
        sheet=sheet(
            store, pending["doc"].tolist(), list(map(Ticket.read, pending.index)), task.concept.question
        ),
        budget=task.budget,
    )


def _measures(now: Round, queries: dict[str, Query]) -> pd.DataFrame:
    rows = []
    if now.drawn["label"][~now.drawn["teaches"]].notna().any():
        sample = Sample.of(now.task.store, now.task.index.filter, now.task.concept._with_unasked())
        for name, query in queries.items():
            labelled, years = sample.scored(query)
            selected, total = map(int, years.sum())
            found = estimates.accuracy(labelled, selected, total, sample.is_whole)
            rows += [
                {"query": name, "measure": one, **found[one].model_dump()}
                for one in ("precision", "recall", "f1")
            ]
    return pd.DataFrame(rows, columns=_MEASURES).astype(dict.fromkeys(_MEASURES[2:5], float))


def index_file(concept: Concept) -> Path:
    return concept.folder / f"{concept.folder.absolute().name}.toml"


def _save(definition: Definition, concept: Concept) -> None:
    """Write the index into the concept's folder, unless the user has edited the one that is there."""
    file = index_file(concept)
    with suppress(FileNotFoundError):
        if (
            sha256(file.read_bytes()).hexdigest() != concept.settings.get("saved")
            and file.read_bytes() != str(definition).encode()
        ):
            warn(f"{file} was edited, so it is left as it is. Delete it to have the learned index there.")
            return
    definition.save(file, overwrite=True)
    concept._remember(saved=sha256(file.read_bytes()).hexdigest())
