"""Feed damaged queries to the four parsers. Run: python -m benchmarks.fuzz_queries

A query that is read must print as text that parses back. Some are then counted and exported too.
Anything but a result or a SqlselError is a fault, and the exit status is 1.
"""

import argparse
import random
import sys
import tempfile
import warnings
from collections import Counter
from contextlib import suppress
from pathlib import Path

from sqlsel.aggregators.dialect import DIALECTS
from sqlsel.aggregators.export import export
from sqlsel.compiler.compile import counts_sql
from sqlsel.compiler.resolve import resolve
from sqlsel.errors import SqlselError
from tests.query.corpora import random_store
from tests.query.fuzzing import damaged_query, read_or_refuse


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rng = random.Random(options.seed)
    endings = Counter()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder, random_store(Path(folder)) as store:
        for _ in range(options.cases):
            syntax, text = damaged_query(rng)
            run, to = rng.random() < 0.02, rng.choice(list(DIALECTS))
            try:
                query = read_or_refuse(syntax, text)
                endings["read" if query else "refused"] += 1
                if query and run:
                    endings["also run"] += 1
                    with suppress(SqlselError):
                        store.connection.execute(counts_sql(store, resolve(store, query))).fetchall()
                        export(store, query, to)
            except Exception as error:
                endings["faults"] += 1
                print(f"{syntax} {text!r}: {type(error).__name__} {str(error)[:100]}")
    print(f"{options.cases:,} cases: {dict(endings)}, {endings['faults']} faults")
    sys.exit(endings["faults"] > 0)


if __name__ == "__main__":
    main()
