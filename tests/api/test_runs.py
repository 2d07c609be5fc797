import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from sqlsel.api.demo import PLANTED, synthetic_articles

QUICK = {
    "paper": {"method": "paper", "population": 20, "iterations": 5, "max_tokens": 4, "dimensions": [1, 2]},
    "guided": {"method": "guided", "population": 3, "iterations": 12, "placebos": 0, "ensemble": 3},
    "auto": {"population": 3, "iterations": 12, "placebos": 0, "ensemble": 3},
}
LEXICON = {"shortage": 1, "surge": 2, "club": -1, "storm": -0.5}
# A test of what is found gets the default budget and several seeds, so that no lucky draw can pass it.
FULL = {"placebos": 0, "ensemble": 0}
any_seed = pytest.mark.parametrize("seed", range(2))
every_method = pytest.mark.parametrize("method", QUICK)


def chosen(result):
    record = result.record
    members = record.ensemble and record.ensemble.parts
    return (
        record.query,
        [e.query for e in record.epochs],
        members,
        record.placebo,
        record.parts,
        record.search.choice,
        record.search.price,
        result.weights,
    )


def noise_like(target, seed=0):
    return pd.Series(
        lfilter([1], [1, -0.9], np.random.default_rng(seed).normal(size=len(target))), target.index
    )


@pytest.fixture(scope="module")
def found(news, planted):
    return sqlsel.optimize(news, planted, benchmarks=["inflation"], placebos=19, ensemble=6)


def test_the_default_search_finds_a_planted_query_and_believes_it(found):
    assert (found.query, found.record.search.choice.chosen) == (PLANTED, "guided")
    assert found.record.placebo.p_value == 0.05
    assert found.verdict.startswith("The index holds up on the test window and against the placebos.")
    assert "not valid after the search" in " ".join(found.summary().split())
    assert all(row.drop_cost > 0 for row in found.record.stability if row.in_query)


def test_a_search_on_noise_says_not_to_believe_it(news, planted):
    result = sqlsel.optimize(news, noise_like(planted), **QUICK["guided"] | {"placebos": 19})
    assert result.record.placebo.p_value > 0.05
    assert result.verdict.startswith("Do not rely on this index") and "placebos" in result.record.verdict[0]


def test_the_result_is_what_statsmodels_gives_on_the_sql_counts(news, planted, found):
    counts = news.connection.execute(found.sql).df()
    windows = found.series["window"]
    target = ((planted - planted[:61].mean()) / planted[:61].std()).to_numpy()
    design = sm.add_constant((counts["selected"] / counts["total"]).to_numpy())
    reference = sm.OLS(target[:83], design[:83]).fit()
    assert found.regression.params.to_numpy() == pytest.approx(reference.params)
    assert found.regression.cov_type == "HAC"
    errors = pd.Series(target - reference.predict(design)) ** 2
    assert found.rmse == pytest.approx(errors.groupby(windows).mean().pow(0.5).to_dict())


def test_the_ensemble_is_the_mean_of_its_members_each_of_which_is_a_query(news, planted, found, tmp_path):
    found.save(tmp_path)
    fits = [sqlsel.evaluate(news, f"{tmp_path}#{n}", planted).series["fitted"] for n in range(1, 7)]
    assert found.series["ensemble"].to_numpy() == pytest.approx(np.mean(fits, axis=0))
    with pytest.raises(SqlselError, match="no #7"):
        news.index(f"{tmp_path}#7")


@every_method
def test_one_seed_gives_one_query_on_any_engine_and_any_number_of_threads(news, planted, method):
    settings = QUICK[method] | {"seed": 3, "iterations": 3}
    runs = [{"threads": 1}, {"threads": 3, "cache_megabytes": 0.001}, {"engine": "sql"}]
    first, *others = (chosen(sqlsel.optimize(news, planted, **settings, **run)) for run in runs)
    assert others == [first, first]


