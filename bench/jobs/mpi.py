"""The cost of the one message that a distributed step needs, and the model of scaling that follows from it."""

import math
from collections.abc import Iterator

from harness import Bench, Figure, Row, job
from harness.bench import build

LONG = 1 << 17
# The model's problems are this many times as long as the Go benchmarks' along the side that ranks split.
GROWTH = 100
# For each step: its package, its benchmark, and the numbers that it sums over the ranks.
STEPS = {
    "bp": ("./model/l1", "Step/explicit", 1800 + 3),
    "rpca": ("./model/rpca", "Step/video", 16 * (208 + 16) + 5),
    "lp": ("./model/lp", "Step", 500_000),
}


def allreduce(bench: Bench, transport: str) -> tuple[float, float]:
    """Returns the seconds for one number between two ranks, and for each further byte."""
    options = {"pml": "ob1", "btl": transport, "btl_tcp_if_include": "lo", "oob_tcp_if_include": "lo"}
    flags = [word for option in options.items() for word in ("--mca", *option)]
    program = build("./bench/allreduce", tags="mpi")
    run = bench.command("mpirun", "--allow-run-as-root", "-np", 2, *flags, program, 1, LONG, threads=1)
    short, long = map(float, run.value.split())
    return short, (long - short) / (8 * LONG)


@job
def mpi_model(bench: Bench) -> Iterator[Row]:
    """Allreduce between two ranks on this machine, and a model of a step on many ranks at TCP's costs."""
    shared, tcp = allreduce(bench, "self,vader"), allreduce(bench, "self,tcp")
    for name, (latency, per_byte) in (("shared memory", shared), ("TCP over loopback", tcp)):
        yield Figure(f"{name}: one number", latency * 1e6, "µs")
        yield Figure(f"{name}: each further kB", per_byte * 1e9, "µs")
    latency, per_byte = tcp
    for name, (package, benchmark, numbers) in STEPS.items():
        measured = bench.go_benchmark(package, benchmark, threads=1, count=2)[benchmark]["seconds"]
        yield Figure(f"{name}: a step on one thread", measured * 1e3, "ms")
        for ranks in (10, 100, 1000):
            message = 2 * math.ceil(math.log2(ranks)) * latency + 2 * (1 - 1 / ranks) * 8 * numbers * per_byte
            work = GROWTH * measured
            yield Figure(f"{name}: modelled speed-up on {ranks} ranks", work / (work / ranks + message), "×")
