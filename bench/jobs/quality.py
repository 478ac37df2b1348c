"""What the other noise models and TGV gain, with an automatic λ, on pictures that no rule was fitted on."""

from collections.abc import Iterator

import numpy as np

from harness import Bench, Figure, Row, job
from harness.process import Argument
from jobs.images import Array, noisy, opencv_example

PHOTOS = ("fruits", "messi5", "building", "baboon", "orange")
SIDE = 200


def small_photo(name: str) -> Array:
    from PIL import Image, ImageOps

    image = ImageOps.fit(Image.open(opencv_example(f"{name}.jpg")).convert("L"), (SIDE, SIDE), Image.Resampling.LANCZOS)
    return np.asarray(image, dtype=np.float64) / 255


def ramps() -> list[Array]:
    y, x = np.mgrid[:SIDE, :SIDE] / SIDE
    return [
        np.where(np.maximum(abs(x - 0.5), abs(y - 0.5)) < 0.25, 1 - x, x),
        0.1 + 0.8 * (3 * x % 1) * (0.5 + y / 2),
        0.9 - abs(x - 0.5) - 0.6 * abs(y - 0.5),
    ]


def decibels(x: Array, truth: Array) -> float:
    """Returns the PSNR, but for a constant that differences cancel."""
    return float(-10 * np.log10(np.mean((x - truth) ** 2)))


def denoised(bench: Bench, b: Array, truth: Array, *flags: Argument) -> tuple[float, float]:
    """Returns the decibels of the result, and its λ."""
    run = bench.spida("denoise", bench.save("b.npy", b), "-o", bench.path("x.npy"), *flags, threads=1)
    return decibels(np.load(bench.path("x.npy")), truth), run.value["lambda"]


def best_tv(bench: Bench, b: Array, truth: Array, *flags: Argument) -> float:
    """Walks from the automatic λ, by factors of 1.2, for as long as the picture improves."""
    best, automatic = denoised(bench, b, truth, *flags)
    for factor in 1.2, 1 / 1.2:
        weight = automatic * factor
        while (value := denoised(bench, b, truth, *flags, "--lambda", weight)[0]) > best + 0.005:
            best, weight = value, weight * factor
    return best


def summary(case: str, gains: list[float], least: float) -> Iterator[Row]:
    yield Figure(f"{case}: mean of {len(gains)}", float(np.mean(gains)), "dB", at_least=least)
    yield Figure(f"{case}: worst", min(gains), "dB", at_least=least)


@job
def restoration_quality(bench: Bench) -> Iterator[Row]:
    """Gains in PSNR, in denoising five photos of opencv-doc and three drawn ramps, at 200×200"""
    from scipy.ndimage import median_filter

    random, photos = np.random.default_rng(0), [small_photo(name) for name in PHOTOS]
    poisson, over_poisson, over_gaussian = ("--noise-model", "poisson"), [], []
    for means in (peak * photo for photo in photos for peak in (5, 30, 300)):
        b = random.poisson(means).astype(float)
        ours = denoised(bench, b, means, *poisson)[0]
        over_poisson.append(ours - best_tv(bench, b, means, *poisson))
        over_gaussian.append(ours - best_tv(bench, b, means, "--no-box"))
    yield from summary("poisson, peaks of 5 to 300, over itself at its best λ", over_poisson, -0.5)
    yield from summary("poisson over gaussian at its best λ", over_gaussian, -0.5)

    gains = []
    for photo, share in ((photo, share) for photo in photos for share in (0.02, 0.3)):
        b = np.where(random.random(photo.shape) < share, random.random(photo.shape) < 0.5, photo)
        gains.append(denoised(bench, b, photo, "--noise-model", "impulse")[0] - decibels(median_filter(b, 3), photo))
    yield from summary("impulse, 2% and 30%, over a 3×3 median", gains, 0)

    for name, pictures, least in ("ramps", ramps(), 1), ("photos", photos, 0):
        over_automatic, over_best = [], []
        for b, truth in ((noisy(truth, sigma), truth) for truth in pictures for sigma in (0.02, 0.05, 0.1)):
            ours = denoised(bench, b, truth, "--prior", "tgv")[0]
            over_automatic.append(ours - denoised(bench, b, truth)[0])
            over_best.append(ours - best_tv(bench, b, truth))
        yield from summary(f"tgv on {name}, noise 0.02 to 0.1, over tv", over_automatic, least)
        yield from summary(f"tgv on {name}, over tv at its best λ", over_best, least)
