"""Reading array files, against NumPy, SciPy and pandas."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from harness import Bench, Figure, Race, Row, Run, job, timed


def read_with(peer: str, path: Path) -> float:
    """Reads a file into what a solver needs, and returns the sum of the entries' sizes."""
    import pandas
    from scipy import io

    def entries(matrix: Any) -> Any:
        return matrix if isinstance(matrix, np.ndarray) else matrix.tocsr().data

    read = {
        "numpy.load": lambda: np.load(path),
        "pandas.read_csv": lambda: pandas.read_csv(path, header=None).to_numpy(),
        "pandas.read_parquet": lambda: pandas.read_parquet(path).to_numpy(),
        "scipy.io.loadmat": lambda: entries(io.loadmat(path)["A"]),
        "scipy.io.mmread": lambda: io.mmread(path).tocsr().data,
    }[peer]
    for _ in range(2):
        with timed():
            values = read()
        total = float(np.abs(values, out=values if values.flags.writeable else None).sum())
        del values
    return total


def race(bench: Bench, case: str, peer: str, path: Path, total: float) -> Race:
    runs = []
    for _ in range(2):
        run = bench.go_program("./bench/read", path)
        seconds, value = map(float, run.value.split())
        runs.append(Run(seconds, run.peak_bytes, value))
    ours, theirs = min(runs, key=lambda run: run.seconds), bench.peer(read_with, peer, path)
    return Race(case, ours, peer, theirs, "checksum", abs(ours.value / total - 1), abs(theirs.value / total - 1), 1e-12)


@job
def formats_reading(bench: Bench) -> Iterator[Row]:
    """Reading files that are in the page cache"""
    import pandas
    from scipy import io, sparse

    random = np.random.default_rng(1)
    a = random.standard_normal((1800, 9600))
    dense = race(bench, ".npy, 1800×9600", "numpy.load", bench.save("A.npy", a), np.abs(a).sum())
    yield dense
    yield Figure("Peak memory over the dense array's", dense.spida.peak_bytes / a.nbytes, at_most=1.1)

    table = a.ravel()[: 10**7].reshape(-1, 100)
    pandas.DataFrame(table).to_parquet(bench.path("A.parquet"))
    io.savemat(bench.path("A.mat"), {"A": table})
    np.savetxt(bench.path("A.csv"), table, delimiter=",", fmt="%.17g")
    for name, peer, file in (
        ("CSV, 17 digits", "pandas.read_csv", "A.csv"),
        ("Parquet", "pandas.read_parquet", "A.parquet"),
        ("MAT-file", "scipy.io.loadmat", "A.mat"),
    ):
        yield race(bench, f"{name}, 100000×100", peer, bench.path(file), np.abs(table).sum())

    count = 10**7
    places = random.integers(0, 10**5, count), random.integers(0, 2 * 10**5, count)
    s = sparse.coo_array((random.standard_normal(count), places)).tocsc()
    io.savemat(bench.path("S.mat"), {"A": s})
    io.mmwrite(bench.path("S.mtx"), s)
    for name, peer, file in ("MAT-file", "scipy.io.loadmat", "S.mat"), ("Matrix Market", "scipy.io.mmread", "S.mtx"):
        row = race(bench, f"{name}, 1e7 nonzeros", peer, bench.path(file), np.abs(s.data).sum())
        yield row
        yield Figure(f"{name}: peak memory", row.spida.peak_bytes / s.nnz, "bytes a nonzero", at_most=30)
