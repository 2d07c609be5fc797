"""The tests that every engine passes, against sets in plain Python."""

import random
from contextlib import closing
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sqlsel
from sqlsel.engines.coding import canonical, encode
from sqlsel.engines.protocol import Opening
from sqlsel.engines.scope import Scope, Statements
from sqlsel.query.parser import parse
from tests import reader

WORDS = ("apple", "bread", "cheese", "grape", "honey", "lemon", "mango", "onion")
TOKENS = (*WORDS, "apple_bread", "absent")
MONTHS = tuple(date(2001, month, 1) for month in range(1, 8))
SIZES = (70, 64, 1, 0, 200, 129, 30)  # around the edges of a 64-bit word
WEIGHTS = {"apple": 1.0, "lemon": -0.5, "cheese_grape": 0.25}

dimensions = st.frozensets(st.integers(0, len(TOKENS) - 1), min_size=1, max_size=9)
matrices = st.lists(dimensions, max_size=4).map(canonical)


def articles():
    rng, odds = np.random.default_rng(1), np.arange(1, 9) / 36
    return pd.DataFrame(
        {
            "date": month,
            "source": rng.choice(["A", "O'B"]),
            "text": " ".join(rng.choice(WORDS, rng.integers(1, 9), p=odds)),
        }
        for month, size in zip(MONTHS, SIZES, strict=True)
        for _ in range(size)
    ).sample(frac=1, random_state=1, ignore_index=True)


ROWS = list(articles().itertuples())


def holds(row, token):
    return f" {token.replace('_', ' ')} " in f" {row.text} "


def brute_force(scope, matrix):
    counts, sources = np.zeros(scope.rows), scope.sources or ()
    for row in ROWS:
        inside = row.date in scope.periods and (scope.within is None or not holds(row, "onion"))
        if inside and all(any(holds(row, TOKENS[token]) for token in tokens) for tokens in matrix):
            cell = scope.periods.index(row.date)
            cell = cell * len(sources) + sources.index(row.source) if sources else cell
            counts[cell] += 1
            if scope.weights:
                score = sum(weight for token, weight in WEIGHTS.items() if holds(row, token))
                counts[scope.cells + cell] += score / scope.score_unit
    return counts


class EngineSuite:
    """A subclass gives the fixture `build`: a function from a store and a scope to its engine."""

    examples = 20

    @pytest.fixture(scope="class")
    @classmethod
    def ingest(cls):
        return lambda folder, table: sqlsel.ingest(folder / "food.duckdb", table)

    @pytest.fixture(scope="class")
    @classmethod
    def corpus(cls, ingest, tmp_path_factory):
        with ingest(tmp_path_factory.mktemp("engine"), articles()) as corpus:
            yield corpus

    @pytest.fixture(scope="class", params=["plain", "by source, within a query", "scored"])
    @classmethod
    def built(cls, request, corpus, build):
        extra = {
            "plain": {},
            "by source, within a query": {"sources": ("A", "O'B"), "within": corpus.resolve("NOT onion")},
            "scored": {"weights": WEIGHTS},
        }[request.param]
        scope = Scope(TOKENS, MONTHS[:-1], **extra)
        with closing(build(corpus.store, scope)) as engine:
            yield engine, scope

    def test_counts_agree_with_brute_force(self, built):
        engine, scope = built

        @settings(max_examples=self.examples)
        @given(st.lists(matrices, min_size=1, max_size=5), st.randoms())
        def check(population, random):
            coded = encode(population, 3)
            coded = coded[:, random.sample(range(coded.shape[1]), coded.shape[1])]  # slots in any order
            assert engine.counts(coded).T.tolist() == [brute_force(scope, m).tolist() for m in population]

        check()

    def test_refills_agree_with_counting_each_change(self, built):
        engine, scope = built

        @settings(max_examples=self.examples)
        @given(st.lists(st.tuples(matrices, dimensions | st.just(frozenset())), min_size=1, max_size=2))
        def check(drawn):
            openings = [Opening(others, tuple(sorted(tokens))) for others, tokens in drawn]
            for (others, tokens), table in zip(openings, engine.refills(openings), strict=True):
                changes = [(*others, (*tokens, token)) for token in range(len(TOKENS))]
                expected = [brute_force(scope, m).tolist() for m in [*changes, canonical([*others, tokens])]]
                assert table.T.tolist() == expected

        check()

    def test_statements_agree_with_a_reader(self, tmp_path, ingest, build):
        texts = reader.random_texts(random.Random(1), 300)
        table = pd.DataFrame({"date": [MONTHS[at % 7] for at in range(300)], "source": "A", "text": texts})
        said = Statements(("price", "steel_price", "wag*", "absent"))
        within = parse("NOT (nowhere NEAR/sentence steel) AND NOT (nowhere RISES)")
        lists = {(0,): ["price"], (1,): ["steel price"], (1, 2): ["steel price", "wage"], (3,): []}
        with (
            ingest(tmp_path, table) as corpus,
            closing(build(corpus.store, Scope(("firm",), MONTHS, within=within, said=said))) as engine,
        ):
            for side, sign in enumerate((1, -1)):
                found = engine.counts(encode([(said.columns(side, one, 1),) for one in lists]))
                for topics, counts in zip(lists.values(), found.T, strict=True):
                    says = [any(sign in reader.signs(text, one) for one in topics) for text in texts]
                    assert (
                        counts.tolist()
                        == table[says].groupby("date").size().reindex(MONTHS, fill_value=0).tolist()
                    )
                    assert any(says) == bool(topics)
