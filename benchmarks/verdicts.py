"""How often the verdict is fooled by series that have nothing to do with the text, and how often it sees one.

    SQLSEL_DATA=FOLDER python -m benchmarks.verdicts [PART ...]

The parts print the figures of benchmarks/README.md. Together they take about two hours of processor time.
"""

from functools import partial

import numpy as np

import sqlsel
from benchmarks.measuring import header, show
from benchmarks.real import (
    BARE,
    beige_book,
    data,
    frequent_words,
    holds_up,
    judged,
    lacks_only_placebos,
    real_target,
    run_parts,
    subjects,
    verdict_only,
)
from benchmarks.unrelated import KINDS, unrelated

PAIRS, GIVEN, SEARCHES = 400, 100, 25
SEASONAL = 40  # the words that vary most with the month


def seasonal_words(corpus, words):
    def explained(word):
        table = corpus.index(word)
        return table.groupby(table["period"].dt.month)["index"].transform("mean").var() / table["index"].var()

    return sorted(words, key=explained)[-SEASONAL:]


def queries():
    """Evaluate a frequent word against an unrelated series."""
    corpus, months = beige_book(5), real_target("MICH").index
    words = [sqlsel.SelectionMatrix([[word]]) for word in frequent_words(corpus)]
    header("unrelated series", "holds up", "passes the tracking test")
    for kind in KINDS:
        drawn = seasonal_words(corpus, words) if kind == "season" else words
        picks = np.random.default_rng(KINDS.index(kind)).integers(len(drawn), size=PAIRS)
        results = [
            sqlsel.evaluate(corpus, drawn[at], unrelated(kind, months, n)) for n, at in enumerate(picks)
        ]
        passed = sum(result.record.tracking.p_value <= 0.05 for result in results)
        show(kind, f"{sum(map(holds_up, results)) / PAIRS:.1%}", f"{passed / PAIRS:.1%}")


def searches():
    """Search for an unrelated series, with the fewest placebos that can reject at 5%."""
    corpus, months = beige_book(5), real_target("MICH").index
    header("unrelated series", f"holds up, of {SEARCHES}", "passes the placebo test")
    for kind in KINDS:
        results = [
            sqlsel.optimize(corpus, unrelated(kind, months, PAIRS + n), seed=n, placebos=19, ensemble=0)
            for n in range(SEARCHES)
        ]
        show(kind, sum(map(holds_up, results)), sum(one.record.luck == "passed" for one in results))


def fool(search, described):
    """Do both for indices with a fitted memory. Each index to evaluate was found for a real target."""
    corpus, months = beige_book(5), real_target("MICH").index
    names = ("inflation_expectations", "unemployment", "wages", "house_prices", "policy_rate")
    found = [search(name, data(f"targets/suite/{name}.csv"), end="2005", **BARE) for name in names]
    windows = {"start": "1980", "train_end": "2000-06", "validation_end": "2007-09", "end": "2020-02"}

    def given(kind, n, **smooth):
        target = unrelated(kind, months, n)
        return lacks_only_placebos(sqlsel.evaluate(corpus, found[n % 5], target, **smooth, **windows))

    def searched(kind, n):
        name, target = subjects().index[n % len(subjects())], unrelated(kind, months, PAIRS + n)
        return holds_up(judged(partial(search, name, target, seed=n), placebos=19))

    print(f"The half-lives of {described}:", ", ".join(str(one.definition.half_life) for one in found))
    header("unrelated series", "`evaluate`", "`evaluate --smooth 12`", "`optimize`")
    for kind in KINDS:
        fitted = sum(given(kind, n) for n in range(GIVEN))
        longest = sum(given(kind, n, smooth=12) for n in range(GIVEN))
        show(kind, fitted, longest, sum(searched(kind, n) for n in range(SEARCHES)))


def about():
    def search(name, target, **settings):
        return sqlsel.optimize(beige_book(5), target, about=subjects().at[name, "subject"], **settings)

    fool(search, "the subjects")


def blends():
    def search(_, target, **settings):
        return sqlsel.optimize(beige_book(5), target, index="blend", **settings)

    fool(search, "the blends")


def power():
    """Evaluate every frequent word against MICH, and EPU against its own index and noise."""
    corpus, target = beige_book(5), real_target("MICH")
    words = [sqlsel.SelectionMatrix([[word]]) for word in frequent_words(corpus)]
    passed = [word.tokens[0] for word in words if holds_up(sqlsel.evaluate(corpus, word, target))]
    header("case", "holds up")
    show("single words for MICH", f"{len(passed)} of {len(words)}: {', '.join(passed)}")
    index = beige_book().index("preset:epu").set_index("period")["index"]
    noises = (unrelated("AR 0.9", index.index, seed) for seed in range(20))
    targets = (index + 0.5 * index.std() * noise / noise.std() for noise in noises)
    seen = sum(holds_up(sqlsel.evaluate(beige_book(), "preset:epu", target)) for target in targets)
    show("EPU for its own index and noise", f"{seen} of 20")


if __name__ == "__main__":
    with verdict_only():
        run_parts(queries, searches, about, blends, power)
