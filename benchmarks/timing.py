"""Timing that is fair to both sides of a ratio."""

import os
import subprocess
import sys
import time
from pathlib import Path

SPICEGEN = str(Path(sys.executable).with_name("spicegen"))
_MEASURE = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def best_times(*jobs, rounds=5):
    """Each job's least time in seconds. They take turns, so that a slow spell hits all alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for at, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[at] = min(best[at], time.perf_counter() - start)
    return best


def process(*command, folder):
    """A job that runs a whole process."""
    return lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True)


def peak_megabytes(*command, folder=os.curdir):
    """The largest resident size among a command's processes. A small launcher keeps this process's size out of it."""
    done = subprocess.run([sys.executable, "-c", _MEASURE, *command], cwd=folder, check=True, capture_output=True)
    return int(done.stdout) / (2**20 if sys.platform == "darwin" else 2**10)
