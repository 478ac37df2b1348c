"""spida as a solver for CVXPY: `problem.solve(solver=SPIDA())`."""

from dataclasses import dataclass, field
from typing import Any

import cvxpy.settings as names
from cvxpy.constraints import SOC, ExpCone, PowCone3D, SvecPSD
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.utilities.psd_utils import TriangleKind

from spida import _library
from spida._call import Workspace, run
from spida._results import ConicResult, build

__all__ = ["SPIDA"]

_STATUS = {
    "optimal": names.OPTIMAL,
    "infeasible": names.INFEASIBLE,
    "unbounded": names.UNBOUNDED,
    "infeasible_or_unbounded": names.INFEASIBLE_OR_UNBOUNDED,
    "iteration_limit": names.USER_LIMIT,
    "time_limit": names.USER_LIMIT,
    "interrupted": names.USER_LIMIT,
}
# A point that could not be certified is inaccurate if its errors are within this, and else a failure.
_INACCURATE = 1e-3


@dataclass
class _Earlier:
    """What a problem's last solve leaves for its next."""

    workspace: Workspace = field(default_factory=Workspace)
    result: ConicResult | None = None


class SPIDA(ConicSolver):
    """Solves continuous problems, with a quadratic objective and any of CVXPY's cones.

    The keywords of `spida.Settings`, such as tol, may be given here or to `problem.solve`.
    `problem.solver_stats.extra_stats` is the `spida.ConicResult`.
    """

    MIP_CAPABLE = False
    BOUNDED_VARIABLES = True
    SUPPORTED_CONSTRAINTS = [*ConicSolver.SUPPORTED_CONSTRAINTS, SOC, SvecPSD, ExpCone, PowCone3D]
    # CVXPY counts by columns, so this is the lower triangle by rows.
    PSD_TRIANGLE_KIND = TriangleKind.UPPER
    PSD_SQRT2_SCALING = True
    EXP_CONE_ORDER = [0, 1, 2]

    def __init__(self, **settings: Any) -> None:
        super().__init__()
        self.settings = settings

    # CVXPY keeps a problem's compilation, and its warm start, only while the solver compares equal.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, SPIDA) and type(other) is type(self) and other.settings == self.settings

    def __hash__(self) -> int:
        return hash(self.name())

    def name(self) -> str:
        return "SPIDA"

    def import_solver(self) -> None:
        _library.load()

    def supports_quad_obj(self) -> bool:
        return True

    def cite(self, data: Any) -> str:
        return (
            "@misc{spida,\n  author = {Hongjin He and Kai Wang and Jintao Yu},\n"
            "  title = {A symmetric primal-dual algorithmic framework for saddle point problems}\n}"
        )

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> ConicResult:
        settings: Any = {"verbose": verbose, **self.settings, **solver_opts}
        settings.pop("use_quad_obj", None)  # It is for the compilation.
        if "max_iters" in settings:
            settings["max_iter"] = settings.pop("max_iters")
        earlier = (solver_cache or {}).get(self.name()) if warm_start else None
        earlier, cones = earlier or _Earlier(), data[self.DIMS]
        arrays = {"c": data[names.C], "A": data[names.A], "b": data[names.B], "P": data.get(names.P)}
        arrays.update(lower=data.get(names.LOWER_BOUNDS), upper=data.get(names.UPPER_BOUNDS))
        arrays.update(soc=cones.soc or None, psd=cones.psd or None, power=cones.p3d or None)
        last = earlier.result
        if last is not None and last.optimal and (len(last.y), len(last.x)) == data[names.A].shape:
            arrays.update(x0=last.x, y0=last.y)
        options = {"zero": cones.zero, "nonneg": cones.nonneg, "exp": cones.exp, "after": earlier.workspace.call}
        # CVXPY does the warning about the status.
        found = run("conic", arrays, options, settings, workspace=earlier.workspace, warning=None)
        earlier.result = build(ConicResult, found)
        if solver_cache is not None:
            solver_cache[self.name()] = earlier
        return earlier.result

    def invert(self, solution: ConicResult, inverse_data: Any) -> Solution:
        errors = (solution.gap, solution.primal_residual, solution.dual_residual)
        near = all(error <= _INACCURATE for error in errors)
        status = _STATUS.get(solution.status, names.OPTIMAL_INACCURATE if near else names.SOLVER_ERROR)
        stats = {names.SOLVE_TIME: solution.seconds, names.NUM_ITERS: solution.iterations, names.EXTRA_STATS: solution}
        y = solution.y if status in names.SOLUTION_PRESENT else solution.dual_ray
        duals = {}
        if y is not None:
            equations = inverse_data[self.DIMS].zero
            for part, kind in ((y[:equations], self.EQ_CONSTR), (y[equations:], self.NEQ_CONSTR)):
                duals.update(utilities.get_dual_values(part, utilities.extract_dual_value, inverse_data[kind]))
        if status not in names.SOLUTION_PRESENT:
            return failure_solution(status, stats, duals)
        value = solution.objective + inverse_data[names.OFFSET]
        return Solution(status, value, {inverse_data[self.VAR_ID]: solution.x}, duals, stats)
