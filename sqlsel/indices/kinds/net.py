"""The share of one query less the share of another."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from sqlsel.declarations import QUERY, setting
from sqlsel.indices.kinds.attention import Attention
from sqlsel.query.given import GivenQuery


@dataclass(frozen=True)
class Net(Attention):
    title = "a net index"
    shape: ClassVar[Mapping[str, float]] = {"plus": 1, "minus": -1}
    description = "The share of each period's documents that one query selects, less the share of another."
    unit = ""
    needs = "minus"

    minus: GivenQuery | None = setting(
        None,
        "The query whose share is taken away. Giving one chooses this kind; a search finds its own.",
        QUERY,
    )


KIND = Net
