"""Do exported queries select the same Beige Book reports as sqlsel? Run: python -m benchmarks.exports

Each system gets the raw text. A report on which one differs is judged again by brute force, on the words as
that system's documented rules split them, to tell a known difference from a fault.
"""

import argparse
import os
import random
import re
import tempfile
import unicodedata
import warnings
from collections import Counter
from contextlib import ExitStack
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from sqlsel.aggregators.export import export
from sqlsel.api.ingest import write_store as ingest
from sqlsel.compiler.compile import selection_sql
from sqlsel.compiler.resolve import resolve
from sqlsel.query.nodes import And, Near, Not, Or, Term, rewrite
from sqlsel.query.parser import parse
from sqlsel.query.presets import PRESETS
from sqlsel.store.store import Store
from tests.aggregators import systems
from tests.reference import Document, selects

EXPORTS = {
    "fts5": {"to": "fts5"},
    "tantivy": {"to": "lucene"},
    "duckdb": {"to": "sql", "dialect": "duckdb", "frequency": "day"},
    "postgres": {"to": "sql", "dialect": "postgres", "frequency": "day"},
}


def random_queries(store, count):
    """Draw ANDs of groups of words, phrases, exact words, wildcards and NEARs; some bar a group."""
    rng = random.Random(0)
    sql = "SELECT token FROM vocabulary WHERE share BETWEEN {} AND {} AND kind = '{}' ORDER BY token"
    rare, common, phrases = (
        [token for (token,) in store.connection.execute(sql.format(*pool)).fetchall()]
        for pool in ((0.02, 0.7, "word"), (0.4, 1, "word"), (0.02, 0.7, "collocation"))
    )

    def term(words):
        word, kind = rng.choice(words), rng.random()
        if kind < 0.2:
            return Term(tuple(rng.choice(phrases).split("_")))
        if kind < 0.3:
            return Term((rng.choice(store.forms(word)),), exact=True)
        return Term((word[:5] + "*",)) if kind < 0.4 else Term((word,))

    def group(words=rare):
        return Or(tuple(term(words) for _ in range(rng.randint(1, 3))))

    def part():
        # Rare words are hardly ever near each other, and an empty selection would test nothing.
        return Near(group(common), group(common), rng.randint(0, 12)) if rng.random() < 0.2 else group()

    return [
        And((*(part() for _ in range(rng.randint(1, 3))), *[Not(group())] * (rng.random() < 0.3)))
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


def explain(store, query, text, found, flags):
    """Name the first documented rule under which brute force agrees with the other system."""

    def agrees(query, pattern, text):
        return (
            selects(query, Document(tuple(re.findall(pattern, text.lower())), date.min), store.lemma) == found
        )

    def split(part):
        return Term(tuple("&".join(part.words).split("&")), part.exact) if isinstance(part, Term) else part

    if agrees(query, r"[^\W_]+(?:&[^\W_]+)*", text):
        return "text not cleaned"
    if agrees(rewrite(query, split), r"[^\W_]+", text):
        return "split at &"
    plain = "".join(sign for sign in unicodedata.normalize("NFD", text) if not unicodedata.combining(sign))
    if agrees(rewrite(query, split), r"[^\W_]+", plain):
        return "accents dropped"
    return "flagged NEAR" if "NEAR" in flags else "UNEXPLAINED"


def compare(store, name, run, queries, texts, numbers):
    both = either = 0
    overlaps, reasons = [], Counter()
    for query in queries:
        ours = {numbers[doc] for (doc,) in store.connection.execute(selection_sql(store, query)).fetchall()}
        with warnings.catch_warnings(record=True, action="always") as caught:
            exported = export(store, query, **EXPORTS[name])
        flags = " ".join(str(warning.message) for warning in caught)
        theirs = run(exported) & set(numbers.values())
        both, either = both + len(ours & theirs), either + len(ours | theirs)
        if ours | theirs:
            overlaps.append(len(ours & theirs) / len(ours | theirs))
        found = Counter(
            explain(store, query, texts[number], number in theirs, flags) for number in ours ^ theirs
        )
        reasons += found
        if ours | theirs and (overlaps[-1] < 0.99 or found["UNEXPLAINED"]):
            print(f"  {name}: {len(ours)} against {len(theirs)}, {dict(found)}: {str(query)[:200]}")
    print(
        f"{name}: {len(queries)} queries, {len(overlaps)} select something; "
        f"pooled overlap {both / either:.5f} of {either:,}; identical {overlaps.count(1)}; "
        f"below 0.99: {sum(o < 0.99 for o in overlaps)}; "
        f"least {min(overlaps):.3f}; differences {dict(reasons)}",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--queries", type=int, default=200)
    parser.add_argument("--systems", nargs="+", choices=EXPORTS, default=list(EXPORTS))
    options = parser.parse_args()
    reports = pd.read_parquet(Path(os.environ["SQLSEL_DATA"]) / "corpora" / "beige_book.parquet")
    texts = list(reports["text"])
    rows = [(date(1990, 1, 1) + timedelta(days=number), None, text) for number, text in enumerate(texts)]
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        ingest(f"{folder}/bb.duckdb", reports.assign(id=range(len(reports))))
        store = stack.enter_context(Store(f"{folder}/bb.duckdb"))
        numbers = dict(store.connection.execute("SELECT doc, CAST(id AS INTEGER) FROM documents").fetchall())
        queries = [parse(f"preset:{name}") for name in PRESETS] + random_queries(store, options.queries)
        queries = [resolve(store, query, quiet=True) for query in queries]
        starts = {
            "fts5": lambda: systems.fts5(rows),
            "tantivy": lambda: systems.tantivy(rows),
            "duckdb": lambda: sharing_the_first_step(systems.duckdb_table(rows)),
            "postgres": lambda: sharing_the_first_step(stack.enter_context(systems.postgres_table(rows))),
        }
        for name in options.systems:
            compare(store, name, starts[name](), queries, texts, numbers)


if __name__ == "__main__":
    main()
