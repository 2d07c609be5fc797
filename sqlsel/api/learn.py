"""From a few words and some labels to a query: `learn`, and what it returns."""

import os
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
from sqlsel.auditing.merging import distinct, news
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
from sqlsel.learning.concept import Concept, coder_name
from sqlsel.learning.pool import selects
from sqlsel.learning.words import words_tables
from sqlsel.periods import plural
from sqlsel.query.given import GivenQuery
from sqlsel.query.nodes import Query
from sqlsel.readers.tables.labels import label_of, read_labels
from sqlsel.results.folder import LABELS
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
    _notes: tuple[str, ...]

    def _decimals(self, table: pd.DataFrame) -> int:
        return 2

    def _heading(self) -> str:
        taught = self.labels["doc"][self.labels["teaches"] & self.labels["label"].notna()].nunique()
        if not taught:
            return f"No label has taught it yet, so the query is yours: {self.query}"
        labels = f"the {plural(taught, 'label')} that may choose words"
        if self.is_changed:
            return f"From {labels}, the query is: {self.query}"
        return f"On {labels}, no query is clearly better than yours: {self.query}"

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
        return [" ".join(self._notes)]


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
    free: str | Iterable[str] | None = None,
    seed: int | None = None,
) -> Learned:
    """Turn a few words into a query that agrees with a coder's answers to a `question`.

    `label` gets a DataFrame of documents, and returns or yields 1, 0 or None for each. It is asked about 200
    documents, or another `budget`, and `coder` names it in the record. Without it, each call takes one
    round: it reads any filled sheets in `labels`, and returns the next as `.sheet`. The folder `out` keeps
    the labels, the saved index, and the words to `pin` and to `ban` until you `free` them. A later call goes
    on from there.

    >>> def is_of_pay(documents):
    ...     return documents["text"].str.contains("wage|salary")
    >>> sqlsel.learn("news.duckdb", "wage", label=is_of_pay).query
    'wage OR salary'
    """
    if label is not None and not callable(label):
        raise SqlselError(f"{option.label} is a function. Give filled sheets as {option.labels}.")
    if label is None and out is None:
        raise SqlselError(f"Give a function as {option.label}, or a folder for the rounds as {option.out}.")
    with opened(corpus) as store, store.frugal(), _folder(out) as folder:
        if not store.has_text:
            raise SqlselError("This store was made from a table of tokens, so it has no text to label.")
        selection = select_one(store, query, "Learning starts from")
        concept = _concept(store, selection, folder, question)
        if labels is not None:
            _add_sheets(concept, labels, coder)
        settings = _settings(store, concept.settings, budget, seed, {"pin": pin, "ban": ban, "free": free})
        pinned, banned = ([one.query for one in _tokens(store, settings[name])] for name in ("pin", "ban"))
        task = Task(store, selection.index, concept, settings["budget"], pinned, banned, settings["seed"])
        now = Round(task).next()
        is_text = isinstance(query, str | os.PathLike)  # a file's name brings its filter along
        concept._remember(query=selection.name if is_text else str(selection.query), **settings)
        while label and not now.pending.empty:
            _ask(now, label, coder or f"function {getattr(label, '__name__', type(label).__name__)}")
            now = Round(task).next()
        if label and now.drawn["label"].isna().mean() > 0.5:
            warn(f"{option.label} gave None for most documents. Check that it reads its answers rightly.")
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
        if (folder / LABELS).exists() and len(Concept(folder).labels):
            error.add_note(f"The labels so far are kept. To go on with them, add {option.out:{folder}}.")
        else:
            shutil.rmtree(folder)
        raise
    shutil.rmtree(folder)


def _concept(store: Store, selection: Selection, folder: Path, question: str | None) -> Concept:
    if not len(selects(selection.index.filter.apply(store), selection.query)):
        raise SqlselError(
            f"{selection.name} selects no document, so there is nothing to start from. Add a word."
        )
    if not question and not (folder / LABELS).exists():
        question = f"Is it about {spoken_terms(store, selection.query) or selection.title}?"
    return Concept(folder, question)


