import io

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from sqlsel.cli import main
from tests.nowcasting.wages import HITS, MONTHS, NOISY, SHARE, articles, noise

pytestmark = pytest.mark.filterwarnings("ignore:Read .* articles")


def exact_target(transform, horizon):
    """A series whose transform in a month is 0.01 + 0.1 times the share so many months before."""
    values, span = [100.0] * 12, max(horizon, 1)
    for month in range(12, len(MONTHS)):
        x = 0.01 + 0.1 * SHARE.iloc[month - horizon]
        following = {
            "none": x,
            "log": np.exp(x),
            "diff": values[-1] + x,
            "log-diff": values[-1] * np.exp(x),
            "growth": values[-span] * np.exp(x * span / 1200),
        }
        values.append(following[transform])
    return pd.Series(values, MONTHS, name="price")


@pytest.mark.parametrize("horizon", [0, 1, 3])
@pytest.mark.parametrize("transform", ["none", "log", "diff", "log-diff", "growth"])
def test_estimates_are_in_the_targets_own_units(corpus, transform, horizon):
    target = exact_target(transform, horizon)
    found = sqlsel.evaluate(
        corpus, "wage", target[:100], transform=transform, horizon=horizon, start="2001-01"
    )
    table = found.nowcast(corpus, target[:100], as_of="2008-09-30").table
    assert table["period"].tolist() == MONTHS[100 : 105 + horizon].tolist()
    for column in ("estimate", "lower", "upper"):
        assert table[column].tolist() == pytest.approx(target[100 : 105 + horizon].tolist(), rel=1e-9)


def test_growth_is_annualized_over_the_horizon_and_its_lag_does_not_overlap_it(corpus):
    prices = 100 * np.exp(NOISY.cumsum() / 1000)
    found = sqlsel.evaluate(corpus, "wage", prices, transform="growth", horizon=3, lags=1)
    growth, scale = 400 * np.log(prices / prices.shift(3)), found.record.target
    periods, lag = found.series["period"], found.models.filter(like="lag").iloc[:, 0]
    assert (found.series["target"] * scale.deviation + scale.mean).tolist() == pytest.approx(
        growth[periods].tolist()
    )
    assert (lag * scale.deviation + scale.mean).tolist() == pytest.approx(growth.shift(3)[periods].tolist())


def test_the_runs_regression_is_refitted_on_all_that_is_known_as_statsmodels_does(corpus, regression_alone):
    control = noise(2, name="oil")
    found = sqlsel.evaluate(corpus, "wage", NOISY[:80], lags=1, controls=[control])
    columns = pd.concat([SHARE, control, NOISY.shift()], axis=1).assign(one=1)
    fit = sm.OLS(NOISY[1:118], columns[1:118]).fit().params.to_numpy()
    first = columns.iloc[118] @ fit
    second = np.dot([SHARE.iloc[119], control.iloc[119], first, 1], fit)
    table = found.nowcast(corpus, NOISY[:118], controls=[control]).table
    assert table["estimate"].tolist() == pytest.approx([first, second])
    assert table["documents"].tolist() == [28, 28]
    with pytest.raises(SqlselError, match="controls are: oil"):
        found.nowcast(corpus, NOISY[:118])


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
@pytest.mark.parametrize("delay", [0, 2, "20d"])
def test_nothing_after_the_date_changes_an_estimate(corpus, tmp_path, delay):
    oil, mood = noise(2), noise(3)
    found = sqlsel.evaluate(corpus, "wage", NOISY[:80], lags=1, controls=[oil], regime=mood, transform="diff")
    unknown = {0: "2008-06", 2: "2008-04", "20d": "2008-05"}[delay]
    target, control, regime = (one.mask(one.index >= unknown, -7 * one) for one in (NOISY, oil, mood))
    changed = articles()
    changed.loc[changed["date"] > "2008-06-15", "text"] = "wage"
    given = {"as_of": "2008-06-15", "delay": delay}
    with sqlsel.ingest(tmp_path / "changed.duckdb", changed[:-70]) as other:
        theirs = found.nowcast(other, target, controls=[control], regime=regime, **given)
    ours = found.nowcast(corpus, NOISY, controls=[oil], regime=mood, **given)
    pd.testing.assert_frame_equal(ours.table, theirs.table)
    assert ours.table["period"].tolist() == pd.date_range(unknown, "2008-06", freq="MS").tolist()
    assert ours.warnings == theirs.warnings


