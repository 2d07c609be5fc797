"""Terminals, installations and paths that are not the developer's."""

import os
import signal
import subprocess
import sys
import time

import duckdb
import pytest

import sqlsel
from sqlsel.api.demo import synthetic_articles
from sqlsel.cli import main
from sqlsel.cli.interrupts import clean_interrupts
from sqlsel.declarations import catalogue
from sqlsel.results.settings import SEARCH_GROUPS


def test_a_terminal_in_a_legacy_code_page_gets_escapes():
    reader, terminal = pytest.importorskip("pty").openpty()
    command = [sys.executable, "-m", "sqlsel", "import", "物価", "--from", "factiva"]
    done = subprocess.run(command, stdout=terminal, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert done.returncode == 0 and rb"\u7269\u4fa1" in os.read(reader, 100)


def test_a_kernel_runs_where_it_cannot_be_cached(tmp_path):
    for name in ("__pycache__", "home"):
        (tmp_path / name).touch()
    (tmp_path / "own.py").write_text("from sqlsel.compiling import kernel\nprint(kernel(lambda x: x + 1)(1))")
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(tmp_path / "home")) | {"NUMBA_CACHE_DIR": ""}
    assert subprocess.check_output([sys.executable, tmp_path / "own.py"], env=os.environ | homes) == b"2\n"


def test_ctrl_c_inside_the_compiler_is_held_until_it_returns():
    names = {"__name__": "llvmlite.binding.ffi", "signal": signal}
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    with clean_interrupts(), pytest.raises(KeyboardInterrupt):
        exec("signal.raise_signal(signal.SIGINT)\nfinished = True", names)
        for _ in range(2000):
            time.sleep(0.005)
    signal.signal(signal.SIGINT, usual)
    assert names["finished"]


def test_paths_may_hold_brackets_and_question_marks(tmp_path, capsys):
    for name in ("news [2020]", "why?"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "a.csv").write_text(f"date,text\n2020-01-15,{name}\n")
        assert main(["ingest", str(tmp_path / "news [2020]/what?.duckdb"), f"{tmp_path / name}/*.csv"]) == 0
    assert sqlsel.open(tmp_path / "news [2020]/what?.duckdb").info().documents == 2
    assert main(["ingest", str(tmp_path / "why?/a.duckdb"), str(tmp_path / "why?/a.csv")]) == 2
    assert "for the ? in its name" in capsys.readouterr().err


def test_every_number_among_the_settings_has_a_stated_limit():
    numbers = [
        one for one in catalogue(SEARCH_GROUPS).values() if one.type in (int, int | None, float, float | None)
    ]
    assert [one.name for one in numbers if "le" not in one.bounds] == ["regime_threshold"]
    assert all(" to " in one.help for one in numbers if one.bounds)


def test_the_advice_on_a_control_or_a_lexicon_mends_the_error(news, planted, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    planted.to_csv("target.csv")
    (planted * 0 + range(100, 220)).map("1,{:.0f}".format).to_csv("level.csv")
    (tmp_path / "two.csv").write_text("word,tone,strength\nwage,1,3\n")
    evaluate = [
        "evaluate",
        str(news.store.path),
        "wage",
        "target.csv",
        "--out",
        "run",
        "--overwrite",
        "--control",
    ]
    for command, advice, mended in (
        ([*evaluate, "level.csv"], '"level.csv:decimal=."', "level.csv:decimal=."),
        (
            ["index", str(news.store.path), "wage", "--lexicon", "two.csv"],
            '"two.csv:column=NAME"',
            "two.csv:column=tone",
        ),
    ):
        assert main(command) == 2 and advice in capsys.readouterr().err
        assert main([*command[:-1], mended]) == 0
    assert main([*evaluate, "level.csv", "--decimal", "."]) == 0


@pytest.mark.parametrize("error", [MemoryError(), duckdb.OutOfMemoryException("failed to allocate")])
def test_running_out_of_memory_is_a_message(monkeypatch, capsys, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(sqlsel, "open", fail)
    assert main(["export", "news.duckdb", "wage", "--to", "nexis"]) == 2
    assert "ran out of memory" in capsys.readouterr().err


def test_a_damaged_or_full_cache_of_kernels_only_costs_time(tmp_path):
    (tmp_path / "own.py").write_text("from sqlsel.compiling import kernel\nprint(kernel(lambda x: x + 1)(1))")

    def run(**more):
        env = os.environ | {"NUMBA_CACHE_DIR": ""}
        return subprocess.run(
            [sys.executable, tmp_path / "own.py"], env=env, capture_output=True, **more
        ).stdout

    resource = pytest.importorskip("resource")
    assert run(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))) == b"2\n"
    assert run() == b"2\n"
    [index] = tmp_path.glob("__pycache__/*.nbi")
    index.write_bytes(b"")
    assert run() == b"2\n" and index.stat().st_size


@pytest.mark.skipif(sys.platform == "win32", reason="a process cannot be sent Ctrl-C alone")
def test_ctrl_c_stops_a_query_that_runs_on_all_threads(tmp_path):
    sqlsel.ingest(tmp_path / "a.duckdb", synthetic_articles(months=20, per_month=200)).close()
    endless = """SELECT count(*) FROM documents AS a, documents AS b, documents AS c
        WHERE hash(a.text || b.text || c.text) = 0"""
    script = "import sys, sqlsel.api.corpus, sqlsel.cli; print(flush=True); sys.exit(sqlsel.cli.main())"
    command = [sys.executable, "-c", script, "query", tmp_path / "a.duckdb", endless]
    for _ in range(3):  # which thread takes the query is a matter of chance
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            process.stdout.readline()
            time.sleep(1.5)
            process.send_signal(signal.SIGINT)
            try:
                assert (process.wait(60), process.stderr.read()) == (130, b"")
            finally:
                process.kill()
