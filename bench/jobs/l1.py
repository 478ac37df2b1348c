"""Basis pursuit against SPGL1, and the lasso against celer and skglm. SPIDA_L1_SEED draws other problems."""

import os
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import io, sparse

from harness import Bench, Figure, Floor, Race, Row, job, timed

Array = NDArray[np.float64]

TOLERANCE = 1e-8
SEED = int(os.environ.get("SPIDA_L1_SEED", 100))


def recovery(scale: int, seed: int = 0) -> tuple[Array, Array]:
    """Returns the paper's Gaussian matrix, whose norm is about 1, and a sparse signal."""
    random = np.random.default_rng(seed)
    rows, cols = 180 * scale, 960 * scale
    a = random.standard_normal((rows, cols))
    a /= np.sqrt(rows) + np.sqrt(cols)
    return a, signal(random, cols, 30 * scale)


def signal(random: np.random.Generator, length: int, nonzeros: int) -> Array:
    x = np.zeros(length)
    x[random.choice(length, nonzeros, replace=False)] = random.standard_normal(nonzeros)
    return x


def spgl1_bp(a_path: Path, b_path: Path) -> Any:
    from spgl1 import spg_bp

    is_real = np.isreal
    np.isreal = lambda v: np.asarray(is_real(v))  # type: ignore[assignment]  # spgl1 calls .all() on its result.
    a, b = np.load(a_path), np.load(b_path)
    with timed():
        return spg_bp(a, b, opt_tol=1e-9, bp_tol=1e-9, ls_tol=1e-9, dec_tol=1e-9)[0]


def speed_ups(peer: str, races: list[Race], target: float = -np.inf) -> Iterator[Row]:
    ratios = [race.peer.seconds / race.spida.seconds for race in races]
    yield Figure(f"speed-up over {peer}, geometric mean", geometric_mean(ratios), "×", at_least=target)
    yield Figure(f"speed-up over {peer}, at worst", min(ratios), "×")


@job
def basis_pursuit(bench: Bench) -> Iterator[Row]:
    """Basis pursuit on Gaussian matrices, 1800×9600, with 300 nonzeros. Each side has one run, in a new process."""
    races, out = [], bench.path("x.npy")
    for seed in range(SEED, SEED + 5):
        a, x = recovery(10, seed)
        files = bench.save("A.npy", a), bench.save("b.npy", a @ x)
        peer, ours = bench.peer(spgl1_bp, *files), bench.spida("bp", *files, "-o", out)
        errors = [float(np.linalg.norm(found - x) / np.linalg.norm(x)) for found in (np.load(out), peer.value)]
        races.append(Race(f"seed {seed}", ours, "SPGL1", peer, "relative error", errors[0], errors[1], TOLERANCE))
        yield races[-1]
    yield from speed_ups("SPGL1", races, 60)
    yield Figure("peak memory", ours.peak_bytes / 1e6, "MB", at_most=1.5 * a.nbytes / 1e6 + 50)


@job
def basis_pursuit_ranks(bench: Bench) -> Iterator[Row]:
    """Basis pursuit on a Gaussian matrix, 3600×19200, on two ranks of one thread against one."""
    a, x = recovery(20)
    files = bench.save("A.npy", a), bench.save("b.npy", a @ x)
    one, two = (bench.spida("bp", *files, ranks=ranks, repeats=2) for ranks in (1, 2))
    yield Figure("a rank's peak memory over one process's", two.peak_bytes / one.peak_bytes, at_most=0.6)
    yield Figure("speed-up", one.seconds / two.seconds, "×")
    yield Figure("objective's relative error", abs(two.value["objective"] / np.abs(x).sum() - 1), at_most=TOLERANCE)


def noisy(random: np.random.Generator, clean: Array, level: float) -> Array:
    return np.asarray(clean + level * clean.std() * random.standard_normal(len(clean)))


def gaussian() -> tuple[Array, Array]:
    a, x = recovery(10, SEED)
    return a, noisy(np.random.default_rng(SEED + 1), a @ x, 0.1)


def correlated(share: float) -> tuple[Array, Array]:
    """Neighbouring columns correlate by that share."""
    random = np.random.default_rng(SEED + 2)
    columns = random.standard_normal((10_000, 1000))
    for j in range(1, len(columns)):
        columns[j] = share * columns[j - 1] + np.sqrt(1 - share**2) * columns[j]
    return columns.T, noisy(random, signal(random, 10_000, 100) @ columns, 0.3)


def uniform(rows: int = 20_000, cols: int = 100_000, nonzeros: int = 4_000_000) -> tuple[Any, Array]:
    random = np.random.default_rng(SEED + 3)
    places = random.integers(rows, size=nonzeros), random.integers(cols, size=nonzeros)
    a = sparse.csc_matrix((random.standard_normal(nonzeros), places), shape=(rows, cols))
    return a, noisy(random, a @ signal(random, cols, 1000), 0.1)


def text_like() -> tuple[Any, Array]:
    """Documents of words that follow Zipf's law, weighted by tf-idf, with labels ±1."""
    random = np.random.default_rng(SEED + 4)
    rows, cols, nonzeros = 20_000, 50_000, 1_700_000
    frequency = random.permutation(1 / (np.arange(cols) + 20))
    places = random.integers(rows, size=nonzeros), random.choice(cols, nonzeros, p=frequency / frequency.sum())
    a = sparse.csc_matrix((0.2 + random.random(nonzeros), places), shape=(rows, cols))
    a = a @ sparse.diags(np.log(rows / (1 + a.getnnz(axis=0))))
    a = sparse.csc_matrix(sparse.diags(1 / np.sqrt(a.power(2) @ np.ones(cols))) @ a)
    return a, np.sign(noisy(random, a @ signal(random, cols, 2500), 0.2))


