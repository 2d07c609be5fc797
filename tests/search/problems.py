"""Small problems on random documents, with no store behind them."""

import numpy as np

from sqlsel.engines.block import Block
from sqlsel.engines.coding import encode
from sqlsel.indices.kinds.attention import Attention
from sqlsel.indices.regressor import Regressor
from sqlsel.search.meaning import Meaning
from sqlsel.search.problem import Problem

PERIODS, DOCUMENTS, TOKENS = 90, 150, 40


class BlockEngine(Block):
    def refills(self, openings):
        return map(self.refill, openings)


def make_problem(truth, noise=0.0, seed=0, **changes):
    """The target is the standardized index of `truth`, plus noise."""
    rng = np.random.default_rng(seed)
    cells = np.repeat(np.arange(PERIODS), DOCUMENTS)
    holds = rng.random((len(cells), TOKENS)) < rng.uniform(0.05, 0.3, (PERIODS, TOKENS))[cells]
    engine = BlockEngine(np.arange(len(cells)), cells, None, [holds.nonzero()], (PERIODS, TOKENS))
    index = engine.counts(encode([truth]))[:, 0]
    fields = {
        "engine": engine,
        "regressor": Regressor(
            Attention(), np.full((PERIODS, 1), DOCUMENTS), np.arange(PERIODS), np.ones(PERIODS, bool)
        ),
        "tokens": tuple(f"t{number}" for number in range(TOKENS)),
        "target": (index - index.mean()) / index.std() + noise * rng.normal(size=PERIODS),
        "controls": np.ones((PERIODS, 1)),
        "training": 65,
        "years": np.arange(PERIODS) / 12,
        "meaning": lambda about: Meaning(fields["tokens"], np.eye(TOKENS), "corpus", np.ones(TOKENS)),
        "vectors": lambda path: np.ones((TOKENS, 1)),
    }
    return Problem(**fields | changes)
