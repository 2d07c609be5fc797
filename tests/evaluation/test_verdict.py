"""The verdict and what it rests on, through the API."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import sqlsel
from benchmarks.unrelated import unrelated
from sqlsel import SqlselWarning
from sqlsel.api.demo import PLANTED, synthetic_articles
from sqlsel.evaluation.comparisons import diebold_mariano
from sqlsel.evaluation.findings import Looks
from sqlsel.evaluation.verdict import Effect, Grade
from sqlsel.evidence.kinds import judged

QUICK = {"method": "guided", "population": 3, "iterations": 12, "placebos": 0, "ensemble": 0}


@pytest.fixture(scope="module")
def good(news, planted):
    return sqlsel.evaluate(news, PLANTED, planted, benchmarks=["inflation"])


def edited(record, **changes):
    """Change fields of a record's parts: `tracking={"p_value": 0.5}`."""
    parts = {
        name: getattr(record, name).model_copy(update=value) if isinstance(value, dict) else value
        for name, value in changes.items()
    }
    return record.model_copy(update=parts)


def verdict(run, record):
    return judged(replace(run, _record=record)).record.verdict


def with_rival(record, name, refitted):
    rivals = [
        one.model_copy(update={"refitted": refitted}) if one.name == name else one
        for one in record.accuracy.rivals
    ]
    return edited(record, accuracy={"rivals": rivals})


def test_holding_up_takes_a_yes_to_every_question(good):
    record = good.record
    openings = {
        "The index holds up": [
            record,
            with_rival(record, "own lag", 1e-3),
            edited(record, earlier_search="passed"),
        ],
        "Be wary of this index": [
            *(with_rival(record, name, 1e-3) for name in ("mean", "validation mean", "benchmark: inflation")),
            edited(record, earlier_search="failed"),
        ],
        "The index is promising but unproven": [
            edited(record, tracking={"p_value": 0.1}),
            edited(record, earlier_search="untested"),
            with_rival(record, "benchmark: inflation", record.accuracy.index.refitted),
        ],
        "The data cannot say": [edited(record, tracking={"p_value": 0.3})],
        "Do not rely on this index": [
            edited(record, tracking={"p_value": 0.3, "correlation": 0.1}),
            edited(record, tracking={"p_value": 0.1}, earlier_search="failed"),
        ],
    }
    for opening, records in openings.items():
        assert [verdict(good, one)[0][: len(opening)] for one in records] == [opening] * len(records)
    assert "own lag is more accurate" in verdict(good, with_rival(record, "own lag", 1e-3))[2]
    assert "more accurate than the target's own lag" in record.verdict[2]


def test_the_conclusion_names_each_finding_that_decided_it(good):
    assert good.conclusion.grade == Grade.HOLDS_UP
    record = edited(with_rival(good.record, "mean", 1e-3), earlier_search="failed")
    conclusion = judged(replace(good, _record=record)).conclusion
    assert conclusion.grade == Grade.WARY
    assert [(one.evidence, one.effect) for one in conclusion.reasons] == [
        ("accuracy", Effect.BEATEN),
        ("placebo", Effect.BEATEN),
    ]


@pytest.mark.parametrize(
    ("error", "p_value", "words"),
    [
        (0.995, 0.001, "makes next to no difference: the error is less than 1% lower."),
        (0.85, 0.001, "helps: the error is 15% lower (p = 0.001, Clark-West)."),
        (0.85, 0.2, "15% lower, but the data cannot tell that from chance (p = 0.200, Clark-West)."),
        (1.1, 0.001, "does not help: the error is 10% higher."),
    ],
)
def test_a_gain_over_the_lag_is_put_by_its_size_and_its_test(good, error, p_value, words):
    both = good.record.accuracy.with_lag.model_copy(update={"refitted": error, "p_value": p_value})
    record = edited(with_rival(good.record, "own lag", 1), accuracy={"with_lag": both})
    assert verdict(good, record)[2].endswith(words) and "Holm's adjustment for 4 rivals" in good.verdict


