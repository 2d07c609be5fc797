from contextlib import closing
from functools import partial

import pytest

from sqlsel.engines.coding import encode
from sqlsel.engines.scope import Scope
from sqlsel.spark.blocks import remove
from sqlsel.spark.engine import SparkEngine
from tests.engines.suite import MONTHS, TOKENS, EngineSuite, brute_force


class TestOnDuckDB(EngineSuite):
    examples = 4

    @pytest.fixture(scope="class")
    @classmethod
    def build(cls, spark):
        return partial(SparkEngine, spark=spark)

    def test_a_task_that_runs_away_from_its_block_builds_it_again(self, corpus, build):
        scope, matrix = Scope(TOKENS, MONTHS), ((0, 1), (5,))
        with closing(build(corpus.store, scope)) as engine:
            engine._handles.foreach(partial(remove, engine._plan))
            assert engine.counts(encode([matrix]))[:, 0].tolist() == brute_force(scope, matrix).tolist()
