"""What a job can do."""

import json
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from harness.process import Argument, Run, measure

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "bench" / ".work"

# A result is printed with these exit codes: optimal, stopped at a limit, infeasible or unbounded.
_RESULT_CODES = (0, 3, 4)
# Ranks on this machine, through shared memory.
_MPIRUN = ("mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "pml", "ob1", "--mca", "btl", "self,vader")


class MissingData(Exception):
    """A job needs real data that is not there. The rest of that job is skipped."""


@cache
def build(package: str, *, tags: str = "", test: bool = False) -> Path:
    """Builds a Go package of this repository, or its tests, and returns the program."""
    name = "-".join(filter(None, [*Path(package).parts, tags, "test" if test else ""]))
    program = WORK / "bin" / name
    verb = ["test", "-c"] if test else ["build"]
    subprocess.run(["go", *verb, "-tags", tags, "-o", program, package], cwd=ROOT, check=True)
    return program


@cache
def _machine_rate(threads: int, *what: Argument) -> float:
    return float(measure(build("./bench/peak"), [build("./bench/floors"), *what], threads=threads).value)


class Bench:
    """A job's scratch folder, and its means to run things. Where threads is None, all of self.threads are used."""

    def __init__(self, folder: Path, threads: int) -> None:
        self.folder = folder
        self.threads = threads

    def path(self, name: str) -> Path:
        """Returns a path in the scratch folder, which is removed after the job."""
        return self.folder / name

    def save(self, name: str, array: ArrayLike) -> Path:
        """Writes a .npy file in the scratch folder, by rows."""
        np.save(self.path(name), np.ascontiguousarray(array))
        return self.path(name)

    def data(self, name: str) -> Path:
        """Returns a file or folder under SPIDA_DATA."""
        root = os.environ.get("SPIDA_DATA")
        if not root or not Path(root, name).exists():
            raise MissingData(f"needs {name} under SPIDA_DATA")
        return Path(root, name).resolve()

    def command(self, *words: Argument, threads: int | None = None, **options: Any) -> Run:
        """Runs any program, with the options of process.measure. Its value is its output, and its time the whole."""
        return measure(build("./bench/peak"), words, threads=threads or self.threads, **options)

    def spida(
        self,
        *arguments: Argument,
        repeats: int = 1,
        threads: int | None = None,
        ranks: int = 0,
        env: Mapping[str, str] | None = None,
    ) -> Run:
        """Runs spida with --json, and returns the fastest of its runs. With ranks, it runs under MPI, a thread each.

        In a race, give it as many runs as the peer has timed parts.
        """
        threads = threads or (1 if ranks else self.threads)
        program = build("./cmd/spida", tags="mpi" if ranks else "")
        launcher = (*_MPIRUN, "-np", str(ranks)) if ranks else ()
        env = {"OMPI_MCA_oob_tcp_if_include": "lo", **(env or {})}
        words = (program, *arguments, "--json", "--quiet", "--threads", threads)
        runs = []
        for _ in range(repeats):
            run = self.command(*words, threads=threads, env=env, launcher=launcher, exit_codes=_RESULT_CODES)
            result = json.loads(run.value)
            runs.append(Run(result["seconds"], run.peak_bytes, result))
        return min(runs, key=lambda run: run.seconds)

    def peer(
        self,
        function: Callable[..., Any],
        *arguments: Any,
        threads: int | None = None,
        timeout: float | None = None,
        python: Argument = sys.executable,
    ) -> Run:
        """Calls a module-level function in a new interpreter. It marks what counts with `with timed():`.

        Pass large inputs as paths, and import the peer inside the function, so that memory is its own.
        """
        exchange = self.path("call.pickle")
        exchange.write_bytes(pickle.dumps((function, arguments)))
        serve = "from harness.child import serve; serve()"
        run = self.command(python, "-c", serve, exchange, threads=threads, timeout=timeout)
        seconds, value = pickle.loads(exchange.read_bytes())
        return Run(seconds, run.peak_bytes, value)

    def go_program(self, package: str, *arguments: Argument, threads: int | None = None) -> Run:
        """Builds and runs a main package of this repository, such as "./bench/algebra"."""
        return self.command(build(package), *arguments, threads=threads)

    def go_benchmark(
        self, package: str, pattern: str, *, threads: int | None = None, duration: str = "300ms", count: int = 3
    ) -> dict[str, dict[str, float]]:
        """Runs Go benchmarks, and returns the fastest run of each, as {"Step/large": {"seconds": …, unit: …}}."""
        threads = threads or self.threads
        flags = ("-test.run=^$", f"-test.bench={pattern}", f"-test.benchtime={duration}", f"-test.count={count}")
        results: dict[str, dict[str, float]] = {}
        for line in self.command(build(package, test=True), *flags, threads=threads).value.splitlines():
            if line.startswith("Benchmark") and "ns/op" in line:
                title, _, *fields = line.split()
                name = title.removeprefix("Benchmark").removesuffix(f"-{threads}" if threads > 1 else "")
                metrics = dict(zip(fields[1::2], map(float, fields[::2]), strict=True))
                metrics["seconds"] = metrics.pop("ns/op") * 1e-9
                results[name] = min(results.get(name, metrics), metrics, key=lambda m: m["seconds"])
        if not results:
            raise RuntimeError(f"no benchmark in {package} matches {pattern}")
        return results

    def peak_flops(self, threads: int | None = None) -> float:
        """Measures the float64 operations a second. Float32 has twice as many."""
        return _machine_rate(threads or self.threads, "flops")

    def bandwidth(self, working_set: float = 1 << 29, threads: int | None = None) -> float:
        """Measures the bytes read and written a second, in repeated passes over working_set bytes."""
        return _machine_rate(threads or self.threads, "bandwidth", int(working_set))

    def floor(
        self, *, bytes_moved: float = 0, flops: float = 0, working_set: float | None = None, threads: int | None = None
    ) -> float:
        """Returns the least seconds for a step that reads and writes bytes_moved, and does flops in float64.

        The working set, which decides the level of cache, is by default all the bytes moved.
        """
        moving = bytes_moved / self.bandwidth(working_set or bytes_moved, threads) if bytes_moved else 0
        return max(moving, flops / self.peak_flops(threads) if flops else 0)
