"""A target of 0 and 1 gets a logit everywhere."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from sklearn.metrics import brier_score_loss, roc_auc_score

import sqlsel
from tests.nowcasting.wages import SHARE, noise

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")

SLUMP = (SHARE + noise(7) / 10 > 0.36).astype(float).rename("slump")


@pytest.fixture(scope="module")
def slump(corpus, tmp_path_factory):
    return sqlsel.load(sqlsel.evaluate(corpus, "wage", SLUMP).save(tmp_path_factory.mktemp("slump") / "run"))


def test_a_run_has_the_logit_of_statsmodels_and_the_scores_of_scikit_learn(slump):
    series, columns = slump.series, sm.add_constant(SHARE.to_numpy())
    test = (series["window"] == "test").to_numpy()
    plain = sm.Logit(SLUMP[~test].to_numpy(), columns[~test]).fit(disp=False)
    assert series["probability"].tolist() == pytest.approx(
        plain.predict(columns), abs=0.04
    )  # but for softening
    ours, chances = slump.tables["probabilities"].iloc[0], series["probability"][test]
    assert ours["auc"] == pytest.approx(roc_auc_score(SLUMP[test], chances))
    assert ours["brier"] == pytest.approx(brier_score_loss(SLUMP[test], chances))
    assert f"AUC of {ours['auc']:.2f}" in slump.verdict


def test_a_search_says_so_too_and_another_target_has_no_logit(corpus, run):
    found = sqlsel.optimize(corpus, SLUMP, method="list", max_share=1, placebos=0, ensemble=0)
    assert "AUC" in found.verdict and "AUC" not in run.verdict and "probability" not in run.series


def test_counts_give_the_runs_probabilities(corpus, slump):
    table = sqlsel.from_counts(corpus.index("wage").drop(columns="index"), run=slump)
    assert table["estimate"].tolist() == pytest.approx(slump.series["probability"].tolist())


def test_a_nowcast_is_a_probability_that_text_improves(corpus, slump):
    found = slump.nowcast(corpus, SLUMP, replay="2004:", delay=2)
    rows, (ours, without, _) = found.table, found.summary.itertuples()
    assert ours.auc == pytest.approx(roc_auc_score(rows["outcome"], rows["estimate"]))
    assert ours.auc > 0.8 and ours.brier < 0.8 * without.brier


@pytest.mark.parametrize(
    ("target", "frequency"),
    [
        (SLUMP, "month"),
        ((SHARE > 0.36).astype(float), "month"),  # which the index separates
        (SLUMP * (np.arange(120) < 40), "month"),
        (SLUMP, "quarter"),
    ],
)
def test_every_probability_is_between_0_and_1(corpus, target, frequency):
    found = sqlsel.evaluate(corpus, "wage", target, frequency=frequency, sign="any")
    tables = [found.nowcast(corpus, target[:110], replay=one).table for one in (None, "2006:")]
    chances = [found.series["probability"], found.models["nowcast: estimate"].dropna()]
    chances += [table[name] for table in tables for name in ("estimate", "without_text")]
    assert pd.concat(chances).between(0, 1, "neither").all()
    assert all(table["lower"].min() >= 0 and table["upper"].max() <= 1 for table in tables)