@pytest.mark.parametrize(
    "settings",
    [
        QUICK["paper"] | {"placebos": 1},
        QUICK["guided"] | {"placebos": 2, "horizon": 2, "lags": 1, "index": "standardized"},
        QUICK["auto"] | {"placebos": 2, "trend": True, "season": True},
        {"index": "net", "placebos": 2, "ensemble": 2},
    ],
)
def test_noise_in_the_test_window_changes_nothing_that_was_chosen(news, planted, settings):
    real = sqlsel.optimize(news, planted, **settings)
    noisy = planted.where(
        planted.index <= str(real.record.windows["validation"].end), 100 * noise_like(planted)
    )
    other = sqlsel.optimize(news, noisy, **settings)
    assert chosen(other) == chosen(real)
    assert other.rmse["validation"] == pytest.approx(real.rmse["validation"]) and other.rmse["test"] > 10


@every_method
def test_the_articles_of_the_test_window_change_nothing_either(news, planted, tmp_path, method):
    table = news.connection.execute("SELECT doc, token, month FROM doc_tokens").df()
    results = []
    for name, token in (
        ("same", table["token"]),
        ("other", table["token"].where(table["month"] < "2007", "rent")),
    ):
        with sqlsel.ingest(tmp_path / name, table.assign(token=token).drop_duplicates()) as corpus:
            results.append(
                chosen(sqlsel.optimize(corpus, planted, validation_end="2006-12", **QUICK[method]))
            )
    assert results[0] == results[1]


@pytest.mark.parametrize("settings", [QUICK["guided"], QUICK["auto"], {"method": "list", "placebos": 0}])
def test_pins_bans_and_the_floor_are_kept(news, planted, settings):
    result = sqlsel.optimize(news, planted, pin=["Clubs"], ban=["wages"], min_selected=8, **settings)
    members = [sqlsel.SelectionMatrix.parse(part.query) for [part] in result.record.ensemble.parts]
    for matrix in (result.matrix, *members):
        assert "club" in matrix.tokens and "wage" not in matrix.tokens
    assert news.index(result)["selected"][:83].mean() >= 8


@any_seed
def test_a_starting_query_is_mended_when_that_is_reliably_better_and_otherwise_kept(news, planted, seed):
    settings = FULL | {
        "seed": seed,
        "start_from": "(gasoline OR inflation) AND (shortage OR surge OR club)",
    }
    mended = sqlsel.optimize(news, planted, **settings)
    assert (mended.query, mended.record.search.start) == (PLANTED, "changed")
    kept = sqlsel.optimize(news, noise_like(planted), **settings | {"start_from": "inflat* OR wage"})
    assert (kept.query, kept.record.search.start) == ("inflat* OR wage", "kept")


@any_seed
def test_a_control_enters_the_objective(news, planted, seed):
    loud = news.index("club OR coach").set_index("period")["index"].rename("sport")
    target = planted + 100 * loud
    settings = FULL | {"seed": seed}
    assert "club" in sqlsel.optimize(news, target, **settings).matrix.tokens
    result = sqlsel.optimize(news, target, controls=[loud], **settings)
    assert result.query == PLANTED
    assert result.regression.params["sport"] * result.record.target.deviation == pytest.approx(100, rel=0.03)


@any_seed
def test_a_horizon_finds_the_query_that_leads_the_target(news, planted, seed):
    result = sqlsel.optimize(news, planted.shift(3, freq="MS"), horizon=3, seed=seed, **FULL)
    assert result.query == PLANTED


@any_seed
def test_the_search_runs_inside_a_fixed_query(news, seed):
    within = 'NOT source:"Synthetic Post"'
    target = news.index(f"(club OR storm) AND {within}").set_index("period")["index"]
    result = sqlsel.optimize(news, target, within=within, seed=seed, **FULL)
    assert result.matrix.dimensions == (("club", "storm"),) and result.rmse["test"] < 1e-9


