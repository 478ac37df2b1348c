"""The machine's limits, and the dense kernels against the OpenBLAS of NumPy and SciPy."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from harness import Bench, Figure, Race, Row, Run, job, timed

Array = NDArray[np.float64]
Shape = tuple[int, ...]

SECONDS_A_TURN = 0.1
TURNS = 2

# The two factors of each product, from its operands.
FACTORS: dict[str, Callable[[Array, Array], tuple[Array, Array]]] = {
    "AB": lambda a, b: (a, b),
    "A'B": lambda a, b: (a.T, b),
    "AB'": lambda a, b: (a, b.T),
    "Ax": lambda a, x: (a, x),
    "A'x": lambda a, x: (a.T, x),
    "AA'": lambda a, _: (a, a.T),
    "A'A": lambda a, _: (a.T, a),
}


def openblas(operation: str, paths: Sequence[Path]) -> Array:
    """Repeats an operation. A product goes into memory that is already there, as spida's does."""
    a, b = np.load(paths[0]), np.load(paths[-1])
    if operation in FACTORS:
        left, right = FACTORS[operation](a, b)
        out = left @ right
        run: Callable[[], Array] = lambda: np.matmul(left, right, out=out)  # noqa: E731
    else:
        from scipy import linalg

        by_columns = np.asfortranarray(a)
        run = {
            "Cholesky": lambda: linalg.cholesky(by_columns, lower=True, check_finite=False),
            "QR": lambda: linalg.qr(by_columns, mode="economic", check_finite=False)[0],
            "Eigen": lambda: linalg.eigh(by_columns, driver="evd", check_finite=False)[1].T,
        }[operation]
    rounds, start = 0, time.perf_counter()
    while rounds < 3 or time.perf_counter() - start < SECONDS_A_TURN:
        with timed():
            result = run()
        rounds += 1
    return result


def residual(operation: str, a: Array, b: Array, result: Array) -> float:
    """Checks the identity that defines a result on a random vector, without BLAS."""

    def apply(*factors: Array) -> Array:
        x = np.random.default_rng(1).standard_normal(factors[-1].shape[1:])
        for factor in reversed(factors):
            x = np.einsum("ij,j->i", factor, x)
        return x

    def distance(got: Array, want: Array) -> float:
        return float(np.abs(got - want).max() / np.abs(want).max())

    if operation in FACTORS:
        left, right = FACTORS[operation](a, b)
        return distance(apply(result.reshape(len(left), -1)), apply(left, right.reshape(len(right), -1)))
    if operation == "Cholesky":
        return distance(apply(np.tril(result), result.T), apply(a))
    if operation == "QR":
        return distance(apply(result, result.T, a), apply(a))
    values = np.einsum("ij,jk,ik->i", result, a, result, optimize=True)
    return distance(apply(result.T * values, result), apply(a))


def races(bench: Bench, operation: str, shapes: Sequence[Shape], target: float | None = None) -> Iterator[Row]:
    """Yields a row for one thread and one for all. Each side's time is its best over alternating turns."""
    random = np.random.default_rng(0)
    operands = [random.random(shape) - 0.5 for shape in shapes]
    if operation in ("Cholesky", "Eigen"):
        operands = [operands[0] @ operands[0].T + np.eye(shapes[0][0])]
    paths, out = [bench.save(f"{i}.npy", x) for i, x in enumerate(operands)], bench.path("out.raw")
    for threads in sorted({1, bench.threads}):
        peers: list[Run] = []
        ours: list[Run] = []
        for _ in range(TURNS):
            peers.append(bench.peer(openblas, operation, paths, threads=threads))
            run = bench.go_program("./bench/algebra", operation, SECONDS_A_TURN, out, *paths, threads=threads)
            ours.append(replace(run, seconds=float(run.value)))
        peer, spida = (min(runs, key=lambda run: run.seconds) for runs in (peers, ours))
        answers = np.fromfile(out).reshape(peer.value.shape), peer.value
        errors = [residual(operation, operands[0], operands[-1], answer) for answer in answers]
        case = f"{operation}, {' and '.join('×'.join(map(str, shape)) for shape in shapes)}, {cores(threads)}"
        yield Race(case, spida, "OpenBLAS", replace(peer, value=None), "residual", errors[0], errors[1], 1e-12, target)


def cores(threads: int) -> str:
    return "1 thread" if threads == 1 else f"{threads} threads"


@job
def floors(bench: Bench) -> Iterator[Row]:
    """The peak arithmetic and bandwidth of the machine, from which the floor of each step follows."""
    for threads in sorted({1, bench.threads}):
        yield Figure(f"Peak, {cores(threads)}", bench.peak_flops(threads) / 1e9, "Gflop/s")
        for megabytes in (0.5, 8, 512):
            rate = bench.bandwidth(megabytes * 2**20, threads)
            yield Figure(f"Bandwidth over {megabytes} MB, {cores(threads)}", rate / 1e9, "GB/s")


@job
def gemm(bench: Bench) -> Iterator[Row]:
    """Matrix products: a square one, and the thin ones of robust PCA."""
    yield from races(bench, "AB", [(1024, 1024), (1024, 1024)], 0.9)
    yield from races(bench, "AB", [(20480, 200), (200, 22)], 0.9)
    yield from races(bench, "A'B", [(20480, 200), (20480, 22)], 0.9)
    yield from races(bench, "AB'", [(20480, 12), (200, 12)], 0.9)
    yield from races(bench, "AB", [(1024, 1024), (1024, 61)], 0.9)
    yield from races(bench, "A'B", [(1024, 1024), (1024, 61)], 0.9)


@job
def gemv(bench: Bench) -> Iterator[Row]:
    """Products of a matrix and a vector, from memory and from cache."""
    for rows, cols in ((1800, 9600), (360, 1920)):
        yield from races(bench, "Ax", [(rows, cols), (cols,)], 0.9)
        yield from races(bench, "A'x", [(rows, cols), (rows,)], 0.9)


@job
def factorisations(bench: Bench) -> Iterator[Row]:
    """Gram matrices, Cholesky, thin QR, and all eigenvectors of a symmetric matrix."""
    yield from races(bench, "A'A", [(20480, 200)])
    yield from races(bench, "AA'", [(300, 1800)])
    yield from races(bench, "Cholesky", [(1800, 1800)])
    yield from races(bench, "QR", [(2048, 128)])
    yield from races(bench, "Eigen", [(200, 200)])
    yield from races(bench, "Eigen", [(512, 512)])
