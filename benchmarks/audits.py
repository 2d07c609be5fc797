"""How often an audit's intervals hold the truth, where every document's label is known.

    SQLSEL_DATA=FOLDER python -m benchmarks.audits

It prints the table of benchmarks/README.md, in a few minutes.
"""

import numpy as np
from statsmodels.stats.proportion import proportion_confint

from benchmarks.measuring import header, show
from benchmarks.real import beige_book, ingested, run_parts
from sqlsel.auditing.estimates import accuracy
from sqlsel.auditing.strata import SELECTED, Strata
from sqlsel.compiler.compile import selection_sql

AUDITS, SAMPLE = 200, 400
GRADED = {  # a query, and the respondents' grades that count as relevant
    "悪い OR 減少 OR 悪化": "grade <= 0.25",
    "増加 OR 好調 OR 良い": "grade >= 0.75",
    "好調": "grade >= 0.75",
}
RULED = {  # a query, and the one that stands for the truth
    "layoff OR cutback": "layoff OR unemployment OR jobless OR downsiz*",
    "housing OR home": "residential OR housing OR homebuilder",
    "(price OR cost) AND increase": "price AND (increase OR rise OR high)",
    "loan OR credit": "loan OR lending OR mortgage OR lender",
    "price OR cost": "inflation OR price OR pricing",
}


def cases():
    survey, reports = ingested("japan_watchers"), beige_book(5)
    for query, test in GRADED.items():
        yield survey, query, f"SELECT doc FROM documents WHERE {test.replace('grade', 'grade::DOUBLE')}"
    for query, rule in RULED.items():
        yield reports, query, selection_sql(reports.store, reports.resolve(rule))


def audited(strata, table, sample, seed):
    """Draw a sample from a `table` of every document's stratum and label, and return its measures."""
    drawn = table.loc[strata.draw(sample, seed)]
    weights = strata.sizes[drawn["stratum"]] / drawn.groupby("stratum")["label"].transform("size")
    labelled = drawn.assign(weight=weights, is_selected=drawn["stratum"] == SELECTED)
    return accuracy(labelled, strata.sizes[SELECTED], len(table))


def simple_width(table, seed):
    """Wilson's interval for recall, on the relevant documents of a simple random sample."""
    relevant = table.sample(SAMPLE, random_state=seed).query("label == 1")
    return np.ptp(proportion_confint((relevant["stratum"] == SELECTED).sum(), len(relevant), method="wilson"))


def coverage():
    header(
        "query", "precision", "recall", "precision inside", "recall inside", "width over a simple sample's"
    )
    for corpus, query, relevant in cases():
        strata = Strata.of(corpus.store, corpus.resolve(query))
        table = strata.documents
        table = table.assign(label=table.index.isin(corpus.connection.execute(relevant).df()["doc"]) * 1.0)
        hits = table["label"][table["stratum"] == SELECTED]
        truth = {"precision": hits.mean(), "recall": hits.sum() / table["label"].sum()}
        found = [audited(strata, table, SAMPLE, seed) for seed in range(AUDITS)]
        inside = [np.mean([one[n].lower <= truth[n] <= one[n].upper for one in found]) for n in truth]
        ours = np.mean([one["recall"].upper - one["recall"].lower for one in found])
        theirs = np.mean([simple_width(table, seed) for seed in range(AUDITS)])
        show(f"`{query}`", *truth.values(), *(f"{one:.1%}" for one in inside), ours / theirs)


if __name__ == "__main__":
    run_parts(coverage)
