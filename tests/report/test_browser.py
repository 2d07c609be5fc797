"""The report in headless Chromium."""

import base64
import calendar
import shutil
from contextlib import contextmanager
from xml.etree import ElementTree

import pandas as pd
import pytest

import sqlsel
from tests.inspection.news import MARKUP, PEAK, news

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")
TICKS = {*map(str, range(1990, 2030)), *calendar.month_abbr[1:]}
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not program:
        pytest.skip("put Chromium on the PATH to run this test")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=_QUIET)


@contextmanager
def opened(browser, folder, width=1100):
    """Give the report's page; it must raise no error, ask for nothing, and fit the window."""
    page, problems, requests = browser.new_page(viewport={"width": width, "height": 800}), [], []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(error))
    page.on("request", lambda request: requests.append(request.url))
    address = (folder / "report.html").as_uri()
    page.goto(address)
    yield page
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    page.close()
    assert problems == []
    assert [url for url in requests if not url.startswith("data:")] == [address]


def click_month(page, month, in_test_panel=False):
    """Click where the picture's own axis puts a month, which checks that the script agrees with it."""
    image = page.locator("#chart img")
    svg = ElementTree.fromstring(
        base64.b64decode(image.evaluate("image => image.currentSrc").partition(",")[2])
    )
    texts = svg.iter("{http://www.w3.org/2000/svg}text")
    labels = [(t.text, float(t.get("x")), float(t.get("y"))) for t in texts if t.text in TICKS]
    rows = sorted({round(y) for text, _, y in labels if text.isdigit()})
    row = rows[in_test_panel]
    ticks = [(text, x) for text, x, y in labels if abs(y - row) < 1]
    at, *later = (at for at, (text, _) in enumerate(ticks) if text.isdigit())
    (year, left), (name, right) = ticks[at], ticks[later[-1] if later else at + 1]
    first, last = pd.Timestamp(year), pd.Timestamp(name if name.isdigit() else f"{name} {year}")
    x = left + (right - left) * ((pd.Timestamp(month) - first) / (last - first))
    box = image.bounding_box()
    scale = box["width"] / float(svg.get("viewBox").split()[2])
    across = round(box["x"] + x * scale) - box["x"] + 0.01  # a click is cut to a whole pixel
    image.click(position={"x": across, "y": (row - 40) * scale if in_test_panel else 80})


def listed(page):
    return page.locator("#documents li").evaluate_all("items => items.map(item => +item.dataset.doc)")


def by_sql(corpus, month, *tokens):
    sql = f"SELECT DISTINCT doc FROM doc_tokens WHERE month = '{month}-01' AND token IN {tokens} ORDER BY doc"
    return [doc for (doc,) in corpus.connection.execute(sql).fetchall()]


@pytest.mark.parametrize("width", [1100, 375])
def test_clicking_a_month_shows_what_sql_selects(browser, corpus, folder, width):
    with opened(browser, folder, width) as page:
        for month in ("2005-02", "2010-11"):
            click_month(page, month)
            assert listed(page) == by_sql(corpus, month, "inflation", "price") != []
            assert {mark.lower() for mark in page.locator("mark").all_inner_texts()} <= {
                "inflation",
                "prices",
            }
            assert page.locator("#documents li:has(mark)").count() == len(listed(page))
        page.keyboard.press("ArrowLeft")
        assert listed(page) == by_sql(corpus, "2010-10", "inflation", "price")
        click_month(page, "2010-03", in_test_panel=True)
        assert listed(page) == by_sql(corpus, "2010-03", "inflation", "price")


def test_markup_shows_as_text(browser, folder):
    with opened(browser, folder) as page:
        click_month(page, PEAK)
        about, title, text = page.locator("#documents li").first.locator("p").all_inner_texts()
        stored = MARKUP.removesuffix(" &amp;")
        assert all(stored in shown for shown in (about, title, text, page.inner_text("h1"), page.title()))
        assert page.locator("img[src=x], h1 *, #documents b").count() == 0


def test_copy_puts_the_query_on_the_clipboard(browser, corpus, result, folder):
    with opened(browser, folder) as page:
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        page.locator(".code", has_text="DuckDB, on the store").get_by_role("button").click()
        page.get_by_text("Copied").wait_for()
        assert page.evaluate("navigator.clipboard.readText()") == f"{result.sql};"


def test_a_capped_month_says_so_and_its_sql_gives_the_rest_at_a_horizon(
    browser, corpus, tmp_path, monkeypatch
):
    monkeypatch.setattr("sqlsel.report.excerpts.DOCUMENTS", 140)
    sqlsel.evaluate(corpus, "inflation OR price", news()[1], horizon=2).save(tmp_path)
    with opened(browser, tmp_path) as page:
        click_month(page, "2008-12")
        every = by_sql(corpus, PEAK, "inflation", "price")
        assert len(listed(page)) == 2 and set(listed(page)) < set(every)
        assert f"October 2008: the query selects {len(every)} of 16" in page.inner_text("#count")
        assert "at most 2 documents a month" in page.inner_text("#reader")
        assert [
            row[0] for row in corpus.connection.execute(page.text_content("#period-sql")).fetchall()
        ] == every


def test_a_report_without_its_store_still_works(browser, result, tmp_path):
    stamp = result.record.corpus.model_copy(update={"path": str(tmp_path / "gone.duckdb")})
    record = result.record.model_copy(update={"corpus": stamp})
    sqlsel.Result(record, result.series, result.models, result.sql).save(tmp_path)
    with opened(browser, tmp_path) as page:
        click_month(page, PEAK)
        assert "gone.duckdb was not found" in page.inner_text("#notice")
        assert listed(page) == []


def test_the_beige_book(browser, beige_book, real_data, tmp_path):
    corpus = beige_book
    sqlsel.evaluate(corpus, "inflation OR inflationary", real_data / "targets/MICH.csv", out=tmp_path / "run")
    assert (tmp_path / "run/report.html").stat().st_size < 4e6
    with opened(browser, tmp_path / "run") as page:
        for month in ("1980-03", "2008-07"):
            click_month(page, month)
            assert listed(page) == by_sql(corpus, month, "inflation", "inflationary") != []
