"""The finished steps of a search, kept on disk so that it can be resumed."""

import json
from hashlib import sha256
from pathlib import Path
from threading import Lock
from time import monotonic
from typing import Any, Self

from filelock import FileLock, Timeout

from sqlsel import __version__
from sqlsel.declarations import declared
from sqlsel.design.design import Design
from sqlsel.errors import Option, SqlselError, flag, option
from sqlsel.files import write_files
from sqlsel.results.folder import CHECKPOINT, FORMAT_VERSION, read_versioned
from sqlsel.results.settings import Settings
from sqlsel.search.settings import Computing

_SECONDS_BETWEEN_SAVES = 1.0


class Checkpoint:
    """While it is open, no other run can use the folder."""

    def __init__(self, folder: Path, design: Design, settings: Settings, *, resume: bool) -> None:
        self.finished: dict[str, Any] = {}
        self._folder, self._resume, self._is_new = folder, resume, not folder.exists()
        self._saved, self._saving = monotonic(), Lock()
        self._lock = FileLock(folder / ".lock", timeout=0)
        sample = design.sample
        regime = sample.regressors.regime is None or sample.regressors.regime.tolist()
        series = (sample.periods, sample.history.tolist(), sample.design.tolist())
        data = (*series, settings.kind.scoring, design.filter.tone, regime)
        kept = {name: value for name, value in settings.stored().items() if name not in declared(Computing)}
        kept |= dict.fromkeys(settings.candidates.settles)
        self._names = {flag(name): f"{Option(name)}" for name in kept}
        self._identity = {
            "The version of sqlsel": __version__,
            "The corpus": design.stamp,
            **{flag(name): value for name, value in kept.items()},
            "The target, a control or the lexicon": sha256(repr(data).encode()).hexdigest(),
        }

    def __enter__(self) -> Self:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._lock.acquire()
        except Timeout:
            raise SqlselError(
                f"Another run is writing to {self._folder}. Wait, or use another {option.out}."
            ) from None
        except OSError as error:
            raise SqlselError(
                f"Cannot write to {self._folder}: {error.strerror}. Use another {option.out}."
            ) from None
        try:
            if self._resume and (self._folder / CHECKPOINT).exists():
                self._load()
            self.save()
        except BaseException:
            self._release()
            raise
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            if kind is None or not self.finished:
                (self._folder / CHECKPOINT).unlink(missing_ok=True)
            else:
                self.save()
        finally:
            self._release()

    def save_if_due(self) -> None:
        if monotonic() - self._saved > _SECONDS_BETWEEN_SAVES:
            self.save()

    def save(self) -> None:
        with self._saving:
            content = {
                "format_version": FORMAT_VERSION,
                "run": self._identity,
                "finished": self.finished.copy(),
            }
            write_files(self._folder, {CHECKPOINT: json.dumps(content)})
            self._saved = monotonic()

    def _load(self) -> None:
        stored = read_versioned(self._folder / CHECKPOINT)
        for name, value in self._identity.items():
            if stored.get("run", {}).get(name) != value:
                raise SqlselError(
                    f"{self._names.get(name, name)} is not what it was when the run in {self._folder} began. "
                    f"Resume it as it was started, or restart it with {option.overwrite:True}."
                )
        self.finished.update(stored["finished"])

    def _release(self) -> None:
        self._lock.release()
        Path(self._lock.lock_file).unlink(missing_ok=True)
        if self._is_new and not any(self._folder.iterdir()):
            self._folder.rmdir()
