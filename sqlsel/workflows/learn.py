"""Rounds of learning: ask for the labels that teach most, and then for a sample that scores the query."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sqlsel.auditing.tickets import Ticket, find, scope_of, tickets_of
from sqlsel.errors import SqlselError, option, warn
from sqlsel.indices.formulas import Array
from sqlsel.indices.index import Index
from sqlsel.learning import teacher
from sqlsel.learning.concept import Concept
from sqlsel.learning.pool import Pool, chance
from sqlsel.learning.pupil import Pupil, Terms
from sqlsel.learning.scoring import draw_sample
from sqlsel.query.matrix import query_token
from sqlsel.query.nodes import Query, alternatives, any_of
from sqlsel.store.store import Store

ROUND = 25  # documents
_TEACHING = 5 / 8  # of the budget; more labels add little to a query, and the rest score it
_CHECKS, _TRIES = 4, 2  # labels for each of the user's own terms, and for each word that might join them
_CANDIDATES = 40  # such words
_A_ROUND = 10  # the most labels of either sort
_BETTER = 0.02  # in expected F1, by which a learned query must beat the user's own
_LAST_POOL: dict[tuple[object, ...], Pool] = {}  # which is slow to make, and serves round after round


@dataclass(frozen=True)
class Task:
    store: Store
    index: Index  # the user's own, of one part
    concept: Concept
    budget: int
    pinned: Sequence[Query]
    banned: Sequence[Query]
    seed: int


@dataclass(frozen=True, eq=False)
class Round:
    """All that follows from a concept's labels as they are now."""

    task: Task

    @cached_property
    def store(self) -> Store:
        return self.task.index.filter.apply(self.task.store)

    @cached_property
    def labels(self) -> pd.DataFrame:
        return self.task.concept.labels

    @cached_property
    def drawn(self) -> pd.DataFrame:
        """By key: doc, whether it `teaches`, whether it `is_answered`, and its coders' mean `label`."""
        tickets = self.task.concept._tickets()
        docs = find(self.store, tickets)
        if gone := len({one.document for one in tickets}) - len(docs):
            warn(
                f"{gone:,} of the concept's documents are not in this store, or fail the filter. They play "
                "no part."
            )
        rows = [(one.key, docs[one.document], one.draw is None) for one in tickets if one.document in docs]
        table = pd.DataFrame(rows, columns=["key", "doc", "teaches"]).set_index("key")
        table = table.astype({"doc": int, "teaches": bool})
        votes = self.labels.join(table, on="key", how="inner").drop_duplicates(["doc", "coder"], keep="last")
        return table.assign(
            teaches=table.groupby("doc")["teaches"].transform("all"),
            is_answered=table["doc"].isin(votes["doc"]),
            label=table["doc"].map(votes.groupby("doc")["label"].mean()).astype(float),
        )

    @property
    def pending(self) -> pd.DataFrame:
        return self.drawn[~self.drawn["is_answered"]].drop_duplicates("doc")

    @cached_property
    def taught(self) -> pd.Series:
        """The labels that may choose the query, by doc."""
        return self.drawn[self.drawn["teaches"]].set_index("doc")["label"].dropna().sort_index()

    @cached_property
    def pool(self) -> Pool:
        index, file = self.task.index, self.store.file
        key = (
            file,
            file.stat().st_mtime_ns,
            self.store.fingerprint,
            str(index.filter),
            index.query,
            self.task.seed,
        )
        if key not in _LAST_POOL or not np.isin(self.taught.index, _LAST_POOL[key].docs).all():
            _LAST_POOL.clear()
            _LAST_POOL[key] = Pool.of(self.store, index.query, self.taught.index.tolist(), self.task.seed)
        return _LAST_POOL[key]

    @cached_property
    def pinned(self) -> Terms:
        return {term: self.pool.selects(self.store, term) for term in self.task.pinned}

    @cached_property
    def own(self) -> Terms:
        """The user's query, with what they have pinned and without what they have banned."""
        terms = (term for term in alternatives(self.task.index.query) if term not in self.task.banned)
        return {term: self.pool.selects(self.store, term) for term in terms} | self.pinned

    @cached_property
    def alone(self) -> Terms:
        """The same terms, each with the documents that no other of them selects."""
        is_single = np.sum(list(self.own.values()), axis=0) == 1
        return {term: mask & is_single for term, mask in self.own.items()}

    @cached_property
    def probabilities(self) -> Array:
        return teacher.probabilities(self.pool, np.any(list(self.own.values()), axis=0), self.taught)

    @cached_property
    def pupil(self) -> Pupil:
        beliefs = teacher.beliefs(self.pool, self.probabilities, self.taught)
        return Pupil(self.pool, beliefs, list(map(query_token, self.task.banned)))

    @cached_property
    def terms(self) -> Terms:
        """The user's own stay, unless the classifier and the labels that taught it both favour others."""
        if self.taught.empty:
            return self.own
        pupil, rows = self.pupil, np.searchsorted(self.pool.docs, self.taught.index)
        labels = self.taught.to_numpy()

        # Only labels take a word of the user's out.
        votes = {term: labels[alone[rows]] for term, alone in self.alone.items()}
        kept = {
            term: self.own[term] for term, own in votes.items() if len(own) < _CHECKS or own.mean() >= 0.5
        }
        learned = pupil.terms(kept | self.pinned, self.own)

        def on_labels(terms: Terms) -> float:
            is_selected = pupil.covered(terms)[rows]
            return float(labels @ is_selected / ((labels + is_selected).sum() or 1))

        gain = pupil.f1(learned) - pupil.f1(self.own)
        return learned if gain >= _BETTER and on_labels(learned) > on_labels(self.own) else self.own

    @property
    def query(self) -> Query:
        return any_of(self.terms)

    def next(self) -> "Round":
        """Draw more documents, unless some still wait for a label or the budget is spent."""
        if not any(mask.any() for mask in self.own.values()):
            raise SqlselError(
                "Without its banned words the query selects no document. Add a word, or give one as "
                f"{option.free}."
            )
        if self.pending.empty and (tickets := self._to_teach() or self._to_score()):
            self.task.concept._add_drawn(tickets)
            return Round(self.task)
        return self

    def _to_teach(self) -> list[Ticket]:
        left = round(_TEACHING * self.task.budget) - int(self.drawn["teaches"].sum())
        if left <= 0:
            return []
        pool, count = self.pool, min(left, ROUND)
        is_open = ~pool.is_apart(pool.docs) & ~np.isin(pool.docs, self.drawn["doc"])
        # The classifier reads whole documents, and alone might never ask what one word is worth.
        own = sorted(self.alone.values(), key=lambda mask: -pool.weights[mask].sum())
        is_selected = self.pupil.covered(self.own)
        others = [mask & ~is_selected for _, mask, _ in self.pupil.additions(self.own, _CANDIDATES)]
        rows: list[int] = []
        for masks, each in ((own, _CHECKS), (others, _TRIES)):
            found = self._of_each(masks, each, is_open)[: min(_A_ROUND, (count - len(rows)) * 2 // 3)]
            is_open[found] = False
            rows += found
        rows += teacher.least_sure(self.probabilities, is_open, count - len(rows)).tolist()
        docs = pool.docs[rows]
        return tickets_of(self.store, docs[np.argsort(chance(docs, "round"))].tolist())  # in no telling order

    def _of_each(self, masks: list[Array], each: int, is_open: Array) -> list[int]:
        """Draw open rows at random, until every set of documents would have so many labels."""
        order, has_label = self.pool.shuffled(), np.isin(self.pool.docs, self.taught.index)
        rows: list[int] = []
        for mask in masks:
            found = order[(mask & is_open & ~has_label)[order]][: max(each - (mask & has_label).sum(), 0)]
            has_label[found] = True
            rows += found.tolist()
        return rows

    def _to_score(self) -> list[Ticket]:
        task, scoring = self.task, int((~self.drawn["teaches"]).sum())
        left = task.budget - round(_TEACHING * task.budget) - scoring
        if left <= 0:
            return []
        taught, scope = self.drawn["doc"][self.drawn["teaches"]], scope_of(task.store, task.index.filter)
        drawn = draw_sample(
            self.store, self.pool, self.probabilities, self.query, taught, left, scope, task.seed + scoring
        )
        return [ticket for ticket in drawn if ticket.key not in self.drawn.index]
