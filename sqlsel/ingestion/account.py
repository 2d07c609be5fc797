"""What an ingest did with each row that it read."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from sqlsel.errors import option


@dataclass(frozen=True, repr=False)
class Account:
    """Counts of articles. Those `read` were either `stored` or `skipped`."""

    path: Path
    read: int
    stored: int
    reasons: Mapping[str, int]  # for skipping
    documents: int  # made from the stored articles
    total_documents: int
    repeated_ids: int  # among the stored articles
    duplicate_texts: int
    notes: tuple[str, ...] = ()

    @property
    def skipped(self) -> int:
        return sum(self.reasons.values())

    def __repr__(self) -> str:
        lines = [f"Read {self.read:,} articles: stored {self.stored:,}, skipped {self.skipped:,}."]
        lines += [f"  {count:,} skipped: {reason}" for reason, count in self.reasons.items()]
        if self.skipped and self.stored:
            lines.append("  To list them: SELECT * FROM skipped")
        if self.repeated_ids:
            lines.append(f"Kept {self.repeated_ids:,} with a repeated id, whose date or text is another.")
        if self.duplicate_texts:
            lines.append(
                f"Kept {self.duplicate_texts:,} with a duplicate text. To leave out such copies, and any "
                f"repeated id, ingest with {option.drop_duplicates:True}."
            )
        lines += self.notes
        lines.append(f"Added {self.documents:,} documents; {self.path.name} holds {self.total_documents:,}.")
        return "\n".join(lines)
