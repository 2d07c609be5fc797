"""A run's folder repeats the run."""

import hashlib
import json
import shutil

import numpy as np
import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselWarning
from sqlsel.api.demo import PLANTED
from sqlsel.cli import main
from sqlsel.indices.kind import KINDS
from sqlsel.search.method import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")

LEXICON = {"shortage": -1.5, "surge": 1 / 3, "wage": 0.25, "storm": -1}
WORDS = {"rising": "rose,growth", "falling": "fell,recession"}
QUICK = {"placebos": 1, "ensemble": 1, "max_tokens": 4, "seed": 7}
GENETIC = {"population": 3, "iterations": 5}
SEARCHES = {
    "attention": {"method": "auto", "walk_forward": 60, "repeats": 1, **QUICK, **GENETIC},
    "net": {"method": "list", "about": "prices", "ban": "rent", **QUICK},
    "direction": {"smooth": 1.5, **WORDS, **QUICK},
    "blend": {**WORDS, **QUICK},
    "standardized": {"method": "paper", "base": "2000:2004", "max_tokens": 2, "iterations": 3},
    "content": {"method": "guided", "lexicon": LEXICON, **QUICK, **GENETIC},
}


@pytest.fixture(autouse=True)
def no_report(monkeypatch):
    monkeypatch.setattr("sqlsel.report.page.report_html", lambda *_, **__: "<title>A keyword index for")


def assert_same(first, second):
    assert list(first.tables) == list(second.tables) and first.record.settings == second.record.settings
    ours, theirs = ([*one.tables.values(), one.models, one.series] for one in (first, second))
    for one, other in zip(ours, theirs, strict=True):
        pd.testing.assert_frame_equal(one, other, rtol=1e-12)  # threads sum scores in any order
    assert first.verdict == second.verdict


def test_every_kind_and_method_is_repeated():
    assert set(SEARCHES) == set(KINDS)
    assert {one.get("method", "auto") for one in SEARCHES.values()} == set(METHODS)


@pytest.mark.parametrize("kind", SEARCHES)
def test_a_search_is_repeated_from_its_settings(news, planted, tmp_path, kind):
    first = sqlsel.optimize(news, planted, index=kind, out=tmp_path / "a", **SEARCHES[kind])
    assert_same(
        first, sqlsel.optimize(news, planted, config=tmp_path / "a/settings.toml", out=tmp_path / "b")
    )
    assert (tmp_path / "a/settings.toml").read_text() == (tmp_path / "b/settings.toml").read_text()
    again = sqlsel.evaluate(news, first, planted, lags=1, out=tmp_path / "c/c")
    assert_same(
        again,
        sqlsel.evaluate(news, first, planted, config=tmp_path / "c/c/settings.toml", out=tmp_path / "c/d"),
    )


def test_series_lexicons_and_earlier_runs_are_held_in_the_file(news, planted, tmp_path):
    rng, days = np.random.default_rng(0), pd.date_range(planted.index[0], "2020-01-31")
    net = sqlsel.optimize(
        news, planted, index="net", where="source <> 'Synthetic Post'", out=tmp_path / "old/net", **QUICK
    )
    given = {
        "controls": {'a "b": c': pd.Series(rng.normal(size=len(days)), days), "d": planted.shift().dropna()},
        "regime": planted * 0 + rng.normal(2, 1, len(planted)),
        "tone": LEXICON,
        "tone_range": "0:0.9",
        "where": "date >= '2001-01-01'",
        "within": "NOT club",
        "benchmarks": [net, "preset:epu", f"{tmp_path}/old/net#minus", sqlsel.SelectionMatrix([["rent"]])],
    }
    searched = sqlsel.optimize(
        news, planted, start_from=f"{tmp_path}/old/net#plus", out=tmp_path / "a/a", **QUICK, **given
    )
    judged = sqlsel.evaluate(
        news, PLANTED, planted, drop="wage", walk_forward=30, out=tmp_path / "b/b", **given
    )
    shutil.rmtree(tmp_path / "old")
    assert_same(searched, sqlsel.optimize(news, planted, config=tmp_path / "a/a/settings.toml"))
    assert_same(judged, sqlsel.evaluate(news, PLANTED, planted, config=tmp_path / "b/b/settings.toml"))
    with pytest.warns(SqlselWarning, match="The target is not the one that"):
        sqlsel.evaluate(news, PLANTED, planted + 1, config=tmp_path / "b/b/settings.toml")


def test_the_folder_holds_the_command_the_inputs_and_the_versions(news, planted, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    planted.to_csv("my target.csv")
    planted.shift().to_csv("lag.csv")
    start = ["evaluate", str(news.store.path), "wage OR rent", "my target.csv", "--out", "run"]
    assert main([*start, "--control", "lag.csv"]) == 0
    facts, first = json.loads((tmp_path / "run/replication.json").read_text()), sqlsel.load("run")
    assert facts["command"].endswith("'wage OR rent' 'my target.csv' --out run --control lag.csv")
    hashes = {
        name: hashlib.sha256((tmp_path / name).read_bytes()).hexdigest()
        for name in ("lag.csv", "my target.csv")
    }
    assert {one["name"]: one["sha256"] for one in facts["inputs"]} == hashes
    assert (
        facts["versions"]["pandas"] == pd.__version__
        and facts["corpus"]["fingerprint"] == news.store.fingerprint
    )
    assert main([*start, "--config", "run/settings.toml", "--overwrite"]) == 0
    assert_same(first, sqlsel.load("run"))


@pytest.mark.parametrize("transform", ["none", "log", "diff", "log-diff", "growth"])
def test_the_series_are_there_in_the_targets_own_units(news, tmp_path, transform):
    share = news.index("wage").set_index("period")["index"]
    growth = {"none": share, "log": np.exp(share), "diff": share.cumsum()}
    target = growth.get(transform, np.exp(share.cumsum() / 100))
    sqlsel.evaluate(news, "wage", target, transform=transform, out=tmp_path)
    table = pd.read_csv(tmp_path / "own-units.csv", index_col="period", parse_dates=True)
    for column in ("target", "fitted"):
        assert table[column].tolist() == pytest.approx(target[table.index].tolist())


def test_a_users_own_settings_in_the_folder_are_kept(news, planted, tmp_path):
    (tmp_path / "settings.toml").write_text("lags = 1")
    with pytest.raises(sqlsel.SqlselError, match=r"settings\.toml was not written by sqlsel"):
        sqlsel.evaluate(
            news, "wage", planted, config=tmp_path / "settings.toml", out=tmp_path, overwrite=True
        )
    assert (tmp_path / "settings.toml").read_text() == "lags = 1"
