"""What threads cost when there are more runs than cores, and what they gain when there are not."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from statistics import mean, median

import numpy as np

from harness import Bench, Figure, Row, job
from harness.process import Argument
from jobs.rpca import drawn_clip

TURNS = 3


def commands(bench: Bench) -> Iterator[tuple[str, Sequence[Argument]]]:
    """Yields runs of about half a second, whose loops range from microseconds to milliseconds."""
    random = np.random.default_rng(0)
    blocks = np.kron(random.random((16, 16)), np.ones((16, 16)))
    image = bench.save("image.npy", np.clip(blocks + random.normal(0, 0.02, blocks.shape), 0, 1))
    steps = ("--tol", 1e-9, "--max-iter")
    yield "deblur, 256×256", ("deblur", image, "--psf", "gaussian:2", "-o", bench.path("sharp.npy"), *steps, 500)
    clip = bench.save("clip.npy", drawn_clip(20000, noise=0.01))
    yield "rpca, 20000×200", ("rpca", clip, *steps, 40)
    yield "lp, qap15", ("lp", bench.data("lp/large/qap15.mps.gz"), *steps, 2000)


def seconds(bench: Bench, words: Sequence[Argument], runs: int, threads: int) -> float:
    """Returns the mean time of so many runs at once."""
    with ThreadPoolExecutor(runs) as pool:
        return mean(pool.map(lambda _: bench.spida(*words, repeats=1, threads=threads).seconds, range(runs)))


def over_one_thread(bench: Bench, words: Sequence[Argument], runs: int) -> float:
    return median(seconds(bench, words, runs, bench.threads) / seconds(bench, words, runs, 1) for _ in range(TURNS))


@job
def crowded(bench: Bench) -> Iterator[Row]:
    """The time with all threads over that with one each: for two runs a core, and for one run alone."""
    for name, words in commands(bench):
        alone = over_one_thread(bench, words, 1)
        runs = 2 * bench.threads
        yield Figure(f"{name}, {runs} runs at once", over_one_thread(bench, words, runs), "×", at_most=1.2)
        yield Figure(f"{name}, alone", alone, "×")
