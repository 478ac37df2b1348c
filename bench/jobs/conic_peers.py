"""PIQP, Clarabel and CSDP. Each is timed from its arrays to its answer, set-up included."""

import ctypes
import os
import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.sparse

from jobs.conic_problems import Model, Vector

TOLERANCE = 1e-6
# Each solver is run this many times on a model, or once if that takes REPEAT_UNDER seconds. The fastest counts.
REPEATS = 3
REPEAT_UNDER = 0.5


@dataclass(frozen=True)
class Answer:
    """The status is optimal, infeasible, unbounded or infeasible_or_unbounded; any other claims nothing."""

    status: str
    seconds: float
    x: Vector
    peak_bytes: int = 0


Solver = Callable[[Model, float], Answer]


def fastest(solve: Callable[[], Answer], repeats: int = REPEATS) -> Answer:
    answers = [solve()]
    if answers[0].seconds < REPEAT_UNDER:
        answers += [solve() for _ in range(repeats - 1)]
    return min(answers, key=lambda answer: answer.seconds)


def solve_all(solver: Solver, pickles: list[Path], limit: float, repeats: int = REPEATS) -> list[Answer]:
    """Is the whole of a peer's process, which works in the folder of the models."""
    os.chdir(pickles[0].parent)

    def solve(model: Model) -> Answer:
        return fastest(lambda: solver(model, limit), repeats)

    return [solve(pickle.loads(path.read_bytes())) for path in pickles]


def piqp(model: Model, limit: float) -> Answer:
    """PIQP has no time limit."""
    import piqp as library

    solver = library.SparseSolver()
    settings = solver.settings
    settings.eps_abs = settings.eps_rel = settings.eps_duality_gap_abs = settings.eps_duality_gap_rel = TOLERANCE
    start = time.perf_counter()
    solver.setup(model.hessian, model.cost, **model.constraints)
    status = solver.solve().name
    seconds = time.perf_counter() - start
    statuses = {"PIQP_SOLVED": "optimal", "PIQP_PRIMAL_INFEASIBLE": "infeasible", "PIQP_DUAL_INFEASIBLE": "unbounded"}
    return Answer(statuses.get(status, status), seconds, np.array(solver.result.x))


def clarabel(model: Model, limit: float) -> Answer:
    import clarabel as library

    settings = library.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, limit, int(os.environ["OMP_NUM_THREADS"])
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = TOLERANCE
    cones = [getattr(library, name)(*arguments) for name, *arguments in model.constraints["cones"]]
    hessian = scipy.sparse.csc_matrix((len(model.cost),) * 2)
    solver = library.DefaultSolver(hessian, model.cost, model.constraints["A"], model.constraints["b"], cones, settings)
    solution = solver.solve()
    statuses = {"Solved": "optimal", "PrimalInfeasible": "infeasible", "DualInfeasible": "unbounded"}
    # Clarabel's own clock has its set-up, and not the copying of Python's arrays.
    return Answer(statuses.get(str(solution.status), str(solution.status)), solution.solve_time, np.array(solution.x))


class BlockMatrix(ctypes.Structure):
    _fields_ = (("count", ctypes.c_int), ("blocks", ctypes.c_void_p))


def write_csdp_files(model: Model, folder: Path) -> Path:
    """Writes the model, and the settings that CSDP looks for in its working folder."""
    tolerances = "".join(f"{name}={TOLERANCE}\n" for name in ("axtol", "atytol", "objtol"))
    (folder / "param.csdp").write_text(tolerances + "printlevel=0\n")
    (folder / "model.dat-s").write_text(model.constraints["text"])
    return folder / "model.dat-s"


def csdp(model: Model, limit: float) -> Answer:
    """Calls CSDP's library, since its program's time includes reading. It has no time limit."""
    library, at = ctypes.CDLL("libsdp.so.0"), ctypes.byref
    order, n, a, constraints = ctypes.c_int(), ctypes.c_int(), ctypes.c_void_p(), ctypes.c_void_p()
    c, primal, slack, y = BlockMatrix(), BlockMatrix(), BlockMatrix(), ctypes.POINTER(ctypes.c_double)()
    path = write_csdp_files(model, Path.cwd())
    if library.read_prob(bytes(path), at(order), at(n), at(c), at(a), at(constraints), 0):
        raise RuntimeError("CSDP cannot read a model")
    problem, point = (order, n, c, a, constraints), (at(primal), at(y), at(slack))
    start = time.perf_counter()
    library.initsoln(*problem, *point)
    code = library.easy_sdp(*problem, ctypes.c_double(0), *point, at(ctypes.c_double()), at(ctypes.c_double()))
    seconds = time.perf_counter() - start
    x = np.array(y[1 : n.value + 1])  # The file's problem is what CSDP calls the dual.
    library.free_prob(*problem, primal, y, slack)
    return Answer({0: "optimal", 1: "unbounded", 2: "infeasible"}.get(code, f"code {code}"), seconds, x)
