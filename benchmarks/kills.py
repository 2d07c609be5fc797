"""Kill changes to a store at random moments, and check that the store is always whole: old or new.

Usage: python -m benchmarks.kills [KILLS] [append|replace|remove]
"""

import json
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pandas as pd

from benchmarks.ingest import generate
from sqlsel.ingestion.upkeep import TEXT_TABLES
from sqlsel.store.store import Store

TABLES = ("meta", *TEXT_TABLES, "article_keys")


def _state(path: Path) -> list:
    """Read every row of the store into checksums."""
    with Store(path) as store:
        return [
            store.connection.execute(f"SELECT count(*), sum(hash(t)) FROM {name} t").fetchall()
            for name in TABLES
        ]


def _start(store: Path, command: str, *arguments) -> subprocess.Popen:
    """Start a command, and return once it holds the lock: a kill during imports would prove nothing."""
    folder, began = store.with_name(f".{store.name}.writing"), time.time()
    process = subprocess.Popen(
        [sys.executable, "-m", "sqlsel", command, store, *arguments], stdout=subprocess.DEVNULL
    )
    while process.poll() is None:
        with suppress(FileNotFoundError):
            if folder.stat().st_mtime > began:  # an older one is the last kill's debris
                break
        time.sleep(0.002)
    return process


def measure(kills: int = 50, change: str = "append", seed: int = 0) -> dict:
    """Return how many kills left the old state, the new one, or neither. Each meets the last one's debris."""
    moments = random.Random(seed)
    outcomes = Counter({"old": 0, "new": 0, "broken": 0})
    with tempfile.TemporaryDirectory() as name:
        first, second, base, store = (
            Path(name) / file for file in ("1.parquet", "2.parquet", "base", "news")
        )
        generate(first, 200_000, seed)
        generate(second, 200_000, seed + 1)
        old_articles = pd.read_parquet(first).assign(id=lambda table: table.index.astype(str))
        old_articles.to_parquet(first)
        pd.read_parquet(second)[::2].assign(id=lambda table: table.index.astype(str)).to_parquet(second)
        command = {
            "append": ["ingest", second],
            "replace": ["ingest", second, "--replace"],
            "remove": ["remove", *(f"--id={own}" for own in old_articles["id"][::2])],
        }[change]
        _start(base, "ingest", first).wait()
        shutil.copy(base, store)
        process, started = _start(store, *command), time.perf_counter()
        process.wait()
        duration = time.perf_counter() - started
        old, new = _state(base), _state(store)
        if old == new:
            raise RuntimeError("the unbroken command changed nothing")
        while outcomes.total() < kills:
            shutil.copy(base, store)
            process, started = _start(store, *command), time.perf_counter()
            try:
                process.wait(moments.uniform(0, 1.1 * duration))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
                state = _state(store)
                outcomes["old" if state == old else "new" if state == new else "broken"] += 1
            else:
                duration = time.perf_counter() - started  # the machine's load varies
                if _state(store) != new:
                    raise RuntimeError("a command after a kill did not reach the new state")
        _start(store, *command).wait()
        return {"kills": kills, **outcomes, "next_command_succeeds": _state(store) == new}


if __name__ == "__main__":
    print(json.dumps(measure(*map(int, sys.argv[1:2]), *sys.argv[2:]), indent=2))
