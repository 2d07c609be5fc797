"""What labels add to a query, whether its intervals hold, and how long a round takes.

    SQLSEL_DATA=FOLDER python -m benchmarks.learning [gains] [coverage] [speed]

People's labels stand in for the coder. `speed` generates its corpora, and needs 12 GB of disk.
"""

import tempfile
import time
import warnings
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

import sqlsel
from benchmarks import ingest, topics
from benchmarks.measuring import header, show
from benchmarks.real import SCRATCH, data, ingested, run_parts
from sqlsel.indices.index import Index
from sqlsel.learning.pool import selects
from sqlsel.learning.pupil import Pupil
from sqlsel.workbench.actions import ACTIONS, Bench
from sqlsel.workflows.learn import Round, Task

SECTIONS = {  # the first queries are model-written
    "Armed conflicts and attacks": "attack OR war",
    "Arts and culture": "film OR music OR art",
    "Business and economy": "economy OR company OR bank",
    "Disasters and accidents": "earthquake OR flood OR crash",
    "Health and environment": "health OR disease OR climate",
    "International relations": "diplomatic OR sanction OR treaty",
    "Law and crime": "court OR police OR arrest",
    "Politics and elections": "election OR parliament",
}
GRADES = {"Worse": ("悪い OR 悪化", "grade <= 0.25"), "Better": ("良い OR 好調", "grade >= 0.75")}
SEEDS, AUDITS = 3, 15


@cache
def wikipedia():
    """The years in which the sections had one set of names."""
    items = pd.read_parquet(data("corpora/wikipedia_events.parquet")).query("section != 'Uncategorized'")
    years = pd.to_datetime(items["date"]).dt.year
    return sqlsel.ingest(Path(SCRATCH.name, "sections.duckdb"), items[years.between(2016, 2020)])


def concepts():
    """Yield a corpus's name, the corpus, the concept, the first query, and each document's label."""

    def truth(corpus, test):
        sql = f"SELECT doc, {test} AS label FROM documents ORDER BY doc"
        return corpus.connection.execute(sql).df().set_index("doc")["label"]

    speeches, survey = ingested("state_of_the_union"), ingested("japan_watchers")
    for topic, query in pd.read_csv(data("corpora/state_of_the_union_queries.csv")).values:
        yield "State of the Union", speeches, topic, query, truth(speeches, f"topic = '{topic}'")
    for section, query in SECTIONS.items():
        yield "Wikipedia", wikipedia(), section, query, truth(wikipedia(), f"section = '{section}'")
    for name, (query, test) in GRADES.items():
        yield "Economy Watchers", survey, name, query, truth(survey, test.replace("grade", "grade::DOUBLE"))


def learned(corpus, query, truth, seed):
    folder = tempfile.mkdtemp(dir=SCRATCH.name)
    found = sqlsel.learn(
        corpus, query, label=lambda table: truth[table["doc"]].tolist(), out=folder, seed=seed
    )
    return found, sqlsel.Concept(folder)


def f1(is_selected, is_relevant):
    return 2 * (is_selected & is_relevant).sum() / (is_selected.sum() + is_relevant.sum())


def gains():
    """F1 is measured on all the documents that are kept apart, whose labels no method has."""
    rows = []
    for name, corpus, concept, query, truth in concepts():
        for seed in range(SEEDS):
            found, labels = learned(corpus, query, truth, seed)
            last = Round(Task(corpus.store, Index.share(corpus.resolve(query)), labels, 200, [], [], seed))
            pool, is_apart = last.pool, last.pool.is_apart(last.pool.docs)
            is_relevant = truth[pool.docs].to_numpy()
            knowing = Pupil(replace(pool, weights=pool.weights * ~is_apart), is_relevant * 1.0)
            masks = (
                *(pool.selects(corpus.store, corpus.resolve(one)) for one in (query, found.query)),
                last.probabilities > 0.4,
                knowing.covered(knowing.terms({}, {})),
            )
            unseen = is_apart & pool.is_random
            rows.append((name, concept, *(f1(mask[unseen], is_relevant[unseen]) for mask in masks)))
    columns = ["corpus", "concept", "first query", "learned", "the classifier", "from all labels"]
    table = pd.DataFrame(rows, columns=columns).groupby(columns[:2], sort=False).mean()
    header(*columns)
    for name, own in table.groupby("corpus", sort=False):
        for (_, concept), row in own.iterrows():
            show(name, concept, *row)
        show(name, "mean", *own.mean())


