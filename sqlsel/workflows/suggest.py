"""The best tokens to add to a query and to drop from it. The test window plays no part."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pandas as pd

from sqlsel.design.design import Design
from sqlsel.engines.coding import Matrix, canonical
from sqlsel.engines.protocol import Opening
from sqlsel.query.given import GivenQuery
from sqlsel.results.settings import Settings
from sqlsel.search.landscape import Constraints, Landscape, fill
from sqlsel.search.problem import Objective, Problem, Regression
from sqlsel.search.space import Space


def suggest(design: Design, settings: Settings, query: GivenQuery, top: int) -> pd.DataFrame:
    """Rank the one-token changes to a query by RMSE on training and validation together."""
    seen = replace(design, sample=design.sample.before_test())
    space = Space(seen, settings.candidates.steered(query), settings.computing)
    objective = Objective.of(seen.sample)
    with closing(space.counts()) as candidates:
        problem, start = Problem(candidates, objective), candidates.start
        openings = [Opening(start[:at] + start[at + 1 :], tokens) for at, tokens in enumerate([*start, ()])]
        constraints = Constraints(tuple(range(len(start) + 2)), len(space.tokens), min_selected=0)
        losses = np.array(Landscape(problem, constraints, objective.window()).refills(openings))[:, :-1]
        changes: list[tuple[str, int | None, int | None, Matrix]] = [("keep", None, None, start)]
        for token in np.argsort(losses.min(axis=0), kind="stable")[:top].tolist():
            at = int(losses[:, token].argmin())
            if losses[at, token] < 0:
                changes.append(("add", token, at + 1, fill(openings[at], token)))
        for at, tokens in enumerate(start):
            for token in tokens:
                if rest := canonical([*openings[at].others, set(tokens) - {token}]):
                    changes.append(("drop", token, at + 1, rest))
        counts = problem.counts.of([change[-1] for change in changes])
        fits = Regression(problem).fit(counts)
        early = objective.window(end=objective.training)
        misses = objective.target[:, None] - problem.predictions(counts, early)
    errors, validation = np.sqrt(fits.errors), np.sqrt((misses[objective.training :] ** 2).mean(axis=0))
    actions, numbers, places, matrices = zip(*changes, strict=True)
    columns = {
        "action": actions,
        "token": [None if number is None else space.tokens[number] for number in numbers],
        "dimension": pd.array(places, dtype="Int64"),
        "rmse": errors,
        "change": errors - errors[0],
        "validation_change": validation - validation[0],
        "selected": fits.selected,
        "query": [str(design.query(space.named(matrix).query)) for matrix in matrices],
    }
    table = pd.DataFrame(columns)
    order = table["action"].map({"keep": 0, "add": 1, "drop": 2})
    return table.iloc[np.lexsort([table["rmse"], order])].reset_index(drop=True)
