"""Total-variation deblurring and denoising."""

import math
import os
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from harness import Bench, Figure, Floor, Race, Row, Run, job, timed
from harness.bench import MissingData

Array = NDArray[np.float64]

# A peer gets at most this many iterations to reach the objective.
MOST_ITERATIONS = 3200
ERROR = "objective over the optimum"


def photo(bench: Bench, name: str) -> Array:
    from PIL import Image

    return np.asarray(Image.open(bench.data(f"images/{name}.png")), dtype=np.float64) / 255


def opencv_example(name: str) -> Path:
    path = Path(os.environ.get("SPIDA_OPENCV_DOC", "/usr/share/doc/opencv-doc"), "examples/data", name)
    if not path.exists():
        raise MissingData("needs Debian's opencv-doc, installed or unpacked with its folder in SPIDA_OPENCV_DOC")
    return path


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
    variation = np.sqrt(sum(np.diff(x, axis=axis, append=x.take([-1], axis)) ** 2 for axis in range(x.ndim))).sum()
    return float(variation + weight / 2 * np.sum((x - b) ** 2))


def sporco(path: Path, size: int, weight: float, goal: float, threads: int) -> tuple[float, int, Array]:
    """Iterates until the objective reaches the goal. Returns the seconds without those of checking it."""
    import sporco.fft
    from sporco.admm.tvl2 import TVL2Deconv

    assert sporco.fft.have_pyfftw
    # SPORCO takes backward differences, which are forward ones on the image turned upside down.
    b = np.load(path)
    kernel, turned = box(size, b.shape), np.ascontiguousarray(b[::-1, ::-1])
    checking, steps = 0.0, 0

    def reached(solver: TVL2Deconv) -> bool:
        nonlocal checking, steps
        start, steps = time.perf_counter(), steps + 1
        done = steps % 5 == 0 and deblurring_objective(solver.X[::-1, ::-1], b, kernel, weight) <= goal
        checking += time.perf_counter() - start
        return done

    def solve(**options: object) -> Array:
        settings = TVL2Deconv.Options({"RelStopTol": 0, "FastSolve": True, **options})
        return np.asarray(TVL2Deconv(kernel, turned, 1 / weight, settings).solve())[::-1, ::-1]

    def trial(count: int) -> float:
        sporco.fft.pyfftw_threads = count
        solve(MaxMainIter=2)
        start = time.perf_counter()
        solve(MaxMainIter=8)
        return time.perf_counter() - start

    sporco.fft.pyfftw_threads = min({1, threads}, key=trial)
    start = time.perf_counter()
    x = solve(MaxMainIter=MOST_ITERATIONS, Callback=reached)
    return time.perf_counter() - start - checking, steps, x


def chambolle(path: Path, weight: float, goal: float, optimum: float) -> tuple[int, Array]:
    """Times a run that stops short of the goal. Runs off the clock find it, as the error falls by a power law."""
    from skimage.restoration import denoise_tv_chambolle

    b = np.load(path)

    def solve(iterations: int) -> Array:
        return np.asarray(denoise_tv_chambolle(b, weight=1 / weight, eps=0, max_num_iter=iterations))

    def shortfall(x: Array) -> float:
        return math.log((denoising_objective(x, b, weight) - optimum) / (goal - optimum))

    early, iterations = 50, 100
    at_early, left = shortfall(solve(early)), shortfall(solve(iterations))
    while True:
        power = (at_early - left) / math.log(iterations / early)
        needed = min(iterations * math.exp(left / power), MOST_ITERATIONS)
        if left > 0 and iterations >= 0.9 * needed:
            break
        if left > 0:
            early, at_early = iterations, left
        iterations = round(0.96 * needed)
        left = shortfall(solve(iterations))
    with timed():
        return iterations, solve(iterations)


@job
def deblurring(bench: Bench) -> Iterator[Row]:
    """TV deblurring, 512×512, periodic and without the box. SPORCO stops on reaching spida's objective.

    spida runs with its defaults, and its time includes the proof of its gap. SPORCO has pyFFTW, warm plans,
    the faster of one thread and all, and no statistics, and is told when to stop.
    """
    for name, size, sigma, weight in (("barbara512", 21, 0.002, 1000), ("flinstones512", 9, 0.01, 1500)):
        sharp = photo(bench, name)
        kernel = box(size, sharp.shape)
        b = noisy(blurred(sharp, kernel), sigma)
        path, out = bench.save("b.npy", b), bench.path("x.npy")
        words = ("deblur", path, "--psf", f"box:{size}", "--lambda", weight, "--boundary", "periodic", "--no-box")
        optimum = bench.spida(*words, "--tol", 1e-5, "--max-iter", 800, repeats=1).value["objective"]
        ours = bench.spida(*words, "-o", out)
        objective = deblurring_objective(np.load(out), b, kernel, weight)
        run = bench.peer(sporco, path, size, weight, objective, bench.threads)
        seconds, steps, x = run.value
        peer, theirs = Run(seconds, run.peak_bytes, x), deblurring_objective(x, b, kernel, weight)
        case = f"{name}, box {size}: {ours.value['iterations']} iterations against {steps}"
        yield Race(case, ours, "SPORCO", peer, ERROR, objective / optimum - 1, theirs / optimum - 1, 1e-3, 30)


