"""The genetic algorithm of Ardia and Bluteau, "Optimal Text-Based Time-Series Indices"."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from sqlsel import limits
from sqlsel.declarations import FILE, setting
from sqlsel.engines.cache import ScoreCache
from sqlsel.engines.coding import EMPTY, Matrix, Population, canonical, decode, encode, keys, size
from sqlsel.engines.protocol import Counts
from sqlsel.errors import SqlselError, option
from sqlsel.indices.formulas import Array
from sqlsel.search.method import Found, Method, Stage
from sqlsel.search.problem import Fits, NothingFits, Problem, Regression
from sqlsel.search.tasks import Tasks

_SUBSETS_AT_ONCE = 1024
_FOLDS = 10
_TIE = 10  # objectives that agree to this many decimals are equal, and the earlier or smaller matrix wins


@dataclass(frozen=True)
class Paper(Method):
    title = "the paper's method"

    population: int = setting(200, "The matrices that evolve side by side.", ge=2, le=100_000)
    iterations: int = setting(500, "The generations of an epoch.", ge=1, le=10**6)
    elite_share: float = setting(0.05, "The share of the members that survive unchanged.", ge=0, le=1)
    tournament: int = setting(3, "The members that compete to be a parent.", ge=1, le=100)
    switch_rate: float = setting(0.05, "The chance that a token moves to another list.", ge=0, le=1)
    ngram_rate: float = setting(0.05, "The chance that a token grows into a collocation.", ge=0, le=1)
    overlap_penalty: float = setting(
        0.25, "The charge for each token that is in several lists.", ge=0, le=10**12
    )
    sign_penalty: float = setting(1.0, "The charge for a slope of the wrong sign.", ge=0, le=10**12)
    cross_validate: int = setting(
        0, "Choose each epoch's winner by so many repeats of 10-fold cross-validation.", ge=0, le=100
    )
    distinct: bool = setting(False, "Mutate the members that repeat another until they differ.")
    warm_start: bool = setting(False, "Start each epoch's members from the last winner, with new tokens.")
    similarity: float = setting(0.2, "The cosine that keeps a token for the next epoch.", ge=-1, le=1)
    vectors: str | None = setting(
        None, "word2vec or GloVe vectors; by default learned from the corpus.", FILE
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_tokens > limits.PRUNING_TOKENS:
            raise SqlselError(
                f"The paper's pruning tries every subset of the tokens, so {option.max_tokens} is limited to "
                f"{limits.PRUNING_TOKENS}. Lower it, or use {option.method:guided}."
            )

    def search(self, problem: Problem, tasks: Tasks) -> Found:
        """Run the epochs and prune for each number of dimensions, and choose on training and validation."""
        problem.counts.need(self.max_tokens)
        vectors, stages = problem.counts.vectors(self.vectors), []
        for dimensions in self.feasible_dimensions:
            winner: Matrix = ()
            for epoch, tokens in enumerate(range(dimensions, self.max_tokens + 1), start=1):
                vocabulary = refine_vocabulary(vectors, winner, self.similarity, tokens)
                step = partial(run_epoch, problem, self, vocabulary, winner, dimensions, tokens)
                winner = canonical(tasks.once(f"{dimensions} dimensions, epoch {epoch}", step))
                stages.append(Stage(dimensions, epoch, winner))
            pruned = tasks.once(f"{dimensions} dimensions, pruning", partial(prune, problem, self, winner))
            stages.append(Stage(dimensions, None, canonical(pruned)))
        finalists = encode([stage.matrix for stage in stages if stage.epoch is None])
        both, floor = Regression(problem), self.min_selected or 0.0
        values = fitness(problem, self, finalists, both.fit(problem.counts.engine.counts(finalists)))
        if np.isinf(values).all():
            raise NothingFits(floor)
        best = _best(finalists, values)
        [error] = both.fit(problem.counts.of([best])).errors
        return Found((best,), float(1 - error / both.null_error), floor, stages=stages)

    def steps(self) -> tuple[int, int]:
        steps = sum(self.max_tokens - count + 2 for count in self.feasible_dimensions)
        return steps, steps


def fitness(problem: Problem, plan: Paper, population: Population, fits: Fits) -> Array:
    """Add to the error the penalties for tokens in several dimensions and for a slope of the wrong sign."""
    from sqlsel.search.kernels import repeated_tokens

    values = fits.errors + fits.penalties + plan.overlap_penalty * repeated_tokens(population)
    values += plan.sign_penalty * problem.objective.has_wrong_sign(fits.slopes)
    return np.where(fits.selected >= (plan.min_selected or 0), values, np.inf)


def run_epoch(
    problem: Problem,
    plan: Paper,
    vocabulary: Array,
    previous: Matrix,
    dimensions: int,
    tokens: int,
    tasks: Tasks,
) -> Matrix:
    """Evolve members of `tokens` tokens on the training window; of each iteration's best, validate one."""
    from sqlsel.engines.kernels import canonical_rows
    from sqlsel.search import operators

    rng, objective = tasks.rng(), problem.objective
    early = objective.window(end=objective.training)
    training = Regression(problem, early)
    cache = ScoreCache(
        lambda new: fitness(problem, plan, new, training.fit(problem.counts.engine.counts(new))),
        problem.counts.cache_megabytes,
    )
    ngrams = operators.ngram_table(problem.counts.tokens, vocabulary)
    population = operators.random_population(rng, vocabulary, plan.population, dimensions, tokens)
    leaders = []
    if previous:
        if plan.warm_start:
            population = operators.grown_from(rng, previous, vocabulary, plan.population, tokens)
        population[0] = encode([previous], tokens)[0]
        leaders.append(population[0].copy())
    for _ in range(plan.iterations):
        tasks.check()
        population = canonical_rows(population)
        values = cache.scores(population)
        ranking = np.argsort(values, kind="stable")
        elite = population[ranking[: round(plan.elite_share * plan.population)]]
        leaders.append(population[ranking[0]].copy())

        population = population[operators.hold_tournaments(rng, values, plan.tournament)]
        diversity = len(set(keys(population))) / plan.population
        operators.cross_tokens(rng, population, diversity)
        operators.switch_dimension(rng, population, plan.switch_rate, dimensions)
        operators.extend_to_ngram(rng, population, plan.ngram_rate, ngrams)
        operators.transform_token(rng, population, 1 - diversity, vocabulary)
        population[: len(elite)] = elite  # tournaments left the members in random order
        if plan.distinct:
            operators.mutate_duplicates(rng, population, vocabulary)

    contenders = encode(list(dict.fromkeys(map(decode, leaders))))
    counts = problem.counts.engine.counts(contenders)
    if plan.cross_validate:
        errors = cross_validated(problem, counts, plan.cross_validate, tasks.under("folds").rng())
        fits = Regression(problem).fit(counts)._replace(errors=errors)
        return _best(contenders, fitness(problem, plan, contenders, fits))
    misses = objective.target[:, None] - problem.predictions(counts, early)
    validation = training.fit(counts)._replace(errors=(misses[objective.training :] ** 2).mean(axis=0))
    return _best(contenders, fitness(problem, plan, contenders, validation))