@pytest.mark.parametrize("kind", [{"index": "standardized", "base": "2000:2003"}, {"lexicon": LEXICON}])
@any_seed
def test_every_kind_of_index_can_be_what_is_fitted(news, kind, seed):
    target = news.index("delay OR port OR coach", **kind).set_index("period")["index"]
    result = sqlsel.optimize(news, target, seed=seed, **FULL, **kind)
    assert result.query == "coach OR delay OR port" and result.rmse["test"] < 1e-6
    pd.testing.assert_series_equal(news.index(result).set_index("period")["index"], target)


def test_walk_forward_predicts_each_stretch_from_its_past_alone(news, planted):
    settings = QUICK["guided"] | {"walk_forward": 15, "benchmarks": ["inflation"]}
    real = sqlsel.optimize(news, planted, **settings)
    assert [str(origin.period) for origin in real.record.walk_forward.origins] == [
        "2006-12-01",
        "2008-03-01",
        "2009-06-01",
    ]
    spoiled = sqlsel.optimize(news, planted.where(planted.index < "2008-03", noise_like(planted)), **settings)
    ours, theirs = real.models["walk-forward"], spoiled.models["walk-forward"]
    assert ours[:83].isna().all()
    assert ours[83:113].tolist() == theirs[83:113].tolist() and (ours[113:] != theirs[113:]).all()


def test_evaluate_repeats_a_run_and_prunes_it_by_hand(news, planted, found):
    again = sqlsel.evaluate(news, found, planted)
    assert again.rmse == found.rmse and again.record.benchmarks[0].rmse == found.record.benchmarks[0].rmse
    pruned = sqlsel.evaluate(news, found, planted, drop=["wages"])
    assert pruned.query == "(gasoline OR inflation) AND (shortage OR surge)"
    with pytest.raises(SqlselError, match="no token club"):
        sqlsel.evaluate(news, found, planted, drop="club")


def test_suggestions_name_the_missing_and_the_spare_token_with_their_true_effect(news, planted):
    table = sqlsel.suggest(news, "(gasoline OR inflation) AND (shortage OR surge OR rent)", planted)
    assert table.groupby("action")["token"].first().dropna().to_dict() == {"add": "wage", "drop": "rent"}
    for row in table.groupby("action").head(1).itertuples():
        seen = sqlsel.evaluate(news, row.query, planted).series.query("window != 'test'")
        assert row.rmse == pytest.approx(((seen["target"] - seen["fitted"]) ** 2).mean() ** 0.5)


@pytest.mark.parametrize(
    "settings", [{}, {"index": "standardized"}, {"lags": 2, "horizon": 1, "index_transform": "log"}]
)
def test_a_saved_model_turns_counts_into_the_runs_own_estimates(news, planted, tmp_path, settings):
    result = sqlsel.evaluate(news, PLANTED, planted, out=tmp_path, **settings)
    recent = news.index(PLANTED, by_source=True).query("period >= '2009'")
    table = sqlsel.from_counts(recent, run=tmp_path, target=planted if "lags" in settings else None)
    expected = (
        result.series.set_index("period")["fitted"] * result.record.target.deviation
        + result.record.target.mean
    )
    estimates = table.set_index("target_period")["estimate"]
    assert estimates[:"2009-12"].to_numpy() == pytest.approx(expected[estimates.index[0] :].to_numpy())
    assert estimates.notna().all()


def test_counts_from_a_different_archive_get_no_estimate(news, found):
    counts = news.index(found)
    with pytest.warns(SqlselWarning, match="archives differ"):
        table = sqlsel.from_counts(counts.assign(total=counts["total"] * 3), run=found)
    assert table["estimate"].isna().all() and table["index"].notna().all()