def coverage():
    """Each concept is learned again and again. Its query then gains a suggested word, or loses a term."""
    rows = []
    for name, corpus, _, query, truth in concepts():
        for seed in range(AUDITS):
            found, concept = learned(corpus, query, truth, seed)
            terms, other = list(found.words["term"]), found.suggested["term"][seed % len(found.suggested)]
            queries = {"learned": found.query, "first": query, "a word added": f"{found.query} OR {other}"}
            queries["its best term dropped"] = " OR ".join(terms[1:]) or other
            for kind, text in queries.items():
                hits = truth[selects(corpus.store, corpus.resolve(text))]
                table = corpus.audit(text, labels=concept).tables["measures"].set_index("measure")
                for measure, true in (("precision", hits.mean()), ("recall", hits.sum() / truth.sum())):
                    lower, upper = table.loc[measure, ["lower", "upper"]]
                    if not np.isnan(lower):
                        rows.append((name, kind, measure, lower <= true <= upper, upper - lower))
    table = pd.DataFrame(rows, columns=["corpus", "query", "measure", "inside", "width"])
    header("query", "measure", "intervals", "inside", "mean width")
    for (kind, measure), own in table.groupby(["query", "measure"], sort=False):
        show(kind, measure, str(len(own)), f"{own['inside'].mean():.1%}", own["width"].mean())
    print(table.groupby(["corpus", "measure"])["inside"].mean().round(3).to_string())


def speed():
    """The workbench's own actions are timed, each on a store that is opened for it."""
    header("articles", "first round", "a later round", "a typed query", "with a phrase", "plain SQL")
    for count in (100_000, topics.DOCUMENTS):
        store, text = (Path(SCRATCH.name, f"text-{count}.{end}") for end in ("duckdb", "parquet"))
        ingest.generate(text, count * 500)
        sqlsel.ingest(store, text).close()
        text.unlink()
        show(f"{count:,}", *timings(store))


def timings(store):
    folder = Path(tempfile.mkdtemp(dir=SCRATCH.name))

    def timed(work):
        began = time.perf_counter()
        with sqlsel.open(store) as corpus:
            work(Bench(corpus, folder))
        return time.perf_counter() - began

    rounds = []
    for _ in range(6):
        how = {"name": "war", "query": "army", "question": "", "budget": 200}
        rounds.append(timed(lambda bench, how=how: ACTIONS["learn"](bench, **how)))
        with sqlsel.open(store) as corpus:
            sheet = ACTIONS["sheet"](Bench(corpus, folder), name="war", coder="a rule")
        for row in (row for row in sheet["rows"] if row["key"] not in sheet["labels"]):
            is_relevant = any(word in row["text"] for word in (" army", " battle"))
            sqlsel.Concept(folder / "war").label(row["key"], int(is_relevant), "a rule")

    def drawn(query):
        return median(timed(lambda bench: ACTIONS["series"](bench, typed={"query": query})) for _ in range(5))

    plain = "SELECT month, count(DISTINCT doc) FROM doc_tokens WHERE token IN ('army', 'battle') GROUP BY 1"
    baseline = median(
        timed(lambda bench: bench.corpus.connection.execute(plain).fetchall()) for _ in range(5)
    )
    return rounds[0], median(rounds[1:]), drawn("army OR battle"), drawn('army OR "civil war"'), baseline


if __name__ == "__main__":
    warnings.simplefilter("ignore", sqlsel.SqlselWarning)
    run_parts(gains, coverage, speed)
