"""The share of each period's documents that are selected."""

from typing import TYPE_CHECKING

from sqlsel.indices.kind import Kind

if TYPE_CHECKING:
    from sqlsel.indices.formulas import Array


class Attention(Kind):
    unit = "share"
    is_linear = True

    def series(self, selected: "Array", totals: "Array", scores: "Array", base: "Array") -> "Array":
        return selected[:, 0] / totals


KIND = Attention
