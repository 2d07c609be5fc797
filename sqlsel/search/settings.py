"""Which tokens a search may use, and what it runs on."""

import os
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal

from sqlsel.declarations import TOKENS, Form, setting
from sqlsel.errors import SqlselError, option, warn
from sqlsel.query.given import GivenQuery, freed, tokens_named
from sqlsel.query.matrix import SelectionMatrix

COMMON = 0.01  # of the documents


@dataclass(frozen=True)
class Candidates:
    title: ClassVar[str] = "candidate tokens"

    min_share: float | None = setting(
        None,
        "A candidate is in at least this share of the documents: by default 0.01, or for a list half a "
        "document a period if that is less.",
        Form("SHARE"),
        ge=0,
        le=1,
    )
    max_share: float = setting(
        0.2, "And in at most this share, unless it is a noun of a topic.", Form("SHARE"), ge=0, le=1
    )
    include: tuple[GivenQuery, ...] = setting(
        (), "Words or phrases that are candidates whatever their share.", TOKENS
    )
    ban: tuple[GivenQuery, ...] = setting((), "Tokens never to use.", TOKENS)
    start: SelectionMatrix | None = None
    pinned: tuple[str, ...] = ()
    subject: str | None = None  # a description, to which every token must belong
    settles: frozenset[str] = frozenset()  # of `index`, `smooth` and `sign`, those that the search chooses

    def __post_init__(self) -> None:
        if (self.min_share or 0) > self.max_share:
            raise SqlselError(
                f"{option.min_share} is above {option.max_share}. Both are fractions, such as 0.01 and 0.2."
            )

    def for_fitting(self) -> "Candidates":
        """Settle the floor for a method that fits tokens together, and would overfit with rare ones."""
        return replace(self, min_share=COMMON) if self.min_share is None else self

    def steered(self, query: GivenQuery | None, pins: tuple[GivenQuery, ...] = ()) -> "Candidates":
        """Add a query to start from, and tokens to pin."""
        pinned, barred = tokens_named(pins), tokens_named(self.ban)
        if both := sorted(set(pinned) & set(barred)):
            raise SqlselError(f"{', '.join(both)} cannot be both pinned and banned. Remove it from one list.")
        if query is None:
            return replace(self, pinned=pinned)
        if (start := SelectionMatrix.from_query(free := freed(query.query, query.within))) is None:
            raise SqlselError(
                "Only a selection matrix, an AND of ORs of terms, can be changed token by token, and "
                f"{free} is not one. Put its NOT, NEAR and filters in {option.within}."
            )
        if banned := [token for token in start.tokens if token in barred]:
            warn(f"{', '.join(banned)} is banned, and so was taken out of the starting query first.")
        return replace(self, start=start.without(*banned), pinned=pinned)


@dataclass(frozen=True)
class Computing:
    title: ClassVar[str] = "computing, which never changes the result"

    engine: Literal["bitmap", "sql", "spark"] = setting("bitmap", "What counts the documents.")
    threads: int | None = setting(
        None, "How many to use: by default one a core, up to 8, or 16 with Spark.", ge=1, le=1024
    )
    cache_megabytes: float = setting(
        256.0, "Memory for counts and errors that are already known.", gt=0, le=1_000_000
    )
    spark: Any = None  # a SparkSession or a master URL

    @property
    def thread_count(self) -> int:
        if self.engine == "spark":  # threads only wait there, and those that wait together share a job
            return self.threads or 16
        usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.threads or min(usable or 1, 8)
