"""What was known on a given day."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, ClassVar

from sqlsel.declarations import DATE, Form, setting
from sqlsel.errors import SqlselError, option, warn
from sqlsel.periods import Frequency, days_of, moved, span

_NONE = ("0",)


def _delays(value: Any) -> tuple[str, ...]:
    if isinstance(value, Mapping):
        value = [f"{name}={delay}" for name, delay in value.items()]
    entries = tuple(map(str, value if isinstance(value, list | tuple) else [value]))
    if not all(re.fullmatch(r"(.+=)?\d{1,4} ?(d|days?)?", entry) for entry in entries):
        raise SqlselError(
            "Write a number of periods, such as 1, or of days, such as 15d; at most 9999. For one series "
            "alone, put its name in front, as in payrolls=7d."
        )
    return entries


def _periods(value: Any) -> str:
    text = (
        ":".join("" if end is None else DATE.read(end) for end in value)
        if isinstance(value, tuple)
        else value
    )
    days_of(text := text if isinstance(text, str) else DATE.read(text))
    return text


@dataclass(frozen=True)
class Vintage:
    title: ClassVar[str] = "what is known"

    as_of: str | None = setting(None, "Say what would have been said at the end of this day.", DATE)
    delay: tuple[str, ...] = setting(
        _NONE,
        "How long after its own period a value of the target or a control appears: periods, or days as in "
        "15d. Repeat it as NAME=N for a series with a delay of its own.",
        Form("N", "int | str | Iterable[int | str] | Mapping[str, int | str]", _delays, "append"),
    )
    replay: str | None = setting(
        None,
        "Give the past nowcast of each of these periods, with its outcome and a summary. With no FROM, it "
        "starts at the test window.",
        Form("FROM:TO", read=_periods),
        bare=":",
    )

    def __post_init__(self) -> None:
        if self.as_of is None and self.replay is None and self.delay != _NONE:
            warn(
                f"{option.delay} plays no part without {option.as_of} or {option.replay}: all that the files "
                "hold is known."
            )

    @property
    def day(self) -> date | None:
        return span(self.as_of)[1] if self.as_of else None

    def check_names(self, names: Collection[str]) -> None:
        for name in self._by_name():
            if name and name not in names:
                raise SqlselError(f'{option.delay} names "{name}", but the series are: {", ".join(names)}.')

    def cutoff(self, name: str, day: date, frequency: Frequency) -> date:
        """By the end of `day`, a series' values are out if their own periods ended before this date."""
        delays = self._by_name()
        delay = delays.get(name, delays.get("", "0"))
        count = int(re.split(r"\D", delay)[0])
        try:
            return day - timedelta(days=count) if "d" in delay else moved(day, -count, frequency)
        except (ValueError, OverflowError):
            return date.min

    def _by_name(self) -> dict[str, str]:
        return {name: delay for name, _, delay in (entry.rpartition("=") for entry in self.delay)}
