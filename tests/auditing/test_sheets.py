"""A sheet as a file, there and back."""

import io
import json
import shutil

import openpyxl
import pandas as pd
import pytest

import sqlsel
from sqlsel import SqlselError
from sqlsel.cli import main
from tests.auditing.labelled import QUERY, filled, measures
from tests.report.browsing import browser  # noqa: F401

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")

HOSTILE = [
    '=HYPERLINK("http://example.invalid", "wage")',
    "</script><img src=x onerror=alert(1)> wage <b>bold</b>",
    '+1;2\t"wage"\n1,200 and 3,4\n5;6',
    "<r>wage</r>",
    "@wage 賃金 {{ 7 * 7 }}",
    "wage " + "long " * 9000,
    "-12 river",
    "2020-01-01 river",
]


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    table = pd.DataFrame({"date": pd.date_range("2020", periods=8), "title": "=1+1", "text": HOSTILE})
    with sqlsel.ingest(tmp_path_factory.mktemp("hostile") / "s.duckdb", table) as made:
        yield made


@pytest.fixture(scope="module")
def sheet(corpus):
    return filled(corpus.audit(QUERY, sample=60))


def test_text_stays_text_in_a_workbook_and_in_csv(hostile, tmp_path):
    drawn = hostile.audit("wage", out=tmp_path / "s.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "s.xlsx").active.rows
    assert {cell.data_type for row in rows for cell in row} == {"n", "s"}
    pieces = [at for at, cell in enumerate(header) if cell.value.startswith("text")]
    assert ["".join(row[at].value or "" for at in pieces).strip() for row in rows] == drawn[
        "text"
    ].str.strip().tolist()
    assert max(len(row[at].value or "") for row in rows for at in pieces) < 2500  # which a row can show
    hostile.audit("wage", out=tmp_path / "s.csv")
    table = pd.read_csv(tmp_path / "s.csv")
    assert table["text"].str.removeprefix("'").tolist() == drawn["text"].tolist()
    assert not table["text"].str.match("[=+@-]").any() and set(table["title"]) == {"'=1+1"}
    table.assign(label=1).to_csv(tmp_path / "s.csv", index=False, sep=";")
    assert measures(hostile.audit("wage", labels=tmp_path / "s.csv"))["estimate"]["recall"] == 6 / 8


def test_a_page_is_labelled_by_keys_kept_over_a_reload_and_fed_back(hostile, browser, tmp_path):  # noqa: F811
    drawn = hostile.audit("wage", out=tmp_path / "s.html")
    page, problems, requests = browser.new_page(viewport={"width": 380, "height": 700}), [], []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda problem: problems.append(problem))
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "s.html").as_uri())
    page.fill("#coder", "coder 1")
    page.keyboard.press("Enter")
    wanted = [int("<" not in text) for text in drawn["text"]]
    for at, (text, label) in enumerate(zip(drawn["text"], wanted, strict=True)):
        assert page.locator("#text").text_content() == text and page.locator("#text *").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 380
        if at == 1:  # a wrong label is put right
            page.keyboard.press(str(1 - label))
            page.keyboard.press("ArrowLeft")
        page.keyboard.press("ny"[label] if at % 2 else str(label))
        if at == 3:
            page.reload()
    page.keyboard.press("Delete")
    page.reload()
    assert "7 labelled" in page.locator("#place").text_content()
    with page.expect_download() as download:
        page.click("#download")
    download.value.save_as(path := tmp_path / download.value.suggested_filename)
    page.close()
    assert problems == [] and set(requests) == {(tmp_path / "s.html").as_uri()}
    assert not pd.read_csv(path)["text"].str.match("[=+@-]").any() and path.name == "labels-coder-1.csv"
    expected = hostile.audit("wage", labels=drawn.assign(label=[*wanted[:-1], None]))
    pd.testing.assert_frame_equal(hostile.audit("wage", labels=path).table, expected.table)


SAVED = {
    "sorted.csv": lambda table, path: table.sort_values("text").iloc[:, ::-1].to_csv(path),
    "german.csv": lambda table, path: table.astype({"label": float, "doc": float}).to_csv(
        path, sep=";", decimal=",", encoding="cp1252", lineterminator="\r\n"
    ),
    "unicode.txt": lambda table, path: table.to_csv(path, sep="\t", encoding="utf-16", index=False),
    "words.csv": lambda table, path: (
        table.assign(label=table["label"].map({1: " Yes", 0: "FALSCH"}))
        .rename(columns=str.upper)
        .to_csv(path)
    ),
    "titled.csv": lambda table, path: path.write_text(
        f"My labels\n\n{table.to_csv(index=False)}\nDone on Monday\n"
    ),
    "truths.xlsx": lambda table, path: table.astype({"label": bool}).to_excel(path, startrow=2),
    "table.parquet": lambda table, path: table.to_parquet(path),
}


@pytest.mark.parametrize("name", SAVED)
def test_labels_are_read_as_people_save_them(corpus, sheet, tmp_path, name):
    SAVED[name](sheet, tmp_path / name)
    assert corpus.audit(QUERY, labels=tmp_path / name).table.equals(corpus.audit(QUERY, labels=sheet).table)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda table: table.assign(label=2), '"2" under "label" is no label'),
        (lambda table: table.assign(label=None), "No document has a label"),
        (lambda table: table.drop(columns="doc"), 'needs the columns "doc" and "label"'),
        (lambda table: table.assign(doc=table["doc"] + 5000, key=None), "not among these documents"),
        (lambda table: table.assign(key=table["key"].str[:-1]), "is not the key of a document"),
        (lambda table: table.assign(doc=None), "no document's number"),
        (lambda table: pd.concat([table, table.assign(label=1)]), 'name them in a column "coder"'),
    ],
)
def test_labels_that_cannot_be_meant_are_refused(corpus, sheet, change, words):
    with pytest.raises(SqlselError, match=words):
        corpus.audit(QUERY, labels=change(sheet))


