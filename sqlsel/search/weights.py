"""Token weights for a given selection, by ridge regression."""

import numpy as np

from sqlsel.engines.coding import Matrix
from sqlsel.indices import formulas
from sqlsel.indices.formulas import Array
from sqlsel.search.folds import blocked_folds
from sqlsel.search.problem import Objective, Problem

_PENALTIES = np.geomspace(1e-3, 1e3, 19)  # times the number of tokens, which are standardized
_FOLDS = 5


def token_shares(problem: Problem, matrix: Matrix) -> Array:
    """Return, by observation and token, the share of the selected documents that hold the token.

    A content index is these shares times the weights. `problem` must be for an attention index.
    """
    counts, regressor = problem.counts.inside(matrix), problem.counts.regressor
    return regressor.observed(formulas.content(counts[:, -1:], counts[:, :-1]), has_gaps=True)


def fit_weights(problem: Problem, matrix: Matrix) -> tuple[Array, float]:
    """Return each token's weight, and the mean squared error on held-out blocks that chose the penalty."""
    shares, objective = token_shares(problem, matrix), problem.objective
    spread = shares.std(axis=0)
    spread[spread < 1e-12] = np.inf
    features = shares / spread
    errors = np.zeros(len(_PENALTIES))
    for weights, held in blocked_folds(objective.target, _FOLDS):
        slopes, intercepts = _ridge(objective, features, weights > 0)
        rest = objective.target[held, None] - features[held] @ slopes
        misses = rest - objective.controls[held] @ intercepts
        errors += (misses**2).sum(axis=0) / len(objective.target)
    slopes, _ = _ridge(objective, features, objective.window() > 0)
    return slopes[:, errors.argmin()] / spread, float(errors.min())


def _ridge(objective: Objective, features: Array, rows: Array) -> tuple[Array, Array]:
    """Return the coefficients of the features and of the controls, which are not penalized, by penalty."""
    controls, features, target = objective.controls[rows], features[rows], objective.target[rows]
    solve = np.linalg.pinv(controls)
    left, strengths, right = np.linalg.svd(features - controls @ (solve @ features), full_matrices=False)
    shrunk = strengths[:, None] / (strengths[:, None] ** 2 + _PENALTIES * features.shape[1])
    slopes = right.T @ (shrunk * (left.T @ target)[:, None])
    return slopes, solve @ (target[:, None] - features @ slopes)
