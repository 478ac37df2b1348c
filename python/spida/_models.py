"""Sparse recovery, games, robust PCA and problem files."""

import os
from collections.abc import Mapping
from typing import Any, Literal, Unpack

from numpy.typing import ArrayLike

from spida._arrays import labelled, labels, numbers
from spida._call import Settings, run
from spida._results import GameResult, ProblemResult, RecoveryResult, RPCAResult, build

# An array, a SciPy sparse matrix, a pandas frame or a LinearOperator.
type Matrix = Any


def basis_pursuit(
    A: Matrix,
    b: ArrayLike,
    sigma: float = 0,
    *,
    x0: ArrayLike | None = None,
    method: str | None = None,
    **settings: Unpack[Settings],
) -> RecoveryResult:
    """Minimises ‖x‖₁ subject to ‖Ax − b‖ ≤ sigma.

    A is an array, a sparse matrix, a frame or a LinearOperator, real or complex. If b is noisy, set sigma to the
    length of the noise. x0 is a point to start from. The other keywords are those of `Settings`.
    """
    return _recover("basis_pursuit", A, b, x0, {"sigma": sigma, "method": method}, settings)


def lasso(
    A: Matrix,
    b: ArrayLike,
    lam: float,
    *,
    x0: ArrayLike | None = None,
    method: str | None = None,
    **settings: Unpack[Settings],
) -> RecoveryResult:
    """Minimises lam·‖x‖₁ + ½‖Ax − b‖², with no intercept. lam is scikit-learn's alpha times the number of rows.

    A is an array, a sparse matrix, a frame or a LinearOperator, real or complex. x0 is a point to start from.
    The other keywords are those of `Settings`.
    """
    return _recover("lasso", A, b, x0, {"lam": lam, "method": method}, settings)


def _recover(model: str, A: Matrix, b: Any, x0: Any, options: dict[str, Any], settings: Settings) -> RecoveryResult:
    result = build(RecoveryResult, run(model, {"A": A, "b": b, "x0": x0}, options, settings))
    if (rows := labels(A, 0)) is not None:
        result.x = labelled(result.x, labels(A, 1))
        result.y, result.dual_ray = labelled(result.y, rows), labelled(result.dual_ray, rows)
    return result


def game(
    payoff: Matrix,
    *,
    kernel: Literal["euclidean", "entropy"] | None = None,
    method: str | None = None,
    **settings: Unpack[Settings],
) -> GameResult:
    """Finds the value of a zero-sum game, and both players' strategies. The column player pays the row player."""
    result = build(GameResult, run("game", {"payoff": payoff}, {"kernel": kernel, "method": method}, settings))
    result.row, result.column = labelled(result.row, labels(payoff, 0)), labelled(result.column, labels(payoff, 1))
    return result


def rpca(
    matrix: ArrayLike,
    lam: float | None = None,
    *,
    noise: float = 0,
    method: str | None = None,
    **settings: Unpack[Settings],
) -> RPCAResult:
    """Minimises ‖low_rank‖_* + lam·‖sparse‖₁ subject to ‖low_rank + sparse − matrix‖_F ≤ noise.

    NaN, or a masked entry, is missing, and low_rank fills it in. A larger lam leaves less in sparse.
    """
    values = numbers(matrix, "matrix")
    # The problem of the transpose has the transposed answer, which spares a copy.
    by_columns = values.ndim == 2 and values.flags.f_contiguous and not values.flags.c_contiguous
    options = {"lam": lam, "noise": noise, "method": method}
    found = run("rpca", {"matrix": values.T if by_columns else values}, options, settings)
    for part in ("low_rank", "sparse"):
        found[part] = labelled(found[part].T if by_columns else found[part], labels(matrix, 0), labels(matrix, 1))
    return build(RPCAResult, {**found, "lam": found["lambda"]})


def solve(
    problem: str | os.PathLike[str],
    data: Mapping[str, Any] | None = None,
    *,
    method: str | None = None,
    **settings: Unpack[Settings],
) -> ProblemResult:
    """Solves a problem file, given as its text or its path.

    data has numbers, arrays, sparse matrices and LinearOperators by name. They add to the file's own data, or
    replace them. The other keywords are those of `Settings`.
    """
    is_text = isinstance(problem, str) and ("\n" in problem or (": " in problem and not os.path.exists(problem)))
    if not is_text:
        os.stat(problem)  # Raises the OSError of the right kind.
    arrays = {}
    for name, value in (data or {}).items():
        if value is None:
            raise ValueError(f"{name} is None, and must be a number or an array")
        arrays[f"data.{name}"] = value
    found = run("solve", arrays, {"text" if is_text else "path": problem, "method": method}, settings)
    groups: dict[str, dict[str, Any]] = {"variables": {}, "multipliers": {}, "dual_ray": {}, "primal_ray": {}}
    for key, value in found.items():
        if "." in key:
            group, name = key.split(".", 1)
            groups[group][name] = value
    return build(ProblemResult, {**found, **groups, "max_violation": found.get("violation")})
