"""Matrix games against HiGHS, and the steps of the two models that run on the general engine."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from harness import Bench, Floor, Race, Row, job, timed

Array = NDArray[np.float64]


def highs(path: Path) -> tuple[Array, Array]:
    """Solves min v subject to Aq <= v on the simplex, by the interior point method."""
    from scipy import optimize

    a = np.load(path)
    rows, cols = a.shape
    with timed():
        result = optimize.linprog(
            np.append(np.zeros(cols), 1),
            A_ub=np.column_stack([a, -np.ones(rows)]),
            b_ub=np.zeros(rows),
            A_eq=[np.append(np.ones(cols), 0)],
            b_eq=[1],
            bounds=[(0, None)] * cols + [(None, None)],
            method="highs-ipm",
        )
    return -result.ineqlin.marginals, result.x[:-1]


def gap(a: Array, row: Array, column: Array) -> float:
    row, column = np.maximum(row, 0), np.maximum(column, 0)
    return float((a @ column).max() / column.sum() - (row @ a).min() / row.sum())


def step_floor(bench: Bench, case: str, package: str) -> Floor:
    step = bench.go_benchmark(package, "Step", duration="1x")["Step"]
    size = step["matrix-bytes"]
    return Floor(case, step["s/step"], bench.floor(bytes_moved=2 * size, working_set=size), "two passes over A")


@job
def game(bench: Bench) -> Iterator[Row]:
    """Matrix games"""
    a = np.random.default_rng(1).standard_normal((500, 750))
    path, output = bench.save("A.npy", a), bench.path("strategies.json")
    ours, peer = bench.spida("game", path, "-o", output), bench.peer(highs, path)
    found = json.loads(output.read_text())
    error = gap(a, np.array(found["row"]), np.array(found["column"]))
    yield Race("Gaussian, 500×750", ours, "HiGHS, interior point", peer, "gap", error, gap(a, *peer.value), 1e-6)
    yield step_floor(bench, "Game, 2000×6000", "./model/game")


@job
def constrained(bench: Bench) -> Iterator[Row]:
    """Linearly constrained problems"""
    yield step_floor(bench, "Four dense blocks, 1000×3000 each", "./model/constrained")
