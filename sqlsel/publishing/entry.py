"""All that a briefing says of one index."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from sqlsel.publishing.reading import Reading


class Tracking(NamedTuple):
    """What a run adds to its index."""

    verdict: str
    nowcast: Sequence[str]  # sentences
    target_until: date | None = None
    cautions: Sequence[str] = ()


class Entry(NamedTuple):
    reading: Reading
    categories: dict[str, Reading]
    tracking: Tracking | None