def cross_validated(problem: Problem, counts: Counts, repeats: int, rng: Generator) -> Array:
    """Return each index's mean squared error on random tenths of the periods, each fitted on the rest."""
    periods, errors = len(problem.objective.target), np.zeros(counts.shape[1])
    for _ in range(repeats):
        for held in np.array_split(rng.permutation(periods), _FOLDS):
            weights = problem.objective.window()
            weights[held] = 0
            misses = problem.objective.target[:, None] - problem.predictions(counts, weights)
            errors += (misses[held] ** 2).sum(axis=0)
    return errors / (repeats * periods)


def refine_vocabulary(vectors: Array, winner: Matrix, similarity: float, tokens: int) -> Array:
    """Keep the tokens whose cosine with the mean vector of some dimension of `winner` is above `similarity`.

    Where that leaves too few to draw different members from, the nearest make up the number.
    """
    candidates = np.arange(len(vectors))
    if not winner:
        return candidates
    centres = np.array([vectors[list(dimension)].mean(axis=0) for dimension in winner])
    lengths = np.linalg.norm(vectors, axis=1)[:, None] * np.linalg.norm(centres, axis=1)
    cosines = (vectors @ centres.T / np.maximum(lengths, 1e-12)).max(axis=1).round(6)
    if not cosines.any():  # the winner's tokens have no vectors
        return candidates
    kept = max(int((cosines > similarity).sum()), 2 * tokens)
    return np.sort(np.argsort(-cosines, kind="stable")[:kept])


def prune(problem: Problem, plan: Paper, matrix: Matrix, tasks: Tasks) -> Matrix:
    """Try every subset of the tokens on training and validation together."""
    slots, both = encode([matrix])[0], Regression(problem)
    winners, values = [], []
    for first in range(1, 2 ** size(matrix), _SUBSETS_AT_ONCE):
        tasks.check()
        numbers = np.arange(first, min(first + _SUBSETS_AT_ONCE, 2 ** size(matrix)))
        subsets = np.where(numbers[:, None] >> np.arange(len(slots)) & 1, slots, EMPTY).astype(np.int32)
        scored = fitness(problem, plan, subsets, both.fit(problem.counts.engine.counts(subsets)))
        winners.append(_best(subsets, scored))
        values.append(scored.min())
    return _best(encode(winners), np.array(values))


def _best(population: Population, values: Array) -> Matrix:
    return decode(population[np.lexsort([(population != EMPTY).sum(axis=1), values.round(_TIE)])[0]])


METHOD = Paper
