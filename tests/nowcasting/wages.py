"""Ten years of articles, and a target that follows the share of those about wages."""

import numpy as np
import pandas as pd

MONTHS = pd.date_range("2000-01-01", periods=120, freq="MS")
HITS = np.random.default_rng(0).integers(2, 15, len(MONTHS))
SHARE = pd.Series(HITS / 28, MONTHS)
NOISY = (2 + 5 * SHARE + np.random.default_rng(1).normal(0, 0.2, len(MONTHS))).rename("rate")


def articles(hits=HITS):
    """One on each of a month's first 28 days, of which so many, spread evenly, are about wages."""
    rows = [
        (month.replace(day=day + 1), "wage" if day * 11 % 28 < count else "tax" if day % 2 else "rent")
        for month, count in zip(MONTHS, hits, strict=True)
        for day in range(28)
    ]
    return pd.DataFrame(rows, columns=["date", "text"])


def noise(seed, index=MONTHS, name=None):
    return pd.Series(np.random.default_rng(seed).normal(size=len(index)), index, name=name or f"s{seed}")
