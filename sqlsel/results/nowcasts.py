"""The record of past nowcasts: how far off they were, beside the answers that need no text."""

import numpy as np
import pandas as pd

from sqlsel.evaluation.findings import NOWCAST
from sqlsel.evaluation.probability import scores

COVERAGE = 0.9  # of the intervals that a run holds
KEPT = ("outcome", "estimate", "lower", "upper", "last_published", "without_text")  # in a run's `models`
_MODELS = {"nowcast": "estimate", "without text": "without_text", "last published value": "last_published"}


def track_record(rows: pd.DataFrame, *, is_logged: bool, is_probability: bool) -> pd.DataFrame:
    """Score the rows that have an outcome. RMSE is in own units, and after a logarithm in percent too."""
    rows = rows.dropna(subset="outcome")
    if rows.empty:
        return pd.DataFrame()
    outcomes, found = rows["outcome"].to_numpy(), []
    for name, column in _MODELS.items():
        estimates = rows[column].to_numpy()
        row = {"model": name, "periods": len(rows), "rmse": np.sqrt(np.mean((outcomes - estimates) ** 2))}
        if is_logged:
            row["rmse_percent"] = 100 * np.sqrt(np.mean(np.log(outcomes / estimates) ** 2))
        found.append(
            row | (scores(name, outcomes, estimates).model_dump(exclude={"name"}) if is_probability else {})
        )
    table = pd.DataFrame(found).astype({"auc": float} if is_probability else {})
    errors = table["rmse_percent" if is_logged else "rmse"]
    table["over_last_published"] = errors / (errors.iloc[-1] or np.nan)
    slack = 1e-9 * np.abs(outcomes)  # an exact fit's interval is a point
    table.loc[0, "coverage"] = np.mean(
        (rows["lower"] <= outcomes + slack) & (outcomes - slack <= rows["upper"])
    )
    return table


def stored_nowcasts(models: pd.DataFrame) -> pd.DataFrame:
    """Return the replay of a run's test window. It has no rows if the run holds none."""
    return (
        models.rename(columns=lambda name: name.removeprefix(NOWCAST))
        .reindex(columns=["period", *KEPT])
        .dropna(ignore_index=True)
    )
