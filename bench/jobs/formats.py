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
        "scipy.io.loadmat": lambda: entries(io.loadmat(path, spmatrix=False)["A"]),
        "scipy.io.mmread": lambda: entries(io.mmread(path, spmatrix=False)),
    }[peer]
    for _ in range(2):
        with timed():
            values = read()
        total = float(np.abs(values, out=values if values.flags.writeable else None).sum())
        del values
    return total


def race(bench: Bench, case: str, peer: str, path: Path, total: float, target: float | None = 1) -> Race:
    runs = []
    for _ in range(2):
        run = bench.go_program("./bench/read", path)
        seconds, value = map(float, run.value.split())
        runs.append(Run(seconds, run.peak_bytes, value))
    ours, theirs = min(runs, key=lambda run: run.seconds), bench.peer(read_with, peer, path)
    error, peer_error = abs(ours.value / total - 1), abs(theirs.value / total - 1)
    return Race(case, ours, peer, theirs, "checksum", error, peer_error, 1e-12, target)


@job
def formats_reading(bench: Bench) -> Iterator[Row]:
    """Reading files that are in the page cache, the faster of two runs. Memory is beyond that for a tiny file."""
    import pandas
    import pyarrow.csv
    from scipy import io, sparse

    random = np.random.default_rng(1)
    idle = bench.go_program("./bench/read", bench.save("tiny.npy", [1.0])).peak_bytes
    a = random.standard_normal((1800, 9600))
    dense = race(bench, ".npy, 1800×9600", "numpy.load", bench.save("A.npy", a), np.abs(a).sum(), None)
    yield dense
    yield Figure("Peak memory over the dense array's", (dense.spida.peak_bytes - idle) / a.nbytes, at_most=1.1)

    table, path = a.ravel()[: 10**7].reshape(-1, 100), bench.path("A.csv")
    for name, values in ("17 digits", table), ("4 decimals", table.round(4)), ("integers", (100 * table).round()):
        columns = {str(j): column for j, column in enumerate(values.T)}
        pyarrow.csv.write_csv(pyarrow.table(columns), path, pyarrow.csv.WriteOptions(include_header=False))
        yield race(bench, f"CSV, {name}, 100000×100", "pandas.read_csv", path, np.abs(values).sum())

    io.savemat(bench.path("A.mat"), {"A": table})
    io.savemat(bench.path("Z.mat"), {"A": table}, do_compression=True)
    io.mmwrite(bench.path("A.mtx"), table)
    pandas.DataFrame(table).to_parquet(bench.path("A.parquet"))
    for name, peer, file, target in (
        ("MAT-file", "scipy.io.loadmat", "A.mat", 1),
        ("MAT-file, compressed", "scipy.io.loadmat", "Z.mat", 1),
        ("Matrix Market", "scipy.io.mmread", "A.mtx", 1),
        ("Parquet", "pandas.read_parquet", "A.parquet", None),
    ):
        yield race(bench, f"{name}, 100000×100", peer, bench.path(file), np.abs(table).sum(), target)

    count = 10**7
    places = random.integers(0, 10**5, count), random.integers(0, 2 * 10**5, count)
    s = sparse.coo_array((random.standard_normal(count), places)).tocsc()
    io.savemat(bench.path("S.mat"), {"A": s})
    io.mmwrite(bench.path("S.mtx"), s)
    for name, peer, file in ("MAT-file", "scipy.io.loadmat", "S.mat"), ("Matrix Market", "scipy.io.mmread", "S.mtx"):
        row = race(bench, f"{name}, 1e7 nonzeros", peer, bench.path(file), np.abs(s.data).sum())
        yield row
        yield Figure(f"{name}: peak memory", (row.spida.peak_bytes - idle) / s.nnz, "bytes a nonzero", at_most=30)