def _tokens(store: Store, words: Any) -> tuple[GivenQuery, ...]:
    return read_tokens(store, words) if words else ()


def _settings(
    store: Store, earlier: dict[str, Any], budget: int | None, seed: int | None, steering: dict[str, Any]
) -> dict[str, Any]:
    """What is not given is as the folder remembers it. A word that is named anew leaves its earlier list."""
    budget = earlier.get("budget", _BUDGET) if budget is None else budget
    seed = earlier.get("seed", 0) if seed is None else seed
    check_count("budget", budget, 1)
    check_count("seed", seed, 0)
    if budget > _MOST:
        raise SqlselError(f"{option.budget} may be at most {_MOST:,}.")
    given = {name: {one.query: one.name for one in _tokens(store, words)} for name, words in steering.items()}
    for term in given["pin"].keys() & given["ban"].keys():
        raise SqlselError(f"{given['pin'][term]} is both pinned and banned. Give it as only one of them.")
    named, settings = set().union(*given.values()), dict[str, Any](budget=int(budget), seed=int(seed))
    for name in ("pin", "ban"):
        kept = [one.name for one in _tokens(store, earlier.get(name)) if one.query not in named]
        settings[name] = [*kept, *given[name].values()]
    return settings


def _notes(now: Round) -> Iterator[str]:
    settings, answers = now.task.concept.settings, now.labels[now.labels["key"].isin(now.drawn.index)]
    for name, title in (("pin", "Pinned"), ("ban", "Banned")):
        if settings[name]:
            yield f"{title}: {', '.join(settings[name])}."
    if len(answers):
        counts = (f"{count:,} from {name}" for name, count in answers["coder"].value_counts().items())
        yield f"The answers are {', '.join(counts)}."
    if unsure := int(answers["label"].isna().sum()):
        yield f"Of those, {unsure:,} said neither yes nor no, and count for nothing."
    if len(now.pending):
        most = max(now.task.budget, now.drawn["doc"].nunique())
        yield f"A round of {len(now.pending):,} is waiting for labels, out of {most:,} in all."


def _add_sheets(concept: Concept, sheets: Sheets, coder: str | None) -> None:
    """Sheets that name no coder are the `coder`'s, or else go by their files' names."""
    given = read_labels(sheets)
    if (given.table["key"] == "").any():
        raise SqlselError('A concept knows its documents by the column "key" of their sheet. Put that back.')
    for other in distinct([concept.question, *given.questions])[1:]:
        raise SqlselError(
            f'The sheet asks "{other}", and not "{concept.question}" Give it to its own concept.'
        )
    for key in given.table["key"]:
        Ticket.read(key)
    table, unnamed = given.table.drop(columns="doc"), given.unnamed
    if coder is not None:
        table, unnamed = table.replace({"coder": dict.fromkeys(unnamed, coder_name(coder))}), set()
    added = news(concept.labels.drop(columns="time"), table, unnamed)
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
        given = plural(len(answers), "answer") if isinstance(answers, list) else f"a {type(answers).__name__}"
        raise SqlselError(
            f"{option.label} got {len(keys)} documents, and must give 1, 0 or None for each. It gave {given}."
        )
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
    words, suggested, known = words_tables(now.store, now.pupil, now.terms, now.taught)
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
        _notes=tuple(_notes(now)),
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


def _save(definition: Definition, concept: Concept) -> None:
    """Write the index into the concept's folder, unless the user has edited the one that is there."""
    file = concept.index_file
    with suppress(FileNotFoundError):
        content = file.read_bytes()
        is_ours = sha256(content).hexdigest() == concept.settings.get("saved")
        if not is_ours and content != str(definition).encode():
            warn(f"{file} was edited, so it is left as it is. Delete it to have the learned index there.")
            return
    definition.save(file, overwrite=True)
    concept._remember(saved=sha256(file.read_bytes()).hexdigest())
