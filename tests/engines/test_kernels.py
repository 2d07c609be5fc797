"""Each compiled kernel beside its twin in plain numpy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sqlsel.engines.block import Block
from sqlsel.engines.cache import ScoreCache
from sqlsel.engines.coding import canonical, encode
from sqlsel.engines.kernels import canonical_rows
from sqlsel.engines.protocol import Opening

rng = np.random.default_rng(0)
HOLDS = rng.random((40_000, 12)) < np.linspace(0.02, 0.7, 12)
CELLS = np.minimum(rng.integers(9, size=len(HOLDS)), 6)
matrices = st.lists(st.sets(st.integers(0, 11), min_size=1), min_size=1, max_size=4)


@pytest.fixture(scope="module")
def block():
    return Block(np.arange(len(HOLDS)), CELLS, None, [HOLDS.nonzero()], (7, 12))


def twin(matrix):
    return np.bincount(
        CELLS[np.all([HOLDS[:, list(tokens)].any(axis=1) for tokens in matrix], axis=0)], minlength=7
    )


@given(matrices)
def test_counting_a_population_matches_numpy(block, matrix):
    assert block.counts(encode([canonical(matrix)]))[:, 0].tolist() == twin(matrix).tolist()


@given(matrices)
def test_counting_refills_matches_numpy(block, matrix):
    opened, *others = canonical(matrix)
    expected = [twin([*others, {*opened, token}]) for token in range(12)] + [twin(matrix)]
    assert (expected == block.refill(Opening(tuple(others), opened)).T).all()


@given(matrices, st.randoms())
def test_canonical_rows_match_sorting_in_python(matrix, random):
    shuffled = encode([tuple(map(tuple, matrix))], 50)[:, random.sample(range(50), 50)]
    assert (canonical_rows(np.ascontiguousarray(shuffled)) == encode([canonical(matrix)], 50)).all()


def test_the_cache_counts_a_matrix_once_however_it_is_written(block):
    asked = []
    cache = ScoreCache(
        lambda members: asked.extend(members) or block.counts(members).sum(axis=0), megabytes=1
    )
    cache.scores(canonical_rows(encode([((1, 2), (3,)), ((3,), (2, 1)), ((1,), (2, 3))])))
    scores = cache.scores(canonical_rows(encode([((2, 1), (3,))])))
    assert len(asked) == 2
    assert scores.tolist() == [twin([{1, 2}, {3}]).sum()]


def test_a_full_cache_stays_small_and_right(block):
    cache = ScoreCache(lambda members: block.counts(members).sum(axis=0), megabytes=0.001)
    for first in [*range(10), *range(10)]:
        population = [((first,), (11,)), ((first + 1,), (10,))]
        assert [twin(matrix).sum() for matrix in population] == cache.scores(encode(population)).tolist()
        assert len(cache._known) <= 5


@pytest.mark.parametrize("scored", [False, True])
def test_refills_that_build_on_earlier_ones_match_numpy(scored):
    """The tokens fill two lines of a row, one cell is empty, and the others overflow a byte's counter."""
    rng = np.random.default_rng(1)
    holds = rng.random((2500, 700)) < rng.uniform(0.01, 0.95, 700)
    cells, scores = rng.choice([0, 1, 3], len(holds), p=[0.7, 0.295, 0.005]), rng.integers(-9, 99, len(holds))
    block = Block(np.arange(len(holds)), cells, scores if scored else None, [holds.nonzero()], (4, 700))
    weights = np.eye(4)[:, cells]
    weights = np.vstack([weights, weights * scores]) if scored else weights
    for _ in range(150):  # more than a thread remembers
        opened, *others = (tuple(rng.choice(8, rng.integers(least, 3), replace=False)) for least in (0, 1, 1))
        others = others[: rng.integers(3)]
        inside = np.all([np.ones(len(holds), bool), *(holds[:, one].any(axis=1) for one in others)], axis=0)
        held = holds[:, list(opened)].any(axis=1)
        selected = np.column_stack([holds | held[:, None], held | (not opened)]) & inside[:, None]
        assert (block.refill(Opening(tuple(others), opened)) == weights @ selected).all()
