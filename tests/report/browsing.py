"""Pages in headless Chromium."""

import base64
import calendar
import shutil
from contextlib import contextmanager
from xml.etree import ElementTree

import pandas as pd
import pypdfium2
import pytest

TICKS = {*map(str, range(1960, 2030)), *calendar.month_abbr[1:]}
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
def opened(browser, file, width=1280):
    """Give the page; it must raise no error, ask for nothing, and fit the window."""
    page, problems, requests = browser.new_page(viewport={"width": width, "height": 800}), [], []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(file.as_uri())
    yield page
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    page.close()
    assert problems == []
    assert [url for url in requests if not url.startswith("data:")] == [file.as_uri()]


def click_month(page, month, panel=0, chart=0):
    """Click where the picture's own axis puts a month, which checks that the script agrees with it.

    `panel` counts those that have dates under them. The click's place across the page is returned.
    """
    image = page.locator(".chart img").nth(chart)
    svg = ElementTree.fromstring(
        base64.b64decode(image.evaluate("image => image.currentSrc").partition(",")[2])
    )
    axes = [
        [
            (t.text, float(t.get("x")), float(t.get("y")))
            for t in axis.findall(".//{*}text")
            if t.text in TICKS
        ]
        for axis in svg.findall(".//{*}g")
        if axis.get("id", "").startswith("matplotlib.axis")
    ]
    ticks = [one for one in axes if one][panel]
    at, *later = (at for at, (text, *_) in enumerate(ticks) if text.isdigit())
    (year, left, y), (name, right, _) = ticks[at], ticks[later[-1] if later else at + 1]
    first, last = pd.Timestamp(year), pd.Timestamp(name if name.isdigit() else f"{name} {year}")
    x = left + (right - left) * ((pd.Timestamp(month) - first) / (last - first))
    box = image.bounding_box()
    scale = box["width"] / float(svg.get("viewBox").split()[2])
    across = round(box["x"] + x * scale)  # a click is cut to a whole pixel
    image.click(position={"x": across - box["x"] + 0.01, "y": (y - 25) * scale})
    return across


def listed(page, chart=0):
    items = page.locator(".documents").nth(chart).locator("li")
    return items.evaluate_all("items => items.map(item => +item.dataset.doc)")


def by_sql(corpus, month, *tokens):
    sql = f"SELECT DISTINCT doc FROM doc_tokens WHERE month = '{month}-01' AND token IN {tokens} ORDER BY doc"
    return [doc for (doc,) in corpus.connection.execute(sql).fetchall()]


def in_view(element):
    """Return the share of an element's height that is in the window."""
    box = element.bounding_box()
    return (min(box["y"] + box["height"], 800) - max(box["y"], 0)) / box["height"]


def cut_cells(page):
    """Unfold every table, and list the cells that cannot be read whole without scrolling sideways."""
    page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    return page.locator("td:visible, th:visible").evaluate_all(
        """cells => cells.filter(cell => cell.scrollWidth > cell.clientWidth + 1
            || cell.getBoundingClientRect().right > cell.closest('.scroll').getBoundingClientRect().right + 1
        ).map(cell => cell.textContent)"""
    )


def printed(page):
    """Return the text of each page of A4 without its spaces, and whether the marks' yellow is on any."""
    pages = list(pypdfium2.PdfDocument(page.pdf(format="A4")))
    is_marked = any(
        (one.render(rev_byteorder=True).to_numpy()[..., :3] == (255, 233, 168)).all(-1).any() for one in pages
    )
    return ["".join(one.get_textpage().get_text_range().split()) for one in pages], is_marked


def unprinted_rows(page, texts):
    """List the short rows that the printed `texts` lack, though they are not for the screen alone."""
    rows = page.locator("tbody tr:not(.on-screen)").all_text_contents()
    rows = ["".join(row.split()) for row in rows]
    assert rows
    return [row for row in rows if len(row) < 45 and row not in "".join(texts)]