def test_a_config_file_gives_settings_and_arguments_win(news, planted, tmp_path):
    (tmp_path / "c.toml").write_text(
        'method = "paper"\nmax-tokens = 2\nseed = 4\niterations = 2\nend = 2009-06-30\n'
    )
    sqlsel.optimize(news, planted, config=tmp_path / "c.toml", seed=5, out=tmp_path)
    stored = json.loads((tmp_path / "result.json").read_text())
    assert (stored["settings"]["max_tokens"], stored["settings"]["seed"]) == (2, 5)
    assert stored["windows"]["test"]["end"] == "2009-06-01"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"switch_rate": 0.1}, '`switch_rate` applies only to `method="paper"`'),
        (
            {"method": "paper", "pin": ["wage"]},
            '`pin` applies only to `method="auto"` or `method="guided"` or `method="list"`',
        ),
        ({"method": "paper", "max_tokens": 21}, "limited to 20"),
        ({"populaton": 5}, 'Did you mean "population"'),
        ({"population": 0}, "`population=0`"),
        ({"end": "last year"}, "not a date"),
        ({"pin": "wage", "ban": "wages"}, "both pinned and banned"),
        ({"pin": "wage,rent,club", "max_tokens": 2}, "`max_tokens`"),
        ({"start_from": "wage AND NOT club"}, "`within`"),
        ({"min_share": 0.5, "max_share": 0.1}, "`min_share` is above `max_share`"),
        ({"min_share": 0.9, "max_share": 0.91}, "No token"),
        ({"min_selected": 1000, "iterations": 2}, "Lower `min_selected`"),
        ({"index": "standardized", "base": "2000:2009"}, "may not see the test window"),
        ({"spark": "local", "engine": "sql"}, "`spark` applies only"),
        ({"resume": True}, "`out`"),
    ],
)
def test_settings_that_cannot_be_honoured_are_refused(news, planted, settings, message):
    with pytest.raises(SqlselError, match=message):
        sqlsel.optimize(news, planted, **settings)


def test_a_query_that_selects_nothing_cannot_be_evaluated(news, planted):
    with pytest.warns(SqlselWarning, match="inflation"), pytest.raises(SqlselError, match="selects nothing"):
        sqlsel.evaluate(news, "inflaton", planted)


def test_a_search_of_the_beige_book_follows_layoffs_in_years_that_it_never_saw(beige_book, real_data):
    claims = real_data / "targets/suite/jobless_claims.csv"
    result = sqlsel.optimize(beige_book, claims, end="2010-12", placebos=0, ensemble=0)
    test = result.series.query("window == 'test'")
    assert test["index"].corr(test["target"]) > 0.5


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning", "error::RuntimeWarning")
def test_a_starting_query_that_selects_nothing_still_ends_in_a_result(news, planted, tmp_path):
    result = sqlsel.optimize(news, noise_like(planted), start_from="zebra", out=tmp_path, **QUICK["guided"])
    assert result.query == "zebra" and "selects nothing" in result.record.notes[-1]
    assert result.rmse == pytest.approx(result.record.baselines[0].rmse.model_dump())
    assert result.verdict.startswith("Do not rely") and (tmp_path / "report.html").exists()


def test_a_test_window_that_an_earlier_search_saw_is_void(news, planted):
    first = sqlsel.optimize(news, planted, train_end="2007", validation_end="2008", **QUICK["guided"])
    second = sqlsel.optimize(news, planted, start_from=first, **QUICK["guided"])
    assert second.record.windows == first.record.windows and not second.verdict.startswith("Do not")
    early = {"train_end": "2003", "validation_end": "2005"}
    moved = sqlsel.optimize(news, planted, start_from=first, **early, **QUICK["guided"])
    for result in (
        moved,
        sqlsel.evaluate(news, first, planted, **early),
        sqlsel.evaluate(news, moved, planted),
    ):
        assert result.verdict.startswith("Do not rely on this test") and "2008-12-31" in result.verdict


