"""A replay gives what `as_of` would have given, period by period."""

import io

import numpy as np
import pandas as pd
import pytest

import sqlsel
from sqlsel.cli import main
from tests.nowcasting.wages import HITS, MONTHS, NOISY, SHARE, articles, noise

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")

WALK = (100 + (NOISY - NOISY.mean()).cumsum()).rename("walk")
WEEKDAYS = pd.bdate_range("2000-01-03", "2009-12-31")
DAILY = (100 + noise(5, WEEKDAYS).cumsum() / 5).rename("daily").drop(WEEKDAYS[::23])  # with holidays
DESIGNS = {  # the target, and the settings of the run and of the nowcast
    "late": (WALK, {"transform": "log-diff", "lags": 2, "controls": [noise(2)]}, {"delay": [2, "s2=10d"]}),
    "ahead": (WALK, {"transform": "growth", "horizon": 2, "season": True}, {}),
    "quarters": (WALK, {"frequency": "quarter", "controls": [DAILY]}, {"as_of": "2009-11-20"}),
    "finer": (DAILY, {"transform": "diff"}, {"as_of": "2009-12-10", "delay": "3d"}),
    "binary": ((NOISY > 3.6).astype(float), {"regime": noise(3), "regime_threshold": -1.5}, {"delay": 3}),
    "days": (DAILY["2009":], {"frequency": "day", "transform": "diff"}, {"delay": 1}),
}


def same_as_looking_back(found, corpus, target, periods, most=7, **given):
    rows = found.nowcast(corpus, target, replay=periods, **given).table
    assert len(rows) >= 4
    for _, row in rows.iloc[:: -(-len(rows) // most)].iterrows():
        then = found.nowcast(corpus, target, **given | {"as_of": str(row["as_of"].date())}).table.iloc[-1]
        assert then["period"] == row["period"]
        assert then.drop("period").tolist() == pytest.approx(row[then.index[1:]].tolist(), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("design", DESIGNS)
def test_each_row_is_the_nowcast_of_its_day(corpus, design):
    target, settings, given = DESIGNS[design]
    found = sqlsel.evaluate(corpus, "wage", target, sign="any", **settings)
    series = {name: settings[name] for name in ("controls", "regime") if name in settings}
    periods = "2009-11-01:2009-12-20" if design == "days" else "2008:2009"
    same_as_looking_back(found, corpus, target, periods, **series, **given)


def test_months_with_few_documents_or_none_are_replayed_as_they_were_seen(tmp_path):
    table = articles(HITS)
    month = table["date"].dt.strftime("%Y-%m")
    kept = table[(month != "2009-03") & ((month != "2009-06") | (table["date"].dt.day < 3))]
    with sqlsel.ingest(tmp_path / "gaps.duckdb", kept) as corpus:
        found = sqlsel.evaluate(corpus, "wage", NOISY[:100])
        same_as_looking_back(found, corpus, NOISY, "2009", most=12, delay=1)


def test_the_summary_is_that_of_the_rows(corpus, run):
    found = run.nowcast(corpus, NOISY[:110], replay="2006:", delay=1)
    rows, summary = found.table.set_index("period"), found.summary.set_index("model")
    assert rows.index.tolist() == MONTHS[72:111].tolist() and np.isnan(rows["outcome"].iloc[-1])
    rows = rows[:-1]
    assert rows["outcome"].tolist() == NOISY[72:110].tolist()
    assert rows["last_published"].tolist() == NOISY[70:108].tolist()
    errors = rows[["estimate", "without_text", "last_published"]].sub(rows["outcome"], axis=0)
    assert summary["rmse"].tolist() == pytest.approx((errors.pow(2).mean() ** 0.5).tolist())
    assert summary["coverage"]["nowcast"] == rows["outcome"].between(rows["lower"], rows["upper"]).mean()


def test_intervals_hold_about_nine_outcomes_in_ten(corpus, run):
    targets = [(SHARE + noise(seed)).cumsum().rename("rate") for seed in range(20)]
    held = [run.nowcast(corpus, one, replay="2005:").summary["coverage"][0] for one in targets]
    assert 0.86 < np.mean(held) < 0.95


def test_a_run_holds_the_replay_of_its_test_window(corpus, tmp_path):
    found = sqlsel.load(sqlsel.evaluate(corpus, "wage", WALK, transform="log-diff").save(tmp_path / "run"))
    replayed = found.nowcast(corpus, WALK, replay=":")
    pd.testing.assert_frame_equal(found.tables["nowcasts"], replayed.summary)
    assert found.models["nowcast: estimate"].dropna().tolist() == pytest.approx(
        replayed.table["estimate"].tolist()
    )
    assert "As a nowcast" in (tmp_path / "run/report.html").read_text() and "nowcasts" in found.figures()


def test_a_runs_replay_knows_nothing_of_a_finer_targets_own_period(corpus):
    models = sqlsel.evaluate(corpus, "wage", DAILY, sign="any").models.set_index("period").dropna()
    before = DAILY.resample("MS").mean().shift()
    assert models["nowcast: last_published"].tolist() == pytest.approx(before[models.index].tolist())


def test_a_replay_says_what_it_leaves_out(corpus, run):
    assert "too little history" in run.nowcast(corpus, NOISY, replay="2000:2003").warnings[0]
    with pytest.raises(sqlsel.SqlselError, match="documents run from 2000-01-01 to 2009-12-28"):
        run.nowcast(corpus, NOISY, replay="2012:2013")


def test_the_command_prints_the_rows_and_then_the_summary(corpus, run, tmp_path, capsys):
    NOISY.to_csv(tmp_path / "rate.csv", index_label="date")
    words = [corpus.store.path, run.save(tmp_path / "run"), tmp_path / "rate.csv", "--replay", "2008:2009"]
    assert main(["nowcast", *map(str, words), "--plot", str(tmp_path / "replay.svg")]) == 0
    printed = capsys.readouterr()
    assert pd.read_csv(io.StringIO(printed.out))["outcome"].tolist() == pytest.approx(NOISY[96:].tolist())
    assert all(name in printed.err for name in ("without text", "last published value", "coverage"))
    assert "Outcome" in (tmp_path / "replay.svg").read_text()
