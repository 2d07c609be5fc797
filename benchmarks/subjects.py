"""Whether the statements that a subject's index counts do say that the subject rises or falls.

    SQLSEL_DATA=FOLDER python -m benchmarks.subjects sheet > sheet.csv
    SQLSEL_DATA=FOLDER python -m benchmarks.subjects score < labelled.csv

The sheet mixes excerpts of both signs and of two rules, and does not say which is which. A reader puts 1 or 0
in its columns `rising` and `falling`. `score` then prints the table of benchmarks/README.md.
"""

import re
import sys
from itertools import product

import pandas as pd

import sqlsel
from benchmarks.measuring import header, show
from benchmarks.real import BARE, CUTS, beige_book, data, run_parts, subjects

TARGETS = ("wages", "consumer_prices", "payrolls", "new_home_sales", "business_loans")
RULES = {"statements": {}, "`--near 6`": {"near": 6}}
SIDES, SAMPLE, SEED = ("rising", "falling"), 30, 11


def drawn(rules=RULES):
    corpus, tables = beige_book(5), []
    for name in TARGETS:
        about, target = subjects().at[name, "subject"], data(f"targets/suite/{name}.csv")
        topic = sqlsel.optimize(corpus, target, about=about, end=CUTS["late"], **BARE).definition.topic
        for rule, (at, side) in product(rules, enumerate(SIDES)):
            query = str(corpus.define(topic, index="direction", **rules[rule]).build().parts[at].query)
            snippets = corpus.articles(query, sample=SAMPLE, seed=SEED).df()["snippet"]
            excerpts = [re.sub(r"[«»]| \[(rising|falling)\]", "", one) for one in snippets]
            tables.append(pd.DataFrame({"subject": about, "excerpt": excerpts, "rule": rule, "side": side}))
    return pd.concat(tables)


def sheet():
    table = drawn()[["subject", "excerpt"]].drop_duplicates().sort_values(["subject", "excerpt"])
    table.assign(rising="", falling="").to_csv(sys.stdout, index=False)


def score():
    table = drawn().merge(pd.read_csv(sys.stdin), validate="many_to_one")
    table["right"] = table["rising"].where(table["side"] == "rising", table["falling"])
    columns = list(product(RULES, SIDES))
    header("`--about`", *(f"{rule}, {side}" for rule, side in columns))
    for about, rows in [*table.groupby("subject", sort=False), ("all", table)]:
        shares = rows.groupby(["rule", "side"])["right"].mean()
        show(about, *(f"{shares[column]:.0%}" for column in columns))


if __name__ == "__main__":
    run_parts(sheet, on_request=[score])