def test_a_runs_fixed_query_stays_fixed(news, planted):
    run = sqlsel.evaluate(news, "wage OR club", planted, within="shortage OR surge")
    assert sqlsel.evaluate(news, run, planted).query == run.query
    table = sqlsel.suggest(news, run, planted)
    assert table["query"].str.endswith("AND (shortage OR surge)").all()
    assert set(table.query("action == 'drop'")["token"]) == {"wage", "club"}


def test_a_new_fixed_query_narrows_the_runs_own(news, planted):
    run = sqlsel.evaluate(news, "wage", planted, within="NOT club")
    assert sqlsel.evaluate(news, run, planted, within="NOT bank").query == "wage AND NOT club AND NOT bank"


def test_a_change_across_a_gap_in_the_counts_gives_no_estimate(news, planted):
    run = sqlsel.evaluate(news, PLANTED, planted, transform="diff", index_transform="diff")
    counts = pd.DataFrame({"month": ["2021-01", "2021-02", "2021-09"], "hits": [4, 6, 16], "total": 40})
    with pytest.warns(SqlselWarning) as caught:
        assert sqlsel.from_counts(counts, run=run)["estimate"].isna().tolist() == [True, False, True]
    assert "2021-03-01 to 2021-08-01" in str(caught[0].message)


def test_compare_takes_the_frequency_of_a_run_in_either_place(news, planted):
    quarterly, monthly = (sqlsel.evaluate(news, "wage", planted, frequency=f) for f in ("quarter", "month"))
    assert len(news.compare("bank", quarterly).series) == len(news.compare(quarterly, "bank").series) == 40
    assert len(news.compare(monthly, quarterly).series) == 40


def test_controls_for_an_estimate_are_matched_by_name(news, planted):
    a, b = noise_like(planted, 1).rename("a"), noise_like(planted, 2).rename("b")
    run, counts = sqlsel.evaluate(news, PLANTED, planted + a, controls=[a, b]), news.index(PLANTED)
    right = sqlsel.from_counts(counts, run=run, controls=[a, b])
    assert sqlsel.from_counts(counts, run=run, controls=[b, a]).equals(right)
    with pytest.raises(SqlselError, match="b must be given again"):
        sqlsel.from_counts(counts, run=run, controls=[a, b.rename("c")])


def test_a_benchmark_that_selects_nothing_is_not_said_to_be_beaten(news, planted):
    with pytest.warns(SqlselWarning, match="nowhere"):
        verdict = sqlsel.evaluate(news, PLANTED, planted, benchmarks=pd.Series(["zebra"])).verdict
    assert "benchmark zebra never varies" in verdict and "beats the benchmark" not in verdict


def test_banning_a_token_of_the_starting_query_is_said_aloud(news, planted):
    with pytest.warns(SqlselWarning, match="wage is banned"):
        sqlsel.optimize(news, planted, start_from="club OR wage", ban="wages", **QUICK["guided"])


@pytest.mark.parametrize("end", [np.int64(2008), np.datetime64("2008-12"), pd.Period("2008Q4")])
def test_dates_from_numpy_and_pandas_are_dates(news, planted, end):
    assert str(sqlsel.evaluate(news, "wage", planted, end=end).record.windows["test"].end) == "2008-12-01"


def test_one_config_file_serves_evaluate_too(news, planted, tmp_path):
    (tmp_path / "c.toml").write_text("iterations = 2\nlags = 1\n")
    with pytest.warns(SqlselWarning, match="play no part: iterations"):
        assert sqlsel.evaluate(news, "wage", planted, config=tmp_path / "c.toml").record.settings["lags"] == 1


def test_periods_with_no_source_to_standardize_are_refused(tmp_path, planted):
    articles = synthetic_articles(months=120, per_month=25)
    articles["source"] = np.where(articles.index < 100 * 25, "old", "new")
    with (
        sqlsel.ingest(tmp_path / "c", articles) as corpus,
        pytest.raises(SqlselError, match="20 periods have no"),
    ):
        sqlsel.evaluate(corpus, "wage", planted, index="standardized")
