"""The best tokens, each scored on its own, joined by OR."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from sqlsel.declarations import Form, setting
from sqlsel.engines.coding import canonical
from sqlsel.errors import SqlselError, option
from sqlsel.files import refuse_file
from sqlsel.indices.formulas import Array
from sqlsel.search.contest import (
    GUIDED,
    LIST,
    MENTIONS,
    START,
    SUBJECT,
    Contender,
    HeldOut,
    held_out,
    winner,
)
from sqlsel.search.folds import block_resample, blocked_folds
from sqlsel.search.landscape import Constraints
from sqlsel.search.memory import half_life
from sqlsel.search.method import Found, Pick
from sqlsel.search.problem import NothingFits, Problem
from sqlsel.search.screening import Screen
from sqlsel.search.tasks import Tasks
from sqlsel.search.topics import TopicScreen
from sqlsel.search.validated import Validated, may_keep_start

_FEWEST_SAID = 0.5  # documents a period: a subject of which less is said has only its mentions counted


@dataclass(frozen=True)
class Listing(Validated):
    title = "the auto and list methods"
    measure = "held-out correlation"
    screens = True

    about: str | None = setting(
        None,
        "A few words that name a subject, of which the index then is. With an attention or a net index, the "
        "lists only lean to it.",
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
        _check(problem, pick, floor)
        drawn = tasks.map({f"member {number}": member for number in range(self.ensemble)})
        kept = [(one, memory) for _, one, memory in drawn if (any(one) if topics else one[0])]
        members = [tuple(map(canonical, one)) for one, _ in kept]
        half_lives = [half_life(problem, pick, problem.objective.window()), *(memory for _, memory in kept)]
        start = topics.start if topics else constraints.start
        is_kept = start == (topics.nouns(pick) if topics else pick[0])
        lists = [tokens for matrix in (pick[:-2] if topics else pick) for tokens in matrix]
        details: dict[str, Any] = {
            **about[chosen],
            "held_out_r2": trials[chosen].r2,
            "start": None if not start else "kept" if is_kept else "changed",
            "choice": {
                "chosen": chosen,
                "held_out_r2": {name: trial.r2 for name, trial in trials.items()},
                "held_out_correlation": {name: trial.correlation for name, trial in trials.items()},
                "agreeing": np.mean([name == chosen for name, *_ in drawn]) if drawn and not exact else None,
                "is_beyond_chance": bool(exact),
                "is_guided_stopped": self.races(problem) and GUIDED not in trials,
            },
            "vectors": meaning.origin,
            "groups": [group for tokens in lists for group in meaning.grouped(tokens)],
        }
        if topics and chosen in (SUBJECT, MENTIONS):
            details["related"] = [
                topics.said.topics[noun] for noun in topics.nouns(pick) if noun in topics.related
            ]
        return Found(pick, statistic, floor, members, (), details, half_lives)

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
            assert topics
            lists: Pick = ((), ()) if counts.regressor.kind.halves else ()
            if lists and counts.tokens:
                screened = screen(weights)
                lists = screened.completed(screened.lists())
            nouns = TopicScreen(problem, weights, self.max_tokens, self.min_selected or 0)
            if name == START:
                return lists + nouns.named(topics.start)
            if name == LIST:
                return lists + nouns.found()
            return lists + nouns.subject(topics.pick if name == SUBJECT else topics.mentions)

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
        names = [START] if has_start else []
        names.append(SUBJECT if topics and topics.subject else LIST)
        if topics and "index" in counts.settles:
            names = [SUBJECT, MENTIONS] if _said(problem, topics.subject) >= _FEWEST_SAID else [MENTIONS]
        return {name: contender(name) for name in names}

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
    return winner(_errors(trials))


def _errors(trials: Mapping[str, HeldOut]) -> dict[str, Array]:
    """Attention often drifts, and may have lower errors for that alone. It must move better too."""
    errors = {name: trial.errors for name, trial in trials.items()}
    if trials.keys() == {SUBJECT, MENTIONS} and trials[MENTIONS].correlation <= trials[SUBJECT].correlation:
        del errors[MENTIONS]
    return errors


def _said(problem: Problem, nouns: Sequence[int]) -> float:
    """Return how many documents of the mean period say that some nouns rise, and that they fall."""
    assert problem.counts.topics
    return sum(map(problem.counts.selected, problem.counts.topics.pick(nouns)))


def _check(problem: Problem, pick: Pick, floor: float) -> None:
    topics = problem.counts.topics
    if topics and all(pick) and not pick[2:] and not _said(problem, topics.nouns(pick)):
        raise SqlselError(
            "No clause before the test window says that the topic rises or falls. Name it in other words, or "
            f"use {option.about} with no {option.index}, which can count its mentions."
        )
    if topics and not any(pick):
        raise SqlselError(
            "No noun is said to rise or fall often enough to move with the target. "
            f"Lower any {option.min_selected}, check {option.rising} and {option.falling}, or use "
            f"{option.index:net}."
        )
    if not topics and not pick[0]:
        raise NothingFits(floor)
    if not topics and not all(pick):
        raise SqlselError(
            f"No token moves against the target, so there is no second list. Leave {option.index} out."
        )


def _resample(problem: Problem, tasks: Tasks) -> Array:
    return block_resample(problem.objective.target, tasks.under("resample").rng())


def _member(
    problem: Problem, contenders: Mapping[str, Contender], trials: Mapping[str, HeldOut], tasks: Tasks
) -> tuple[str, Pick, float]:
    """Choose again from the held-out errors of resampled periods, and search those periods that way."""
    draws = _resample(problem, tasks).astype(int)
    chosen = winner({name: np.repeat(errors, draws) for name, errors in _errors(trials).items()})
    pick = contenders[chosen].member(tasks)
    return chosen, pick, half_life(problem, pick, draws.astype(float))


METHOD = Listing
