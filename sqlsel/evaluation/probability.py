"""A target of 0 and 1: a logit, and how well its probabilities do."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sqlsel.design.sample import Sample
from sqlsel.design.settings import DesignSettings
from sqlsel.evaluation.findings import OWN_LAG, Logit, Scores
from sqlsel.evaluation.recursive import softened
from sqlsel.evaluation.regression import bandwidth, regressors_of, singular_allowed
from sqlsel.indices.formulas import Array

_MOSTLY = 0.5  # the share of a period from which it counts as one of 1


def is_binary(series: pd.Series, settings: DesignSettings) -> bool:
    """Tell whether a target is one of 0 and 1. The mean of a finer one is the share of a period that is 1."""
    return settings.transform == "none" and bool(series.dropna().isin((0, 1)).all())


def auc(outcomes: Array, chances: Array) -> float | None:
    """The chance that a period of 1 ranks above one of 0, where there are both.

    >>> auc(np.array([0, 0, 1, 1]), np.array([0.1, 0.4, 0.4, 0.8]))
    0.875
    """
    ones, zeros = int(outcomes.sum()), int((1 - outcomes).sum())
    ranks = pd.Series(chances.round(12)).rank().to_numpy()
    return float(ranks @ outcomes - ones * (ones + 1) / 2) / (ones * zeros) if ones and zeros else None


def scores(name: str, outcomes: Array, chances: Array) -> Scores:
    return Scores(name=name, auc=auc(outcomes >= _MOSTLY, chances), brier=np.mean((outcomes - chances) ** 2))


def classify(sample: Sample, rows: int, index: Array, benchmarks: Mapping[str, Array]) -> tuple[Logit, Array]:
    """Fit logits on the first `rows`. Return their test scores, and the index's probabilities."""
    own = sample.regressors.settings
    outcomes, controls = (sample.mean + sample.deviation * sample.target).round(9), sample.controls
    models = {"index": {"index": index, **controls}, "mean": {}}
    models |= {"controls": controls} if controls else {}
    models |= {name: {"index": values, **controls} for name, values in benchmarks.items()}
    if not sample.lags:
        models[OWN_LAG] = {**controls, "lag 1": sample.own_lag}
        models["own lag and index"] = {"index": index, **models[OWN_LAG]}
    fits = {name: _fit(outcomes, columns, rows, own.horizon) for name, columns in models.items()}
    (results, chances), test = fits["index"], slice(sample.validation, None)
    events = (outcomes[test] >= _MOSTLY).astype(int)
    section = Logit(
        coefficients=results.params.to_dict(),
        std_errors=results.bse.fillna(0).to_dict(),
        scores=[scores(name, outcomes[test], theirs[test]) for name, (_, theirs) in fits.items()],
        events=int(events.sum()),
        episodes=int((np.diff(events, prepend=0) > 0).sum()),
    )
    return section, chances


def _fit(outcomes: Array, columns: Mapping[str, Array], rows: int, horizon: int) -> tuple[Any, Array]:
    """Return statsmodels' results with Newey-West errors, and the probability of each observation."""
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    regressors = regressors_of(columns, len(outcomes))
    regressors.loc[:, (regressors[:rows].std() < 1e-14) & (regressors.columns != "const")] = 0.0
    known = regressors[:rows].dropna()
    model = GLM(softened(outcomes[known.index], len(known)), known, Binomial())
    with singular_allowed(), np.errstate(all="ignore"):
        lags = bandwidth(model.fit().resid_response.to_numpy(), horizon)
        results = model.fit(cov_type="HAC", cov_kwds={"maxlags": lags})
        return results, results.predict(regressors).to_numpy()
