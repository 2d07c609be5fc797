"""Targets that look like the real one and have nothing to do with the text."""

from dataclasses import replace

import numpy as np

from sqlsel.design.calendar import seasonal_terms, years
from sqlsel.design.sample import Sample
from sqlsel.evaluation.findings import Placebo
from sqlsel.evaluation.surrogates import Surrogates, p_value
from sqlsel.search.method import Method
from sqlsel.search.problem import NothingFits, Objective, Problem
from sqlsel.search.tasks import Tasks


def placebo_test(method: Method, sample: Sample, problem: Problem, statistic: float, tasks: Tasks) -> Placebo:
    """Repeat a search on surrogates of its target.

    Null hypothesis: given its trend, season, level shifts and controls, the target is unrelated to the text.
    """
    own, numbers, frequency = sample.regressors, sample.regressors.numbers, sample.frequency
    columns = [np.ones(len(numbers)), years(numbers, frequency), *seasonal_terms(numbers, frequency).values()]
    columns += [*own.without_text([]).values(), *([] if own.regime is None else [own.regime])]
    terms = np.column_stack(columns)
    surrogates = Surrogates(sample.history, np.where(np.isfinite(terms), terms, np.nanmean(terms, axis=0)))

    def one(tasks: Tasks) -> float:
        fake = replace(sample, history=surrogates.draw(tasks.rng(), 1)[:, 0])
        objective = Objective.of(fake, problem.objective.empty_penalty)
        try:
            return method.score(Problem(problem.counts, objective), tasks)
        except NothingFits:
            return 0.0

    draws = tasks.map({f"placebo {n}": one for n in range(1, method.placebos + 1)})
    return Placebo(
        measure=method.measure, statistic=statistic, draws=draws, p_value=p_value(statistic, draws)
    )
