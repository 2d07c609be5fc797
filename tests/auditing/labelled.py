"""Articles whose subject is known: the relevant ones end in a mark that no query can see."""

import numpy as np
import pandas as pd

QUERY = "wage OR bonus"
FILLER = ["river", "garden", "window", "engine", "bridge", "forest", "castle", "harbour"]


def articles(count=3000, first=0):
    rng, rows = np.random.default_rng(first), []
    for at in range(first, first + count):
        is_relevant = rng.random() < 0.1 + 0.2 * at / 3000
        chances = {"wage": (0.005, 0.5), "bonus": (0.08, 0.03), "salary": (0.002, 0.4), "union": (0.05, 0.5)}
        words = [word for word, own in chances.items() if rng.random() < own[is_relevant]]
        text = ". ".join([*words, *rng.choice(FILLER, 3), f"Item {at}{'!' * is_relevant}"])
        rows.append((f"a{at}", pd.Timestamp("2010-01-01") + pd.Timedelta(days=at // 2), "Post", text))
    return pd.DataFrame(rows, columns=["id", "date", "source", "text"])


def is_relevant(table):
    return table["text"].str.endswith("!").astype(int)


def filled(sheet):
    return sheet.assign(label=is_relevant(sheet))


def measures(found):
    return found.table.set_index("measure")
