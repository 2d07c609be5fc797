"""The checks that a referee asks for, each against a run or a count of its own."""

import io

import numpy as np
import pandas as pd
import pytest

import sqlsel
from benchmarks.unrelated import unrelated
from sqlsel import SqlselWarning
from sqlsel.api.demo import PLANTED
from sqlsel.cli import main

QUICK = {"method": "list", "placebos": 0, "ensemble": 0}


@pytest.fixture(autouse=True)
def no_report(monkeypatch):
    monkeypatch.setattr("sqlsel.report.page.report_html", lambda *_, **__: "<title>A keyword index for")


def checks(run):
    return run.tables["robustness"].set_index(["check", "name"]).sort_index()["correlation"]


def test_parts_and_the_episode_are_those_of_the_series(news, planted):
    run = sqlsel.evaluate(news, PLANTED, -planted, sign="negative")
    test = run.series.query("window == 'test'").set_index("period")
    for (check, name), found in checks(run)[["part", "without episode"]].items():
        inside = test[slice(*name.split(" to "))]
        rows = inside if check == "part" else test.drop(inside.index)
        assert found == pytest.approx(-rows["index"].corr(rows["target"]))
    assert len(checks(run)["part"]) == 3 and "episode" not in run.verdict


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
@pytest.mark.parametrize(
    ("query", "rest", "given"),
    [
        ("wage OR rent", "rent", {"index_transform": "log"}),
        ("(wage OR rent) NEAR/9 (surge OR price)", "rent NEAR/9 (surge OR price)", {"index": "standardized"}),
        ("wage OR rent", "rent", {"lexicon": {"surge": 1, "rent": 0.5, "storm": -1}, "horizon": 1}),
        ("wage OR rent", "rent", {"minus": "storm", "smooth": 2}),
    ],
)
def test_without_a_term_or_a_source_is_the_run_that_lacks_it(news, planted, query, rest, given):
    found = checks(sqlsel.evaluate(news, query, planted, **given))
    others = {
        ("without term", "wage" + " (#plus)" * ("minus" in given)): sqlsel.evaluate(
            news, rest, planted, **given
        ),
        ("without source", "Synthetic Post"): sqlsel.evaluate(
            news, query, planted, where="source <> 'Synthetic Post'", **given
        ),
    }
    for key, other in others.items():
        assert found[key] == pytest.approx(other.record.tracking.plain_correlation)


@pytest.fixture(scope="module")
def crisis(tmp_path_factory):
    """A word that is rare but for eighteen months, and those months."""
    months, rng = pd.date_range("1990-01", periods=300, freq="MS"), np.random.default_rng(0)
    slump = pd.Series(
        np.isin(np.arange(300), [*range(40, 55), *range(130, 140), *range(240, 258)]) * 1.0, months
    )
    rows = [
        (month, "Rising prices." if rng.random() < 0.1 + 0.6 * one else "Rain.")
        for month, one in slump.items()
        for _ in range(25)
    ]
    with sqlsel.ingest(
        tmp_path_factory.mktemp("crisis") / "s.duckdb",
        pd.DataFrame(rows, columns=["date", "text"]).reset_index(names="id"),
    ) as corpus:
        yield corpus, slump


def test_the_verdict_says_when_one_episode_carries_it(crisis):
    corpus, slump = crisis
    run = sqlsel.evaluate(corpus, "price", 5 * slump + unrelated("white", slump.index, 0))
    assert "One episode carries it: without 2010-01 to 2011-06" in run.verdict


def test_one_recession_is_too_few_to_test_and_no_failure_to_track(crisis):
    corpus, slump = crisis
    run = sqlsel.evaluate(corpus, "price", slump)
    assert run.verdict.startswith("The data cannot say") and "AUC of 1.00" in run.verdict
    assert "p = " not in run.record.verdict[1]
    assert "does not vary in the test window" in sqlsel.evaluate(corpus, "price", slump, end="2009").verdict
    noise = (
        sqlsel.evaluate(corpus, "price", unrelated("white", slump.index, seed)).verdict for seed in range(6)
    )
    assert sum("does not clearly move with the target" in one for one in noise) >= 3


def test_phrases_are_shown_as_the_corpus_writes_them(crisis):
    corpus, slump = crisis
    run = sqlsel.evaluate(corpus, '"rise price" OR snow', slump + unrelated("white", slump.index, 0))
    assert "rising prices" in checks(run)["without term"] and run.query == '"rise price" OR snow'
    assert "rising prices" in [one.get_text() for one in run.figures()["stability"].axes[0].get_yticklabels()]


