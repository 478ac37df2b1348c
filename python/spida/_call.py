"""Runs one solve: starts it, answers its events on the calling thread, and collects its result."""

import ctypes
import json
import math
import os
import sys
import threading
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from spida import _library
from spida._arrays import Inputs
from spida._results import NotOptimalWarning, Progress, SpidaWarning

# Python handles signals between two waits.
_WAIT_SECONDS = 0.05
_ERRORS = {"input": ValueError, "file": OSError}
_PLAIN = (float, int, bool, str)
_PACKAGE = os.path.dirname(__file__) + os.sep

# The inputs of the calls that may still read them, whatever exception has unwound their callers.
_borrowed: set[Inputs] = set()


class Settings(TypedDict, total=False):
    """The keywords that every solver takes. None is the default."""

    tol: float | None
    """The largest gap and residuals that count as optimal."""
    max_iter: int | None
    time_limit: float | None
    """In seconds."""
    threads: int | None
    """The most threads to use. The result has the same bits on any number."""
    callback: Callable[[Progress], object] | None
    """Is called with each measurement. If it returns True, the solve ends with its best point."""
    verbose: bool
    """Prints the progress."""
    checkpoint: str | os.PathLike[str] | None
    """A file to save the state to, each minute and at the end."""
    resume: str | os.PathLike[str] | None
    """A checkpoint of the same problem to go on from."""


class Workspace:
    """Holds a finished call, so that the next can take over its analysis. A copy is empty."""

    def __init__(self) -> None:
        self._library: ctypes.CDLL | None = None
        self._call = 0

    @property
    def call(self) -> int | None:
        return self._call if _library.is_alive(self._library) else None

    def hold(self, library: ctypes.CDLL | None, call: int) -> None:
        if self._library is not None and self.call:
            self._library.spida_free(self._call, 0)
        self._library, self._call = library, call

    def __del__(self) -> None:
        if not sys.is_finalizing():
            self.hold(None, 0)

    def __reduce__(self) -> tuple[Any, ...]:
        return Workspace, ()


def run(
    model: str,
    arrays: dict[str, Any],
    options: Mapping[str, Any],
    settings: Settings,
    *,
    workspace: Workspace | None = None,
    warning: type[Warning] | None = NotOptimalWarning,
) -> dict[str, Any]:
    """Returns the facts and the arrays of a solve, by name. warning is that for a status other than optimal."""
    if unknown := settings.keys() - Settings.__optional_keys__:
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
    options = {**options, **settings}
    callback = options.pop("callback", None)
    if callback is not None and not callable(callback):
        raise ValueError(f"callback is {callback!r}; it must be a function")
    printer = _Printer() if options.pop("verbose", False) else None
    watchers = [watcher for watcher in (printer, callback) if watcher is not None]
    if watchers:
        options["progress"] = True
    text, inputs, library, call = _encode(options), Inputs(arrays), _library.load(), ctypes.c_int64()
    try:
        _borrowed.add(inputs)
        library.spida_start(call, model.encode(), text, inputs.described, len(inputs.described))
        found = _attend(library, call, inputs, watchers)
        if workspace is not None:
            kept, call.value = call.value, 0
            workspace.hold(library, kept)
    finally:
        _release(library, call, inputs)
    if printer:
        printer.finish(found)
    for note in found["warnings"]:
        warn(note, SpidaWarning)
    if warning is not None and found["status"] != "optimal":
        warn("; ".join(filter(None, (f"{found['status']}: {found['meaning']}", found["hint"]))), warning)
    return found


def warn(message: str, category: type[Warning]) -> None:
    """Warns at the first line outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def _encode(options: Mapping[str, Any]) -> bytes:
    given = {}
    for name, value in options.items():
        if value is None:
            continue
        if type(value) not in _PLAIN:
            value = _plain(name, value)
        if isinstance(value, float) and not math.isfinite(value):
            if value != math.inf or name not in ("time_limit", "max_iter"):
                raise ValueError(f"{name} cannot be {value}")
            value = sys.maxsize
        given[name] = value
    return json.dumps(given).encode()


def _plain(name: str, value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray) and value.size == 1:
        value = value.item()
    elif isinstance(value, os.PathLike):
        value = os.fspath(value)
    if not isinstance(value, _PLAIN):
        raise ValueError(f"{name} cannot be {value!r}")
    return value


def _attend(
    library: ctypes.CDLL, call: ctypes.c_int64, inputs: Inputs, watchers: list[Callable[[Progress], object]]
) -> dict[str, Any]:
    def alive() -> ctypes.CDLL:
        if not _library.is_alive(library):
            raise RuntimeError("a solve cannot go on in a process that was forked during it")
        return library

    def read(name: str, array: NDArray[Any]) -> NDArray[Any]:
        if not library.spida_read(call, name.encode(), array.ctypes.data, array.nbytes // 8):
            raise RuntimeError(f"libspida has no array {name} of the shape {array.shape}")
        return array

    while True:
        event = alive().spida_wait(call, _WAIT_SECONDS)
        if event == _library.RUNNING:
            continue
        content: dict[str, Any] = json.loads(library.spida_text(call).decode())
        if event == _library.DONE:
            for listed in content.pop("arrays"):
                array = np.empty(listed["shape"], complex if listed["complex"] else float)
                content[listed["name"]] = read(listed["name"], array)
            return content
        if event == _library.FAILED:
            raise _ERRORS.get(content["kind"], RuntimeError)(content["error"])
        if event == _library.PRODUCT:
            operator, adjoint = inputs.operators[content["name"]], content["adjoint"]
            product = operator.product(read("x", operator.argument(adjoint)), adjoint)
            alive().spida_answer(call, product.ctypes.data, product.nbytes // 8)
            continue
        progress = Progress(**{**content, "iteration": int(content["iteration"])})
        for watcher in watchers:
            if (answer := watcher(progress)) is True or answer is np.True_:
                alive().spida_stop(call)


def _release(library: ctypes.CDLL, call: ctypes.c_int64, inputs: Inputs) -> None:
    """Frees a call. One that is in the middle of a long step is left to a thread, so that Ctrl-C is prompt."""

    def free(seconds: float) -> bool:
        if call.value and _library.is_alive(library) and not library.spida_free(call, seconds):
            return False
        _borrowed.discard(inputs)
        return True

    if not free(2 * _WAIT_SECONDS):
        with suppress(RuntimeError):  # No thread starts while the interpreter shuts down.
            threading.Thread(target=free, args=(math.inf,), name="spida", daemon=True).start()


class _Printer:
    """Prints the first measurements, and then a few each second."""

    def __init__(self) -> None:
        self._lines, self._due = 0, 0.0

    def __call__(self, p: Progress) -> None:
        if self._lines == 0:
            print(f"{'iteration':>9} {'objective':>16} {'gap':>8} {'primal':>8} {'dual':>8} {'seconds':>8}")
        if self._lines < 30 or p.seconds >= self._due:
            self._lines, self._due = self._lines + 1, p.seconds + 0.25
            errors = f"{p.gap:8.1e} {p.primal_residual:8.1e} {p.dual_residual:8.1e}"
            print(f"{p.iteration:9} {p.objective:16.9g} {errors} {p.seconds:8.3f}", flush=True)

    def finish(self, found: Mapping[str, Any]) -> None:
        print(f"{found['status']}: {found['meaning']} ({found['iterations']} iterations, {found['seconds']:.3f} s)")
