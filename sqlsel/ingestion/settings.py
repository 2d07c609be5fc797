"""The settings of one ingest that neither read a file nor stay with the store."""

import re
from dataclasses import dataclass
from typing import ClassVar

from sqlsel.declarations import Form, setting
from sqlsel.errors import SqlselError, option

_UNITS = {"m": 10**6, "g": 10**9, "t": 10**12, "mi": 2**20, "gi": 2**30, "ti": 2**40}


@dataclass(frozen=True)
class Loading:
    title: ClassVar[str] = "loading"

    drop_duplicates: bool = setting(False, "Skip an article whose id or text came before.")
    memory: str = setting("4GB", "Stay under this much memory, at least 1GB.", Form("SIZE"))

    @property
    def memory_bytes(self) -> int:
        match = re.fullmatch(r"(\d{1,9}(?:\.\d+)?) ?([mgt]i?)b?", self.memory.strip().lower())
        limit = int(float(match[1]) * _UNITS[match[2]]) if match else 0
        if limit < 10**9:
            raise SqlselError(
                f"{option.memory:{self.memory}} is no size of at least 1GB. Write it like 4GB or 1500MB."
            )
        return limit
