"""Do exported queries select the same documents as sqlsel? Run: python -m benchmarks.exports

Each system gets the raw text of every third five-sentence passage of the Beige Book. Whole reports would be
too easy a test, since a list of 30 words selects nearly all of them.
"""

import argparse
import os
import random
import re
import tempfile
import warnings
from contextlib import ExitStack
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
import pyarrow as pa

import sqlsel
from sqlsel.aggregators.export import export
from sqlsel.compiler.compile import selection_sql
from sqlsel.compiler.resolve import resolve
from sqlsel.query.matrix import token_query
from sqlsel.query.nodes import And, Near, Not, Or, Term
from sqlsel.query.parser import parse
from sqlsel.query.presets import PRESETS
from sqlsel.text.passages import cut_passages
from tests.aggregators import systems

EXPORTS = {
    "duckdb": {"to": "sql", "dialect": "duckdb", "frequency": "day"},
    "postgres": {"to": "sql", "dialect": "postgres", "frequency": "day"},
    "zetasql": {"to": "sql", "dialect": "bigquery", "frequency": "day"},
    "fts5": {"to": "fts5"},
    "tantivy": {"to": "lucene"},
    "lucene": {"to": "lucene"},
    "opensearch": {"to": "elasticsearch", "frequency": "day"},
}
TARGETS = ("UNRATE", "CFNAI", "MICH")


def tokens(store, least, most, kinds="'word', 'collocation'"):
    sql = f"SELECT token FROM vocabulary WHERE share BETWEEN {least} AND {most} AND kind IN ({kinds})"
    return sorted(token for (token,) in store.connection.execute(sql).fetchall())


def lists(store, count):
    rng, pool = random.Random(0), tokens(store, 0.0005, 0.02)
    return [Or(tuple(map(token_query, rng.sample(pool, 30)))) for _ in range(count)]


def net_sides(corpus, data):
    settings = {"index": "net", "method": "list", "placebos": 0, "ensemble": 0}
    runs = [sqlsel.optimize(corpus, data / "targets" / f"{name}.csv", **settings) for name in TARGETS]
    return [parse(part.query) for run in runs for part in run.record.parts]


def random_queries(store, count):
    """Draw ANDs of groups of words, phrases, exact words, wildcards and NEARs; some bar a group."""
    rng = random.Random(0)
    rare, common = tokens(store, 0.02, 0.7, "'word'"), tokens(store, 0.1, 1, "'word'")
    phrases = tokens(store, 0.005, 0.7, "'collocation'")

    def term(words):
        word, kind = rng.choice(words), rng.random()
        if kind < 0.2:
            return token_query(rng.choice(phrases))
        if kind < 0.3:
            return Term((rng.choice(store.forms(word)),), exact=True)
        return Term((word[:5] + "*",)) if kind < 0.4 else Term((word,))

    def group(words=rare):
        return Or(tuple(term(words) for _ in range(rng.randint(1, 3))))

    def part():
        # Rare words are hardly ever near each other, and an empty selection would test nothing.
        return Near(group(common), group(common), rng.randint(0, 12)) if rng.random() < 0.2 else group()

    return [
        And((*(part() for _ in range(rng.randint(1, 2))), *[Not(group())] * (rng.random() < 0.3)))
        for _ in range(count)
    ]


def sharing_the_first_step(run):
    """Every SQL export starts by spacing the same text. Do that once, and run the rest as it is."""
    done = {}

    def shared(sql):
        step, rest = re.search(r"(?s)WITH article_words AS [A-Z ]*\((.*?)\n\)\n(.*)", sql).groups()
        if step not in done:
            done[step] = run.connection.execute(f"CREATE TABLE article_words AS {step}")
        return run(rest)

    return shared


def overlaps(store, name, run, queries):
    """Yield the overlap of each query that selects something, and whether its export had a warning."""
    for query in queries:
        sql = (
            f"SELECT CAST(id AS INTEGER) FROM documents SEMI JOIN ({selection_sql(store, query)}) USING (doc)"
        )
        ours = {number for (number,) in store.connection.execute(sql).fetchall()}
        with warnings.catch_warnings(record=True, action="always") as caught:
            theirs = run(export(store, query, **EXPORTS[name]))
        if ours | theirs:
            if (overlap := len(ours & theirs) / len(ours | theirs)) < 0.99:
                said = " ".join(str(warning.message)[:70] for warning in caught) or "NO WARNING"
                print(f"  {name}: {len(ours)} against {len(theirs)}: {str(query)[:150]}: {said}")
            yield overlap, bool(caught)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lists", type=int, default=20)
    parser.add_argument("--queries", type=int, default=60)
    parser.add_argument("--systems", nargs="+", choices=EXPORTS, default=list(EXPORTS))
    options, data = parser.parse_args(), Path(os.environ["SQLSEL_DATA"])
    warnings.simplefilter("ignore")
    reports = pd.read_parquet(data / "corpora" / "beige_book.parquet")
    texts, owners, _ = cut_passages(pa.array(reports["text"].tolist()), 5)
    table = pd.DataFrame({"date": reports["date"].to_numpy()[owners], "text": texts.to_pylist()})[::3]
    rows = [(date(1950, 1, 1) + timedelta(days=at), None, text) for at, text in enumerate(table["text"])]
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        corpus = stack.enter_context(sqlsel.ingest(f"{folder}/bb.duckdb", table.assign(id=range(len(table)))))
        store = corpus.store
        named = [*(parse(f"preset:{name}") for name in PRESETS), *lists(store, options.lists)]
        families = [[*named, *net_sides(corpus, data)], random_queries(store, options.queries)]
        families = [[resolve(store, query, quiet=True) for query in family] for family in families]
        starts = {
            "duckdb": lambda: sharing_the_first_step(systems.duckdb_table(rows)),
            "postgres": lambda: sharing_the_first_step(stack.enter_context(systems.postgres_table(rows))),
            "zetasql": lambda: systems.zetasql_table(rows),
            "fts5": lambda: systems.fts5(rows),
            "tantivy": lambda: systems.tantivy(rows),
            "lucene": lambda: stack.enter_context(systems.lucene_index(rows)),
            "opensearch": lambda: systems.opensearch_index(
                stack.enter_context(systems.opensearch_server()), "news", rows
            ),
        }
        print(f"{len(rows):,} passages. For presets, lists and net indices, and then for random queries:")
        print("| system" + " | selecting | identical | least overlap | under 0.99 | unwarned" * 2 + " |")
        for name in options.systems:
            run, cells = starts[name](), [name]
            for family in families:
                found = list(overlaps(store, name, run, family))
                short = [warned for overlap, warned in found if overlap < 0.99]
                cells += [len(found), sum(overlap == 1 for overlap, _ in found)]
                cells += [f"{min(found, default=[1])[0]:.4f}", len(short), short.count(False)]
            print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    main()
