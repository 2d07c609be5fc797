"""Timing a process, and printing results as the docs' tables."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
ROUNDS = 3  # in which rivals take turns, since a shared machine's speed drifts

# A child starts with its parent's peak memory on record, so a small process stands between the two.
_LAUNCHER = """
import os, subprocess, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(status, time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


def run_python(*arguments):
    """Run this interpreter in the repository, and return its wall time, processor time and peak memory."""
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=True)
    status, seconds, cpu_seconds, peak = map(float, done.stdout.split())
    if status:
        raise RuntimeError(done.stderr)
    peak_mb = round(peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024))
    return {"seconds": round(seconds, 2), "cpu_seconds": round(cpu_seconds, 2), "peak_mb": peak_mb}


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
