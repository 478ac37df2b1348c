"""Loads libspida, once for each process. cmd/libspida/spida.h describes its functions."""

import ctypes
import os
import shutil
import sys
import tempfile
import threading
from contextlib import suppress
from ctypes import POINTER, c_char_p, c_double, c_int32, c_int64, c_void_p
from pathlib import Path

COMPLEX, BY_COLUMNS, SPARSE, OPERATOR = 1, 2, 4, 8
RUNNING, DONE, FAILED, PROGRESS, PRODUCT = range(5)
MOST_AXES = 8


class Array(ctypes.Structure):
    _fields_ = (
        ("name", c_char_p),
        ("flags", c_int64),
        ("axes", c_int64),
        ("shape", c_int64 * MOST_AXES),
        ("data", c_void_p),
        ("start", c_void_p),
        ("index", c_void_p),
    )


_SIGNATURES = {
    "spida_start": (None, POINTER(c_int64), c_char_p, c_char_p, POINTER(Array), c_int64),
    "spida_wait": (c_int32, c_int64, c_double),
    "spida_text": (c_char_p, c_int64),
    "spida_read": (c_int32, c_int64, c_char_p, c_void_p, c_int64),
    "spida_answer": (c_int32, c_int64, c_void_p, c_int64),
    "spida_stop": (None, c_int64),
    "spida_free": (c_int32, c_int64, c_double),
}

_loading = threading.Lock()
_library: ctypes.CDLL | None = None
# The times that this process, or one that it was forked from, has begun to load the library.
_loads = 0


def load() -> ctypes.CDLL:
    """Returns the library of this process. Calls through it release the interpreter lock."""
    global _library, _loads
    if _library is not None:
        return _library
    with _loading:
        if _library is None:
            path = _path()
            _loads += 1
            library = ctypes.CDLL(str(path)) if _loads == 1 else _load_copy(path)
            for name, (result, *arguments) in _SIGNATURES.items():
                function = getattr(library, name)
                function.restype, function.argtypes = result, arguments
            _library = library
        return _library


def is_alive(library: ctypes.CDLL | None) -> bool:
    """Is false for a library that a fork has left without its threads, in which any call could hang."""
    return library is not None and library is _library


def _path() -> Path:
    name = "libspida" + {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
    path = Path(os.environ.get("SPIDA_LIBRARY") or Path(__file__).with_name(name))
    if not path.exists():
        raise ImportError(f"{path} is missing; `pip install .` in a clone of spida builds it")
    return path.resolve()


def _load_copy(path: Path) -> ctypes.CDLL:
    """Starts a second Go runtime. The loader does that only for a file, and a name, that it has not seen."""
    if sys.platform == "linux":  # Memory works where the temporary folder is full, read-only or noexec.
        with suppress(OSError, AttributeError), open(os.memfd_create("libspida"), "wb") as copy:
            copy.write(path.read_bytes())
            copy.flush()
            return ctypes.CDLL(f"/proc/self/fd/{'./' * _loads}{copy.fileno()}")
    with tempfile.TemporaryDirectory() as folder:
        return ctypes.CDLL(shutil.copy(path, folder))


def _forget() -> None:
    global _library, _loading
    _library, _loading = None, threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)
