"""Denoising and deblurring of stacks."""

from collections.abc import Iterator

import numpy as np

from harness import Bench, Figure, Race, Row, job
from jobs.images import ERROR, Array, chambolle, denoising_objective, noisy


def cells(shape: tuple[int, int, int]) -> Array:
    """Returns a made-up volume of shaded balls."""
    random, volume = np.random.default_rng(1), np.full(shape, 0.1)
    z, y, x = np.ogrid[: shape[0], : shape[1], : shape[2]]
    for _ in range(25):
        centre, radius = random.uniform(0, shape), random.uniform(4, shape[2] / 6)
        distance = np.sqrt((z - centre[0]) ** 2 + (y - centre[1]) ** 2 + (x - centre[2]) ** 2) / radius
        volume = np.where(distance < 1, random.uniform(0.3, 0.9) * (1 - 0.4 * distance), volume)
    return volume


@job
def volume_denoising(bench: Bench) -> Iterator[Row]:
    """TV denoising, 48×96×96. spida proves its default gap; scikit-image is stopped just short of spida's objective."""
    b, weight = noisy(cells((48, 96, 96)), 0.1), 10
    path, out = bench.save("b.npy", b), bench.path("x.npy")
    words = ("denoise", path, "--stack", "--lambda", weight, "--no-box")
    optimum = bench.spida(*words, "--tol", 1e-5).value["bound"]
    ours = bench.spida(*words, "-o", out)
    objective = denoising_objective(np.load(out), b, weight)
    peer = bench.peer(chambolle, path, weight, objective, optimum)
    theirs = denoising_objective(peer.value[1], b, weight) / optimum - 1
    case = f"balls, noise 0.1: {ours.value['iterations']} iterations against {peer.value[0]}"
    yield Race(case, ours, "scikit-image", peer, ERROR, objective / optimum - 1, theirs, 1e-3, 50)


@job
def volume_deblurring(bench: Bench) -> Iterator[Row]:
    """The hollow bars as periodic counts with no λ, against Richardson-Lucy at its best; and a large stack's memory."""
    from tifffile import imread

    data, kernel, actual = (bench.data(f"volumes/bars_{name}.tif") for name in ("data", "kernel", "actual"))
    out, truth = bench.path("x.npy"), imread(actual).ravel()
    options = ("--stack", "--noise-model", "poisson", "--boundary", "periodic", "-o", out)
    bench.spida("deblur", data, "--psf", kernel, *options)
    b, weights = imread(data).astype(float), imread(kernel).astype(float)
    blur, x, best = np.fft.rfftn(np.fft.ifftshift(weights / weights.sum())), b.copy(), 0.0
    for _ in range(500):
        mean = np.maximum(np.fft.irfftn(blur * np.fft.rfftn(x)), 1e-9)
        x *= np.fft.irfftn(blur.conj() * np.fft.rfftn(b / mean))
        best = max(best, np.corrcoef(x.ravel(), truth)[0, 1])
    yield Figure("bars: correlation of Richardson-Lucy", best, "")
    yield Figure("bars: correlation of spida", np.corrcoef(np.load(out).ravel(), truth)[0, 1], "", at_least=best)

    means = np.tile(200 * cells((32, 128, 128)), (4, 4, 4))
    path = bench.save("large.npy", np.random.default_rng(0).poisson(means).astype(np.uint16))
    # The first round ends with its polishing and a measurement, by when every array is in use.
    words = ("deblur", path, "--stack", "--psf", "gaussian:1.5", "--noise-model", "poisson", "--tol", 0.05)
    run = bench.spida(*words, "-o", bench.path("large.tif"))
    yield Figure("512×512×128: peak memory", run.peak_bytes / 1e9, "GB", at_most=4)
