"""Whole searches on the Beige Book, against the bitmap engine."""

import os
import signal
import subprocess

import pytest

import sqlsel
from sqlsel.spark.engine import SparkEngine

pytestmark = pytest.mark.filterwarnings("ignore::sqlsel.SqlselWarning")

GUIDED = {"population": 2, "iterations": 4, "max_tokens": 4, "folds": 2, "ensemble": 0, "dimensions": [2]}
BUDGETS = {
    "paper": {"population": 100, "iterations": 4, "max_tokens": 4, "dimensions": [2]},
    "guided": GUIDED,
    "auto": GUIDED | {"dimensions": [1, 2]},
    "list": {"ensemble": 2},
}


@pytest.fixture(scope="module")
def search(spark, real_data, beige_book):
    def run(method, **more):
        target, budget = real_data / "targets" / "MICH.csv", BUDGETS[method]
        result = sqlsel.optimize(beige_book, target, method=method, seed=1, placebos=0, **budget, **more)
        return result.record.model_dump(exclude={"settings": True, "search": {"seconds"}})

    return run


def own_executors():
    """List the executors that descend from this process."""
    listing = subprocess.run(
        ["ps", "-Aww", "-o", "pid=,ppid=,args="], capture_output=True, text=True, check=True
    )
    rows = [line.split(None, 2) for line in listing.stdout.splitlines()]
    family, size = {str(os.getpid())}, 0
    while size < len(family):
        size = len(family)
        family |= {pid for pid, parent, _ in rows if parent in family}
    return [
        int(pid) for pid, _, command in rows if pid in family and "CoarseGrainedExecutorBackend" in command
    ]


def watch_jobs(monkeypatch, before=lambda number: None):
    """Return a list that gets the number of requests in each job."""
    sizes, job = [], SparkEngine._job

    def watched(engine, requests):
        before(len(sizes))
        sizes.append(len(requests))
        return job(engine, requests)

    monkeypatch.setattr(SparkEngine, "_job", watched)
    return sizes


def test_spark_finds_the_bitmap_engines_query(search, spark, monkeypatch):
    sizes = watch_jobs(monkeypatch)
    assert search("guided", spark=spark) == search("guided")
    assert len(sizes) > 8
    assert max(sizes) > GUIDED["population"]  # threads shared a job


@pytest.mark.parametrize(
    ("method", "more"),
    [("auto", {}), ("list", {"index": "net", "where": "source < 'm' AND passage > 2"})],
    ids=["auto", "net with a filter"],
)
def test_spark_finds_the_same_lists(search, spark, method, more, monkeypatch):
    sizes = watch_jobs(monkeypatch)
    assert search(method, spark=spark, **more) == search(method, **more)
    assert sizes


def test_a_search_ends_with_the_same_result_after_an_executor_is_killed(search, spark, monkeypatch):
    executors = own_executors()
    assert len(executors) == 2
    sizes = watch_jobs(monkeypatch, lambda number: number == 4 and os.kill(executors[0], signal.SIGKILL))
    assert search("paper", spark=spark) == search("paper")
    assert len(sizes) > 8 and executors[0] not in own_executors()
