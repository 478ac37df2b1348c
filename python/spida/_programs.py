"""Linear, quadratic and cone programs, in the forms that SciPy, qpsolvers and SCS take."""

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from spida._arrays import labelled, labels, numbers
from spida._call import Settings, run, warn
from spida._models import Matrix
from spida._results import ConicResult, Floats, QPResult, Result, SpidaWarning, build

_SCIPY_STATUS = {"optimal": 0, "iteration_limit": 1, "time_limit": 1, "interrupted": 1, "infeasible": 2, "unbounded": 3}
_SCIPY_TROUBLE = 4
_SCIPY_OPTIONS = {"maxiter": "max_iter", "disp": "verbose", "time_limit": "time_limit", "tol": "tol"}
_SCIPY_METHODS = {
    **dict.fromkeys(("highs", "highs-ds", "simplex", "revised simplex"), "auto"),
    **dict.fromkeys(("highs-ipm", "interior-point"), "barrier"),
}


class LinprogResult(dict[str, Any]):
    """Has the fields of SciPy's result, as keys and as attributes. certificate is a `Result`.

    dual_ray proves status 2, with an entry for each equation and then each inequality. primal_ray proves status 3.
    """

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def __dir__(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        shown = [name for name in ("message", "success", "status", "fun", "x", "nit") if name in self]
        return "\n".join(f"{name:>8}: {self[name]}" for name in shown) or super().__repr__()


def linprog(
    c: ArrayLike,
    A_ub: Matrix = None,
    b_ub: ArrayLike | None = None,
    A_eq: Matrix = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str | None = None,
    callback: Any = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
    **settings: Any,
) -> LinprogResult:
    """Minimises c·x subject to A_ub x ≤ b_ub, A_eq x = b_eq and the bounds, as scipy.optimize.linprog does.

    x is optimal to the tolerance, and need not be a vertex. options may have maxiter, time_limit, tol and disp.
    callback and the other keywords are those of `Settings`.
    """
    if integrality is not None and np.any(integrality):
        raise ValueError("spida solves no integer programs; leave integrality out to solve the relaxation")
    given: Any = {_SCIPY_OPTIONS[name]: value for name, value in _known(options or {}, _SCIPY_OPTIONS).items()}
    given.update(settings, callback=callback)
    lower, upper = _bounds(bounds)
    arrays = {"c": c, "A_ub": A_ub, "b_ub": b_ub, "A_eq": A_eq, "b_eq": b_eq, "lower": lower, "upper": upper, "x0": x0}
    found = run("lp", arrays, {"method": _SCIPY_METHODS.get(str(method).lower(), method)}, given)

    status = _SCIPY_STATUS.get(found["status"], _SCIPY_TROUBLE)
    has_point = not found["status"].startswith(("infeasible", "unbounded"))
    x, split, residual, y, costs = (found[name] for name in ("x", "equations", "residual", "y", "reduced_costs"))

    def part(residual: Floats, marginals: Floats) -> LinprogResult:
        return LinprogResult(residual=residual if has_point else None, marginals=marginals if has_point else None)

    ineqlin, eqlin = part(residual[split:], y[split:]), part(residual[:split], y[:split])
    return LinprogResult(
        x=labelled(x, labels(c, 0)) if has_point else None,
        fun=float(found["objective"]) if has_point and found["objective"] is not None else None,
        slack=ineqlin.residual,
        con=eqlin.residual,
        success=status == 0,
        status=status,
        message=f"{found['status']}: {found['meaning']}",
        nit=found["iterations"],
        ineqlin=ineqlin,
        eqlin=eqlin,
        lower=part(x - lower, np.where(np.isfinite(lower), np.maximum(costs, 0), 0)),
        upper=part(upper - x, np.where(np.isfinite(upper), np.minimum(costs, 0), 0)),
        certificate=build(Result, found),
        dual_ray=found.get("dual_ray"),
        primal_ray=found.get("primal_ray"),
    )


def _known(options: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Drops the options that were meant for another solver, with a warning."""
    if ignored := options.keys() - names:
        warn(f"these options are ignored: {', '.join(sorted(ignored))}", SpidaWarning)
    return {name: value for name, value in options.items() if name not in ignored}


def _bounds(bounds: Any) -> tuple[Floats, Floats]:
    if hasattr(bounds, "lb"):
        return numbers(bounds.lb, "bounds"), numbers(bounds.ub, "bounds")
    pairs = numbers(() if bounds is None else bounds, "bounds")  # None becomes NaN.
    if pairs.size == 0:
        pairs = np.array([0, np.inf])
    if pairs.size != 2 and (pairs.ndim != 2 or pairs.shape[1] != 2):
        raise ValueError(f"bounds has the shape {pairs.shape}; give one (lower, upper) pair, or one for each unknown")
    lower, upper = pairs.reshape(-1, 2).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def qp(
    P: Matrix,
    q: ArrayLike,
    G: Matrix = None,
    h: ArrayLike | None = None,
    A: Matrix = None,
    b: ArrayLike | None = None,
    lb: ArrayLike | None = None,
    ub: ArrayLike | None = None,
    *,
    x0: ArrayLike | None = None,
    **settings: Unpack[Settings],
) -> QPResult:
    """Minimises ½xᵀPx + q·x subject to Gx ≤ h, Ax = b and lb ≤ x ≤ ub. P is positive semidefinite."""
    found = run("qp", {"P": P, "q": q, "G": G, "h": h, "A": A, "b": b, "lb": lb, "ub": ub, "x0": x0}, {}, settings)
    rates, split, ray = found["y"], found["equations"], found.get("dual_ray")
    names = labels(P, 1) if labels(q, 0) is None else labels(q, 0)
    found.update(y=0 - rates[:split], z=0 - rates[split:], dual_ray=None if ray is None else 0 - ray)
    found.update(x=labelled(found["x"], names), z_box=labelled(0 - found["reduced_costs"], names))
    return build(QPResult, found)


def solve_qp(
    P: Matrix,
    q: ArrayLike,
    G: Matrix = None,
    h: ArrayLike | None = None,
    A: Matrix = None,
    b: ArrayLike | None = None,
    lb: ArrayLike | None = None,
    ub: ArrayLike | None = None,
    solver: str | None = None,
    initvals: ArrayLike | None = None,
    **settings: Any,
) -> Floats | None:
    """Returns the x of `qp`, or None unless it is optimal, as qpsolvers.solve_qp does.

    solver is ignored, and so are that solver's own keywords. The others are those of `Settings`.
    """
    if solver is not None:
        settings = _known(settings, Settings.__optional_keys__)
    result = qp(P, q, G, h, A, b, lb, ub, x0=initvals, **settings)
    return result.x if result.optimal else None


def conic(
    c: ArrayLike,
    A: Matrix,
    b: ArrayLike,
    *,
    zero: int = 0,
    nonneg: int = 0,
    soc: ArrayLike | None = None,
    psd: ArrayLike | None = None,
    exp: int = 0,
    power: ArrayLike | None = None,
    P: Matrix = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    x0: ArrayLike | None = None,
    y0: ArrayLike | None = None,
    **settings: Unpack[Settings],
) -> ConicResult:
    """Minimises ½xᵀPx + c·x subject to lower ≤ x ≤ upper, and b − Ax in the cones.

    The rows are dealt out in this order: zero and nonneg count rows; soc lists the sizes of second-order cones;
    psd lists the orders of matrices, each as its lower triangle by rows, times √2 off the diagonal; exp counts
    triples with s₁·exp(s₀/s₁) ≤ s₂; power lists the α of triples with s₀^α·s₁^(1−α) ≥ |s₂|.
    """
    arrays = {"c": c, "A": A, "b": b, "P": P, "lower": lower, "upper": upper, "x0": x0, "y0": y0}
    arrays.update(soc=soc, psd=psd, power=power)
    return build(ConicResult, run("conic", arrays, {"zero": zero, "nonneg": nonneg, "exp": exp}, settings))
