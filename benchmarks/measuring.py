"""Timing a process, and printing results as the docs' tables."""

import itertools
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent
ROUNDS = 3  # in which rivals take turns, since a shared machine's speed drifts


def run_python(*arguments):
    """Run this interpreter in the repository. Return its seconds, and the peak memory of its processes."""
    command, began, peak = [sys.executable, *map(str, arguments)], time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as errors:
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=errors, cwd=ROOT)
        family = [process]
        for look in itertools.count():
            if process.poll() is not None:
                break
            with suppress(psutil.Error):  # one of them has just ended
                if look % 10 == 0:  # which reads the whole table of processes
                    family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(one.memory_info().rss for one in family))
            time.sleep(0.01)
        if process.returncode:
            errors.seek(0)
            raise RuntimeError(errors.read())
    return {"seconds": round(time.perf_counter() - began, 2), "peak_mb": round(peak / 1e6)}


def middle(runs):
    """Return the run of median wall time."""
    ranked = sorted(runs, key=lambda run: run["seconds"])
    return ranked[len(ranked) // 2]


def show(*cells):
    print("| " + " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells) + " |", flush=True)


def header(*names):
    print()
    show(*names)
    show(*["---"] * len(names))
