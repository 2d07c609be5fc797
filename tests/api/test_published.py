"""The regime, the charge for empty periods, and several horizons."""

import numpy as np
import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError
from sqlsel.cli import main
from tests.api.test_runs import QUICK, noise_like

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")


def share(corpus, query):
    return corpus.index(query).set_index("period")["index"]


@pytest.fixture(scope="module")
def mood(planted):
    return pd.Series(2 + np.sin(np.arange(len(planted)) / 3).round(1), planted.index, name="mood")


@pytest.mark.parametrize("method", QUICK)
def test_a_search_finds_an_index_whose_sign_a_regime_flips(news, mood, method):
    target = share(news, "wage") * np.where(mood >= 2, 1, -1)
    budget = (
        QUICK[method] | {"population": 200}
        if method == "paper"
        else {"method": method, "placebos": 0, "ensemble": 0}
    )
    found = sqlsel.optimize(news, target, regime=mood, regime_threshold=2, **budget)
    assert found.query == "wage" and found.series["index"].tolist() == pytest.approx(target.tolist())
    counts = news.index("wage").drop(columns="index")
    assert sqlsel.from_counts(counts, run=found, regime=mood)["estimate"].tolist() == pytest.approx(
        target.tolist()
    )
    with pytest.raises(SqlselError, match="takes its sign from mood"):
        sqlsel.from_counts(counts, run=found)


def test_a_target_that_only_follows_the_regime_is_not_credited_to_the_words(news, mood):
    passes = 0
    for seed in range(10):
        target = np.where(mood >= 2, 1, -1) + 0.1 * noise_like(mood, seed)
        found = sqlsel.evaluate(news, "wage OR rent OR club", target, regime=mood, regime_threshold=2)
        assert found.record.tracking.plain_correlation > 0.8
        passes += found.record.tracking.p_value <= 0.05
    assert passes <= 2


@pytest.mark.parametrize("method", ["paper", "guided", "list", "auto"])
def test_the_charge_for_empty_periods_steers_every_method_off_a_sparse_word(tmp_path, method):
    rng, months = np.random.default_rng(0), pd.date_range("2000-01-01", periods=90, freq="MS")
    bursts = rng.integers(1, 9, 90) * (rng.random(90) < 0.5)
    sizes = {"strike": bursts, "wage": bursts + rng.integers(1, 14, 90), "rent": rng.integers(1, 9, 90)}
    rows = [
        (
            month,
            " ".join(
                ["the", *(word for word, counts in sizes.items() if (n + 13 * len(word)) % 60 < counts[at])]
            ),
        )
        for at, month in enumerate(months)
        for n in range(60)
    ]
    settings = {"method": method, "max_tokens": 1, "dimensions": 1, "placebos": 0, "min_selected": 0}
    settings |= {"iterations": 5} if method == "paper" else {"ensemble": 0}
    with sqlsel.ingest(tmp_path / "news.duckdb", pd.DataFrame(rows, columns=["date", "text"])) as corpus:
        target = pd.Series(bursts + rng.normal(0, 0.5, 90), months)
        found = [sqlsel.optimize(corpus, target, empty_penalty=weight, **settings).query for weight in (0, 5)]
    assert found == ["strike", "wage"]


def test_several_horizons_give_a_run_each_and_one_table(news, planted, tmp_path, capsys):
    planted.to_csv(tmp_path / "target.csv")
    command = ["evaluate", news.store.path, "wage", tmp_path / "target.csv", "--out", tmp_path / "runs"]
    assert main([*map(str, command), "--horizon", "0,3", "--lags", "1"]) == 0
    table, printed = pd.read_csv(tmp_path / "runs/horizons.csv"), " ".join(capsys.readouterr().out.split())
    for row in table.itertuples():
        alone = sqlsel.evaluate(news, "wage", planted, horizon=row.horizon, lags=1)
        assert sqlsel.load(tmp_path / f"runs/horizon-{row.horizon}").rmse == pytest.approx(alone.rmse)
        assert alone.record.verdict[0] in printed
        errors = []
        for period in alone.series.query("window == 'test'")["period"]:
            pairs = pd.DataFrame({"y": planted, "lag": planted.shift(max(row.horizon, 1))}).dropna()
            pairs.index = pd.to_datetime(pairs.index)
            pairs = pairs.loc[alone.series["period"]]  # less any that were forecast before the fit
            known = pairs[: period - pd.DateOffset(months=max(row.horizon, 1))]
            now = pairs.loc[period]
            errors.append(now["y"] - np.polyval(np.polyfit(known["lag"], known["y"], 1), now["lag"]))
        assert row.autoregression == pytest.approx(np.sqrt(np.mean(np.square(errors))))
    assert table["horizon"].tolist() == [0, 3] and main([*map(str, command), "--horizon", "0,3"]) == 2
