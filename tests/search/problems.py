"""Small problems on random documents, with no store behind them."""

from dataclasses import replace

import numpy as np

from sqlsel.engines.block import Block
from sqlsel.engines.coding import encode
from sqlsel.indices.formulas import Cells
from sqlsel.indices.kinds.attention import Attention
from sqlsel.indices.regressor import Regressor
from sqlsel.search.meaning import Meaning
from sqlsel.search.problem import Objective, Problem, TokenCounts

PERIODS, DOCUMENTS, TOKENS = 90, 150, 40


class BlockEngine(Block):
    def refills(self, openings):
        return map(self.refill, openings)


def make_problem(truth, noise=0.0, seed=0, **changes):
    """The target is the standardized index of `truth`, plus noise. `changes` are to the objective."""
    rng = np.random.default_rng(seed)
    cells = np.repeat(np.arange(PERIODS), DOCUMENTS)
    holds = rng.random((len(cells), TOKENS)) < rng.uniform(0.05, 0.3, (PERIODS, TOKENS))[cells]
    engine = BlockEngine(np.arange(len(cells)), cells, None, [holds.nonzero()], (PERIODS, TOKENS))
    index = engine.counts(encode([truth]))[:, 0]
    every, tokens = np.arange(PERIODS), tuple(f"t{number}" for number in range(TOKENS))
    counts = TokenCounts(
        engine,
        Regressor(Attention(), Cells(np.full((PERIODS, 1), DOCUMENTS), ("",), every >= 0), every),
        tokens,
        vectors=lambda path: np.ones((TOKENS, 1)),
        meaning=lambda about: Meaning(tokens, np.eye(TOKENS), "corpus", np.ones(TOKENS)),
    )
    target = (index - index.mean()) / index.std() + noise * rng.normal(size=PERIODS)
    return Problem(counts, replace(Objective(target, np.ones((PERIODS, 1)), 65, every / 12), **changes))
