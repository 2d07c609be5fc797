"""The best tokens, each scored on its own, joined by OR."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from sqlsel.declarations import Form, setting
from sqlsel.engines.coding import canonical
from sqlsel.errors import SqlselError, option
from sqlsel.files import refuse_file
from sqlsel.indices.formulas import Array
from sqlsel.search.contest import GUIDED, LIST, START, SUBJECT, Contender, HeldOut, held_out, winner
from sqlsel.search.folds import block_resample, blocked_folds
from sqlsel.search.landscape import Constraints
from sqlsel.search.method import Found, Pick
from sqlsel.search.problem import NothingFits, Problem, Topics
from sqlsel.search.screening import Screen
from sqlsel.search.tasks import Tasks
from sqlsel.search.topics import TopicScreen
from sqlsel.search.validated import Validated, may_keep_start


@dataclass(frozen=True)
class Listing(Validated):
    title = "the auto and list methods"
    measure = "held-out correlation"
    screens = True

    about: str | None = setting(
        None,
        "A few words on the subject. A list leans to it; a direction or a blend keeps to it.",
        Form("TEXT", read=lambda text: refuse_file(str(text)) and text),
    )

    def search(self, problem: Problem, tasks: Tasks) -> Found:
        constraints, meaning = self.constraints(problem), problem.counts.meaning(self.about)
        contenders, trials, chosen = self._contest(problem, constraints, tasks)
        about = {name: one.details() for name, one in contenders.items()}
        pick, statistic = contenders[chosen].final(tasks), trials[chosen].correlation
        floor = constraints.min_selected
        member = partial(_member, problem, contenders, trials)
        topics, folds = problem.counts.topics, self._folds(problem)
        if exact := self.beyond_chance(problem, pick, tasks):
            # A placebo would all but never get here, so it is spared the try.
            chosen, pick, floor = GUIDED, exact.final(tasks), self.min_selected or 0
            statistic = held_out(problem, folds, [pick] * len(folds)).correlation
            trials[GUIDED], about[GUIDED] = held_out(problem, folds, exact.picks), exact.details()
            member = partial(_member, problem, {GUIDED: exact}, {GUIDED: trials[GUIDED]})
        _check(pick, topics, floor)
        drawn = tasks.map({f"member {number}": member for number in range(self.ensemble)})
        members = [tuple(map(canonical, one)) for _, one in drawn if one[-1 if topics else 0]]
        start = topics.start if topics else constraints.start
        is_kept = start == (_nouns(topics, pick) if topics else pick[0])
        lists = [tokens for matrix in (pick[:-2] if topics else pick) for tokens in matrix]
        details = {
            **about[chosen],
            "held_out_r2": trials[chosen].r2,
            "start": None if not start else "kept" if is_kept else "changed",
            "choice": {
                "chosen": chosen,
                "held_out_r2": {name: trial.r2 for name, trial in trials.items()},
                "held_out_correlation": {name: trial.correlation for name, trial in trials.items()},
                "agreeing": np.mean([name == chosen for name, _ in drawn]) if drawn and not exact else None,
                "is_beyond_chance": bool(exact),
                "is_guided_stopped": self.races(problem) and GUIDED not in trials,
            },
            "vectors": meaning.origin,
            "groups": [group for tokens in lists for group in meaning.grouped(tokens)],
        }
        return Found(pick, statistic, floor, members, (), details)

    def score(self, problem: Problem, tasks: Tasks) -> float:
        _, trials, chosen = self._contest(problem, self.constraints(problem), tasks)
        return trials[chosen].correlation

    def steps(self) -> tuple[int, int]:
        return self.ensemble, 0

    def contenders(
        self, problem: Problem, constraints: Constraints, folds: Sequence[Array]
    ) -> dict[str, Contender]:
        """Return the ways to a query, in order of right. `folds` holds the weights to fit each fold on."""
        counts, topics = problem.counts, problem.counts.topics
        screen = partial(Screen, problem, counts.meaning(self.about), constraints)

        def with_topic(name: str, weights: Array) -> Pick:
            lists: Pick = ((), ()) if counts.regressor.kind.halves else ()
            if counts.tokens:
                screened = screen(weights)
                lists = screened.completed(screened.lists())
            nouns = TopicScreen(problem, weights, self.max_tokens, self.min_selected or 0)
            if topics and name == START:
                return lists + nouns.named(topics.start)
            return lists + (nouns.closest() if name == SUBJECT else nouns.found())

        def contender(name: str) -> Contender:
            def pick(weights: Array) -> Pick:
                if topics:
                    return with_topic(name, weights)
                if name == START and len(problem.counts.shape) == 1:
                    return (constraints.start,)
                screened = screen(weights)
                return screened.completed(constraints.start if name == START else screened.lists())

            return Contender(
                list(map(pick, folds)),
                lambda _: pick(problem.objective.window()),
                lambda tasks: pick(_resample(problem, tasks)),
            )

        has_start = topics.start if topics else may_keep_start(problem, constraints)
        first = []
        if has_start:
            first = [START]
        elif topics and topics.subject:
            first = [SUBJECT]
        return {name: contender(name) for name in (*first, LIST)}

    def races(self, problem: Problem) -> bool:
        """Tell whether the guided search takes part."""
        return False

    def challenger(self, problem: Problem, leader: HeldOut, tasks: Tasks) -> Contender | None:
        """Return the guided search, unless it falls behind the best of the other contenders."""
        return None

    def beyond_chance(self, problem: Problem, best: Pick, tasks: Tasks) -> Contender | None:
        """Return a matrix that fits all the periods far better than the contest's `best`, if there is one."""
        return None

    def _folds(self, problem: Problem) -> list[tuple[Array, Array]]:
        return blocked_folds(problem.objective.target, self.folds)

    def _contest(
        self, problem: Problem, constraints: Constraints, tasks: Tasks
    ) -> tuple[dict[str, Contender], dict[str, HeldOut], str]:
        folds = self._folds(problem)
        contenders = self.contenders(problem, constraints, [weights for weights, _ in folds])
        trials = {name: held_out(problem, folds, one.picks) for name, one in contenders.items()}
        if guided := self.challenger(problem, trials[_winner(trials)], tasks):
            contenders[GUIDED], trials[GUIDED] = guided, held_out(problem, folds, guided.picks)
        return contenders, trials, _winner(trials)


def _winner(trials: Mapping[str, HeldOut]) -> str:
    return winner({name: trial.errors for name, trial in trials.items()})


def _check(pick: Pick, topics: Topics | None, floor: float) -> None:
    if topics and not pick[-1]:
        raise SqlselError(
            "No noun stands near the words of rising and falling often enough to move with the target. "
            f"Lower any {option.min_selected}, check {option.rising} and {option.falling}, or use "
            f"{option.index:net}."
        )
    if not topics and not pick[0]:
        raise NothingFits(floor)
    if not topics and not all(pick):
        raise SqlselError(
            f"No token moves against the target, so there is no second list. Leave {option.index} out."
        )


def _nouns(topics: Topics, pick: Pick) -> tuple[int, ...]:
    return tuple((column - topics.first) % len(topics.near.topics) for column in pick[-1][0])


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
