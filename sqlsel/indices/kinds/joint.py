"""A content index whose weights are fitted to the target. Until they are, it counts as attention does."""

from dataclasses import dataclass

from sqlsel.declarations import setting
from sqlsel.indices.kind import Kind, Weights
from sqlsel.indices.kinds.attention import Attention
from sqlsel.indices.kinds.content import Content


@dataclass(frozen=True)
class Joint(Attention):
    title = "a joint index"
    reads_text = fits_weights = True

    rounds: int = setting(2, "The most searches under fitted weights.", ge=1, le=100, searching=True)

    @property
    def searches(self) -> int:
        return self.rounds

    def with_weights(self, weights: Weights | None) -> Kind:
        return Content(self.index, self.smooth).with_weights(weights)


KIND = Joint
