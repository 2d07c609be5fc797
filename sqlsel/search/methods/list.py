"""The best tokens, each scored on its own, joined by OR."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from sqlsel.declarations import Form, setting
from sqlsel.engines.coding import canonical
from sqlsel.errors import SqlselError, option
from sqlsel.indices.formulas import Array
from sqlsel.search.contest import LIST, START, Contender, HeldOut, held_out, winner
from sqlsel.search.folds import block_resample, blocked_folds
from sqlsel.search.landscape import Constraints
from sqlsel.search.method import Found, Pick
from sqlsel.search.problem import NothingFits, Problem
from sqlsel.search.screening import Screen
from sqlsel.search.tasks import Tasks
from sqlsel.search.validated import Validated, may_keep_start


@dataclass(frozen=True)
class Listing(Validated):
    title = "the auto and list methods"
    measure = "held-out correlation"
    screens = True

    about: str | None = setting(None, "A few words on the topic that the list should keep to.", Form("TEXT"))

    def search(self, problem: Problem, tasks: Tasks) -> Found:
        constraints, meaning = self.constraints(problem), problem.counts.meaning(self.about)
        contenders, trials, chosen = self._contest(problem, constraints, tasks)
        pick = contenders[chosen].final(tasks)
        if not pick[0]:
            raise NothingFits(constraints.min_selected)
        if not all(pick):
            raise SqlselError(
                f"No token moves against the target, so there is no second list. Leave {option.index} out."
            )
        member = partial(_member, problem, contenders, trials)
        drawn = tasks.map({f"member {number}": member for number in range(self.ensemble)})
        members = [tuple(map(canonical, one)) for _, one in drawn if one[0]]
        details = {
            **contenders[chosen].details,
            "held_out_r2": trials[chosen].r2,
            "start": None if not constraints.start else "kept" if pick[0] == constraints.start else "changed",
            "choice": {
                "chosen": chosen,
                "held_out_r2": {name: trial.r2 for name, trial in trials.items()},
                "held_out_correlation": {name: trial.correlation for name, trial in trials.items()},
                "agreeing": np.mean([name == chosen for name, _ in drawn]) if drawn else None,
            },
            "vectors": meaning.origin,
            "groups": [group for matrix in pick for tokens in matrix for group in meaning.grouped(tokens)],
        }
        return Found(pick, trials[chosen].correlation, constraints.min_selected, members, (), details)

    def score(self, problem: Problem, tasks: Tasks) -> float:
        _, trials, chosen = self._contest(problem, self.constraints(problem), tasks)
        return trials[chosen].correlation

    def steps(self) -> tuple[int, int]:
        return self.ensemble, 0

    def contenders(
        self, problem: Problem, constraints: Constraints, folds: Sequence[Array], tasks: Tasks
    ) -> dict[str, Contender]:
        """Return the ways to a query, in order of right. `folds` holds the weights to fit each fold on."""
        screen = partial(Screen, problem, problem.counts.meaning(self.about), constraints)

        def contender(name: str) -> Contender:
            def pick(weights: Array) -> Pick:
                if name == START and len(problem.counts.shape) == 1:
                    return (constraints.start,)
                screened = screen(weights)
                return screened.completed(constraints.start if name == START else screened.lists())

            return Contender(
                list(map(pick, folds)),
                lambda _: pick(problem.objective.window()),
                lambda tasks: pick(_resample(problem, tasks)),
            )

        return {name: contender(name) for name in [START] * may_keep_start(problem, constraints) + [LIST]}

    def _contest(
        self, problem: Problem, constraints: Constraints, tasks: Tasks
    ) -> tuple[dict[str, Contender], dict[str, HeldOut], str]:
        folds = blocked_folds(problem.objective.target, self.folds)
        contenders = self.contenders(problem, constraints, [weights for weights, _ in folds], tasks)
        trials = {name: held_out(problem, folds, one.picks) for name, one in contenders.items()}
        return contenders, trials, winner({name: trial.errors for name, trial in trials.items()})


def _resample(problem: Problem, tasks: Tasks) -> Array:
    return block_resample(problem.objective.target, tasks.under("resample").rng())


def _member(
    problem: Problem, contenders: Mapping[str, Contender], trials: Mapping[str, HeldOut], tasks: Tasks
) -> tuple[str, Pick]:
    """Choose again from the held-out errors of resampled periods, and search those periods that way."""
    draws = _resample(problem, tasks).astype(int)
    chosen = winner({name: np.repeat(trial.errors, draws) for name, trial in trials.items()})
    return chosen, contenders[chosen].member(tasks)


METHOD = Listing
