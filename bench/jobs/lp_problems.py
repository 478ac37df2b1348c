"""The linear programs of the benchmarks, and the checks of any solver's answers. HiGHS reads the files."""

import csv
import gzip
import math
import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from harness import Bench

Vector = NDArray[np.float64]


@dataclass(frozen=True)
class Program:
    """Minimise cost·x + constant subject to row_lower ≤ Ax ≤ row_upper and lower ≤ x ≤ upper."""

    name: str
    file: Path
    optimum: float
    """NaN if it is infeasible."""
    matrix: scipy.sparse.csc_matrix
    cost: Vector
    constant: float
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector


@dataclass(frozen=True)
class Answer:
    """What a solver returned. The reduced costs are cost − Aᵀy. For an infeasible program, y is the ray."""

    status: str
    seconds: float
    x: Vector
    y: Vector
    peak_bytes: int = 0


def read_set(bench: Bench, name: str) -> list[Program]:
    """Returns the programs of a set whose names match SPIDA_LP_ONLY, a regular expression."""
    with bench.data("lp/optima.tsv").open() as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["set"] == name]
    only = os.environ.get("SPIDA_LP_ONLY", "")
    return [_read(bench, name, row["name"], row["objective"]) for row in rows if re.search(only, row["name"])]


def _read(bench: Bench, folder: str, name: str, optimum: str) -> Program:
    import highspy  # It cannot share a process with OR-Tools, whose runs import this module.

    file = bench.path(f"{folder}-{name}.mps")
    file.write_bytes(gzip.decompress(bench.data(f"lp/{folder}/{name}.mps.gz").read_bytes()))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(file))
    lp = highs.getLp()
    a = lp.a_matrix_
    matrix = scipy.sparse.csc_matrix((a.value_, a.index_, a.start_), shape=(lp.num_row_, lp.num_col_))
    matrix.sort_indices()
    row_lower, row_upper, lower, upper = map(np.array, (lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_))
    cost = np.array(lp.col_cost_)
    return Program(name, file, float(optimum or "nan"), matrix, cost, lp.offset_, row_lower, row_upper, lower, upper)


def _finite(bounds: Vector) -> Vector:
    return np.where(np.isfinite(bounds), bounds, 0)


def kkt_error(p: Program, answer: Answer) -> float:
    """Returns the largest of the relative primal residual, dual residual and gap, in 2-norms.

    A reduced cost that points to a far bound may count in the gap, as spida has it, or as a residual,
    as PDLP has it. Every answer gets the better of the two.
    """
    x, y = answer.x, answer.y
    if x.shape != p.cost.shape or y.shape != p.row_lower.shape:
        return math.inf
    activity = p.matrix @ x.astype(np.longdouble)  # Large terms cancel in some rows.
    misses = np.r_[activity - activity.clip(p.row_lower, p.row_upper), x - x.clip(p.lower, p.upper)]
    sizes = np.maximum(abs(_finite(p.row_lower)), abs(_finite(p.row_upper)))
    primal_residual = np.linalg.norm(misses) / (1 + np.linalg.norm(sizes))

    row_bounds = np.where(y > 0, p.row_lower, p.row_upper)
    y = np.where(np.isfinite(row_bounds), y, 0)
    reduced = p.cost - p.matrix.T @ y
    bounds = np.where(reduced > 0, p.lower, p.upper)
    primal = p.cost @ x + p.constant
    errors = []
    for priced in (np.isfinite(bounds), abs(x - bounds) <= abs(x)):
        dual_residual = np.linalg.norm(reduced[~priced]) / (1 + np.linalg.norm(p.cost))
        dual = p.constant + y @ _finite(row_bounds) + reduced[priced] @ bounds[priced]
        errors.append(max(primal_residual, dual_residual, abs(primal - dual) / (1 + abs(primal) + abs(dual))))
    return float(min(errors))


def objective_error(p: Program, answer: Answer) -> float:
    return float(abs(p.cost @ answer.x + p.constant - p.optimum) / (1 + abs(p.optimum)))


def proves_infeasible(p: Program, ray: Vector) -> bool:
    """Checks Farkas's inequality. A product under 1e-11 of its terms counts as zero."""
    slopes = p.matrix.T @ ray
    used, live = ray != 0, abs(slopes) > 1e-11 * (abs(p.matrix).T @ abs(ray))
    demanded = ray[used] @ np.where(ray > 0, p.row_lower, p.row_upper)[used]
    return bool(demanded > slopes[live] @ np.where(slopes > 0, p.upper, p.lower)[live])
