"""The sparse quasi-definite factor against QDLDL with AMD, on matrices [I, K'; K, -I]."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from harness import Bench, Figure, Row, job, timed

PHASES = ("set-up and first factor", "factor", "solve")


def best(run: Callable[[], object]) -> float:
    times: list[float] = []
    while len(times) < 2 or sum(times) < 0.05:
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return min(times)


def qdldl_seconds(path: Path) -> list[float]:
    """Times each phase. A call from Python adds a few microseconds, so no case is tiny."""
    import qdldl
    from scipy import sparse

    i, j, values = np.load(path).T
    upper = sparse.csc_matrix((values, (j.astype(int), i.astype(int))))
    with timed():
        solver, ones = qdldl.Solver(upper, upper=True), np.ones(upper.shape[0])
    return [
        best(lambda: qdldl.Solver(upper, upper=True)),
        best(lambda: solver.update(upper, upper=True)),
        best(lambda: solver.solve(ones)),
    ]


def couplings() -> Iterator[tuple[str, Any]]:
    from scipy import sparse

    def second(n: int) -> Any:
        return sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], (n, n))

    random = np.random.default_rng(0)
    yield "Band of 500", second(500)
    yield "Band of 10,000", second(10_000)
    yield "Grid of 150²", sparse.kronsum(second(150), second(150))
    yield "Grid of 18³", sparse.kronsum(sparse.kronsum(second(18), second(18)), second(18))
    yield "Dense 5000×100", sparse.csr_matrix(random.standard_normal((5000, 100)))
    yield "Dense 100×5000", sparse.csr_matrix(random.standard_normal((100, 5000)))


@job
def ldl(bench: Bench) -> Iterator[Row]:
    """How many times faster than QDLDL each phase is. QDLDL has one thread."""
    from scipy import sparse

    for name, k in couplings():
        lower = sparse.bmat([[sparse.eye(k.shape[1]), None], [k, -sparse.eye(k.shape[0])]], format="coo")
        path = bench.save("lower.npy", np.column_stack([lower.row, lower.col, lower.data]))
        peer = bench.peer(qdldl_seconds, path, threads=1).value
        for threads in sorted({1, bench.threads}):
            *ours, residual = map(float, bench.go_program("./bench/ldl", path, threads=threads).value.split())
            for phase, theirs, own in zip(PHASES, peer, ours, strict=True):
                yield Figure(f"{name}, {phase}, threads: {threads}", theirs / own, "×", at_least=1)
        yield Figure(f"{name}, residual without refinement", residual, at_most=1e-9)