def test_a_p_value_that_other_tries_undo_qualifies_the_conclusion(good):
    first, second = (
        verdict(good, edited(good.record, looks=Looks(runs=["a", "b"], p_value=p)))[0] for p in (0.01, 0.13)
    )
    assert first == good.record.verdict[0] and second.endswith("but as one of 3 tries it could be chance.")


@pytest.mark.parametrize("horizon", [0, 3])
def test_each_rivals_errors_are_those_of_a_loop_over_the_test_window(news, planted, horizon):
    run = sqlsel.evaluate(news, PLANTED, planted, horizon=horizon)
    series, table = run.series.set_index("period"), run.tables["accuracy"].set_index("model")
    values = planted[series.index]
    lag = planted.shift(max(horizon, 1))[series.index]
    validation, predictions = series.query("window == 'validation'").index, []
    for period in series.query("window == 'test'").index:
        known = values[: period - pd.DateOffset(months=max(horizon, 1))]
        fits = [
            sm.OLS(known.to_numpy(), sm.add_constant(x)[: len(known)], missing="drop").fit()
            for x in (series["index"], lag)
        ]
        fitted = [fit.params @ [1, x[period]] for fit, x in zip(fits, (series["index"], lag), strict=True)]
        predictions.append([fitted[0], known.mean(), known[validation[0] :].mean(), fitted[1]])
    actual, predictions = values.to_numpy()[-len(predictions) :], np.array(predictions).T
    assert table["refitted_own_units"][:4].tolist() == pytest.approx(
        ((predictions - actual) ** 2).mean(axis=1) ** 0.5
    )
    fixed = ((values[validation].mean() - actual) ** 2).mean() ** 0.5
    assert table.loc["validation mean", "fixed_own_units"] == pytest.approx(fixed)
    # Holm: the smallest of three p-values times three, the next times two, and never falling.
    plain = sorted(diebold_mariano(actual, predictions[0], rival).p_value for rival in predictions[1:])
    adjusted = np.minimum(np.maximum.accumulate(np.multiply(plain, [3, 2, 1])), 1)
    assert sorted(table["p_value"][1:4]) == pytest.approx(adjusted)


def test_a_trend_and_a_season_are_fitted_and_carried_to_new_counts(news, planted):
    target = planted + 0.5 * (planted.index.year + planted.index.month / 12) + 3 * (planted.index.month == 7)
    run = sqlsel.evaluate(news, PLANTED, target, trend=True, season=True, lags=1, horizon=0)
    slopes = run.regression.params * run.record.target.deviation
    assert (slopes["trend"], slopes["season: month 7"]) == pytest.approx((0.5, 3), rel=0.1)
    estimates = sqlsel.from_counts(news.index(PLANTED).tail(14), run=run, target=target)["estimate"]
    fitted = run.series["fitted"].tail(14) * run.record.target.deviation + run.record.target.mean
    assert estimates.tolist() == pytest.approx(fitted.tolist())
    assert run.verdict.startswith("The index holds up")


def test_a_failed_placebo_test_follows_the_query(news, planted):
    failed = sqlsel.optimize(news, unrelated("white", planted.index, 0), **QUICK | {"placebos": 19})
    assert failed.record.luck == "failed"
    again = sqlsel.evaluate(news, failed, news.index(failed).set_index("period")["index"])
    assert again.record.placebo == failed.record.placebo and "the placebos" in again.record.verdict[0]
    assert sqlsel.evaluate(news, again, planted).record.luck == "failed"
    assert "failed its placebo test" in sqlsel.optimize(news, planted, start_from=failed, **QUICK).verdict


