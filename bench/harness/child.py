"""The inside of a peer's process."""

import pickle
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_timings: list[float] = []


@contextmanager
def timed() -> Iterator[None]:
    """Marks the part of a peer's function that counts. Of several such parts, the fastest counts."""
    start = time.perf_counter()
    yield
    _timings.append(time.perf_counter() - start)


def serve() -> None:
    """Makes the call that is pickled in the file named by the first argument, and leaves the outcome there."""
    exchange = Path(sys.argv[1])
    function, arguments = pickle.loads(exchange.read_bytes())
    value = function(*arguments)
    exchange.write_bytes(pickle.dumps((min(_timings, default=float("nan")), value)))
