"""Describes the hardware and the software that a run used."""

import os
import platform
import re
import subprocess
from importlib import metadata
from pathlib import Path

from harness.bench import ROOT, Bench

_PEERS = (
    *("numpy", "scipy", "spgl1", "celer", "skglm", "numba", "pyrpca", "sporco", "pyFFTW", "scikit-image"),
    *("pyproximal", "ortools", "highspy"),
)


def describe(bench: Bench) -> str:
    """Returns a Markdown list."""
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    commit = subprocess.run(["git", "describe", "--always", "--dirty"], cwd=ROOT, capture_output=True, text=True)
    version = re.sub(r"\s+", " ", bench.go_program("./cmd/spida", "version").value.strip().replace("\n", ", "))
    return (
        f"- Machine: {_processor()}, {memory:.0f} GiB, {platform.system()}; threads: {bench.threads}\n"
        f"- {version}; commit {commit.stdout.strip() or 'unknown'}\n"
        f"- Peers: Python {platform.python_version()}, {', '.join(map(_version, _PEERS))}\n"
        f"- The peers' BLAS: {bench.peer(_blas).value}\n"
    )


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    fields = dict(re.findall(r"^(.+?)\s*: (.*)$", info.read_text(), re.MULTILINE)) if info.exists() else {}
    if "model name" not in fields:
        return platform.machine()
    return f"{fields['model name']} (family {fields.get('cpu family')}, model {fields.get('model')})"


def _version(package: str) -> str:
    try:
        return f"{package} {metadata.version(package)}"
    except metadata.PackageNotFoundError:
        return f"no {package}"


def _blas() -> str:
    import scipy.linalg  # noqa: F401  (loads SciPy's own copy)
    from threadpoolctl import threadpool_info

    libraries = {
        f"{pool['internal_api']} {pool['version']} ({pool.get('architecture')} kernels, threads: {pool['num_threads']})"
        for pool in threadpool_info()
        if pool["user_api"] == "blas"
    }
    return ", ".join(sorted(libraries))
