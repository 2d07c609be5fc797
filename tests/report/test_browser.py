"""The report in a browser."""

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
REPORT = "report.html"


@pytest.mark.parametrize("width", [1280, 390])
def test_the_first_screen_has_what_is_counted_the_verdict_and_the_chart(browser, result, folder, width):
    with opened(browser, folder / REPORT, width) as page:
        assert page.inner_text(".counted") == "The share of articles that mention inflation or prices."
        assert page.inner_text(".lead") == result.record.verdict[0]
        assert in_view(page.locator(".lead")) == 1
        assert in_view(page.locator(".chart")) >= (1 if width > 600 else 0.5)
        assert cut_cells(page) == []
        page.get_by_role("link", name="Run it elsewhere").click()
        assert in_view(page.locator("#exports h2")) == 1


@pytest.mark.parametrize("width", [1280, 390])
def test_clicking_a_month_shows_what_sql_selects(browser, corpus, folder, width):
    with opened(browser, folder / REPORT, width) as page:
        for month in ("2005-02", "2010-11"):
            click_month(page, month)
            assert listed(page) == by_sql(corpus, month, "inflation", "price") != []
            assert {mark.lower() for mark in page.locator("mark").all_inner_texts()} <= {
                "inflation",
                "prices",
            }
            assert page.locator(".documents li:has(mark)").count() == len(listed(page))
        page.keyboard.press("ArrowLeft")
        assert listed(page) == by_sql(corpus, "2010-10", "inflation", "price")
        across = click_month(page, "2010-03", panel=1)
        assert listed(page) == by_sql(corpus, "2010-03", "inflation", "price")
        lines = [line.bounding_box() for line in page.locator(".chosen div").all()]
        assert len(lines) == 3 and lines[2]["x"] <= across <= lines[2]["x"] + lines[2]["width"]
        assert in_view(page.locator(".values")) == 1 and in_view(page.locator(".documents")) == 1
        assert page.inner_text(".values").startswith(f"Index {len(listed(page)) / 16:.4g} ")


def test_markup_shows_as_text(browser, folder):
    with opened(browser, folder / REPORT) as page:
        click_month(page, PEAK)
        about, title, text = page.locator(".documents li").first.locator("p").all_inner_texts()
        stored = MARKUP.removesuffix(" &amp;")
        assert all(stored in shown for shown in (about, title, text, page.inner_text("h1"), page.title()))
        assert page.locator("img[src=x], h1 *, .documents b").count() == 0


def test_copy_puts_the_query_on_the_clipboard(browser, corpus, result, folder):
    with opened(browser, folder / REPORT) as page:
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        page.locator(".code", has_text="DuckDB, on the store").get_by_role("button").click()
        page.get_by_text("Copied").wait_for()
        assert page.evaluate("navigator.clipboard.readText()") == f"{result.sql};"


def test_a_capped_month_says_so_and_its_sql_gives_the_rest_at_a_horizon(
    browser, corpus, tmp_path, monkeypatch
):
    monkeypatch.setattr("sqlsel.report.excerpts.DOCUMENTS", 140)
    sqlsel.evaluate(corpus, "inflation OR price", news()[1], horizon=2).save(tmp_path)
    with opened(browser, tmp_path / REPORT) as page:
        click_month(page, "2008-12")
        every = by_sql(corpus, PEAK, "inflation", "price")
        assert len(listed(page)) == 2 and set(listed(page)) < set(every)
        assert page.inner_text(".count") == (
            f"October 2008: of 16 articles, the query selects {len(every)}. Here are 2, drawn at random."
        )
        assert [
            row[0] for row in corpus.connection.execute(page.text_content(".reader pre")).fetchall()
        ] == every


def test_a_report_without_its_store_still_works(browser, result, tmp_path):
    stamp = result.record.corpus.model_copy(update={"path": str(tmp_path / "gone.duckdb")})
    record = result.record.model_copy(update={"corpus": stamp})
    sqlsel.Result(record, result.series, result.models, result.sql).save(tmp_path)
    with opened(browser, tmp_path / REPORT) as page:
        click_month(page, PEAK)
        assert "gone.duckdb was not found" in page.inner_text("#notice")
        assert listed(page) == []


def test_the_beige_book(browser, beige_book, real_data, tmp_path):
    corpus = beige_book
    sqlsel.evaluate(corpus, "inflation OR inflationary", real_data / "targets/MICH.csv", out=tmp_path / "run")
    assert (tmp_path / "run/report.html").stat().st_size < 4e6
    with opened(browser, tmp_path / "run" / REPORT) as page:
        for month in ("1980-03", "2008-07"):
            click_month(page, month)
            assert listed(page) == by_sql(corpus, month, "inflation", "inflationary") != []


@pytest.mark.parametrize("near", [None, 2])
def test_a_document_shows_its_sign_and_only_the_words_that_counted(browser, tmp_path, near):
    articles, target = news()
    texts = [
        f"Sales rose. {'It was a quiet week in town. ' * 9}Prices fell. {'So it is. ' * 9}Rents fell.",
        "Prices rose.",
        "Prices rose in the north of the state. Prices fell.",
    ]
    more = pd.DataFrame({"id": list("abc"), "date": "2009-05-28", "text": texts})
    rising = articles.assign(text=articles["text"].str.replace("prices", "prices rose"))
    corpus = ingest(tmp_path / "d.duckdb", pd.concat([rising, more]))
    sqlsel.evaluate(corpus, "price", target, index="direction", near=near, out=tmp_path / "run")
    with opened(browser, tmp_path / "run" / REPORT) as page:
        page.select_option("select", "2009-05-01")
        items = page.locator(".documents li").all()[-3:]
        pulls = [item.locator(".pull").inner_text() for item in items]
        assert pulls == ["Lowers the index", "Raises the index", "Counts both ways"]
        assert items[0].locator("mark").all_inner_texts() == ["Prices", "fell"]


@pytest.mark.parametrize("how", [{"about": "price, inflation, cost"}, {"index": "blend"}], ids=str)
def test_a_real_report_reads_on_both_screens_and_prints_in_few_pages(
    browser, beige_book, real_data, tmp_path, how
):
    target = real_data / "targets/suite/consumer_prices.csv"
    sqlsel.optimize(beige_book, target, benchmarks=["inflation"], out=tmp_path, **how)
    with opened(browser, tmp_path / REPORT, 390) as page:
        assert in_view(page.locator(".lead")) == 1 and cut_cells(page) == []
    with opened(browser, tmp_path / REPORT) as page:
        assert in_view(page.locator(".chart")) == 1
        texts, is_marked = printed(page)
        assert len(texts) <= (8 if "about" in how else 10) and is_marked
        assert unprinted_rows(page, texts) == []
        assert "split into passages" in page.inner_text("#exports")
        assert "the share of #falling." in page.inner_text("#exports")
