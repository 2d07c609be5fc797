"""The trailing mean, against pandas."""

import numpy as np
import pytest

import sqlsel
from sqlsel import SqlselError
from sqlsel.indices import kernels, smoothing
from tests.search.moves import moving_articles

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
STEPS = {"day": "D", "week": "W-MON", "month": "MS", "quarter": "QS", "year": "YS"}
KINDS = [
    {},
    {"minus": "discount"},
    {"index": "direction"},
    {"index": "standardized"},
    {"lexicon": {"rose": 1, "fell": -2}},
]


def trailing(table, half_life, frequency="month"):
    series = table.set_index("period")["index"]
    return series.asfreq(STEPS[frequency]).ewm(halflife=half_life).mean()[series.index].where(series.notna())


@pytest.fixture(scope="module")
def gappy(tmp_path_factory):
    """Every third month has no articles, and one source starts late."""
    articles, cycles = moving_articles()
    is_late = (articles["source"] == "Paper 1") & (articles["date"] < "2001")
    kept = articles[(articles["date"].dt.month % 3 > 0) & ~is_late & (articles.index % 4 < 2)]
    with sqlsel.ingest(tmp_path_factory.mktemp("gappy") / "store", kept) as corpus:
        yield corpus, cycles["prices"]


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_any_kind_is_smoothed_over_calendar_time_and_before_its_transform(gappy, kind):
    corpus, target = gappy
    wanted = trailing(corpus.index("price", **kind), 2.5)
    assert corpus.index("price", smooth=2.5, **kind)["index"].tolist() == pytest.approx(
        wanted.tolist(), nan_ok=True
    )
    if kind.get("index") != "standardized" and "lexicon" not in kind:
        result = sqlsel.evaluate(
            corpus, "price", target, smooth=2.5, start="2002", index_transform="diff", **kind
        )
        assert result.series["index"].tolist() == pytest.approx(wanted.diff()["2002":].tolist())


@pytest.mark.parametrize("frequency", STEPS)
@pytest.mark.parametrize("kind", KINDS[:2], ids=str)
def test_the_sql_gives_the_same_mean(gappy, frequency, kind):
    corpus, settings = gappy[0], {"frequency": frequency, **kind}
    wanted = trailing(corpus.index("price", **settings), 3, frequency)
    found = corpus.connection.sql(corpus.sql("price", smooth=3, **settings)).df()
    assert found["index"].tolist() == pytest.approx(wanted.tolist())


def test_by_source_each_is_smoothed_alone(gappy):
    corpus = gappy[0]
    plain, sql = corpus.index("price", by_source=True), corpus.sql("price", by_source=True, smooth=1)
    for table in (corpus.index("price", by_source=True, smooth=1), corpus.connection.sql(sql).df()):
        for source, rows in table.groupby("source"):
            assert rows["index"].tolist() == pytest.approx(
                trailing(plain[plain["source"] == source], 1).tolist()
            )


def test_a_run_carries_it_to_counts_nowcasts_and_benchmarks(gappy, regression_alone):
    corpus, target = gappy
    run, counts = sqlsel.evaluate(corpus, "shortage", target, smooth=2), corpus.index("shortage")
    wanted = trailing(counts, 2)
    for table in (
        corpus.index(run),
        sqlsel.from_counts(counts, smooth=2),
        sqlsel.from_counts(counts, run=run),
    ):
        assert table["index"].tolist() == pytest.approx(wanted.tolist())
    assert corpus.index(run, smooth=0).equals(counts)
    known = target[wanted.index[:-1]]
    estimate = np.polyval(np.polyfit(wanted[:-1], known, 1), wanted.iloc[-1])
    for source in (corpus, counts):
        assert run.nowcast(source, known).table["estimate"].iloc[-1] == pytest.approx(estimate, abs=0.02)
    rival = sqlsel.evaluate(corpus, "fuel", target, benchmarks=[run], sign="any").record.benchmarks[0]
    assert rival.rmse == run.record.rmse
    with pytest.raises(SqlselError, match="10 months"):
        sqlsel.from_counts(counts[-2:], run=run)
    with pytest.raises(SqlselError, match="does not change which documents"):
        corpus.articles("price", smooth=2)


def test_a_search_fits_the_smoothed_index(gappy):
    corpus = gappy[0]
    target = trailing(corpus.index("discount OR shortage"), 4)
    result = sqlsel.optimize(corpus, target, smooth=4, start="2003", method="guided", placebos=0, ensemble=0)
    assert result.query == "discount OR shortage" and result.rmse["test"] < 1e-8
    assert result.record.search.held_out_r2 == pytest.approx(1)


def test_the_kernel_equals_its_twin():
    rng = np.random.default_rng(0)
    values, keeps = np.where(rng.random((30, 20)) < 0.2, np.nan, rng.normal(size=(30, 20))), rng.random(30)
    np.testing.assert_allclose(kernels.trailing_means(values, keeps), smoothing.trailing_means(values, keeps))
