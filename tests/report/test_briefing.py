"""The briefing in a browser."""

import pandas as pd
import pytest

import sqlsel
from tests.inspection.news import MARKUP, PEAK, ingest, news
from tests.report.browsing import (
    by_sql,
    click_month,
    cut_cells,
    in_view,
    listed,
    opened,
    printed,
    unprinted_rows,
)

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")


@pytest.fixture(scope="module")
def briefings(corpus, result, tmp_path_factory):
    """One of a single index, and one of that and a run."""
    folder = tmp_path_factory.mktemp("briefings")
    wages = corpus.define("wage", title="Wages", categories={"farms": "crop OR wheat", "banks": "loan"})
    sqlsel.release(corpus, wages, out=folder / "one")
    sqlsel.release(corpus, {"wages": wages, "prices": result}, out=folder / "two")
    return folder / "one/briefing.html", folder / "two/briefing.html"


@pytest.mark.parametrize("width", [1280, 390])
def test_the_first_screen_has_the_definition_the_reading_and_the_chart(browser, briefings, width):
    with opened(browser, briefings[0], width) as page:
        assert page.inner_text("h1") == "Wages: December 2010"
        assert page.inner_text(".counted") == "The share of articles that mention wages."
        assert in_view(page.locator(".lead")) == in_view(page.locator(".chart")) == 1
    with opened(browser, briefings[1], width) as page:
        assert in_view(page.locator(".overview").first) == in_view(page.locator(".lead").first) == 1
        assert cut_cells(page) == []


@pytest.mark.parametrize("width", [1280, 390])
def test_a_click_in_either_panel_of_any_chart_brings_its_documents_into_view(
    browser, corpus, briefings, width
):
    with opened(browser, briefings[1], width) as page:
        click_month(page, "2006-03")
        assert listed(page) == by_sql(corpus, "2006-03", "wage") != []
        click_month(page, "2010-03", panel=1, chart=1)
        assert listed(page, 1) == by_sql(corpus, "2010-03", "inflation", "price")
        assert page.locator(".values").last.inner_text() == f"Index {len(listed(page, 1)) / 16:.1%}"
        assert in_view(page.locator(".documents").last) == in_view(page.locator(".values").last) == 1
        assert page.locator(".chosen").last.locator("div").count() == 2


def test_it_prints_with_every_table_and_the_marks(browser, briefings):
    with opened(browser, briefings[1]) as page:
        texts, is_marked = printed(page)
        assert len(texts) <= 4 and is_marked and unprinted_rows(page, texts) == []


def test_markup_shows_as_text(browser, tmp_path):
    articles = news()[0]
    corpus = ingest(tmp_path / "n.duckdb", articles[articles["date"] < f"{PEAK}-32"])
    saved = corpus.define("price", title=MARKUP, description=MARKUP, where=f"source <> '{MARKUP}x'")
    sqlsel.release(corpus, {"=1+1": saved, "b": corpus.define("kbd", title=f"<r>{MARKUP}</r>")}, out=tmp_path)
    with opened(browser, tmp_path / "briefing.html", 390) as page:
        assert cut_cells(page) == []
        page.locator("select").last.select_option(f"{PEAK}-01")
        stored = MARKUP.removesuffix(" &amp;")
        for place in (".overview", "h2", ".counted", "blockquote", ".drivers", ".documents", "nav"):
            assert any(stored in text for text in page.locator(place).all_inner_texts()), place
        assert page.locator("img[src=x], image, kbd").count() == 0
    assert pd.read_csv(tmp_path / "indices.csv")["name"][0] == "'=1+1"
    about = pd.read_excel(tmp_path / "indices.xlsx", "Definitions", engine="openpyxl")
    assert about["Name"][0] == "=1+1" and about["Title"][1].strip() == f"<r>{MARKUP}</r>"
