"""A net index plus a direction index, each over its standard deviation before the test window."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from sqlsel.errors import SqlselError, option
from sqlsel.indices.kinds.direction import Direction
from sqlsel.indices.kinds.net import Net
from sqlsel.query.nodes import Query


@dataclass(frozen=True)
class Blend(Direction):
    shape: ClassVar[Mapping[str, float]] = {**Net.shape, **Direction.shape}
    description = "A net index plus a direction index, each over its standard deviation."
    halves = (tuple(Net.shape), tuple(Direction.shape))

    def queries(self, query: Query) -> list[Query]:
        raise SqlselError(
            f"Only a search makes a blend: optimize with {option.index:blend}, and give its run here. For a "
            f"topic of your own, use {option.index:direction}."
        )


KIND = Blend