def test_a_month_under_way_is_marked_and_less_certain(corpus, run):
    rows = [run.nowcast(corpus, NOISY, as_of=f"2009-06-{day}").table.iloc[0] for day in ("04", "14", "30")]
    assert [(row["documents"], row["under_way"]) for row in rows] == [(4, True), (14, True), (28, False)]
    widths = [row["upper"] - row["lower"] for row in rows]
    assert widths[0] > widths[1] > widths[2]
    assert 0.5 < widths[2] / (2 * 1.645 * 0.2) < 1.8  # it follows the latest few errors


def test_counts_give_what_the_corpus_gives_and_a_few_months_are_enough(corpus, run):
    expected, counts = run.nowcast(corpus, NOISY[:117]).table, corpus.index("wage").drop(columns="index")
    pd.testing.assert_frame_equal(run.nowcast(counts, NOISY[:117]).table, expected)
    with pytest.warns(SqlselWarning, match="the run's own index stands in"):
        pd.testing.assert_frame_equal(run.nowcast(counts[100:], NOISY[:117]).table, expected)


def test_a_net_index_takes_both_queries_counts(corpus):
    net = sqlsel.evaluate(corpus, "wage", NOISY[:100], minus="tax")
    plus, minus = (corpus.index(word).drop(columns="index") for word in ("wage", "tax"))
    expected = net.nowcast(corpus, NOISY[:117]).table
    pd.testing.assert_frame_equal(net.nowcast(plus, NOISY[:117], parts={"minus": minus}).table, expected)


def test_it_warns_of_an_index_that_stopped_tracking_or_whose_words_faded(corpus, run, tmp_path):
    assert run.nowcast(corpus, NOISY[:119]).warnings == ()
    with pytest.warns(SqlselWarning, match="stopped tracking"):
        run.nowcast(corpus, NOISY.mask(MONTHS >= "2007-06", 7 - NOISY)[:119])
    faded = sqlsel.ingest(tmp_path / "faded.duckdb", articles(HITS * (MONTHS < "2009")))
    with faded, pytest.warns(SqlselWarning, match=r"has faded from the corpus.*\(wage\)"):
        run.nowcast(faded, NOISY[:108])


def test_a_replay_inside_what_a_search_saw_says_so(corpus):
    found = sqlsel.optimize(corpus, NOISY, method="list", max_share=1, placebos=0, ensemble=0)
    with pytest.warns(SqlselWarning, match="no true replay"):
        found.nowcast(corpus, NOISY, as_of="2005-06-30")


def test_the_command_prints_a_table_repeats_the_verdict_and_draws(corpus, run, tmp_path, capsys):
    NOISY[:118].to_csv(tmp_path / "rate.csv", index_label="date")
    words = [
        corpus.store.path,
        run.save(tmp_path / "run"),
        tmp_path / "rate.csv",
        "--plot",
        tmp_path / "fan.svg",
    ]
    assert main(["nowcast", *map(str, words)]) == 0
    printed = capsys.readouterr()
    table = pd.read_csv(io.StringIO(printed.out))
    assert list(table)[:5] == ["period", "estimate", "lower", "upper", "documents"]
    assert table["period"].tolist() == ["2009-11-01", "2009-12-01"]
    assert run.record.verdict[0] in printed.err and "90%" in (tmp_path / "fan.svg").read_text()


def test_a_persistent_target_gets_the_gain_from_text_whatever_transform_the_run_had(corpus):
    walk = (
        (10 * (SHARE - SHARE.mean()) + 0.5 * noise(4)).cumsum().rename("walk")
    )  # text explains 88% of a change
    found = sqlsel.evaluate(corpus, "wage", walk, sign="any")
    with_text, without, _ = found.nowcast(corpus, walk, replay=":").summary["over_last_published"]
    assert with_text < 0.6 and 0.9 < without < 1.15


