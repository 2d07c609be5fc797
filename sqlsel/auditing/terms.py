"""What the labels say of each term, and of the terms that the query lacks."""

from collections.abc import Iterable, Iterator
from typing import Literal

import pandas as pd

from sqlsel.auditing.estimates import share
from sqlsel.compiler.compile import selection_sql
from sqlsel.compiler.focus import focused
from sqlsel.indices.index import TOPIC, Index
from sqlsel.indices.pruning import without_each
from sqlsel.inspection.hits import dimensions
from sqlsel.query.matrix import query_token, token_query
from sqlsel.query.nodes import EVERYTHING, Query, all_of, any_of, conjuncts, leaves
from sqlsel.results.audit import Change, Interval
from sqlsel.store.store import Store

_FEWEST = 3  # labelled documents that a change must move
_TRIED, _LISTED = 8, 5  # additions to each list, and changes of each kind


class Terms:
    """`labelled` is as in `estimates`."""

    def __init__(self, store: Store, index: Index, labelled: pd.DataFrame):
        listed = f"SELECT doc, date, month, source FROM documents WHERE doc IN ({_listed(labelled.index)})"
        self.store, self.index, self.free, self.labelled = (
            store.whole.keeping(listed),
            index,
            index.free,
            labelled,
        )
        self.within = [] if index.within is None else [index.within]
        self.is_selected = labelled["is_selected"]
        self.hits = labelled["weight"] @ (labelled["label"] * self.is_selected)
        self.sum = labelled["weight"] @ (labelled["label"] + self.is_selected)  # F1 is twice the hits over it

    def precisions(self) -> dict[str, Interval]:
        """Return the precision of the selected documents with each term, and of each of several parts."""
        parts = {f"#{part.name}": part.query for part in self.index.parts if self.index.parts[1:]}
        terms = {query_token(term): term for term in leaves(any_of(self.free.lists.values()))}
        with focused(self.store, self.index.any_part):
            return {
                name: share(self.labelled[self.is_selected & self._holds(query)])
                for name, query in (parts | terms).items()
            }

    def changes(self) -> list[Change]:
        """List the changes that would raise F1, the surest first."""
        with focused(self.store, self.index.any_part):
            pruned = without_each(self.free).items()
            drops = [self._change("drop", token, name, rest) for (name, token), rest in pruned if rest.parts]
        return _best(drops) + _best(self._additions())

    def _additions(self) -> Iterator[Change | None]:
        for name, query in self.free.lists.items():
            for dimension in (groups := dimensions(query)):
                others = [one for one in conjuncts(query) if one != dimension]
                missed = self.labelled[~self.is_selected & self._holds(all_of(others))]
                place = f"{name}, beside {leaves(dimension)[0]}" if groups[1:] else name
                for token in self._promising(missed, query, _TRIED * (2 if name == TOPIC else 1)):
                    wider = all_of([any_of([dimension, token_query(token)]), *others])
                    yield self._change("add", token, place, self.free.with_lists({name: wider}))

    def _promising(self, missed: pd.DataFrame, query: Query, most: int) -> list[str]:
        """Rank these documents' tokens that the query lacks by the least that each would add to F1."""
        if len(missed) < _FEWEST:
            return []
        held = self.store.connection.execute(
            f"""SELECT token, doc FROM doc_tokens JOIN vocabulary USING (token)
            WHERE doc IN ({_listed(missed.index)}) AND kind IN ('word', 'collocation') ORDER BY ALL"""
        ).df()
        held = held[~held["token"].isin(list(map(query_token, leaves(query))))].join(missed, on="doc")
        gains = {
            token: self._gain(rows, 1).lower or 0
            for token, rows in held[held.groupby("token")["label"].transform("sum") >= _FEWEST].groupby(
                "token"
            )
        }
        return sorted(gains, key=lambda token: -gains[token])[:most]

    def _change(
        self, action: Literal["drop", "add"], token: str, place: str, changed: Index
    ) -> Change | None:
        selects = self._holds(all_of([changed.any_part, *self.within]))
        moved = self.labelled[selects != self.is_selected]
        if len(moved) < _FEWEST or (action == "drop" and (selects & ~self.is_selected).any()):
            return None
        gain = self._gain(moved, 1 if action == "add" else -1)
        return Change(action=action, token=token, place=place, relevant=share(moved).estimate, f1_gain=gain)

    def _gain(self, moved: pd.DataFrame, sign: int) -> Interval:
        """The change in F1 if these documents join the selection or leave it."""
        rates, size = share(moved), sign * moved["weight"].sum()
        lower, estimate, upper = sorted(
            2 * (self.hits + size * (rate or 0)) / max(self.sum + size, 1e-9) - 2 * self.hits / self.sum
            for rate in (rates.lower, rates.estimate, rates.upper)
        )
        return Interval(estimate=estimate, lower=lower, upper=upper, documents=len(moved))

    def _holds(self, query: Query) -> pd.Series:
        docs = self.labelled.index
        if query == EVERYTHING:
            return pd.Series(True, docs)
        return pd.Series(
            docs.isin(self.store.connection.execute(selection_sql(self.store, query)).df()["doc"]), docs
        )


def _best(changes: Iterable[Change | None]) -> list[Change]:
    """Keep each token's best. A label says nothing of direction, so lists of either sign may tie for it."""
    gains = (one for one in changes if one and (one.f1_gain.estimate or 0) > 0)
    best: dict[str, Change] = {}
    for one in sorted(gains, key=lambda one: (-(one.f1_gain.lower or 0), one.token)):
        if (first := best.setdefault(one.token, one)) is not one and first.f1_gain == one.f1_gain:
            best[one.token] = first.model_copy(update={"place": f"{first.place} or {one.place}"})
    return list(best.values())[:_LISTED]


def _listed(docs: pd.Index) -> str:
    return ", ".join(map(str, docs))
