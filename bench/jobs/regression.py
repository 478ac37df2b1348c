"""Regression paths against adelie and scikit-learn, each at its own default accuracy."""

import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Any
from unittest.mock import Mock

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special

from harness import Bench, Figure, Race, Row, job, timed
from harness.bench import ROOT
from jobs.l1 import noisy, signal, text_like

Array = NDArray[np.float64]

TOLERANCE = 1e-6
# Each side is timed by the fastest of this many runs.
RUNS = 3
ADELIE_PYTHON = ROOT / "bench" / ".venv" / "adelie" / "bin" / "python"
PATH = ("--alphas", 100, "--alpha-min-ratio", 0.01, "--cv", 0, "--no-standardize")


def standardised(x: Array) -> Array:
    x = x[:, x.std(axis=0) > 0]
    return np.asarray((x - x.mean(axis=0)) / x.std(axis=0))


def correlated(rows: int, cols: int) -> tuple[Array, Array]:
    """Neighbouring columns correlate by 0.7."""
    random = np.random.default_rng(rows)
    columns = random.standard_normal((cols, rows))
    for j in range(1, cols):
        columns[j] = 0.7 * columns[j - 1] + np.sqrt(1 - 0.7**2) * columns[j]
    y = noisy(random, signal(random, cols, 50) @ columns, 0.5)
    return standardised(columns.T), y - y.mean()


def digits() -> tuple[Array, Array]:
    from sklearn.datasets import load_digits
    from sklearn.preprocessing import PolynomialFeatures

    x, y = load_digits(return_X_y=True)
    return standardised(PolynomialFeatures(2, include_bias=False).fit_transform(x)), y - y.mean()


def designs() -> Iterator[tuple[str, Any, Array]]:
    yield "correlated", *correlated(500, 20_000)
    yield "correlated", *correlated(20_000, 500)
    yield "digits of degree 2", *digits()
    yield "text-like", *text_like()


def load(path: Path) -> Any:
    """Returns the matrix by columns, as the peers prefer."""
    return sparse.load_npz(path).tocsc() if path.suffix == ".npz" else np.asfortranarray(np.load(path))


def sklearn_path(x_path: Path, y: Array, alphas: Array, hopeless: float) -> tuple[Array, Array]:
    """A run of more than hopeless seconds is not repeated, since adelie is the faster peer then."""
    from sklearn.linear_model import lasso_path

    x = load(x_path)
    lasso_path(x, y, alphas=alphas[:2])
    for _ in range(RUNS):
        started = time.perf_counter()
        with timed():
            coefficients = lasso_path(x, y, alphas=alphas)[1]
        if time.perf_counter() - started > hopeless:
            break
    return coefficients.T, np.zeros(len(alphas))


def adelie_path(x_path: Path, y: Array, alphas: Array, logistic: bool = False) -> tuple[Array, Array]:
    sys.modules["IPython.display"] = Mock()  # Only its plots need that.
    import adelie

    x, threads = load(x_path), int(os.environ.get("OMP_NUM_THREADS", "1"))
    glm = adelie.glm.binomial(y) if logistic else adelie.glm.gaussian(y)
    wrap = adelie.matrix.sparse if sparse.issparse(x) else adelie.matrix.dense
    options = {"intercept": logistic, "early_exit": False, "progress_bar": False}

    def run(count: int, alphas: Array) -> tuple[float, Any]:
        started = time.perf_counter()
        state = adelie.grpnet(wrap(x, n_threads=count), glm, lmda_path=alphas, n_threads=count, **options)
        return time.perf_counter() - started, state

    seconds = {}
    for count in {1, threads}:  # Its threads do not always pay, so the faster setting gets the other runs.
        run(count, alphas[:2])
        with timed():
            seconds[count], state = run(count, alphas)
    for _ in range(RUNS - 1):
        with timed():
            run(min(seconds, key=seconds.__getitem__), alphas)
    return state.betas.toarray(), state.intercepts


def worst_gap(x: Any, y: Array, alphas: Array, fit: tuple[Array, Array], logistic: bool) -> float:
    """Returns the largest relative duality gap of a path, each point by its own rescaled residual."""
    eta, y = x @ fit[0].T + fit[1], y[:, None]
    residual = (special.expit(eta) if logistic else eta) - y
    if logistic:  # A Newton step in the intercept makes the residual sum to zero.
        curvature = special.expit(eta) * special.expit(-eta)
        residual -= curvature * residual.sum(axis=0) / curvature.sum(axis=0)
    dual = residual / np.maximum(1, np.abs(x.T @ residual).max(axis=0) / len(y) / alphas)
    if logistic:
        loss, bound = np.logaddexp(0, eta) - y * eta, special.entr(y + dual) + special.entr(1 - y - dual)
    else:
        loss, bound = residual**2 / 2, -dual * (dual / 2 + y)
    return float(np.max(1 - bound.mean(axis=0) / (loss.mean(axis=0) + alphas * np.abs(fit[0]).sum(axis=1))))


