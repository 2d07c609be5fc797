"""The mean score of the selected documents, under a lexicon's weights."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from sqlsel.compiler.scores import Lexicon
from sqlsel.compiler.series import WEIGHT_SUM
from sqlsel.declarations import LEXICON, setting
from sqlsel.errors import SqlselError, option, warn
from sqlsel.indices.kind import Kind
from sqlsel.store.store import Store

if TYPE_CHECKING:
    from sqlsel.indices.formulas import Array, Cells
    from sqlsel.indices.tally import Tally


@dataclass(frozen=True)
class Content(Kind):
    title = "a content index"
    description = "The mean score, under a lexicon, of each period's documents that the query selects."
    needs = "lexicon"

    lexicon: Lexicon | None = setting(None, "Words and their weights. Giving one chooses this kind.", LEXICON)

    def __post_init__(self) -> None:
        if self.weight:
            raise SqlselError(f"Score documents by {option.lexicon} or by {option.weight}, and not by both.")

    @property
    def scoring(self) -> Lexicon | None:
        return self.lexicon

    def for_store(self, store: Store, banned: Collection[str] = ()) -> Kind:
        return replace(self, lexicon=self.lexicon and self.lexicon.for_store(store))

    def series(self, selected: "Array", scores: "Array", cells: "Cells") -> "Array":
        from sqlsel.indices.formulas import content

        return content(selected[:, 0], scores)

    def formula(self, selected: str) -> str:
        return f"{WEIGHT_SUM} / nullif({selected}, 0)"

    def divisors(self, counted: "Tally") -> "Array":
        return counted.selected

    def of(self, counted: "Tally") -> "Array":
        if empty := int((counted.selected == 0).sum()):
            warn(f"{empty} periods select no document, so their content index is missing.")
        return super().of(counted)

    def notes(self, counted: "Tally", used: "Array") -> list[str]:
        if empty := int((counted.selected[used] == 0).sum()):
            return [f"{empty} periods select no document. Their index is the training window's mean."]
        return []


KIND = Content
