"""Series that have nothing to do with any text, in the shapes that economic series have."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

KINDS = ("white", "AR 0.9", "AR 0.98", "walk", "walk with drift", "trend", "shift", "season")


def unrelated(kind, months, seed):
    rng, n = np.random.default_rng([seed, KINDS.index(kind)]), len(months)
    shocks, time, up = rng.normal(size=n + 500), np.arange(n), rng.choice([-1, 1])
    if kind.startswith("AR"):
        return pd.Series(lfilter([1], [1, -float(kind.split()[1])], shocks)[500:], months)
    noise = shocks[:n]
    shapes = {
        "white": noise,
        "walk": noise.cumsum(),
        "walk with drift": (noise + 0.3 * up).cumsum(),
        "trend": noise + 8 * up * time / n,
        "shift": noise + 4 * up * (time >= rng.uniform(0.1, 0.9) * n),
        "season": noise + 3 * np.sin(2 * np.pi * (months.month.to_numpy() / 12 + rng.random())),
    }
    return pd.Series(shapes[kind], months)