def race(bench: Bench, name: str, x: Any, y: Array, logistic: bool) -> Race:
    """The Gaussian paths have no intercept, since lasso_path has none."""
    out = bench.path("path.npz")
    if sparse.issparse(x):
        x_path = bench.path("X.npz")
        sparse.save_npz(x_path, x.tocsr(), compressed=False)
    else:
        x_path = bench.save("X.npy", x)
    model = ("--family", "binomial") if logistic else ("--no-intercept",)
    ours = bench.spida("regress", x_path, bench.save("y.npy", y), *PATH, *model, "--path", out, repeats=RUNS)
    path = np.load(out)
    alphas = path["alphas"]
    peers = {"adelie": bench.peer(adelie_path, x_path, y, alphas, logistic, python=ADELIE_PYTHON)}
    if not logistic:
        peers["lasso_path"] = bench.peer(sklearn_path, x_path, y, alphas, 3 * peers["adelie"].seconds)
    peer = min(peers, key=lambda peer: peers[peer].seconds)
    fits = (path["coefficients"], path["intercepts"]), peers[peer].value
    gaps = [worst_gap(x, y, alphas, fit, logistic) for fit in fits]
    case, target = f"{name} {x.shape[0]}×{x.shape[1]}", 1 / 1.5 if logistic else None
    return Race(case, ours, peer, peers[peer], "largest relative gap", gaps[0], gaps[1], TOLERANCE, target)


def memory(row: Race, x: Any) -> Iterator[Figure]:
    """Holds the process to 2.2 times the data plus the path, where the data outweigh the program itself."""
    if not sparse.issparse(x) and x.nbytes > 5e7:
        allowed = 2.2 * x.nbytes + 8 * 100 * x.shape[1]
        yield Figure(f"peak memory, {row.case}", row.spida.peak_bytes / 1e6, "MB", at_most=allowed / 1e6)


@job
def regress_path(bench: Bench) -> Iterator[Row]:
    """100 lasso alphas, down to a hundredth of the largest, against the faster of adelie and lasso_path."""
    ratios = []
    for name, x, y in designs():
        row = race(bench, name, x, y, logistic=False)
        ratios.append(row.peer.seconds / row.spida.seconds)
        yield row
        yield from memory(row, x)
    yield Figure("speed-up, geometric mean", geometric_mean(ratios), "×", at_least=1)


@job
def regress_logistic(bench: Bench) -> Iterator[Row]:
    """The same paths for the logistic loss, with an intercept, against adelie."""
    for name, x, y in designs():
        row = race(bench, name, x, (y > 0).astype(float), logistic=True)
        yield row
        yield from memory(row, x)


@job
def regress_agreement(bench: Bench) -> Iterator[Row]:
    """Weighted fits against scikit-learn's at a tight tolerance: the largest difference of a coefficient."""
    from sklearn.linear_model import ElasticNet, LogisticRegression, PoissonRegressor

    random, alpha, out = np.random.default_rng(0), 0.01, bench.path("w.npy")
    x = (1 + random.standard_normal((400, 30))) * (random.random((400, 30)) < 0.3)
    eta, weights = x @ signal(random, 30, 8) / 2, 0.5 + random.random(400)
    sparse.save_npz(bench.path("X.npz"), sparse.csr_matrix(x))
    tight = {"tol": 1e-12, "max_iter": 100_000}
    logistic = LogisticRegression(C=1 / (alpha * weights.sum()), l1_ratio=0.5, solver="saga", **tight)
    for family, ratio, y, peer in (
        ("gaussian", 1.0, noisy(random, eta, 0.5), ElasticNet(alpha, l1_ratio=1, **tight)),
        ("gaussian", 0.5, noisy(random, eta, 0.5), ElasticNet(alpha, l1_ratio=0.5, **tight)),
        ("binomial", 0.5, random.binomial(1, special.expit(eta)), logistic),
        ("poisson", 0.0, random.poisson(np.exp(eta)), PoissonRegressor(alpha=alpha, solver="newton-cholesky", **tight)),
    ):
        peer.fit(x, y, sample_weight=weights)
        model = ("--family", family, "--l1-ratio", ratio, "--alpha", alpha, "--no-standardize", "--tol", 1e-12)
        for storage, x_path in (("dense", bench.save("X.npy", x)), ("sparse", bench.path("X.npz"))):
            files = x_path, bench.save("y.npy", y), "--weights", bench.save("weights.npy", weights)
            bench.spida("regress", *files, *model, "-o", out, repeats=1)
            difference = np.abs(np.load(out) - np.append(peer.intercept_, peer.coef_)).max()
            yield Figure(f"{family}, L1 ratio {ratio:g}, {storage}", float(difference), at_most=1e-6)
