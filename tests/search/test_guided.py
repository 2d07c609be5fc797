from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sqlsel.engines.coding import canonical, size
from sqlsel.search.evolution import open_slot
from sqlsel.search.folds import reliably_lower
from sqlsel.search.landscape import Constraints, fill, tokens_of
from sqlsel.search.methods import guided
from sqlsel.search.problem import Regression
from sqlsel.search.tasks import Tasks
from tests.search.problems import PERIODS, TOKENS, make_problem


def search(problem, seed=0, **settings):
    return guided.Guided(ensemble=0, min_selected=0, **settings).search(problem, Tasks(seed))


@pytest.mark.parametrize("truth", [((1, 5, 9, 30),), ((2, 3, 4), (7, 8)), ((0, 11), (12, 13, 14), (20, 21))])
def test_it_finds_the_tokens_and_the_number_of_dimensions_for_most_seeds(truth):
    assert sum(search(make_problem(truth, seed=seed), seed).matrix == truth for seed in range(8)) >= 6


def test_it_reaches_the_optimum_that_trying_every_small_matrix_gives():
    problem = make_problem(((1, 2, 3), (4, 5)), noise=1.0, sign="any")
    pairs = list(combinations(range(TOKENS), 2))
    every = (
        [((a,),) for a in range(TOKENS)] + [((a, b),) for a, b in pairs] + [((a,), (b,)) for a, b in pairs]
    )
    errors = Regression(problem).fit(problem.counts.of(every)).errors
    best = every[np.argmin(np.log(errors) + 0.05 * np.array([size(matrix) for matrix in every]))]
    assert search(problem, price=0.05, max_tokens=2).matrix == best


def test_noise_earns_few_tokens_and_no_held_out_skill():
    found = [search(make_problem(((1,),), noise=1000.0, seed=seed)) for seed in range(10)]
    assert np.mean([size(one.matrix) for one in found]) <= 2
    assert np.mean([one.statistic for one in found]) < 0


def test_a_token_costs_more_for_a_persistent_target_and_less_where_more_tokens_keep_paying():
    problem = make_problem((tuple(range(8)),), noise=0.2)
    persistent = make_problem(((1,),), target=np.sin(np.arange(PERIODS) / 8))
    assert guided.first_guess(persistent) > 2.5 * guided.first_guess(problem)
    assert search(problem).matrix == (tuple(range(8)),)


def test_the_sign_and_the_number_of_dimensions_are_kept():
    problem = make_problem(((1, 2),), sign="negative")
    matrix = search(problem, dimensions=(2,)).matrix
    assert len(matrix) == 2
    assert np.corrcoef(problem.counts.of([matrix])[:, 0], problem.objective.target)[0, 1] < 0


@given(st.permutations(range(6)), st.lists(st.floats(0, 0.999), min_size=3, max_size=3))
def test_a_mutation_takes_out_at_most_one_token_and_never_a_pinned_one(order, chances):
    matrix = canonical([order[:1], order[1:3], order[3:]])
    opening = open_slot(matrix, Constraints((1, 2, 3), 15, 0, pinned=frozenset({0, 1})), *chances)
    lost = tokens_of(matrix) - tokens_of(fill(opening, None))
    assert len(lost) <= 1 and not lost & {0, 1}
    assert fill(opening, 9) == canonical(fill(opening, 9)) and len(fill(opening, 9)) <= 3


def test_one_lucky_stretch_is_not_a_reliable_gain():
    theirs = np.ones(80)
    assert reliably_lower(np.tile([0.8, 0.9], 40), theirs)
    assert not reliably_lower(np.concatenate([np.zeros(10), np.ones(70)]), theirs)
    assert not reliably_lower(theirs, theirs)
