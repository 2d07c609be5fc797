import re
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import t

import sqlsel
from benchmarks import bands
from sqlsel.publishing import drivers, noise
from sqlsel.publishing.quotations import sides
from sqlsel.publishing.series import Series
from tests.inspection.news import ingest, news

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
LEXICON = {"crop": 1, "loan": -2, "bank vault": 3}


def series_of(corpus, query, **settings):
    return Series("x", "X", corpus.define(query, **settings).build().resolved(corpus.store), {}, corpus.store)


def briefing(folder="out"):
    page = Path(folder, "briefing.html").read_text(encoding="utf-8").partition("<script")[0]
    return " ".join(unescape(re.sub("<.*?>", " ", page.partition("<main>")[2])).split())


def of_counts(tmp_path, counts):
    """Give each month from January 2000 ten articles, of which so many mention wages."""
    months = pd.date_range("2000-01", periods=len(counts), freq="MS")
    rows = [
        {"date": month, "text": f"{'Wages' if at < count else 'Crops'} matter in town {at} of {month:%B %Y}."}
        for month, count in zip(months, counts, strict=True)
        for at in range(10)
    ]
    return ingest(tmp_path / "counts.duckdb", pd.DataFrame(rows))


def test_a_case_worked_by_hand(tmp_path):
    """Each month's mean has a variance of p(1 - p) / 9, and the two have 18 degrees of freedom."""
    corpus = of_counts(tmp_path, [9, 3, 10, 4, 4, 4, 4, 4, 4, 4, 4, 4, 2, 8])
    found = sqlsel.release(corpus, {"wages": corpus.define("wage")}, out=tmp_path / "out")
    margin = t.ppf(0.95, 18) * (2 * 0.16 / 9) ** 0.5
    row = found.readings.iloc[0]
    assert (row["value"], row["change"], row["year_change"]) == pytest.approx((0.8, 0.6, 0.5))
    assert (row["change_lower"], row["change_upper"]) == pytest.approx((0.6 - margin, 0.6 + margin))
    for sentence in (
        "The share of articles that mention wages.",
        "In February 2001 the index stands at 80.0%, up 60.0 points from January 2001, which is beyond",
        "The 90% band of that change runs from +27.3 to +92.7 points.",
        "Over a year it is up 50.0 points from February 2000",
        "It is the 3rd highest of 14 readings since January 2000, and the highest since March 2000.",
        "In February 2001, 8 of 10 articles mention wages.",
        "In January 2001, 2 of 10 articles mention wages.",
    ):
        assert sentence in briefing(tmp_path / "out")


@pytest.mark.parametrize(
    ("counts", "sentence"),
    [
        ([4], "provisionally, stands at 40.0%."),
        ([0, 0, 0], "unchanged from February 2000. Sampling noise cannot"),
    ],
)
def test_a_first_reading_and_an_empty_one_have_a_briefing(tmp_path, counts, sentence):
    corpus = of_counts(tmp_path, counts)
    sqlsel.release(corpus, {"wages": corpus.define("wage")}, out=tmp_path / "out")
    assert sentence in briefing(tmp_path / "out")


def test_passages_of_one_article_count_as_one_draw(tmp_path):
    """With articles of one length, the standard error is statsmodels' with clusters."""
    random = np.random.default_rng(0)
    hits = random.random((2, 12, 6)) < random.random((2, 12, 1))
    rows = [
        {"date": f"2000-0{month + 1}-01", "text": " ".join(np.where(one, "Wages rose.", "Crops grew."))}
        for month in range(2)
        for one in hits[month]
    ]
    series = series_of(
        ingest(tmp_path / "p.duckdb", pd.DataFrame(rows).reset_index(names="id"), passage=1), "wage"
    )
    months = np.eye(2).repeat(72, axis=0)
    clusters = {"groups": np.arange(24).repeat(6), "use_correction": False}
    fit = sm.OLS(hits.ravel() * 1.0, months).fit(cov_type="cluster", cov_kwds=clusters)
    error = (fit.cov_params().trace() * 12 / 11) ** 0.5
    assert noise.margin(noise.articles(series, 0, 1), np.array([-1, 1])) == pytest.approx(
        t.ppf(0.95, 22) * error
    )


def test_one_article_a_period_has_no_band(tmp_path):
    minutes = pd.DataFrame(
        {"date": ["2000-01-01", "2000-02-01"], "text": ["Wages rose. So. So.", "Wages. So."]}
    )
    corpus = ingest(tmp_path / "m.duckdb", minutes, passage=1)
    found = sqlsel.release(corpus, {"wages": corpus.define("wage")}, out=tmp_path / "out")
    assert found.readings["change_lower"].isna().all() and "cannot be measured" in briefing(tmp_path / "out")


@pytest.mark.xdist_group("bands")
@pytest.mark.parametrize("name", ["attention", "half-life of 3"])
def test_the_band_covers_nine_changes_in_ten(simulation, name):
    assert 0.87 <= bands.coverage(*simulation, name) <= 0.93


