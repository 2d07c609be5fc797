"""A run that is given as a query brings all its parts and filters, or is refused."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError, SqlselWarning

POST = "source = 'Synthetic Post'"
KINDS = {
    "filtered": {"where": POST},
    "toned": {"tone": {"shortage": -1.0, "growth": 1.0}, "tone_range": "0:0.9"},
    "net": {"minus": "club"},
    "both": {"minus": "club", "where": POST},
}


@pytest.fixture(scope="module")
def runs(news, planted, tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    with warnings.catch_warnings(action="ignore", category=SqlselWarning):
        for name, settings in KINDS.items():
            sqlsel.evaluate(news, "inflation OR surge", planted, out=folder / name, **settings)
    return folder


@pytest.mark.parametrize("name", KINDS)
def test_a_benchmark_has_the_errors_of_its_own_run_and_keeps_them_when_handed_on(news, planted, runs, name):
    own = sqlsel.load(runs / name)
    for given in (runs / name, own):
        run = sqlsel.evaluate(news, "wage", planted, benchmarks=[given, own.query], where="year(date) > 0")
        for result in (run, sqlsel.evaluate(news, run, planted)):
            whole, plain = (one.rmse.model_dump() for one in result.record.benchmarks)
            assert whole == pytest.approx(own.rmse) and plain != pytest.approx(own.rmse)


def test_a_benchmark_with_no_documents_in_some_periods_gets_its_training_mean_there(news, planted):
    gappy = sqlsel.evaluate(news, "inflation", planted, where="year(date) <> 2003")
    with pytest.warns(SqlselWarning, match=r"no documents with .* in 12 months"):
        run = sqlsel.evaluate(news, "wage", planted, benchmarks=[gappy], train_end="2004-12", fit_on="train")
    index = news.index("inflation")["index"].mask(planted.index.year == 2003)
    index = index.fillna(index[:60].mean())
    wanted = np.polyval(np.polyfit(index[:60], run.series["target"][:60], 1), index)
    assert run.models.filter(regex="^benchmark").to_numpy()[:, 0] == pytest.approx(wanted)
    late = sqlsel.evaluate(news, "inflation", planted, where="year(date) > 2005")
    with pytest.raises(SqlselError, match=r"no documents with .* in the training window"):
        sqlsel.evaluate(news, "wage", planted, benchmarks=[late])


def test_a_benchmark_keeps_its_kind(news, planted):
    scaled = sqlsel.evaluate(news, "inflation", planted, index="standardized")
    [benchmark] = sqlsel.evaluate(news, "wage", planted, benchmarks=[scaled]).record.benchmarks
    assert benchmark.rmse.model_dump() == pytest.approx(scaled.rmse)


USES = {
    "another kind": lambda news, y, run: news.index(run, index="standardized"),
    "evaluated as another": lambda news, y, run: sqlsel.evaluate(news, run, y, index="attention"),
    "a lexicon": lambda news, y, run: news.index(run, lexicon={"wage": 1.0}),
    "minus": lambda news, y, run: news.index("wage", minus=run),
    "within": lambda news, y, run: sqlsel.evaluate(news, "wage", y, within=run),
    "start": lambda news, y, run: sqlsel.optimize(news, y, start_from=run, placebos=0, ensemble=0),
    "suggest": lambda news, y, run: sqlsel.suggest(news, run, y),
    "topics": lambda news, y, run: news.topics(run, count=2),
    "resolve": lambda news, y, run: news.resolve(run),
}


@pytest.mark.parametrize("use", USES)
def test_a_use_of_one_query_refuses_an_index_of_several(news, planted, runs, use):
    with pytest.raises(SqlselError, match=r"has 2\. Put #plus or #minus"):
        USES[use](news, planted, runs / "net")


@pytest.mark.parametrize("use", ["minus", "within"])
def test_a_run_that_gives_one_query_of_another_index_is_refused_if_it_has_a_filter(news, planted, runs, use):
    with pytest.raises(SqlselError, match=POST):
        USES[use](news, planted, runs / "filtered")


def test_naming_a_runs_own_kind_or_its_own_parts_changes_nothing(news, planted, runs):
    run = runs / "both"
    with warnings.catch_warnings(action="error", category=SqlselWarning):
        for same in (news.index(run, index="net"), news.index(f"{run}#plus", minus=f"{run}#minus")):
            pd.testing.assert_frame_equal(same, news.index("inflation OR surge", **KINDS["both"]))
        assert sqlsel.evaluate(news, run, planted, index="net").rmse == pytest.approx(sqlsel.load(run).rmse)
    with pytest.raises(SqlselError, match="no #rising, only #plus, #minus"):
        news.index(f"{run}#rising")


def test_counts_by_source_and_articles_hold_every_part(news, runs):
    run, keys = runs / "net", ["period", "source"]
    plus, minus = (news.index(f"{run}#{part}", by_source=True) for part in ("plus", "minus"))
    for table in (news.index(run, by_source=True), news.connection.sql(news.sql(run, by_source=True)).df()):
        assert table[keys].equals(plus[keys]) and table["selected_minus"].equals(minus["selected"])
        assert table["index"].to_numpy() == pytest.approx((plus["index"] - minus["index"]).to_numpy())
    listed = news.articles(run).df()
    for part in ("plus", "minus"):
        own = news.articles(f"{run}#{part}").df()["doc"]
        assert listed["doc"][listed["parts"].str.contains(part)].tolist() == own.tolist()
    both = sqlsel.from_counts(news.index(run, by_source=True), run=run)
    pd.testing.assert_frame_equal(both, sqlsel.from_counts(plus, parts={"minus": minus}, run=run))
    with pytest.raises(SqlselError, match="columns for later parts already"):
        sqlsel.from_counts(news.index(run, by_source=True), parts={"minus": plus})
    with pytest.raises(SqlselError, match="Only a whole index"):
        sqlsel.from_counts(plus, run=f"{run}#plus")


@pytest.mark.filterwarnings("ignore:.*is held at that value")
def test_stored_coefficients_are_matched_by_name(news, planted, tmp_path):
    rng = np.random.default_rng(0)
    controls = [
        pd.Series(rng.normal(size=120), planted.index, name=name) for name in ("trend", None, "lag 1")
    ]
    run = sqlsel.evaluate(news, "wage", planted, controls=controls, lags=2, season=True, out=tmp_path)
    nowcast = {"controls": controls, "as_of": "2009-06-30"}
    before = run.nowcast(news, planted, **nowcast).table
    stored = json.loads((tmp_path / "result.json").read_text())
    stored["model"]["coefficients"] = dict(reversed(stored["model"]["coefficients"].items()))
    (tmp_path / "result.json").write_text(json.dumps(stored))
    found = sqlsel.from_counts(news.index("wage"), run=tmp_path, target=planted, controls=controls)
    wanted = run.record.target.mean + run.record.target.deviation * run.series["fitted"]
    assert found["estimate"][2:].to_numpy() == pytest.approx(wanted.to_numpy())
    pd.testing.assert_frame_equal(sqlsel.load(tmp_path).nowcast(news, planted, **nowcast).table, before)


def test_a_part_cannot_have_a_name_that_is_sql(runs, tmp_path):
    folder = sqlsel.load(runs / "net").save(tmp_path / "run")
    text = (folder / "result.json").read_text()
    (folder / "result.json").write_text(text.replace('"plus"', '"a AS (FROM b), c"'))
    with pytest.raises(SqlselError, match="damaged"):
        sqlsel.load(folder)


def test_a_run_reads_its_target_as_it_did_unless_the_file_is_another(news, planted, tmp_path):
    planted.to_frame("a").assign(b=-planted).to_csv(tmp_path / "two.csv")
    planted.to_frame("c").to_csv(tmp_path / "one.csv")
    run = sqlsel.evaluate(news, "wage", tmp_path / "two.csv", column="b", sign="any")
    again = sqlsel.evaluate(news, run, tmp_path / "two.csv").record
    assert (again.target.name, again.settings["column"], again.rmse) == ("b", "b", run.record.rmse)
    assert sqlsel.evaluate(news, run, tmp_path / "one.csv").record.settings["column"] is None


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
def test_horizons_are_checked_first_and_what_an_earlier_run_left_is_named(news, planted, tmp_path):
    with pytest.raises(sqlsel.SqlselError, match="horizon"):
        sqlsel.horizons(news, planted, "0,x", query="wage", out=tmp_path)
    assert not list(tmp_path.iterdir())
    assert sqlsel.evaluate(news, "wage", planted, horizon="1,1").record.settings["horizon"] == 1
    (tmp_path / "horizon-3").mkdir()
    (tmp_path / "horizon-0").mkdir()
    (tmp_path / "horizon-0/table-rmse.csv").write_text("edited")
    with pytest.warns(sqlsel.SqlselWarning) as caught:
        sqlsel.horizons(news, planted, "0,0", query="wage", out=tmp_path, overwrite=True)
    said = " ".join(str(one.message) for one in caught)
    assert "still holds table-rmse.csv" in said and "still holds horizon-3," in said
