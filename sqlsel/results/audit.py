"""What an audit finds, as audit.json holds it and as tables."""

from typing import Literal

import pandas as pd
from pydantic import Field

from sqlsel.compiler.spelling import spelled
from sqlsel.evaluation.findings import Value

AUDIT_FORMAT = 2


class Interval(Value):
    """An estimate and its 95% interval. None is one that the labels cannot give."""

    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None
    documents: int  # the labelled ones behind it


class Change(Value):
    action: Literal["drop", "add"]
    token: str
    place: str  # the list, and its dimension if it has several
    relevant: float | None  # the share of the documents that it moves
    f1_gain: Interval


class Year(Value):
    year: int
    until: int | None = None  # the last, where years with few labels are taken together
    relevant: Interval  # the share of its documents
    selected: float  # the same by the query
    index: float | None

    @property
    def name(self) -> int | str:
        return f"{self.year} to {self.until}" if self.until else self.year


class Stratum(Value):
    name: str
    documents: int
    labelled: int
    relevant: float


class Audited(Value):
    format_version: int = AUDIT_FORMAT
    coders: list[str]
    strata: list[Stratum]
    measures: dict[str, Interval]
    precisions: dict[str, Interval]  # by token, and by #part
    changes: list[Change]
    years: list[Year]
    spellings: dict[str, str]
    labels: dict[int, list[int | None]]  # by doc: each coder's
    question: str | None = None
    records: list[tuple[str, str, int | None]] = Field(
        []
    )  # each label's key and coder; the first format had none
    selected: float | None = None  # the share of all documents

    @property
    def sentence(self) -> str:
        def said(name: str) -> str:
            one = self.measures[name]
            if one.estimate is None:
                return f"{name} cannot be estimated yet"
            return f"{name} is {one.estimate:.0%} ({one.lower:.0%} to {one.upper:.0%})"

        coders = f" by {len(self.coders)} coders" if len(self.coders) > 1 else ""
        share = self.selected or 0
        text = (
            f"On {len(self.labels):,} documents labelled{coders}, {said('precision')} and {said('recall')}."
        )
        if share > 0.5:
            text += f" But the index selects {share:.0%} of all documents, and the {said('relevant share')}."
        return text

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return those that have rows."""
        terms = sorted(self.precisions.items(), key=lambda item: -item[1].documents)
        rows = {
            "measures": [{"measure": name, **one.model_dump()} for name, one in self.measures.items()],
            "strata": [{"stratum": one.name, **one.model_dump(exclude={"name"})} for one in self.strata],
            "terms": [{"term": spelled(name, self.spellings), **one.model_dump()} for name, one in terms],
            "changes": [
                {"action": one.action, "term": spelled(one.token, self.spellings), "list": one.place}
                | {"relevant": one.relevant, **one.f1_gain.model_dump()}
                for one in self.changes
            ],
            "years": [
                {"year": one.name, **one.relevant.model_dump(), "selected": one.selected, "index": one.index}
                for one in self.years
            ],
        }
        numbers = ("estimate", "lower", "upper")
        tables = {name: pd.DataFrame(own) for name, own in rows.items() if own}
        return {name: one.astype({n: float for n in numbers if n in one}) for name, one in tables.items()}
