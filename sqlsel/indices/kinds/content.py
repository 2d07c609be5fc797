"""The mean score of the selected documents, under a lexicon's weights."""

from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING, Any

from sqlsel.declarations import LEXICON, setting
from sqlsel.errors import warn
from sqlsel.indices.kind import Kind, Lexicon, Weights

if TYPE_CHECKING:
    from sqlsel.indices.formulas import Array
    from sqlsel.indices.tally import Tally


@dataclass(frozen=True)
class Content(Kind):
    title = "a content index"
    reads_text = True
    needs = "lexicon"

    lexicon: Lexicon | None = setting(None, "Words and their weights. Giving one chooses this kind.", LEXICON)

    @property
    def weights(self) -> Weights | None:
        return self.lexicon.weights if self.lexicon else None

    @property
    def longest_wins(self) -> bool:
        return self.index != "joint"  # whose weights were fitted to add up

    def with_weights(self, weights: Weights | None) -> Kind:
        return replace(self, lexicon=Lexicon("a table", weights))

    def series(self, selected: "Array", totals: "Array", scores: "Array", base: "Array") -> "Array":
        from sqlsel.indices.formulas import content

        return content(selected[:, 0], scores)

    def of(self, counted: "Tally") -> "Array":
        if empty := int((counted.selected == 0).sum()):
            warn(f"{empty} periods select no document, so their content index is missing.")
        return super().of(counted)

    def fitted(
        self, counted: "Tally", base: tuple[date, date], used: "Array"
    ) -> tuple[dict[str, Any], list[str]]:
        empty = int((counted.selected[used] == 0).sum())
        note = f"{empty} periods select no document. Their index is the training window's mean."
        return {}, [note] if empty else []


KIND = Content
