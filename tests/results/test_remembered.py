"""What a run remembers: its model, its lack of text, its store's columns, and the tries before it."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from sqlsel.api.demo import PLANTED, noisy_target, synthetic_articles
from sqlsel.cli import main


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def quotes(folder):
    return "in the news with" in Path(folder, "report.html").read_text()


@pytest.mark.parametrize("is_later", [False, True])
def test_nothing_that_comes_from_a_run_without_text_has_any_unless_it_is_asked_for(news, planted, is_later):
    sqlsel.evaluate(news, "wage", planted, out="run", text=is_later)
    assert quotes("run") == is_later
    assert (
        main(["report", "run", *["--no-text"] * is_later]) == main(["report", "run", "--tables", "tex"]) == 0
    )
    sqlsel.load("run").save("copy")
    sqlsel.load("run").report("paper")
    sqlsel.evaluate(news, "run", planted, out="derived")
    sqlsel.evaluate(news, "wage", planted, config="run/settings.toml", out="again")
    sqlsel.evaluate(news, "wage", planted, config=shutil.copy("copy/settings.toml", "mine.toml"), out="mine")
    assert not any(map(quotes, ["run", "copy", "paper", "derived", "again", "mine"]))
    assert main(["report", "run", "--text"]) == 0 and quotes("run")


@pytest.mark.parametrize("flags", [{"where": "kept = 1"}, {"weight": "kept"}])
def test_a_store_whose_column_differs_is_not_taken_for_the_runs_own(flags):
    articles = synthetic_articles(months=40, per_month=20).assign(kept=lambda table: table.index % 2)
    with (
        sqlsel.ingest("a", articles) as one,
        sqlsel.ingest("b", articles.assign(kept=1 - articles["kept"])) as other,
    ):
        target = noisy_target(one.index("wage"))
        run = sqlsel.evaluate(one, "wage", target, **flags, out="run")
        with pytest.warns(SqlselWarning, match="is not the one that"):
            sqlsel.evaluate(other, "wage", target, config="run/settings.toml")
        with pytest.warns(SqlselWarning, match="has changed since the run"):
            other.index(run)


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
def test_tries_in_horizons_folders_and_those_that_were_replaced_are_counted(news, planted):
    sqlsel.horizons(news, planted, [0, 1], query="river OR club", out="runs/first")
    for query in ("storm", "poet", "poet"):
        sqlsel.evaluate(news, query, planted, out="runs/best", overwrite=True)
    assert sqlsel.load("runs/best").record.looks.runs == ["best, replaced", "first/horizon-0"]
    last = sqlsel.horizons(news, planted, [0, 1], query="wage", out="runs/last").results
    assert [len(run.record.looks.runs) for run in last.values()] == [3, 1]


def test_a_runs_series_are_matched_by_name_or_refused(news, planted):
    rng = np.random.default_rng(0)
    jobs, oil, rate = (
        pd.Series(rng.normal(size=120), planted.index, name=name) for name in ("jobs", "oil", "rate")
    )
    run = sqlsel.evaluate(news, PLANTED, planted, controls=[jobs, oil], regime=rate, out="run")
    counts = news.index(PLANTED)
    jobs.rename("jobs_new").to_csv("new.csv")
    uses = [
        lambda **given: sqlsel.evaluate(news, run, planted, **given).series["fitted"],
        lambda **given: sqlsel.suggest(news, run, planted, **given)["rmse"],
        lambda **given: sqlsel.from_counts(counts, run=run, **given)["estimate"],
        lambda **given: run.nowcast(news, planted, as_of="2009-06-15", **given).table["estimate"],
    ]
    for use in uses:
        expected = use(controls=[jobs, oil], regime=rate).tolist()
        assert use(controls=[oil, "jobs=new.csv"], regime=rate).tolist() == pytest.approx(expected)
        for wrong in ([], [oil], [oil, "new.csv"]):
            with pytest.raises(SqlselError, match=r"jobs.* must be given again"):
                use(controls=wrong, regime=rate)
        for wrong in (None, oil):
            with pytest.raises(SqlselError, match="takes its sign from rate"):
                use(controls=[jobs, oil], regime=wrong)
    assert sqlsel.evaluate(news, "run/index.toml", planted).record.settings["controls"] == []
