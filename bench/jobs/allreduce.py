"""The cost of the one message that a distributed step needs."""

from collections.abc import Iterator

from harness import Bench, Figure, Row, job
from harness.bench import build

LONG = 1 << 17


@job
def mpi_allreduce(bench: Bench) -> Iterator[Row]:
    """Allreduce between two ranks on this machine."""
    program = build("./bench/allreduce", tags="mpi")
    for name, transport in (("shared memory", "self,vader"), ("TCP over loopback", "self,tcp")):
        options = {"pml": "ob1", "btl": transport, "btl_tcp_if_include": "lo", "oob_tcp_if_include": "lo"}
        flags = [word for option in options.items() for word in ("--mca", *option)]
        run = bench.command("mpirun", "--allow-run-as-root", "-np", 2, *flags, program, 1, LONG, threads=1)
        short, long = map(float, run.value.split())
        yield Figure(f"{name}: one number", short * 1e6, "µs")
        yield Figure(f"{name}: each further kB", (long - short) / (8 * LONG) * 1e9, "µs")
