"""Arrays kept on disk between the passes of an ingest, so that memory does not grow with the corpus."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from sqlsel.text.counting import by_token
from sqlsel.text.scan import Scanned

_ROW_BYTES = 12  # token, doc and n


class ScannedChunks:
    """Scanned text, to be read several times."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files: list[Path] = []

    def add(self, scanned: Scanned) -> None:
        self._files.append(self._folder / f"words-{len(self._files)}")
        with self._files[-1].open("wb") as file:
            for array in scanned:
                np.save(file, array)

    def read(self) -> Iterator[Scanned]:
        for path in self._files:
            with path.open("rb") as file:
                scanned = Scanned(*(np.load(file) for _ in Scanned._fields))
            yield scanned

    def numbered(self, doc: int) -> Iterator[tuple[int, Scanned]]:
        """Give each chunk with the number of its first document."""
        for scanned in self.read():
            yield doc, scanned
            doc += len(scanned.starts) - 1

    def remove(self) -> None:
        for path in self._files:
            with suppress(OSError):
                path.unlink()


class TokenRuns:
    """An external sort of rows of (token, doc, n), which arrive in sorted runs of ever later documents."""

    def __init__(self, folder: Path, tokens: int) -> None:
        self._folder = folder
        self._files: list[Path] = []
        self.documents = np.zeros(tokens, np.int64)  # by token

    def add(self, rows: np.ndarray) -> None:
        self._files.append(self._folder / f"tokens-{len(self._files)}")
        self._files[-1].write_bytes(rows.data)
        self.documents += np.diff(
            np.searchsorted(rows[:, 0], np.arange(len(self.documents) + 1, dtype=np.int32))
        )

    def merged(self, size: int) -> Iterator[np.ndarray]:
        """Give all the rows in order, about `size` at a time."""
        part_of = (np.cumsum(self.documents) - self.documents) // size
        firsts = np.append(np.unique(part_of, return_index=True)[1], len(part_of)).astype(np.int32)
        cuts = [np.searchsorted(np.fromfile(path, np.int32)[::3], firsts) for path in self._files]
        for part in range(len(firsts) - 1):
            pieces = [
                np.fromfile(path, np.int32, 3 * (cut[part + 1] - cut[part]), offset=_ROW_BYTES * cut[part])
                for path, cut in zip(self._files, cuts, strict=True)
            ]
            if len(rows := np.concatenate(pieces).reshape(-1, 3)):
                yield by_token(rows, len(self.documents))