@pytest.mark.parametrize(
    ("transform", "name", "change"),
    [
        ("none", "change", lambda now, before: now - before),
        ("log-diff", "growth", lambda now, before: 100 * (now / before - 1)),
        ("growth", "annualized_growth", lambda now, before: 1200 * np.log(now / before)),
    ],
)
def test_the_change_has_its_own_columns(corpus, transform, name, change):
    prices = 100 * np.exp(NOISY.cumsum() / 1000)
    found = sqlsel.evaluate(corpus, "wage", prices, transform=transform).nowcast(corpus, prices[:117])
    table, last = found.table, prices.iloc[116]
    assert table["last_published"].tolist() == pytest.approx([last] * 3)
    for level, own in (("estimate", name), ("without_text", f"{name}_without_text")):
        assert table[own].tolist() == pytest.approx(change(table[level], table[level].shift(fill_value=last)))
    assert table[f"{name}_upper"][0] == pytest.approx(change(table["upper"][0], last))
    assert (
        table["upper"] / table["lower"] if name != "change" else table["upper"] - table["lower"]
    ).diff().min() > -1e-9
    assert len(found.figure().axes) == 2


def test_the_estimate_without_text_is_the_same_for_any_query(corpus):
    tables = [
        sqlsel.evaluate(corpus, word, NOISY, sign="any").nowcast(corpus, NOISY[:117]).table
        for word in ("wage", "rent")
    ]
    assert tables[0]["without_text"].tolist() == pytest.approx(tables[1]["without_text"].tolist())
    assert tables[0]["estimate"].tolist() != pytest.approx(tables[1]["estimate"].tolist(), rel=1e-3)


def test_the_last_value_is_as_late_as_the_target(corpus, regression_alone):
    """The index errs by about two months' change, so it wins only with a late target."""
    wave = np.sin(np.arange(120) / 4)
    hits = (14 + 12 * wave).round().astype(int)
    target = pd.Series(wave + 0.45 * np.sin(np.arange(120) / 2.3), MONTHS, name="wave")
    counts = pd.DataFrame({"period": MONTHS, "selected": hits, "total": 28})
    found, given = (
        sqlsel.evaluate(corpus, "wage", target, sign="any"),
        {"as_of": "2009-12-31"},
    )
    with pytest.warns(SqlselWarning, match="1 month ahead .* as the target's last value did"):
        found.nowcast(counts, target, **given)
    assert found.nowcast(counts, target, delay=4, **given).warnings == ()


@pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
def test_only_an_index_that_tracked_can_stop_tracking(corpus, run):
    quiet = NOISY.mask(MONTHS >= "2007-06", 3.0)
    unrelated = [noise(seed).cumsum() if seed % 2 else noise(seed) for seed in range(10, 30)]
    for target in (quiet, *unrelated):
        assert not any(
            "stopped tracking" in one for one in run.nowcast(corpus, target[:119].rename("rate")).warnings
        )


def test_scales_from_later_text_are_no_true_replay(corpus):
    found = sqlsel.evaluate(corpus, "wage", NOISY, index="standardized", base="2007:2008")
    with pytest.warns(SqlselWarning, match="scales from text up to 2008-12-31, so this is no true replay"):
        found.nowcast(corpus, NOISY, as_of="2006-06-30")
    assert found.nowcast(corpus, NOISY, as_of="2009-06-30").warnings == ()


def test_another_series_is_not_taken_for_the_runs_target(corpus, run, tmp_path):
    revised = (NOISY + noise(3) / 50)[:119].rename("rate, revised")
    assert len(run.nowcast(corpus, revised).table) == 1
    with pytest.raises(SqlselError, match=r"neither its name nor its values.*rate=FILE"):
        run.nowcast(corpus, other := (NOISY + noise(3))[:119].rename("other"))
    other.rename_axis("date").to_csv(tmp_path / "other.csv")
    assert len(run.nowcast(corpus, f"rate={tmp_path / 'other.csv'}").table) == 1


def test_a_level_that_the_past_errors_cannot_vouch_for_is_refused(corpus, run):
    with pytest.raises(SqlselError, match="too few for an interval of 99%") as caught:
        run.nowcast(corpus, NOISY[:119], as_of="2005-06-30", level=0.99)
    most = float(str(caught.value).split("level=")[1][:4])
    wide, narrow = (run.nowcast(corpus, NOISY[:119], as_of="2005-06-30", level=x).table for x in (most, 0.9))
    assert 0.9 < most < 0.99 and wide["upper"][0] > narrow["upper"][0]