@pytest.fixture(scope="module")
def simulation(tmp_path_factory):
    return bands.simulated(tmp_path_factory.mktemp("bands") / "b.duckdb", bands.Press(13, 1), 1000, seed=7)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"smooth": 2.5},
        {"minus": "wage OR crop"},
        {"index": "standardized", "smooth": 1},
        {"lexicon": LEXICON, "smooth": 3},
        {"weight": "length(text) - 55", "where": "theme <> 'shop'"},
    ],
    ids=str,
)
def test_terms_and_sources_each_add_up_to_the_index(corpus, settings):
    query = "(inflation OR price OR tractor) AND NOT embargo"
    series, index = series_of(corpus, query, **settings), corpus.index(query, **settings)["index"]
    before, now = series.rows[-2:]
    for table in (drivers.of_terms(series, before, now), drivers.of_sources(series, before, now)):
        assert len(table) > 1 and list(table.sum()) == pytest.approx(list(index[[before, now]]))


def test_a_document_is_split_among_its_terms(corpus):
    series = series_of(corpus, "inflation OR price")
    texts = news()[0].query("'2010-06' < date < '2010-07'")["text"].str.lower()
    has, has_other = texts.str.contains("inflation"), texts.str.contains("price")
    found = drivers.of_terms(series, *series.rows[-2:]).loc[0, "now"]
    assert found["inflation"] == pytest.approx((has / (1 + has_other)).mean())


def test_the_largest_drivers_keep_the_total():
    table = drivers.largest(pd.DataFrame({"before": 1.0, "now": range(-4, 6)}, list("abcdefghij")))
    assert list(table.index) == [*"abcdij", "4 others", "Total"]
    assert table["change"][:-1].sum() == table["change"]["Total"] == -5


def test_quotations_are_whole_plain_sentences_of_each_side(tmp_path):
    texts = {
        "A": "Dr. Smith came. Wages rose 2.5% at Acme Inc. in March, he said. Crops grew.",
        "B": "Firms expect wages to rise.",
        "C": 'It rained. "Wages fell sharply!" Sales rose.',
        "D": "Wages rose here. Wages fell there.",
        "E": "Wages did not rise.",
    }
    table = pd.DataFrame({"date": "2000-01-01", "source": list(texts), "text": list(texts.values())})
    series = series_of(ingest(tmp_path / "q.duckdb", table), "wage", index="direction")
    rising, falling = sides(series, None, 0, text=True)
    assert rising.sentence == "In January 2000, 3 of 5 articles say wages are rising."
    assert ["".join(quote.pieces) for quote in rising.quotes] == [
        "Wages rose 2.5% at Acme Inc. in March, he said.",
        "Firms expect wages to rise.",
        "Wages rose here.",
    ]
    assert [(quote.source, quote.pieces) for quote in falling.quotes] == [
        ("C", ['"', "Wages", " ", "fell", ' sharply!"']),
        ("D", ["", "Wages", " ", "fell", " there."]),
    ]


def test_a_quotation_shows_each_list_and_the_lexicons_words_of_its_side(tmp_path):
    table = pd.DataFrame(
        {"date": "2000-01-01", "text": ["Wages matter. So. The crop is in.", "Wages and a loan."]}
    )
    series = series_of(ingest(tmp_path / "q.duckdb", table), "wage", lexicon=LEXICON)
    above, below = (side.quotes[0].pieces for side in sides(series, None, 0, text=True))
    assert "".join(above) == "Wages matter. … The crop is in." and below[1::2] == ["Wages", "loan"]


def test_a_runs_nowcast_uses_the_series_that_it_holds_or_newer_ones(corpus):
    target = news()[1].rename("pressure")
    control = pd.Series(np.random.default_rng(0).normal(size=len(target)), target.index, name="oil")
    run = sqlsel.evaluate(corpus, "prices.toml", target[:"2010-04"], controls=[control], out="run")

    def estimate(known):
        table = run.nowcast(corpus, known, controls=[control]).table
        return f"pressure for June 2010 is {table['estimate'].iloc[-1]:.3f}"

    sqlsel.release(corpus, "run", out="out")
    assert estimate(target[:"2010-04"]) in briefing() and run.record.verdict[0] in briefing()
    sqlsel.release(corpus, {"run": run}, out="out", targets=target[:"2010-05"])
    assert estimate(target[:"2010-05"]) in briefing() and "for May 2010." in briefing()
    with pytest.raises(sqlsel.SqlselError, match="knew pressure up to 2010-05-01"):
        sqlsel.release(corpus, "run", out="out")
    sqlsel.release(corpus, "run", out="out", targets=target)
    assert "nothing to nowcast" in briefing()
    with pytest.raises(sqlsel.SqlselError, match=r"control or regime called gas\. Theirs are oil"):
        sqlsel.release(corpus, "run", out="out", controls={"gas": control})
    Path("run/target-history.csv").unlink()
    with pytest.warns(sqlsel.SqlselWarning, match=r"run has no nowcast.*targets"):
        sqlsel.release(corpus, "run", out="other")


def test_a_weighted_index_says_so_in_its_sentence(corpus):
    assert (
        "each counts as its value of length(text)" in corpus.define("wage", weight="length(text)").description
    )


def test_one_document_is_never_beyond_noise_even_from_the_only_source_that_has_any(tmp_path):
    rows = [
        {"date": month, "source": f"s{at}", "text": "Wages." if not at and number % 2 else "Crops."}
        for number, month in enumerate(pd.date_range("2000-01", periods=24, freq="MS"))
        for at in range(13)
    ]
    corpus = ingest(tmp_path / "r.duckdb", pd.DataFrame(rows).reset_index(names="id"))
    row = sqlsel.release(corpus, {"wages": corpus.define("wage")}, out=tmp_path / "out").readings.iloc[0]
    assert row["change_lower"] < 0 < row["change"]
