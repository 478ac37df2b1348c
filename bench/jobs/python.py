"""What a call from Python adds to a solve."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from harness import Bench, Figure, Row, job, timed
from harness.bench import ROOT, WORK
from jobs.l1 import recovery

LIBRARY = WORK / "bin" / "libspida.so"
SMALL_SOLVES = 10_000
# Each side has so many runs of the large lasso, whose time varies by a fifth.
RUNS = 9


def package() -> Any:
    """Imports the package of this clone."""
    os.environ["SPIDA_LIBRARY"] = str(LIBRARY)
    sys.path.insert(0, str(ROOT / "python"))
    import spida

    return spida


def resident_bytes() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def small_solves() -> tuple[float, int]:
    """Returns the median time of a call beyond its solve, and how much a second round of calls grows the process."""
    spida, a = package(), np.random.default_rng(0).standard_normal((20, 50))
    b, extra, sizes = a[:, :3].sum(axis=1), np.zeros(SMALL_SOLVES), []
    with timed():
        for _ in range(2):
            for k in range(SMALL_SOLVES):
                started = time.perf_counter()
                solving = spida.lasso(a, b, 1).seconds
                extra[k] = time.perf_counter() - started - solving
            sizes.append(resident_bytes())
    return float(statistics.median(extra)), sizes[1] - sizes[0]


def large_lasso(a_path: Path, b_path: Path, lam: float, order: Any) -> float:
    """Returns the time of the fastest call."""
    spida, a, b = package(), np.asarray(np.load(a_path), order=order), np.load(b_path)
    times = []
    with timed():
        for _ in range(RUNS):
            started = time.perf_counter()
            assert spida.lasso(a, b, lam).optimal
            times.append(time.perf_counter() - started)
    return min(times)


@job
def python_calls(bench: Bench) -> Iterator[Row]:
    """The Python package against the solve in Go, on a 20×50 and an 1800×9600 lasso."""
    subprocess.run(["go", "build", "-buildmode=c-shared", "-o", LIBRARY, "./cmd/libspida"], cwd=ROOT, check=True)
    extra, growth = bench.peer(small_solves).value
    yield Figure("a small call, beyond its solve", 1e6 * extra, "µs", at_most=200)
    yield Figure(f"growth over {SMALL_SOLVES:,} more calls", growth / 1e6, "MB", at_most=2)

    a, x = recovery(10)
    b = a @ x
    files, lam = (bench.save("A.npy", a), bench.save("b.npy", b)), 0.01 * float(np.abs(a.T @ b).max())
    alone = bench.spida("lasso", *files, "--lambda", lam, repeats=RUNS).seconds
    for name, order in (("C", "C"), ("Fortran", "F")):
        seconds = bench.peer(large_lasso, *files, lam, order).value
        yield Figure(f"1800×9600 in {name} order, over the command's solve", seconds / alone, "×", at_most=1.1)