def test_only_a_blank_sheet_is_replaced(corpus, sheet, tmp_path):
    for name in ("s.csv", "s.xlsx", "s.html") * 2:
        corpus.audit(QUERY, sample=5, out=tmp_path / name)
    sheet.to_csv(tmp_path / "s.csv")
    (tmp_path / "s.html").write_text("mine")
    sheet.assign(label=None, notes="an hour of work").to_excel(tmp_path / "s.xlsx", index=False)
    for name in ("s.csv", "s.html", "s.xlsx", "s.pdf"):
        words = "End it in" if name == "s.pdf" else "never replaced"
        with pytest.raises(SqlselError, match=words):
            corpus.audit(QUERY, out=tmp_path / name)
    assert len(pd.read_csv(tmp_path / "s.csv")) == 60


@pytest.mark.parametrize("text", [True, False])
def test_the_command_prints_one_table_and_a_runs_report_gets_the_audit(corpus, sheet, tmp_path, capsys, text):
    target = corpus.index("wage").set_index("period")["index"]
    sqlsel.evaluate(corpus, QUERY, target, out=tmp_path / "run", text=text)
    sheet.to_csv(tmp_path / "labels.csv")
    assert (
        main(
            ["audit", str(corpus.store.path), str(tmp_path / "run"), "--labels", str(tmp_path / "labels.csv")]
        )
        == 0
    )
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert list(table) == ["measure", "estimate", "lower", "upper"]
    run, page = sqlsel.load(tmp_path / "run"), (tmp_path / "run/report.html").read_text()
    assert run.tables["audit_measures"]["estimate"].tolist() == pytest.approx(table["estimate"][:4].tolist())
    assert f"precision is {table['estimate'][0]:.0%}" in page and ("Item " in page) == text
    assert len(json.loads((run.save(tmp_path / "copy") / "audit.json").read_text())["labels"]) == 60
    sqlsel.evaluate(corpus, "wage", target, out=tmp_path / "run", overwrite=True)
    assert not (tmp_path / "run/audit.json").exists()


def test_a_column_of_notes_on_the_labels_is_no_coder(corpus, sheet):
    with pytest.warns(sqlsel.SqlselWarning, match='"label_checked" was left out'):
        noted = corpus.audit(QUERY, labels=sheet.assign(label_checked="yes"))
    assert noted.table.equals(corpus.audit(QUERY, labels=sheet).table)


def test_a_later_coder_joins_a_runs_audit_and_never_takes_anothers_place(corpus, sheet, tmp_path):
    run, other = tmp_path / "run", sheet.assign(label=1 - sheet["label"])
    sqlsel.evaluate(corpus, QUERY, corpus.index("wage").set_index("period")["index"], out=run)

    def coders(table, name="labels.csv"):
        table.to_csv(tmp_path / name)
        corpus.audit(run, labels=tmp_path / name)
        stored = json.loads((run / "audit.json").read_text())
        return stored["coders"], len(stored["records"])

    assert coders(sheet[:30]) == (["labels"], 30) and coders(sheet) == (["labels"], 60)
    with pytest.raises(SqlselError, match="give their file another name"):
        coders(other)
    assert coders(other, "second.csv") == coders(sheet.assign(coder="second")) == (["labels", "second"], 120)
    assert sqlsel.load(run).tables["audit_measures"].set_index("measure")["estimate"]["kappa"] == 1


@pytest.fixture
def page(corpus, browser, tmp_path):  # noqa: F811
    corpus.audit(QUERY, sample=12, question="Is it about <b>pay</b>?", out=tmp_path / "s.html")
    with browser.new_context() as context:
        page = context.new_page()
        page.goto((tmp_path / "s.html").as_uri())
        yield page


def downloaded(page):
    with page.expect_download() as download:
        page.click("#download")
    return pd.read_csv(download.value.path(), dtype=str)["label"].fillna("-").str.cat()


def test_only_a_deliberate_key_or_click_labels_and_backspace_takes_it_back(page):
    page.keyboard.type("coder 1\n1001?")
    assert page.inner_text("#question") == "Is it about <b>pay</b>?"
    page.click("#yes")
    page.keyboard.press("Space")
    for key in ("Enter", "0"):
        for _ in range(3):
            page.keyboard.down(key)
        page.keyboard.up(key)
    page.dblclick("#yes")
    assert downloaded(page) == "1001?101----"
    page.keyboard.press("Backspace")
    page.keyboard.press("Backspace")
    page.keyboard.press("1")
    assert downloaded(page) == "1001?11-----"


def test_a_second_coder_in_the_same_browser_neither_sees_nor_erases_the_firsts_labels(page):
    page.keyboard.type("coder 1\n110")
    second = page.context.new_page()
    second.goto(page.url)
    second.keyboard.type("coder 2\n0")
    assert downloaded(second) == "0-----------"
    second.once("dialog", lambda dialog: dialog.accept())
    second.click("#clear")
    assert downloaded(second) == "------------"
    second.click("#leave")
    second.keyboard.type("coder 1\n")
    assert downloaded(second) == "110---------"


def test_an_audit_of_format_2_takes_a_further_coder(corpus, sheet, fixtures, tmp_path):
    sqlsel.evaluate(corpus, QUERY, corpus.index("wage").set_index("period")["index"], out=tmp_path)
    shutil.copy(fixtures / "audits/format-2.json", tmp_path / "audit.json")
    found = corpus.audit(tmp_path, labels=sheet.assign(coder="second")).tables["measures"]
    assert found.set_index("measure")["documents"]["recall"] > 60
