"""The workbench, served on this machine, in a browser and by plain requests."""

import io
import json
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pandas as pd
import psutil
import pytest

import sqlsel
from sqlsel.cli import main
from sqlsel.workbench.server import start
from tests.auditing.labelled import articles
from tests.inspection.news import MARKUP, ingest
from tests.report.browsing import browser, by_sql, listed  # noqa: F401

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("workbench") / "news.duckdb"
    marked = pd.DataFrame({"id": ["m"], "date": "2010-01-05", "source": MARKUP, "text": f"Zebra {MARKUP}"})
    ingest(path, articles(1500)).close()
    ingest(path, marked).close()
    return path


@pytest.fixture(autouse=True)
def in_a_folder_with_the_store(stored, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(stored, tmp_path)


@contextmanager
def served(port=0):
    server, link, _ = start("news.duckdb", None, port)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    try:
        yield link
    finally:
        server.shutdown()
        server.server_close()


@pytest.fixture
def context(browser):  # noqa: F811
    """Its pages must raise no error, and ask nothing of another host."""
    with browser.new_context(viewport={"width": 1280, "height": 800}) as context:
        context.set_default_timeout(60_000)
        errors, hosts = [], set()
        context.on("weberror", errors.append)
        context.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
        yield context
    assert errors == [] and hosts - {None} == {"127.0.0.1"}


def ask(link, action, values, **headers):
    address = urlsplit(link)
    usual = {"Content-Type": "application/json", "Token": address.query.removeprefix("token=")}
    connection = HTTPConnection(address.netloc)
    connection.request("POST", f"/{action}", json.dumps(values), usual | headers)
    response = connection.getresponse()
    return response.status, json.load(response)


def typed(page, query):
    with page.expect_response("**/series") as answer:
        page.locator(".typed").last.fill(query)
    return answer.value.json()


def begin(page, coder):
    page.fill("#coder", coder)
    page.keyboard.press("Enter")
    page.wait_for_selector("#labeller")


def label_round(page):
    while page.is_hidden("#notice"):
        page.keyboard.press("1" if page.inner_text("#text").endswith("!") else "0")
    with page.expect_response("**/sheet"):
        page.keyboard.press("Enter")
    page.wait_for_selector("#learn:enabled")


def printed_index(file, capsys):
    capsys.readouterr()
    assert main(["index", "news.duckdb", file]) == 0
    return pd.read_csv(io.StringIO(capsys.readouterr().out))


def test_from_an_empty_page_to_a_saved_index_with_the_same_series(context, capsys):
    with served() as link:
        page = context.new_page()
        page.goto(link)
        assert "AND" in typed(page, "wage AND")["error"]
        page.wait_for_selector(".query .warning")
        drawn = typed(page, "wage OR salary")
        page.wait_for_selector("#words td")
        assert "AND" not in page.text_content(".query .warning")
        assert "mention wage or salary" in page.inner_text("#sentence")
        page.click("#lines", position={"x": 53, "y": 100})
        page.wait_for_selector(".documents mark")
        with sqlsel.open("news.duckdb") as corpus:
            assert listed(page) == by_sql(corpus, "2010-01", "wage", "salary")
            page.click("#elsewhere summary")
            page.select_option("#system", "factiva")
            page.get_by_text(corpus.export("wage OR salary", "factiva"), exact=True).wait_for()
        page.fill("#name", "pay")
        page.keyboard.press("Enter")
        page.get_by_text("Saved as news-workbench/pay.toml").wait_for()
        page.click("#add")
        assert typed(page, "pay.toml")["values"] == drawn["values"]
        page.reload()
        page.locator(".line").nth(1).wait_for(state="attached")
        page.set_viewport_size({"width": 390, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
    table = printed_index("news-workbench/pay.toml", capsys)
    assert list(table["period"]) == drawn["periods"] and list(table["index"]) == pytest.approx(
        drawn["values"]
    )


def test_labels_last_through_a_reload_and_a_restart_and_give_a_saved_index(context, capsys):
    page = context.new_page()
    with served() as link:
        page.goto(link)
        typed(page, "wage")
        page.fill("#concept-name", "pay")
        page.fill("#budget", "80")
        page.click("#learn")
        begin(page, "coder 1")
        label_round(page)
        with page.expect_response("**/label"):
            page.keyboard.press("?")
        page.reload()
        page.get_by_text("coder 1 · document 27 of 50 · 26 labelled").wait_for()
        page.click("#text")
    page.keyboard.press("1")
    page.get_by_text("A label was not kept").wait_for()
    with served(urlsplit(link).port) as link:
        page.goto(link)
        page.get_by_text("26 labelled").wait_for()
        page.click("#text")
        label_round(page)
        label_round(page)
        assert "precision" in page.inner_text("#measures") and "salary" in page.inner_text("#learned")
        page.locator("#terms tr", has=page.get_by_role("cell", name="salary", exact=True)).get_by_text(
            "Ban"
        ).click()
        page.get_by_text("Banned: salary").wait_for()
        with page.expect_response("**/series") as drawn:
            page.click("#draw")
        assert "salary" not in page.locator(".typed").last.input_value()
        values = drawn.value.json()["values"]
    assert list(printed_index("news-workbench/pay/pay.toml", capsys)["index"]) == pytest.approx(values)


def test_two_coders_neither_see_nor_erase_each_others_labels(context):
    sqlsel.learn("news.duckdb", "wage", out="news-workbench/pay")
    with served() as link:
        for coder, keys in (("coder 1", ["1", "1", "1"]), ("coder 2", ["Backspace", "0", "0", "Backspace"])):
            page = context.new_page()
            page.goto(link)
            page.wait_for_selector("#concept-names option", state="attached")
            page.fill("#concept-name", "pay")
            page.click("#learn")
            begin(page, coder)
            with page.expect_response("**/sheet") as sheet:
                page.check("#others")
            assert sheet.value.json()["labels"] == {}
            page.get_by_text("of 25 · 0 labelled").wait_for()
            page.click("#text")
            for key in keys:
                page.keyboard.press(key)
            page.evaluate("sent")
    labels = sqlsel.Concept("news-workbench/pay").labels
    assert labels.groupby("coder")["label"].agg(list).to_dict() == {"coder 1": [1, 1, 1], "coder 2": [0]}


def test_markup_stays_text(context):
    with served() as link:
        page = context.new_page()
        page.goto(link)
        typed(page, "zebra")
        page.wait_for_selector("#words td")
        page.click("#lines", position={"x": 53, "y": 100})
        page.fill("#concept-name", "zebras")
        page.fill("#concept-question", MARKUP)
        page.click("#learn")
        begin(page, MARKUP)
        for place in (".documents", "#question", "#place"):
            assert MARKUP.removesuffix(" &amp;") in page.inner_text(place)
        typed(page, MARKUP)
        page.wait_for_selector(".query .warning")
        assert page.locator("img, image, kbd").count() == 0 and page.title() == "Workbench: news.duckdb"


def test_only_its_own_page_with_the_token_is_answered():
    saving = {"typed": {"query": "wage"}, "name": "pay"}
    with served() as link:
        address = urlsplit(link)
        for headers in (
            {"Token": ""},
            {"Token": "é"},
            {"Origin": "http://localhost:1"},
            {"Origin": "null"},
            {"Host": "a.invalid"},
        ):
            assert ask(link, "save", saving, **headers)[0] == 403
        connection = HTTPConnection(address.netloc)
        connection.request("GET", "/")
        assert connection.getresponse().status == 403
        for name in ("../pay", "/pay", ".", "a/b", ""):
            assert ask(link, "save", saving | {"name": name})[0] == 400
        assert ask(link, "save", {"name": 1})[0] == ask(link, "save", [])[0] == 400
        assert [path.name for path in Path().iterdir()] == ["news.duckdb"]
        assert ask(link, "save", saving, Origin=f"http://{address.netloc}")[0] == 200
        assert ask(link, "save", saving | {"typed": {"query": "bonus"}})[1]["exists"]
        with pytest.raises(sqlsel.SqlselError, match="is taken"):
            start("news.duckdb", None, address.port)
    assert sqlsel.Definition.load("news-workbench/pay.toml").query == "wage"


def test_the_command_listens_on_the_loopback_address_and_sees_an_ingest():
    command = [sys.executable, "-m", "sqlsel", "serve", "news.duckdb", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            link = process.stdout.readline().split()[-1]
            listening = psutil.Process(process.pid).net_connections()
            assert {one.laddr.ip for one in listening} == {"127.0.0.1"}
            before = ask(link, "series", {"typed": {"query": "wage"}})[1]["periods"]
            ingest("news.duckdb", articles(200, first=1500)).close()
            assert len(ask(link, "series", {"typed": {"query": "wage"}})[1]["periods"]) > len(before)
        finally:
            process.terminate()