def test_evaluate_walks_forward_as_the_search_would_have(news, planted):
    walked = sqlsel.optimize(news, planted, walk_forward=15, **QUICK).record.walk_forward
    run = sqlsel.optimize(news, planted, **QUICK)
    assert sqlsel.evaluate(news, run, planted, walk_forward=15).record.walk_forward == walked
    pruned = sqlsel.evaluate(news, run, planted, walk_forward=15, drop=run.matrix.tokens[0])
    assert not any(run.matrix.tokens[0] in origin.query for origin in pruned.record.walk_forward.origins)
    fixed = sqlsel.evaluate(news, PLANTED, planted, walk_forward=1).record
    assert fixed.walk_forward.rmse == pytest.approx(fixed.accuracy.index.refitted)


@pytest.mark.parametrize("stored", [{}, {"format_version": 1}], ids=["today's format", "format 1"])
def test_a_search_by_quarter_saw_the_whole_of_its_last_quarter(news, planted, tmp_path, stored):
    ends = {"train_end": "2004Q4", "validation_end": "2006Q4"}
    sqlsel.optimize(news, planted, frequency="quarter", out=tmp_path, **ends, **QUICK)
    if stored:
        record = json.loads((tmp_path / "result.json").read_text()) | stored
        del record["definition"]
        record["model"]["searched_until"] = "2006-10-01"
        (tmp_path / "result.json").write_text(json.dumps(record))
    monthly = sqlsel.evaluate(news, tmp_path, planted, frequency="month", validation_end="2006-10")
    assert monthly.verdict.startswith("Do not rely on this test") and "2006-12-31" in monthly.verdict
    assert (
        str(sqlsel.evaluate(news, tmp_path, planted, frequency="month").record.windows["test"].start)
        == "2007-01-01"
    )


def test_a_benchmark_is_held_to_the_sign(news, planted):
    run = sqlsel.evaluate(news, PLANTED, planted, benchmarks=[f"NOT ({PLANTED})"])
    assert run.verdict.startswith("The index holds up") and "has the wrong sign" in run.verdict
    assert run.record.benchmarks[0].rmse.test == pytest.approx(run.record.baselines[0].rmse.test)
    either = sqlsel.evaluate(news, PLANTED, planted, benchmarks=[f"NOT ({PLANTED})"], sign="any")
    assert "only ties" in either.verdict


def test_the_sign_orients_the_verdict(news, planted, good):
    assert "its slope has the wrong sign" in sqlsel.evaluate(news, PLANTED, -planted).record.verdict[0]
    for settings in ({"sign": "negative"}, {"sign": "any"}):
        run = sqlsel.evaluate(news, PLANTED, -planted, **settings)
        assert run.record.tracking.correlation > 0.5 and "wrong sign" not in run.verdict


def test_a_last_month_with_one_article_decides_nothing(tmp_path):
    articles = synthetic_articles(months=61, per_month=40)
    with sqlsel.ingest(tmp_path / "thin", articles[:-39]) as corpus:
        with pytest.warns(SqlselWarning, match="2005-01-01 has 1 document"):
            target = corpus.index("wage OR rent").set_index("period")["index"]
        target.iloc[-1] = 50
        run = sqlsel.evaluate(corpus, "wage OR rent", target)
    assert run.verdict.startswith("The index holds up") and "2005-01-01 has 1 document" in run.summary()


def test_a_query_that_is_recovered_exactly_is_not_called_unstable(news):
    target = news.index("(club OR storm OR poet OR steel) AND (bond OR tax OR loan)").set_index("period")[
        "index"
    ]
    run = sqlsel.optimize(news, target, method="guided", placebos=0, ensemble=2)
    record = run.record
    shaky = [row.model_copy(update={"chosen": 0.2}) for row in record.stability]
    exact = edited(record, stability=shaky, ensemble={"agreement": 0.5})
    assert "read little" not in " ".join(verdict(run, exact))
    assert "read little" in " ".join(verdict(run, edited(exact, rmse={"validation": 0.5})))