def test_with_lags_the_index_gets_no_credit_for_them(news, planted):
    run = sqlsel.evaluate(news, "club", unrelated("walk", planted.index, 0), lags=1, transform="none")
    assert "the mean" not in run.verdict and "Added to the autoregression" in run.verdict
    assert "index and autoregression" in run.summary() and "\n  controls" not in run.summary()


def test_a_repeat_is_the_search_with_that_seed_and_split(news, planted):
    run = sqlsel.optimize(news, planted, repeats=3, seed=4, **QUICK)
    table, last = run.tables["repeats"], run.record.repeats[-1]
    assert table["seed"].tolist() == [5, 6, 7] and table["test_start"].nunique() == 3
    assert table["test_start"][0] == run.record.windows["test"].start and "In 3 repeats" in run.verdict
    alone = sqlsel.optimize(
        news, planted, seed=7, validation_end=last.test.start - pd.Timedelta(days=1), **QUICK
    )
    assert (alone.query, alone.record.tracking.p_value) == (last.query, last.p_value)
    assert last.agreement == pytest.approx(alone.series["index"].corr(run.series["index"]))
    assert run.series.equals(sqlsel.optimize(news, planted, seed=4, **QUICK).series)


def test_other_tries_beside_a_run_are_counted(news, planted, tmp_path):
    def saved(name, query, target=planted, **settings):
        return sqlsel.evaluate(news, query, target, out=tmp_path / name, **settings).record

    assert saved("first", "wage").looks is None and saved("same", "wage").looks is None
    saved("changes", "wage", transform="diff")
    saved("revised", "rent", planted.round(1))
    saved("earlier", "rent", end="2005")
    saved("ahead", "rent", horizon=2)
    saved("namesake", "rent", unrelated("white", planted.index, 0).rename(planted.name))
    (tmp_path / "broken").mkdir()
    (tmp_path / "broken/result.json").write_text("[]")
    last = saved("last", PLANTED)
    assert last.looks.runs == ["changes", "first", "revised"]
    assert last.looks.p_value == pytest.approx(4 * last.tracking.p_value) and "3 other runs" in " ".join(
        last.verdict
    )
    assert sqlsel.load(tmp_path / "last").record.verdict == last.verdict
    with pytest.warns(SqlselWarning, match="counts the other runs"):
        assert sqlsel.load(sqlsel.evaluate(news, "tax", planted).save(tmp_path / "later")).record.looks


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
def test_compare_puts_runs_in_one_table(news, planted, tmp_path, capsys):
    runs = {
        str(tmp_path / word): sqlsel.evaluate(news, word, planted, out=tmp_path / word)
        for word in ("wage", "rent", "tax")
    }
    names, store = list(runs), str(news.store.path)
    for words, count in (([store, *names], 3), (names[:2], 2), ([store, *names[:2], "--table", "runs"], 2)):
        assert main(["compare", *words, "--out", str(tmp_path / "runs.tex")]) == 0
        table = pd.read_csv(io.StringIO(capsys.readouterr().out), index_col="run")
        assert table["correlation"].to_dict() == pytest.approx(
            {n: runs[n].record.tracking.plain_correlation for n in names[:count]}
        )
    assert "Note:" in (tmp_path / "runs.tex").read_text()
    assert main(["compare", store, names[0], "--frequency", "year", names[1]]) == 0
    assert "jaccard" in capsys.readouterr().out


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
def test_a_run_prints_one_screen_however_much_it_has_to_say(news, planted, tmp_path, capsys):
    planted.to_csv(tmp_path / "t.csv")
    words = news.vocab().query("kind == 'word'")["token"].tolist()
    flags = [f"--benchmark={word}" for word in words[:9]] + [
        "--end",
        "2003-06-15",
        "--minus",
        " OR ".join(words[25:50]),
    ]
    command = ["evaluate", str(news.store.path), " OR ".join(words[:25]), str(tmp_path / "t.csv"), *flags]
    assert main([*command, "--out", str(tmp_path / "a")]) == 0
    printed = capsys.readouterr()
    lines = printed.out.splitlines()
    assert len(lines) + printed.err.count("\n") <= 35 and max(map(len, lines)) <= 102
    assert printed.out.count("?") == 3 and sqlsel.load(tmp_path / "a").record.verdict[0][:40] in printed.out
    assert main([*command, "--out", str(tmp_path / "b"), "--full"]) == 0
    assert capsys.readouterr().out == (tmp_path / "b/summary.txt").read_text()