@job
def denoising(bench: Bench) -> Iterator[Row]:
    """TV denoising, 512×512, to within 1e-4 of the optimum. spida proves that; scikit-image is stopped just short."""
    b, weight = noisy(photo(bench, "barbara512"), 0.1), 10
    path, out = bench.save("b.npy", b), bench.path("x.npy")
    words = ("denoise", path, "--lambda", weight, "--no-box")
    optimum = bench.spida(*words, "--tol", 2e-6, repeats=1).value["bound"]
    peer = bench.peer(chambolle, path, weight, optimum * (1 + 1e-4), optimum)
    theirs = denoising_objective(peer.value[1], b, weight) / optimum - 1
    ours = bench.spida(*words, "--tol", 1e-4, "-o", out)
    error = denoising_objective(np.load(out), b, weight) / optimum - 1
    case = f"barbara512, noise 0.1: {ours.value['iterations']} iterations against {peer.value[0]}"
    yield Race(case, ours, "scikit-image", peer, ERROR, error, theirs, 1e-4, 40)


def shaken_photo(bench: Bench, rows: int, cols: int) -> Path:
    """Writes a blurred, noisy colour PNG that is tiled from a small photo, so that all sizes are alike."""
    from PIL import Image

    tile = photo(bench, "chelsea_rgb")
    tile = np.pad(tile, ((0, tile.shape[0]), (0, tile.shape[1]), (0, 0)), "symmetric")
    kernel = box(9, tile.shape[:2])
    tile = noisy(np.dstack([blurred(tile[..., c], kernel) for c in range(3)]), 0.01)
    pixels = np.round(255 * tile.clip(0, 1)).astype(np.uint8)
    tiled = np.tile(pixels, (rows // tile.shape[0] + 1, cols // tile.shape[1] + 1, 1))[:rows, :cols]
    Image.fromarray(tiled).save(bench.path("photo.png"), compress_level=1)
    return bench.path("photo.png")


@job
def deblurring_sizes(bench: Bench) -> Iterator[Row]:
    """The whole command on colour photos of 0.25 to 12 megapixels, with no flag but --psf.

    Growth is that of the time a pixel. The target is that of an FFT's operations, log N.
    SciPy's FFT, in float32 on the same threads and shapes, is there to compare.
    """
    ours, transforms = [], []
    for rows, cols in ((432, 576), (1500, 2000), (3000, 4000)):
        words = ("deblur", shaken_photo(bench, rows, cols), "--psf", "box:9", "-o", bench.path("sharp.png"))
        run = bench.spida(*words, repeats=3 if rows < 1000 else 1)
        assert run.value["status"] == "optimal"
        ours.append(run.seconds / (rows * cols))
        transforms.append(bench.peer(transform, rows, cols, bench.threads).seconds / (rows * cols))
        case = f"{rows * cols / 1e6:.2g} megapixels"
        yield Figure(f"{case}: time for {run.value['iterations']} iterations", run.seconds, "s")
        yield Figure(f"{case}: peak memory", run.peak_bytes / 1e9, "GB", at_most=4)
    yield Figure("growth of SciPy's FFT", transforms[-1] / transforms[0], "×")
    yield Figure("growth of spida", ours[-1] / ours[0], "×", at_most=math.log(12e6) / math.log(0.25e6))


def transform(rows: int, cols: int, threads: int) -> None:
    from scipy.fft import irfft2, rfft2

    image = np.random.default_rng(0).random((3, rows, cols), dtype=np.float32)
    for _ in range(5):
        with timed():
            irfft2(rfft2(image, workers=threads), workers=threads)


@job
def image_steps(bench: Bench) -> Iterator[Row]:
    """A step of each image model on 12 megapixels in colour, against its floor."""
    for name, step in bench.go_benchmark("./model/tv", "Step/large", duration="5x", count=1).items():
        floor = bench.floor(bytes_moved=step["bytes-moved"], working_set=1 << 30)
        yield Floor(name.rpartition("/")[2], step["seconds"], floor, "the float32 arrays of its three passes")
