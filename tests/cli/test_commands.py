import csv
import io
import json

import duckdb
import pandas as pd
import pytest

import sqlsel
from sqlsel.cli import main
from sqlsel.tabletext import frame_csv, layout


@pytest.fixture
def run(capsys):
    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        return capsys.readouterr()

    return run


@pytest.mark.parametrize("frequency", ["day", "week", "month", "quarter", "year"])
def test_the_printed_sql_gives_the_counts_of_index_in_a_plain_connection(news, run, frequency):
    arguments = (news.store.path, '"in the news" AND (wages OR inflation)', "--frequency", frequency)
    table = pd.read_csv(io.StringIO(run("index", *arguments).out), parse_dates=["period"])
    with duckdb.connect(news.store.path, read_only=True) as connection:
        counts = connection.execute(run("sql", *arguments).out).df()
    assert list(table)[:4] == ["period", "selected", "total", "index"] and table["selected"].sum() > 100
    pd.testing.assert_frame_equal(table.iloc[:, :3], counts, check_dtype=False)
    pd.testing.assert_frame_equal(table, news.index(arguments[1], frequency=frequency), check_dtype=False)


def test_a_period_with_no_documents_has_no_row_and_one_with_no_hit_has_zero(run, tmp_path):
    sqlsel.ingest(
        tmp_path / "c", pd.DataFrame({"date": ["2008-10-09", "2008-12-01"], "text": ["oil", "gas"]})
    ).close()
    printed = run("index", tmp_path / "c", "oil")
    assert printed.out == "period,selected,total,index\n2008-10-01,1,1,1.0\n2008-12-01,0,1,0.0\n"
    assert "no row for 1 month with" in printed.err


def test_optimize_writes_the_folder_and_the_folder_is_a_query(news, planted, run, tmp_path):
    planted.to_csv(tmp_path / "PRICES.csv")
    flags = (
        "--method paper --population 20 --iterations 3 --max-tokens 3 --dimensions 1,2 --frequency quarter"
    )
    printed = run(
        "optimize",
        news.store.path,
        tmp_path / "PRICES.csv",
        "--benchmark",
        "wage",
        "--out",
        tmp_path,
        *flags.split(),
    )
    stored = json.loads((tmp_path / "result.json").read_text())
    assert {"format_version", "query", "matrix", "rmse", "benchmarks", "windows", "settings"} <= set(stored)
    assert stored["corpus"]["fingerprint"] == news.store.fingerprint and "placebo" not in stored
    summary = (tmp_path / "summary.txt").read_text()
    assert all(part in summary for part in ("PRICES", "pruning", "averaged"))
    assert stored["query"] in printed.out and "pruning" not in printed.out
    index = pd.read_csv(io.StringIO(run("index", news.store.path, tmp_path).out))
    counts = news.connection.execute((tmp_path / "index.sql").read_text()).df()
    assert index["index"].tolist() == pytest.approx(pd.read_csv(tmp_path / "series.csv")["index"].tolist())
    assert index["selected"].tolist() == counts["selected"].tolist() and (tmp_path / "report.html").exists()


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("index absent.duckdb oil", "no store"),
        ("index DB (oil", "(oil"),
        ("index DB ./", "not a run's folder"),
        ("index DB runs/first", "not a run's folder"),
        ("optimize DB t.csv --out run --within zebra", "selects no document"),
        ("evaluate DB wage t.csv --out run --drop wage", "leaves nothing"),
        ("optimize DB absent.csv --out run", "absent.csv"),
        ("optimize DB t.csv --out run --column cpi", "cpi"),
        ("optimize DB t.csv --out run --dimensions one", "--dimensions"),
        ("optimize DB t.csv --out run --config t.csv", "TOML"),
        ("optimize DB t.csv --out run --start 2030", "do not overlap"),
        ("optimize DB t.csv --out t.csv", "is a file"),
        ("evaluate DB wage t.csv --out run --min-share 0.5", "--min-share"),
        ("evaluate DB wage t.csv --out run --control t.csv:cpi", "t.csv:column=NAME"),
        ("from-counts t.csv", "t.csv"),
    ],
)
def test_a_mistake_exits_2_names_its_cause_and_leaves_nothing(
    news, planted, run, tmp_path, monkeypatch, command, cause
):
    monkeypatch.chdir(tmp_path)
    planted.to_csv("t.csv")
    printed = run(*(news.store.path if word == "DB" else word for word in command.split()), status=2)
    assert cause in printed.err and not printed.out
    assert [path.name for path in tmp_path.iterdir()] == ["t.csv"]


def test_a_run_is_exported_as_it_counts_and_the_counts_give_its_estimates(
    news, planted, run, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    result = sqlsel.evaluate(
        news, "inflation", planted, frequency="quarter", index="standardized", out="wage"
    )
    printed = run("export", news.store.path, "wage", "--to", "sql", "--table", "documents")
    assert "wage was read as a run's folder" in printed.err
    estimates = sqlsel.from_counts(news.connection.execute(printed.out).df(), run="wage")
    assert estimates["index"].tolist() == pytest.approx(result.series["index"].tolist())


def test_the_demo_leaves_a_folder_of_other_files_alone(run, tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    assert "not an empty folder" in run("demo", "--out", tmp_path, status=2).err


def test_text_in_csv_cannot_become_a_formula_and_numbers_stay_numbers():
    texts = ["=1+1", "+x", " -x", "@SUM(A1)", "\tx", 'a\r=b,"c"']
    rows = list(csv.reader(io.StringIO(frame_csv(pd.DataFrame({"=name": texts, "n": -1.5})), newline="")))
    assert rows == [["'=name", "n"], *(["'" + text, "-1.5"] for text in texts[:-1]), [texts[-1], "-1.5"]]


def test_a_table_fits_the_terminal_and_holds_no_control_characters():
    lines = layout(["text", "n"], [("\x1b[2J" + "word " * 30, 1.5), (None, 22.0)], width=30).splitlines()
    assert lines[2:] == [" [2Jword word word w…   1.5000", "                       22.0000"]
