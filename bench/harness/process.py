"""Runs one child process and measures it."""

import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_THREAD_VARIABLES = ("GOMAXPROCS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")

Argument = str | int | float | Path


@dataclass(frozen=True)
class Run:
    """What a child process did."""

    seconds: float
    """Its time. For spida and for a peer's function, that leaves out starting, reading and writing."""
    peak_bytes: int = 0
    """Its peak resident memory; under MPI, that of the largest rank."""
    value: Any = None
    """Spida's JSON object, what a peer's function returned, or another program's output."""


def measure(
    meter: Path,
    command: Sequence[Argument],
    *,
    threads: int,
    env: Mapping[str, str] | None = None,
    launcher: Sequence[str] = (),
    timeout: float | None = None,
    exit_codes: Container[int] = (0,),
) -> Run:
    """Runs command under the peak program at meter. Raises subprocess.TimeoutExpired after timeout seconds."""
    environment = os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads)) | dict(env or {})
    environment.pop("OPENBLAS_THREAD_TIMEOUT", None)  # set for the harness alone
    words = [str(word) for word in command]
    with tempfile.NamedTemporaryFile("r") as peaks:
        start = time.perf_counter()
        with subprocess.Popen(
            [*launcher, str(meter), peaks.name, *words],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        ) as child:
            try:
                output, errors = child.communicate(timeout=timeout)
            finally:
                if child.poll() is None:
                    os.killpg(child.pid, signal.SIGTERM if launcher else signal.SIGKILL)  # mpirun must end its ranks
        seconds = time.perf_counter() - start
        if child.returncode not in exit_codes:
            raise RuntimeError(f"{' '.join(words)} exited with {child.returncode}:\n{errors}{output[-2000:]}")
        return Run(seconds, max(map(int, peaks.read().split()), default=0), output)
