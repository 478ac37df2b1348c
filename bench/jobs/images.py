"""Total-variation deblurring and denoising."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from harness import Bench, Figure, Floor, Race, Row, Run, job, timed

Array = NDArray[np.float64]

# A peer gets at most this many iterations to reach the objective.
MOST_ITERATIONS = 5000


def photo(bench: Bench, name: str) -> Array:
    from PIL import Image

    return np.asarray(Image.open(bench.data(f"images/{name}.png")), dtype=np.float64) / 255


def noisy(image: Array, sigma: float) -> Array:
    return image + sigma * np.random.default_rng(0).standard_normal(image.shape)


def box(size: int, shape: tuple[int, ...]) -> Array:
    """Returns the box kernel on a periodic grid, with its centre at the origin."""
    kernel = np.zeros(shape)
    kernel[:size, :size] = 1 / size**2
    return np.roll(kernel, (-(size // 2), -(size // 2)), (0, 1))


def blurred(image: Array, kernel: Array) -> Array:
    return np.fft.irfft2(np.fft.rfft2(kernel) * np.fft.rfft2(image), image.shape)


def deblurring_objective(x: Array, b: Array, kernel: Array, weight: float) -> float:
    variation = np.hypot(np.roll(x, -1, 0) - x, np.roll(x, -1, 1) - x).sum()
    return float(variation + weight / 2 * np.sum((blurred(x, kernel) - b) ** 2))


def denoising_objective(x: Array, b: Array, weight: float) -> float:
    variation = np.hypot(np.diff(x, axis=0, append=x[-1:]), np.diff(x, axis=1, append=x[:, -1:])).sum()
    return float(variation + weight / 2 * np.sum((x - b) ** 2))


def sporco(path: Path, size: int, weight: float, goal: float, threads: int) -> tuple[int, Array]:
    """Finds, off the clock, the first iteration that reaches the goal, and then times that many."""
    import sporco.fft
    from sporco.admm.tvl2 import TVL2Deconv

    assert sporco.fft.have_pyfftw
    sporco.fft.pyfftw_threads = threads
    # SPORCO takes backward differences, which are forward ones on the image turned upside down.
    b = np.load(path)
    kernel, turned = box(size, b.shape), np.ascontiguousarray(b[::-1, ::-1])

    def solve(**options: object) -> tuple[int, Array]:
        solver = TVL2Deconv(kernel, turned, 1 / weight, TVL2Deconv.Options({"RelStopTol": 0, **options}))
        solver.solve()
        return solver.k, solver.X[::-1, ::-1]

    def reached(solver: TVL2Deconv) -> bool:
        return deblurring_objective(solver.X[::-1, ::-1], b, kernel, weight) <= goal

    iterations = solve(MaxMainIter=MOST_ITERATIONS, Callback=reached)[0]
    with timed():
        return solve(MaxMainIter=iterations, FastSolve=True)


def chambolle(path: Path, weight: float, goal: float) -> tuple[int, Array]:
    """Times runs of more and more iterations, and keeps the last one that is still short of the goal."""
    import time

    from skimage.restoration import denoise_tv_chambolle

    raise NotImplementedError


def race(bench: Bench, case: str) -> Run:
    raise NotImplementedError
