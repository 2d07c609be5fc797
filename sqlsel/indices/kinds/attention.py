"""The share of each period's documents that are selected."""

from typing import TYPE_CHECKING

from sqlsel.indices.kind import Kind

if TYPE_CHECKING:
    from sqlsel.indices.formulas import Array, Cells


class Attention(Kind):
    description = "The share of each period's documents that the query selects."
    unit = "share"
    is_linear = True

    def series(self, selected: "Array", scores: "Array", cells: "Cells") -> "Array":
        return selected[:, 0] / cells.totals


KIND = Attention
