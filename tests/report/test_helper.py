"""The second process of `optimize` and `evaluate`."""

import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import psutil
import pytest

import sqlsel
from sqlsel.helper import begin, helper


def test_a_call_goes_to_the_helper_only_if_that_has_its_module():
    with helper("decimal"):
        other = begin("decimal", os.getpid)()
        assert other != os.getpid() == begin("fractions", os.getpid)()
    assert not psutil.pid_exists(other) and begin("decimal", os.getpid)() == os.getpid()


def test_the_helpers_end_spares_the_commands_other_processes():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        with helper("decimal"):
            other = pool.submit(os.getpid).result()
        assert pool.submit(os.getpid).result() == other


def test_the_command_does_the_work_of_a_helper_that_was_killed():
    with helper("decimal"):
        psutil.Process(begin("decimal", os.getpid)()).kill()
        assert [begin("decimal", os.getpid)() for _ in range(2)] == [os.getpid()] * 2


def test_the_helper_ends_when_its_command_is_killed():
    script = (
        "import os; from sqlsel.helper import begin, helper\n"
        "with helper('os'): print(begin('os', os.getpid)(), flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as command:
        assert psutil.Process(int(command.stdout.readline())).ppid() == command.pid
        command.kill()
        assert command.communicate(timeout=60)[0] == b""  # which waits for all that hold the pipe


@pytest.mark.parametrize("words", [["evaluate", "inflation"], ["optimize", "--method=list", "--placebos=0"]])
def test_a_command_writes_the_report_that_one_process_does(news, planted, tmp_path, words):
    planted.to_csv(target := tmp_path / "target.csv")
    command = [sys.executable, "-m", "sqlsel", words[0], news.store.path, *words[1:], target]
    done = subprocess.run([*command, "--out", tmp_path / "run"], capture_output=True, text=True, check=True)
    assert [line[:8] for line in done.stderr.splitlines() if "83 months" not in line] == ["Saved in"]
    run = sqlsel.load(tmp_path / "run")
    [alone] = run.report(tmp_path / "alone")
    assert (tmp_path / "run/report.html").read_bytes() == alone.read_bytes()
    assert (tmp_path / "run/summary.txt").read_text(encoding="utf-8") == run.summary() + "\n"