def lasso_gap(a: Any, b: Array, weight: float, x: Array) -> float:
    """Returns the relative duality gap of x, by its own rescaled residual."""
    residual = b - a @ x
    primal = residual @ residual / 2 + weight * np.abs(x).sum()
    y = residual / max(1, np.abs(a.T @ residual).max() / weight)
    return float(1 - (b @ y - y @ y / 2) / primal)


def lasso_peer(name: str, path: Path, weight: float, objective: float) -> Any:
    """Fits on columns, as the peers prefer. Each one's tolerance is set for a relative gap of about TOLERANCE."""
    from celer import Lasso as Celer
    from skglm import Lasso as Skglm

    data = io.loadmat(path)
    a, b = data["A"], data["b"].ravel()
    a, alpha = sparse.csc_matrix(a) if sparse.issparse(a) else np.asfortranarray(a), weight / len(b)
    # celer bounds the gap over ‖b‖², and skglm the violation of the optimality conditions.
    solver, tol = (Celer, TOLERANCE * objective / (b @ b)) if name == "celer" else (Skglm, 3 * TOLERANCE * alpha)
    solver(alpha=np.abs(a.T @ b).max() / len(b) / 2, fit_intercept=False).fit(a, b)  # compiles and warms up
    with timed():
        return solver(alpha=alpha, tol=tol, fit_intercept=False).fit(a, b).coef_


def lasso_races(bench: Bench, problems: Iterable[tuple[str, tuple[Any, Array]]]) -> Iterator[Row]:
    """Each side has one timed run. That of a peer comes after a small fit, which compiles it."""
    path, out = bench.path("problem.mat"), bench.path("x.npy")
    races: dict[str, list[Race]] = {"celer": [], "skglm": []}
    for name, (a, b) in problems:
        io.savemat(path, {"A": a, "b": b})
        for share in (0.1, 0.01):
            weight = share * float(np.abs(a.T @ b).max())
            ours = bench.spida("lasso", f"{path}:A", f"{path}:b", "--lambda", weight, "-o", out)
            case = f"{name} {a.shape[0]}×{a.shape[1]}, λ = {share} λmax"
            for peer, own in races.items():
                theirs = bench.peer(lasso_peer, peer, path, weight, ours.value["objective"])
                gaps = [lasso_gap(a, b, weight, x) for x in (np.load(out), theirs.value)]
                own.append(Race(case, ours, peer, theirs, "relative gap", gaps[0], gaps[1], TOLERANCE))
                yield own[-1]
    yield from speed_ups("celer", races["celer"], 4)
    faster = [min(pair, key=lambda race: race.peer.seconds) for pair in zip(*races.values(), strict=True)]
    yield from speed_ups("the faster peer", faster)


@job
def lasso_dense(bench: Bench) -> Iterator[Row]:
    """The lasso on dense matrices, against celer and skglm."""
    chains = ((f"correlated by {share}", correlated(share)) for share in (0.7, 0.9, 0.99))
    yield from lasso_races(bench, chain([("Gaussian", gaussian())], chains))


@job
def lasso_sparse(bench: Bench) -> Iterator[Row]:
    """The lasso on sparse matrices, against celer and skglm."""
    yield from lasso_races(bench, [("uniform", uniform()), ("text-like", text_like())])


@job
def lasso_memory(bench: Bench) -> Iterator[Row]:
    """Reading and solving a sparse lasso with ten million nonzeros, at λ = 0.01 λmax."""
    from sklearn.datasets import dump_svmlight_file

    a, b = uniform(100_000, 200_000, 10_000_000)
    mtx, svm = bench.path("A.mtx"), bench.path("problem.svm")
    io.mmwrite(mtx, a)
    dump_svmlight_file(a.tocsr(), b, str(svm), zero_based=False)
    for case, files in (("Matrix Market", (mtx, bench.save("b.npy", b))), ("LIBSVM", (svm,))):
        run = bench.spida("lasso", *files, "--lambda", 0.01 * float(np.abs(a.T @ b).max()), repeats=1)
        if run.value["status"] != "optimal":
            raise RuntimeError(f"{case}: the status is {run.value['status']}")
        yield Figure(f"peak memory, from {case}", run.peak_bytes / a.nnz, "bytes a nonzero", at_most=60)


@job
def l1_steps(bench: Bench) -> Iterator[Row]:
    """Sparse recovery's steps on all the columns of a dense 1800×9600 matrix, against their floors (best of each)."""
    results = bench.go_benchmark("./model/l1", "Step", count=2)
    for name, case, threads in (
        ("explicit", "SPIDA step", None),
        ("sweep", "coordinate descent sweep", 1),
        ("face", "conjugate gradient step", None),
        ("pass", "pricing and certificate", None),
    ):
        step = results[f"Step/{name}"]
        basis = "one pass over A" + (", on one thread" if threads else "")
        yield Floor(case, step["best-s"], bench.floor(bytes_moved=step["bytes"], threads=threads), basis)
