"""The quadratic, cone and semidefinite programs of the benchmarks, as arrays for the peers.

These readers share nothing with spida's. They know only what the three sets use, and fail on the rest.
"""

import gzip
import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

Vector = NDArray[np.float64]


@dataclass(frozen=True)
class Model:
    """The objective is ½xᵀ·hessian·x + cost·x + constant. The size counts rows, columns and nonzeros."""

    size: int
    cost: Vector
    constant: float = 0
    hessian: Any = None
    constraints: dict[str, Any] = field(default_factory=dict)
    """What the peer takes besides the objective."""

    def objective(self, x: Vector) -> float:
        return float(self.cost @ x + self.constant + (0 if self.hessian is None else x @ (self.hessian @ x) / 2))


def read_text(path: Path) -> str:
    return gzip.decompress(path.read_bytes()).decode()


def matrix_of(entries: Any, shape: tuple[int, int]) -> Any:
    rows, columns, values = np.array(entries, float).reshape(-1, 3).T
    matrix = scipy.sparse.csc_matrix((values, (rows.astype(int), columns.astype(int))), shape)
    matrix.eliminate_zeros()
    return matrix


def read_qps(path: Path) -> Model:
    """Returns the constraints as PIQP's Ax = b, h_l ≤ Gx ≤ h_u and x_l ≤ x ≤ x_u."""
    sections: dict[str, list[list[str]]] = defaultdict(list)
    for line in read_text(path).splitlines():
        if line[0] == " ":
            sections[next(reversed(sections))].append(line.split())
        else:
            sections[line.split()[0]] = []
    assert sections.keys() <= {"NAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "ENDATA"}
    rows = {name: i for i, (_, name) in enumerate(sections["ROWS"])}
    columns = {name: j for j, name in enumerate(dict.fromkeys(fields[0] for fields in sections["COLUMNS"]))}
    m, n = len(rows), len(columns)
    a = matrix_of([(rows[i], columns[j], float(v)) for j, i, v in sections["COLUMNS"]], (m, n)).tocsr()
    half = matrix_of([(columns[i], columns[j], float(v)) for i, j, v in sections["QUADOBJ"]], (n, n))

    kinds, right = np.array([kind for kind, _ in sections["ROWS"]]), np.zeros(m)
    assert list(np.flatnonzero(kinds == "N")) == [0]
    for _, name, value in sections["RHS"]:
        right[rows[name]] = float(value)
    low, high = np.where(kinds == "L", -np.inf, right), np.where(kinds == "G", np.inf, right)
    for _, name, value in sections["RANGES"]:
        i, span = rows[name], float(value)
        if kinds[i] == "L" or (kinds[i] == "E" and span < 0):
            low[i] = right[i] - abs(span)
        else:
            high[i] = right[i] + abs(span)
    lower, upper = np.zeros(n), np.full(n, np.inf)
    for kind, _, name, *values in sections["BOUNDS"]:
        assert kind in ("LO", "UP", "FX", "FR", "MI", "PL")
        if kind not in ("UP", "PL"):
            lower[columns[name]] = float(values[0]) if values else -np.inf
        if kind not in ("LO", "MI"):
            upper[columns[name]] = float(values[0]) if values else np.inf
    for bounds in (low, high, lower, upper):
        bounds[np.abs(bounds) >= 1e20] *= np.inf

    equal, others = (low == high) & (kinds != "N"), low != high
    constraints = {"A": a[equal].tocsc(), "b": low[equal], "G": a[others].tocsc()}
    constraints |= {"h_l": low[others], "h_u": high[others], "x_l": lower, "x_u": upper}
    hessian = (half + half.T - scipy.sparse.diags(half.diagonal())).tocsc()
    return Model(m + n + a.nnz + half.nnz, a[0].toarray().ravel(), -right[0], hessian, constraints)


def read_cbf(path: Path) -> Model:
    """Returns the constraints as Clarabel's b − Ax ∈ cones, each cone a class's name and its arguments."""
    text = re.sub(r"(?m)^#.*\n", "", read_text(path))
    sections = {words[0]: words[1:] for words in map(str.split, text.split("\n\n")) if words}
    known = {"VER", "OBJSENSE", "POWCONES", "VAR", "CON", "OBJACOORD", "OBJBCOORD", "ACOORD", "BCOORD"}
    assert sections.keys() <= known and sections["OBJSENSE"] == ["MIN"]
    n, m = int(sections["VAR"][0]), int(sections["CON"][0])

    def vector(name: str, size: int) -> Vector:
        places, values = np.array(sections[name][1:], float).reshape(-1, 2).T
        return np.bincount(places.astype(int), values, size).astype(float)

    weights = np.array(sections.get("POWCONES", [])[2:], float).reshape(-1, 3)
    assert (weights[:, 0] == 2).all()
    # Clarabel's rows are a linear map of the file's rows, followed by its variables.
    entries: list[tuple[int, int, float]] = []
    cones: list[tuple[Any, ...]] = []
    domains, row, first = sections["CON"][2:] + sections["VAR"][2:], 0, 0
    for name, size in zip(domains[::2], map(int, domains[1::2]), strict=True):
        members = range(first, first + size)
        first += size
        if name == "F":
            continue
        if name == "QR":  # 2ab ≥ ‖c‖² is (a + b)/√2 ≥ ‖((a − b)/√2, c)‖
            turn = ((0, 0, 1), (0, 1, 1), (1, 0, 1), (1, 1, -1))
            entries += [(row + i, members[j], sign / np.sqrt(2)) for i, j, sign in turn]
            entries += [(row + i, members[i], 1) for i in range(2, size)]
        else:
            ordered = members[::-1] if name == "EXP" else members
            entries += [(row + i, member, -1 if name == "L-" else 1) for i, member in enumerate(ordered)]
        row += size
        if name == "EXP":
            cones.append(("ExponentialConeT",))
        elif name.endswith(":POW"):
            _, alpha, beta = weights[int(name[1:-4])]
            cones.append(("PowerConeT", alpha / (alpha + beta)))
        else:
            kind = {"L=": "Zero", "L+": "Nonnegative", "L-": "Nonnegative", "Q": "SecondOrder", "QR": "SecondOrder"}
            cones.append((kind[name] + "ConeT", size))
    pick = matrix_of(entries, (row, m + n))
    a = -(pick @ scipy.sparse.vstack([matrix_of(sections["ACOORD"][1:], (m, n)), scipy.sparse.identity(n)])).tocsc()
    a.sort_indices()
    constraints = {"A": a, "b": pick @ vector("BCOORD", m + n), "cones": cones}
    constant = float(sections.get("OBJBCOORD", ["0"])[0])
    return Model(row + n + a.nnz, vector("OBJACOORD", n), constant, None, constraints)


def read_sdpa(path: Path) -> Model:
    """Returns the constraints as the file's text, for CSDP's own reader."""
    text = read_text(path)
    lines = [re.sub(r"[,(){}]", " ", line).split() for line in text.splitlines() if line[:1] not in '"*']
    rows = sum(order * (order + 1) // 2 if order > 0 else -order for order in map(int, lines[2]))
    return Model(rows + len(lines[3]) + len(lines[4:]), np.array(lines[3], float), constraints={"text": text})
