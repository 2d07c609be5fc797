"""Articles whose words follow a business cycle, each only weakly, among words that only seem to."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

ENGLISH = {
    "slump": "layoff bankruptcy downturn recession unemployment foreclosure closure insolvency",
    "storm": "rain snow flood hurricane thunder",  # these follow the cycle as closely as the slump's
    "boom": "expansion boom prosperity growth profit bonus",
    "other": "museum novel concert actor gallery festival theater album poet coach stadium ticket garden "
    "kitchen window bridge castle forest river island doctor teacher library piano guitar",
}
GERMAN = {
    "slump": "Entlassung Konkurs Abschwung Rezession Pleite Krise",
    "storm": "Regen Schnee Hochwasser Donner",
    "boom": "Aufschwung Wachstum Wohlstand Gewinn",
    "other": "Museum Roman Konzert Theater Garten Fenster Insel Arzt Lehrer Klavier",
}
# Each of these fits the target at least as well as any word above, for a bad reason.
DECOYS = {
    "reporting verb": "announce",
    "one era": "blockade",
    "one source": "lighthouse",
    "drift": "software",
}
MONTHS, PER_MONTH = 180, 60


def cycle_articles(words=ENGLISH, storms=False, decoys=False, seed=0):
    """Return the articles and the target. With `decoys`, the target also has a trend."""
    rng, words = np.random.default_rng(seed), {group: text.split() for group, text in words.items()}
    months = pd.date_range("2000-01-01", periods=MONTHS, freq="MS")
    cycle = lfilter([1], [1, -0.8], rng.normal(size=MONTHS))
    cycle, time = cycle / cycle.std(), np.linspace(0, 1, MONTHS)
    rates = {word: np.full(MONTHS, 0.06) for word in words["other"]}
    for group, slope in (("slump", 0.35), ("boom", -0.35), ("storm", 0.35 * storms)):
        rates |= {word: 0.04 * np.exp(slope * cycle + 0.2 * rng.normal(size=MONTHS)) for word in words[group]}
    if decoys:
        close = np.minimum(0.1 * np.exp(0.6 * cycle), 1)
        rates |= dict(zip(DECOYS.values(), (close, close * (time < 0.45), close, 0.2 * time), strict=True))
    names, rows = np.array(list(rates)), []
    for month, chances in zip(months, np.array(list(rates.values())).T, strict=True):
        for number in range(PER_MONTH):
            scale = np.where(names == DECOYS["one source"], 3 * (number % 3 == 0), 1)
            held = rng.random(len(names)) < chances * scale
            for group in words.values():  # words of one group tend to share an article
                if group is not words["other"] and held[np.isin(names, group)].any():
                    held[names == rng.choice(group)] = True
            text = ". ".join(rng.permutation(names[held])) + f". {len(rows)}."
            rows.append((month, f"Paper {number % 3}", text))
    target = pd.Series(cycle + 0.3 * rng.normal(size=MONTHS) + 6 * time * decoys, months, name="cycle")
    return pd.DataFrame(rows, columns=["date", "source", "text"]), target


def nearly(found, wanted):
    """Each word follows the cycle only weakly, so chance may keep one of a group out. No other may get in."""
    return set(found) <= set(wanted) and len(set(wanted) - set(found)) <= max(len(wanted) // 4, 1)
