from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from sqlsel.engines.coding import canonical, encode, size
from sqlsel.search.methods import paper
from sqlsel.search.problem import Fits, Regression
from sqlsel.search.tasks import Tasks
from tests.search.problems import make_problem

PLAN = paper.Paper(dimensions=(1, 2), max_tokens=5, population=60, iterations=40)


@pytest.mark.parametrize(
    ("sign", "expected"),
    [("positive", [0.5, 1.75, 2.0]), ("negative", [1.5, 0.75, 1.0]), ("any", [0.5, 0.75, 1.0])],
)
def test_the_objective_adds_each_penalty_as_worked_by_hand(sign, expected):
    population = encode([((1,), (2,)), ((1,), (1,), (1, 2)), ((1, 2), (1, 2))])
    fits = Fits(np.full(3, 0.5), np.array([1.0, -1.0, 0.0]), np.ones(3))
    assert paper.fitness(make_problem(((1,),), sign=sign), PLAN, population, fits).tolist() == expected


def test_it_finds_a_planted_matrix_and_its_number_of_dimensions_for_most_seeds():
    truth, plan = ((3, 9), (20, 31)), replace(PLAN, population=200, iterations=100)
    found = [plan.search(make_problem(truth, seed=seed), Tasks(seed)) for seed in range(8)]
    assert sum(one.matrix == truth for one in found) >= 6
    stages = found[0].stages
    assert [stage.epoch for stage in stages] == [1, 2, 3, 4, 5, None, 1, 2, 3, 4, None]
    for dimensions, epoch, matrix in stages:
        assert epoch is None or (len(matrix) == dimensions and size(matrix) < dimensions + epoch)


def test_an_epoch_keeps_the_previous_winner_unless_validation_improves():
    problem = make_problem(((3, 9, 12),), noise=2.0)
    stages = replace(PLAN, dimensions=(1,), max_tokens=8).search(problem, Tasks(0)).stages
    counts = problem.counts.of([stage.matrix for stage in stages[:-1]])
    misses = problem.objective.target[:, None] - problem.predictions(counts, problem.objective.window(end=65))
    assert (np.diff((misses[65:] ** 2).mean(axis=0)) <= 1e-12).all()


def test_pruning_matches_trying_every_subset_by_hand():
    problem, slots = (
        make_problem(((3, 9), (20,)), noise=1.5, sign="any"),
        [(0, 3), (0, 5), (0, 9), (1, 20), (1, 7)],
    )

    def error(matrix):
        return np.polyfit(problem.counts.of([matrix])[:, 0], problem.objective.target, 1, full=True)[1][0]

    subsets = [
        canonical([token for at, token in kept if at == dimension] for dimension in (0, 1))
        for count in range(1, 6)
        for kept in combinations(slots, count)
    ]
    assert paper.prune(problem, PLAN, ((3, 5, 9), (7, 20)), Tasks(0)) == min(subsets, key=error)


def test_refinement_keeps_the_tokens_near_any_dimension():
    angles = np.radians([0, 20, 75, 100, 130, 180, 270])
    vectors = np.column_stack([np.cos(angles), np.sin(angles)])
    # A cosine of 0.2 is 78 degrees, and the first dimension's mean lies at 10.
    assert paper.refine_vocabulary(vectors, ((0, 1),), 0.2, 1).tolist() == [0, 1, 2]
    assert paper.refine_vocabulary(vectors, ((0, 1), (6,)), 0.2, 1).tolist() == [0, 1, 2, 6]


def test_cross_validation_matches_refitting_each_fold_by_hand():
    problem = make_problem(((3, 9),), noise=1.0)
    counts, rng, squares = problem.counts.of([((3,),)]), np.random.default_rng(0), []
    for _ in range(2):
        for held in np.array_split(rng.permutation(90), 10):
            line = np.polyfit(np.delete(counts[:, 0], held), np.delete(problem.objective.target, held), 1)
            squares += list((problem.objective.target[held] - np.polyval(line, counts[held, 0])) ** 2)
    found = paper.cross_validated(problem, counts, 2, np.random.default_rng(0))
    assert found == pytest.approx([np.mean(squares)])


def test_the_published_settings_find_a_planted_matrix_too():
    plan = replace(PLAN, cross_validate=2, distinct=True, warm_start=True)
    assert plan.search(make_problem(((3, 9), (20, 31))), Tasks(0)).matrix == ((3, 9), (20, 31))


def test_the_charge_for_empty_periods_is_the_weight_times_their_share():
    problem = make_problem(((3,),), empty_penalty=2.0)
    counts = problem.counts.of([((3,),), ((1,), (2,), (3,))])
    fits = Regression(problem, problem.objective.window(end=65)).fit(counts)
    assert fits.penalties == pytest.approx([0, 2 * (counts[:65, 1] == 0).mean()]) and fits.penalties[1] > 0
