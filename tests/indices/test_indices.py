import numpy as np
import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError, SqlselWarning
from sqlsel.indices import formulas, kernels

MONTHS = ["2000-01-01", "2000-02-01", "2000-03-01", "2000-04-01"]


def counts(**sources):
    return pd.DataFrame(
        {"period": month, "source": source, "selected": selected, "total": 100}
        for source, series in sources.items()
        for month, selected in zip(MONTHS, series, strict=True)
        if selected is not None
    )


def test_standardization_matches_a_case_worked_by_hand():
    # In the base window A's deviation is 10 and B's is 2, so they become 1, 2, 3, 8 and 3, 1, 2, nothing.
    # Their means are 2, 1.5, 2.5 and 8, which average 2 in the base window.
    table = sqlsel.from_counts(
        counts(A=[10, 20, 30, 80], B=[6, 2, 4, None]), index="standardized", base="2000-01:2000-03"
    )
    assert table["index"].tolist() == pytest.approx([100, 75, 125, 400])


@pytest.mark.parametrize("seed", range(5))
def test_the_compiled_standardization_matches_numpy(seed):
    rng = np.random.default_rng(seed)
    totals = rng.integers(50, size=(12, 4)) * (rng.random((12, 4)) < 0.6)
    selected = rng.binomial(totals[:, :, None], np.linspace(0, 1, 30) ** 4).astype(np.int32)
    base = np.arange(12) < 3 + 2 * seed
    expected = formulas.standardized(selected, totals, base)
    np.testing.assert_allclose(kernels.standardized(selected, totals, base), expected)


def test_a_source_that_never_varies_is_left_out_aloud():
    with pytest.warns(SqlselWarning, match="base window: B"):
        table = sqlsel.from_counts(
            counts(A=[10, 20, 30, 20], B=[5, 5, 5, 5]), index="standardized", base="2000:2000"
        )
    assert table["index"].tolist() == pytest.approx([50, 100, 150, 100])


def test_counts_that_would_be_added_twice_or_to_the_wrong_month_are_refused():
    monthly = counts(A=[1, 2, 3, 4])
    with pytest.raises(SqlselError, match="may be their sum"):
        sqlsel.from_counts([monthly, monthly.drop(columns="source")])
    quarterly = monthly.assign(source="B", period=pd.date_range("2000", periods=4, freq="QS").astype(str))
    with pytest.raises(SqlselError, match="by quarter"):
        sqlsel.from_counts([monthly, quarterly], frequency="month")


def test_counts_are_summed_to_longer_periods_and_never_split():
    with pytest.warns(SqlselWarning, match="summed to each quarter"):
        table = sqlsel.from_counts(counts(A=[10, 20, 30, 80]), frequency="quarter")
    assert table["index"].tolist() == [0.2, 0.8]
    with pytest.raises(SqlselError, match="cannot be split"):
        sqlsel.from_counts(counts(A=[10, 20, 30, 80]), frequency="week")


@pytest.mark.parametrize(("kind", "base"), [("attention", None), ("standardized", "2000:2009")])
def test_the_corpus_own_counts_give_its_index_exactly(news, tmp_path, kind, base):
    news.index("inflation OR wage", by_source=True).to_csv(tmp_path / "counts.csv", index=False)
    rebuilt = sqlsel.from_counts(tmp_path / "counts.csv", index=kind, base=base)
    pd.testing.assert_frame_equal(rebuilt, news.index("inflation OR wage", index=kind), check_exact=True)


def test_the_content_index_matches_a_case_worked_by_hand(tmp_path):
    articles = pd.DataFrame(
        [
            ("2000-01-05", "The bank made losses, and a loss is bad."),  # -1 once, and -2
            ("2000-01-09", "The bank made a gain in the long run."),  # 1, and 0.5
            ("2000-01-10", "The bank is open."),  # 0
            ("2000-01-11", "The shop made a gain."),  # not selected
            ("2000-02-01", "The shop is bad."),  # February selects nothing
            ("2000-04-01", "A gain for the bank."),
        ],
        columns=["date", "text"],
    )
    lexicon = {"LOSS": -1, "LOSSES": -1, "BAD": -2, "GAIN": 1, "long run": 0.5, "unseen": 9}
    with (
        sqlsel.ingest(tmp_path / "c.duckdb", articles) as corpus,
        pytest.warns(SqlselWarning, match="missing"),
    ):
        table = corpus.index("bank", lexicon=lexicon)
    assert table["period"].dt.month.tolist() == [1, 2, 4]
    np.testing.assert_allclose(table["index"], [-0.5, np.nan, 1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"index": "content"}, "`lexicon"),
        ({"base": "2000:2001"}, "`base` applies only"),
        ({"index": "standardized", "base": "1900:1901"}, "Widen `base"),
        ({"index": "standardized", "base": "2000"}, "first and last period"),
        ({"frequency": "decade"}, "length of period"),
        ({"lexicon": {"zzz": 1}}, "No word of the lexicon"),
    ],
)
def test_options_that_cannot_be_honoured_are_refused(news, options, message):
    with pytest.raises(SqlselError, match=message):
        news.index("inflation", **options)
