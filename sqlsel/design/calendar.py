"""A trend and seasonal terms, as columns. Periods are numbered as `periods.ordinal` numbers them."""

from datetime import date

import numpy as np

from sqlsel.indices.formulas import Array
from sqlsel.periods import A_YEAR, Frequency, ordinal

TREND, SEASON = "trend", "season: "  # a term's name, and how the others' start
_HARMONICS = 6  # of the year, for days and weeks: as fine as a term for each month


def years(numbers: Array, frequency: Frequency) -> Array:
    """Return the years since the start of 2000."""
    return (numbers - ordinal(date(2000, 1, 1), frequency)) / A_YEAR[frequency]


def every_term(numbers: Array, frequency: Frequency) -> dict[str, Array]:
    """Return by name all the terms that a model at this frequency may hold.

    >>> {name: one.tolist() for name, one in every_term(np.array([8000, 8005]), "quarter").items()}
    ... # doctest: +ELLIPSIS
    {'trend': [0.0, 1.25], 'season: quarter 1': [1.0, 0.0], 'season: quarter 2': [0.0, 1.0], ...}
    """
    return {TREND: years(numbers, frequency), **_dummies(numbers, frequency), **_waves(numbers, frequency)}


def seasonal_terms(numbers: Array, frequency: Frequency) -> dict[str, Array]:
    """Return the terms that these periods can tell from a constant. A cycle must have come round twice."""
    two_years = numbers[-1] - numbers[0] + 1 >= 2 * A_YEAR[frequency]
    dummies = _dummies(numbers, frequency) if two_years or (frequency == "day" and len(numbers) >= 14) else {}
    seen = [(name, values) for name, values in dummies.items() if values.any()]
    return dict(seen[1:]) | (_waves(numbers, frequency) if two_years else {})


def _dummies(numbers: Array, frequency: Frequency) -> dict[str, Array]:
    name, cycle = (
        ("weekday", 7) if frequency == "day" else (frequency, {"month": 12, "quarter": 4}.get(frequency, 0))
    )
    return {f"{SEASON}{name} {at + 1}": (numbers % cycle == at).astype(float) for at in range(cycle)}


def _waves(numbers: Array, frequency: Frequency) -> dict[str, Array]:
    return {
        f"{SEASON}{wave.__name__} {times}": wave(2 * np.pi * times * years(numbers, frequency))
        for times in range(1, _HARMONICS + 1)
        for wave in ((np.sin, np.cos) if frequency in ("day", "week") else ())
    }
