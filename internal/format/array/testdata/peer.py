"""Write arrays with NumPy and SciPy for spida to read, or check those that spida wrote.

Usage: peer.py write|check FOLDER. The entries are those of pattern in array_test.go.
"""

import bz2
import lzma
import sys
import zipfile
from pathlib import Path

import numpy as np
import numpy.typing as npt
import scipy.io  # type: ignore[import-untyped]
import scipy.sparse  # type: ignore[import-untyped]


def pattern(shape: tuple[int, ...], kind: str) -> npt.NDArray[np.generic]:
    k = np.arange(np.prod(shape)).reshape(shape)
    real = np.where(k % 3 == 1, 0, k % 100 + 1)
    return np.asarray({"whole": real, "real": real / -4, "complex": real / -4 + 1j * (k % 4)}[kind])


def write(folder: Path) -> None:
    """Name each file KIND_SHAPE_STORAGE_WHAT.EXTENSION."""
    types = {"whole": "u1 u2 u4 u8 i1 i2 i4 i8", "real": "f2 f4 f8 g", "complex": "c8 c16 G"}
    for kind, codes in types.items():
        for code in codes.split():
            for order, word in ("<", "little"), (">", "big"):
                a = pattern((5, 7), kind).astype(np.dtype(code).newbyteorder(order))  # type: ignore[arg-type]
                np.save(folder / f"{kind}_5x7_dense_{a.dtype.name}{word}.npy", a)
            if code not in ("f2", "g", "G"):
                scipy.io.savemat(folder / f"{kind}_5x7_dense_{code}.mat", {"A": pattern((5, 7), kind).astype(code)})
        for shape in (5, 7), (3, 4, 2, 5), (6,), (1100, 70), (2, 70000):
            a = pattern(shape, kind)
            stem = f"{folder}/{kind}_{'x'.join(map(str, shape))}_dense"
            np.save(f"{stem}_fortran.npy", np.asfortranarray(a))
            np.savez(f"{stem}_stored.npz", a)
            if len(shape) == 2:
                scipy.io.savemat(f"{stem.removesuffix('dense')}sparse_long.mat", {"A": scipy.sparse.csc_array(a)})
                scipy.io.savemat(f"{stem}_long.mat", {"A": a})
            if len(shape) > 1:
                scipy.io.savemat(f"{stem}_packed.mat", {"note": "text", "A": a}, do_compression=True)
        a = pattern((5, 7), kind)
        stem = f"{folder}/{kind}_5x7"
        np.savez_compressed(f"{stem}_dense_packed.npz", A=a)
        np.savetxt(f"{stem}_dense_savetxt.txt.gz", a)
        np.savetxt(f"{stem}_dense_savetxt.csv", a, delimiter=",", header="a,b,c")
        scipy.io.mmwrite(f"{stem}_dense_array.mtx", a)
        sparse = scipy.sparse.coo_array(a)
        scipy.io.mmwrite(f"{stem}_sparse_coordinate.mtx", sparse)
        text = Path(f"{stem}_sparse_coordinate.mtx").read_bytes()
        Path(f"{stem}_sparse_coordinate.mtx.bz2").write_bytes(bz2.compress(text))
        Path(f"{stem}_sparse_coordinate.mtx.xz").write_bytes(lzma.compress(text))
        with zipfile.ZipFile(f"{stem}_sparse_coordinate.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("folder/A.mtx", text)
            archive.writestr("__MACOSX/folder/._A.mtx", "")
        scipy.io.savemat(f"{stem}_dense_v4.mat", {"note": "text", "A": a}, format="4")
        scipy.io.savemat(f"{stem}_sparse_v4.mat", {"A": sparse}, format="4")
        blocks = scipy.sparse.bsr_array(pattern((4, 9), kind), blocksize=(2, 3))
        scipy.sparse.save_npz(folder / f"{kind}_4x9_sparse_blocks.npz", blocks)
        for layout in "csr", "coo":
            vector = scipy.sparse.coo_array(pattern((6,), kind)).asformat(layout)
            scipy.sparse.save_npz(folder / f"{kind}_1x6_sparse_{layout}.npz", vector)
        for layout in "csr", "csc", "coo", "bsr", "dia":
            scipy.sparse.save_npz(f"{stem}_sparse_{layout}.npz", sparse.asformat(layout))
        for packed in False, True:
            scipy.io.savemat(f"{stem}_sparse_{packed}.mat", {"A": sparse}, do_compression=packed)
            struct = {"name": "p", "A": sparse, "z": "z"}
            scipy.io.savemat(f"{stem}_sparse_struct{packed}.mat", {"P": struct}, do_compression=packed)


def check(folder: Path) -> None:
    for path in folder.iterdir():
        kind, sides, *_ = path.name.split("_")
        want = pattern(tuple(map(int, sides.split("x"))), kind)
        extension = path.suffixes[0]
        if extension == ".npy":
            got = np.load(path)
        elif extension == ".npz":
            got = np.load(path)["A"]
        elif extension == ".mat":
            got = scipy.io.loadmat(path)["A"]
        elif extension == ".mtx":
            got = scipy.io.mmread(path)
        else:
            got = np.loadtxt(path, dtype=want.dtype, delimiter="," if extension == ".csv" else None)
        if want.ndim == 1 and extension in (".mat", ".mtx"):
            want = want[:, None]
        np.testing.assert_array_equal(got, want, err_msg=path.name, strict=True)
        print(path.name)


if __name__ == "__main__":
    {"write": write, "check": check}[sys.argv[1]](Path(sys.argv[2]))
