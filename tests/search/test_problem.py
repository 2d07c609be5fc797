from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from sqlsel.indices.regressor import IndexTransform
from sqlsel.search.folds import block_resample, blocked_folds, memory
from sqlsel.search.kernels import draw
from sqlsel.search.problem import Regression
from sqlsel.search.tasks import Tasks
from tests.search.problems import DOCUMENTS, PERIODS, make_problem


@pytest.mark.parametrize("controls", [0, 2])
@pytest.mark.parametrize("transform", ["none", "log"])
def test_the_objective_regression_matches_statsmodels(controls, transform):
    rng = np.random.default_rng(1)
    design = np.column_stack([np.ones(PERIODS), rng.normal(size=(PERIODS, controls))])
    problem = make_problem(((1, 2),), 1.0, controls=design)
    regressor = replace(problem.counts.regressor, transform=IndexTransform(transform))
    problem = problem._replace(counts=replace(problem.counts, regressor=regressor))
    weights = rng.integers(3, size=PERIODS).astype(float)
    counts = problem.counts.of([((1,),), ((2, 3), (4,))])
    fits, predictions = Regression(problem, weights).fit(counts), problem.predictions(counts, weights)
    for at, column in enumerate(counts.T):
        index = column / DOCUMENTS if transform == "none" else np.log((column + 0.5) / DOCUMENTS)
        reference = sm.WLS(problem.objective.target, np.column_stack([index, design]), weights).fit()
        assert fits.slopes[at] == pytest.approx(reference.params[0])
        assert fits.errors[at] == pytest.approx(reference.ssr / weights.sum())
        assert fits.selected[at] == pytest.approx(column[weights > 0].mean())
        assert predictions[:, at] == pytest.approx(reference.fittedvalues)


def test_a_constant_index_explains_nothing():
    problem = make_problem(((1,),))
    regression = Regression(problem)
    fits = regression.fit(problem.counts.of([()]))
    assert (fits.slopes[0], fits.errors[0]) == (0, regression.null_error)


def test_draws_follow_the_softmax():
    losses, costs = np.array([-0.3, np.inf, -0.1, 0.0]), np.array([1.0, 1, 1, 0])
    odds = np.exp(-2 * (losses / 0.2 + costs))
    drawn = [draw(losses, costs, 0.2, 2.0, chance) for chance in np.arange(2000) / 2000]
    assert np.bincount(drawn) / 2000 == pytest.approx(odds / odds.sum(), abs=1e-3)
    assert draw(losses[1:2], costs[:1], 0.2, 2.0, 0.5) == -1


def test_folds_hold_each_period_out_once_and_keep_a_gap_that_grows_with_persistence():
    wave, noise = np.sin(np.arange(200) / 6), np.random.default_rng(0).normal(size=200)
    assert (memory(wave), memory(noise)) == (6, 0)  # cos(6 / 6) > 0.5 > cos(7 / 6)
    folds = blocked_folds(wave, 4)
    assert np.concatenate([held for _, held in folds]).tolist() == list(range(200))
    assert np.flatnonzero(folds[1][0] == 0).tolist() == list(range(44, 106))
    assert block_resample(wave, np.random.default_rng(0)).sum() == 200


def test_a_step_draws_the_same_numbers_on_any_thread_and_is_not_run_twice():
    steps = {name: lambda tasks: tasks.rng().random() for name in "abc"}
    drawn = Tasks(seed=1).map(steps)
    assert len(set(drawn)) == 3 and Tasks(seed=1, threads=3).map(steps) == drawn != Tasks(seed=2).map(steps)
    assert Tasks(seed=1, finished={"/b": 7}).map(steps) == [drawn[0], 7, drawn[2]]
