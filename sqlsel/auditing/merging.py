"""New labels beside earlier ones. No coder's take the place of another's."""

import re
from collections.abc import Collection, Iterable

import pandas as pd

from sqlsel.errors import SqlselError


def news(earlier: pd.DataFrame, given: pd.DataFrame, unnamed: Collection[str]) -> pd.DataFrame:
    """Return the `given` rows of key, coder and label that add to the `earlier` ones or correct them.

    Only a coder with a name can correct a label, since two who go by their files' names may share one.
    """
    both = given.merge(earlier, "left", ["key", "coder"], suffixes=("", "_before"), indicator=True)
    is_same = both["label"].fillna(-1) == both["label_before"].fillna(-1)
    is_known = both["_merge"] == "both"
    for coder in both["coder"][is_known & ~is_same & both["coder"].isin(list(unnamed))]:
        raise SqlselError(
            f'Labels under the name "{coder}" were given before, and these differ. If they are another '
            'coder\'s, give their file another name. If they are corrections, add a column "coder" that '
            f"says {coder}."
        )
    return both.loc[~(is_known & is_same), ["key", "coder", "label"]]


def merged(earlier: pd.DataFrame, given: pd.DataFrame, unnamed: Collection[str]) -> pd.DataFrame:
    every = pd.concat([earlier, news(earlier, given, unnamed)], ignore_index=True)
    return every.drop_duplicates(["key", "coder"], keep="last")


def distinct(questions: Iterable[str]) -> list[str]:
    """Keep the first of those that are the same, but for what a spreadsheet may do to accents and signs.

    >>> distinct(["Geht es um Löhne?", "'Geht es um L?hne?", "Geht es um Mieten?"])
    ['Geht es um Löhne?', 'Geht es um Mieten?']
    """
    found: dict[str, str] = {}
    for question in questions:
        found.setdefault(re.sub("[^a-z0-9]", "", question.lower()), question)
    return list(found.values())
