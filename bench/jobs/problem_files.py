"""The examples of `spida solve`, at larger sizes, against PyProximal's primal-dual solver."""

import contextlib
import shutil
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import example_data
from example_data import FUSION, POISSON_LAMBDA, SPARSITY, Array, Files
from harness import Bench, Race, Row, job

PATIENCE = 20
"""The peer is stopped after this many times spida's time. The ratio is then a lower bound."""
CHECK_EVERY = 10

# Each example's data, its title, and the tolerance that spida is given.
CASES: dict[str, tuple[Callable[[], Files], str, float]] = {
    "nnls": (lambda: example_data.nnls(3000, 1000), "Non-negative least squares, 3000×1000", 1e-6),
    "fused-lasso": (lambda: example_data.fused_lasso(500, 2000), "Fused lasso, 500×2000", 1e-6),
    "svm": (lambda: example_data.svm(5000, 100), "SVM, 5000×100", 1e-4),
    "poisson": (lambda: example_data.poisson(128), "Poisson deblurring, 128×128", 1e-4),
}


def objective(name: str, a: Array, b: Array, x: Array) -> float:
    """The objective of a problem file, in NumPy. For the SVM, x is the weights and then the offset."""
    if name in ("nnls", "poisson") and x.min() < 0:
        return np.inf
    if name == "nnls":
        return np.sum((a @ x - b) ** 2) / 2
    if name == "fused-lasso":
        return np.sum((a @ x - b) ** 2) / 2 + SPARSITY * np.abs(x).sum() + FUSION * np.abs(np.diff(x)).sum()
    if name == "svm":
        return x[:-1] @ x[:-1] / 2 + np.maximum(1 - b * (a @ x[:-1] + x[-1]), 0).sum()
    x = x.reshape(a.shape)
    mean = np.maximum(np.fft.irfft2(np.fft.rfft2(x) * example_data.transfer(b, len(a))), 1e-300)
    variation = np.hypot(np.diff(x, axis=0, append=x[-1:]), np.diff(x, axis=1, append=x[:, -1:])).sum()
    return np.sum(mean - a + a * np.log(np.where(a > 0, a, 1) / mean)) + POISSON_LAMBDA * variation


def formulate(name: str, a: Array, b: Array) -> tuple[Any, Any, Any]:
    """Returns f, g and K of min f(x) + g(Kx). The peer lacks two of the losses, which are written here."""
    import pylops
    import pyproximal
    from scipy import fft

    class Map(pyproximal.ProxOperator):
        """A function given by the one proximal map that the solver calls: its own for f, its conjugate's for g."""

        def __init__(self, apply: Callable[[Array, float], Array]) -> None:
            super().__init__()
            self.prox = self.proxdual = apply

        def __call__(self, x: Array) -> float:
            return 0.0

    def stacked(first: Any, length: int, second: Any) -> Any:
        return Map(lambda y, mu: np.concatenate([first.proxdual(y[:length], mu), second.proxdual(y[length:], mu)]))

    non_negative = pyproximal.Box(lower=0)
    if name == "nnls":
        return non_negative, pyproximal.L2(b=b), pylops.MatrixMult(a)
    if name == "fused-lasso":
        k = pylops.VStack([pylops.MatrixMult(a), pylops.FirstDerivative(a.shape[1], kind="forward")])
        return pyproximal.L1(sigma=SPARSITY), stacked(pyproximal.L2(b=b), len(b), pyproximal.L1(sigma=FUSION)), k
    if name == "svm":
        ridge = Map(lambda x, tau: np.append(x[:-1] / (1 + tau), x[-1]))
        hinge = Map(lambda y, mu: np.clip(y - mu, -1, 0))
        return ridge, hinge, pylops.MatrixMult(b[:, None] * np.c_[a, np.ones(len(a))])
    gains, counts = example_data.transfer(b, len(a)).real, a.ravel()

    def blur(x: Array) -> Array:
        return fft.irfft2(fft.rfft2(x.reshape(a.shape)) * gains).ravel()

    k = pylops.VStack([pylops.FunctionOperator(blur, blur, a.size), pylops.Gradient(a.shape, kind="forward")])
    divergence = Map(lambda y, mu: (1 + y - np.sqrt((1 - y) ** 2 + 4 * mu * counts)) / 2)
    return non_negative, stacked(divergence, a.size, pyproximal.L21(ndim=2, sigma=POISSON_LAMBDA)), k


def primal_dual(name: str, target: float, limit: float) -> tuple[float, Array]:
    """Runs the peer from zero until its objective is under target, and returns the seconds and the point.

    Its steps are equal, with tau·mu·‖K‖² just under the documented limit of 1. Neither the norm nor
    the checks of the objective are timed, and it needs no stop rule of its own.
    """
    from pyproximal.optimization.primaldual import PrimalDual

    a, b = CASES[name][0]().values()
    f, g, k = formulate(name, a, b)
    v = np.random.default_rng(0).standard_normal(k.shape[1])
    for _ in range(100):
        v = k.rmatvec(k.matvec(v / np.linalg.norm(v)))
    step = 0.99 / np.sqrt(np.linalg.norm(v))
    steps, seconds, point, since = 0, 0.0, v, time.perf_counter()

    def check(x: Array) -> None:
        nonlocal steps, seconds, point, since
        steps += 1
        if steps % CHECK_EVERY == 0:
            seconds, point = seconds + time.perf_counter() - since, x
            if objective(name, a, b, x) <= target or seconds > limit:
                raise StopIteration
            since = time.perf_counter()

    with contextlib.suppress(StopIteration):
        PrimalDual(f, g, k, np.zeros(k.shape[1]), tau=step, mu=step, niter=1_000_000, callback=check)
    return seconds, point


def race(bench: Bench, name: str) -> Race:
    make, title, tolerance = CASES[name]
    files, output = make(), bench.path("x.npz")
    example_data.save(bench.folder, files)
    problem = shutil.copy(example_data.EXAMPLES / name / "problem.yaml", bench.folder)
    a, b = files.values()

    def written() -> float:
        with np.load(output) as variables:
            return objective(name, a, b, np.concatenate([variables[key].ravel() for key in variables]))

    bench.spida("solve", problem, "-o", output, "--tol", tolerance / 10)
    optimum = written()
    ours = bench.spida("solve", problem, "-o", output, "--tol", tolerance)
    reached = written()
    peer = bench.peer(primal_dual, name, max(reached, optimum * (1 + tolerance / 1000)), PATIENCE * ours.seconds)
    seconds, x = peer.value
    our_error, peer_error = (max(value / optimum - 1, 0) for value in (reached, objective(name, a, b, x)))
    peer = replace(peer, seconds=seconds)
    peer_name = "PyProximal" + (
        " (stopped early: the ratio is a lower bound)" if seconds > PATIENCE * ours.seconds else ""
    )
    return Race(title, ours, peer_name, peer, "objective", our_error, peer_error, tolerance, target=5)


@job
def problem_files(bench: Bench) -> Iterator[Row]:
    """Problem files: spida until it proves the tolerance, the peer until it first has that objective."""
    for name in CASES:
        yield race(bench, name)
