"""Where the sample starts and ends, and where it is cut into training, validation and test."""

import numpy as np

from sqlsel.design.settings import Windows
from sqlsel.errors import Option, SqlselError, option
from sqlsel.indices.formulas import Array
from sqlsel.periods import first_day, last_day, ordinal, period_of, span

WINDOWS = ("train", "validation", "test")
_PAPER_WINDOWS = (132, 48, 80)
_FEWEST = {"train": 8, "validation": 3, "test": 3}


def edges(settings: Windows, notes: list[str]) -> dict[str, int]:
    """Number the periods that the user's dates stand for. A period's first day names the whole period."""
    found, frequency = {}, settings.frequency
    for name in ("start", "train_end", "validation_end", "end"):
        if not (given := getattr(settings, name)):
            continue
        day = span(given)[name != "start"]
        found[name] = ordinal(day, frequency)
        if day != period_of(day, frequency) and (name == "start" or day != last_day(day, frequency)):
            found[name] -= name == "end"  # nothing after the end may be used
            period = first_day(found[name], frequency)
            taken = period if name == "start" else last_day(period, frequency)
            notes.append(f"{Option(name):{given}} is inside a {frequency}, and was taken as {taken}.")
    if settings.start and settings.end and span(settings.start)[0] > span(settings.end)[1]:
        raise SqlselError(f"{option.start:{settings.start}} is after {option.end:{settings.end}}.")
    return found


def cut(numbers: Array, ends: dict[str, int], settings: Windows) -> tuple[int, int]:
    """Return where the validation window and the test window start among the observations."""
    training, validation = (
        int(np.searchsorted(numbers, ends[name], side="right")) if name in ends else None
        for name in ("train_end", "validation_end")
    )
    if training is None:
        if validation is None:
            validation = round(len(numbers) * sum(_PAPER_WINDOWS[:2]) / sum(_PAPER_WINDOWS))
        training = training_share(validation)
    elif validation is None:
        validation = training + round((len(numbers) - training) * _PAPER_WINDOWS[1] / sum(_PAPER_WINDOWS[1:]))
    elif validation < training:
        raise SqlselError(
            f"{option.validation_end:{settings.validation_end}} is before "
            f"{option.train_end:{settings.train_end}}."
        )
    return training, validation


def training_share(observations: int) -> int:
    """Return how many of the observations before a test window the paper's proportions train on."""
    return round(observations * _PAPER_WINDOWS[0] / sum(_PAPER_WINDOWS[:2]))


def check_lengths(lengths: tuple[int, int, int], controls: int, settings: Windows) -> None:
    for window, length in zip(WINDOWS, lengths, strict=True):
        needed = _FEWEST[window] + (2 * controls if window == "train" else 0)
        if length < needed:
            raise SqlselError(
                f"The {window} window is too short: it needs {needed} {settings.frequency}s, and has "
                f"{length} of the {sum(lengths)} that the target and the corpus share. Move {option.start}, "
                f"{option.train_end}, {option.validation_end} or {option.end}, or use a shorter "
                f"{option.frequency}."
            )
