"""Linear programs. SPIDA_LP_SECONDS sets the time limit of a solve, and SPIDA_LP_ONLY picks programs by name."""

import json
import os
import sys
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harness import Bench, Figure, Floor, Race, Row, Run, job
from jobs.lp_problems import Answer, Program, kkt_error, objective_error, proves_infeasible, read_set

SHIFTS = {"10 ms": 0.01, "1 s": 1.0}
# An answer counts if its solver calls it optimal, and the check finds it within this many tolerances.
# HiGHS keeps its own tolerances, and is taken at its word.
LEEWAY = 10


def time_limit(default: float) -> float:
    return float(os.environ.get("SPIDA_LP_SECONDS", default))


def spida(bench: Bench, p: Program, tol: float, limit: float, threads: int) -> Answer:
    out = bench.path("solution.json")
    run = bench.spida("lp", p.file, "-o", out, "--tol", tol, "--time-limit", f"{limit}s", repeats=1, threads=threads)
    solution = json.loads(out.read_text())
    x, y = (np.array(list(v.values()), float) for v in (solution["primal"], solution.get("dual_ray", solution["dual"])))
    return Answer(solution["status"], run.seconds, x, y, run.peak_bytes)


def pdlp(programs: list[Program], tol: float, limit: float, threads: int) -> list[Answer]:
    from ortools.pdlp import solve_log_pb2, solvers_pb2
    from ortools.pdlp.python import pdlp as solver

    params = solvers_pb2.PrimalDualHybridGradientParams(num_threads=threads)
    params.termination_criteria.time_sec_limit = limit
    criteria = params.termination_criteria.simple_optimality_criteria
    criteria.eps_optimal_absolute = criteria.eps_optimal_relative = tol
    answers = []
    for p in programs:
        qp = solver.QuadraticProgram()
        qp.objective_vector, qp.objective_offset, qp.constraint_matrix = p.cost, p.constant, p.matrix
        qp.constraint_lower_bounds, qp.constraint_upper_bounds = p.row_lower, p.row_upper
        qp.variable_lower_bounds, qp.variable_upper_bounds = p.lower, p.upper
        result = solver.primal_dual_hybrid_gradient(qp, params)
        log = result.solve_log
        status = "optimal" if log.termination_reason == solve_log_pb2.TERMINATION_REASON_OPTIMAL else "other"
        answers.append(
            Answer(status, log.solve_time_sec, np.array(result.primal_solution), np.array(result.dual_solution))
        )
    return answers


def highs(programs: list[Program], method: str, limit: float, threads: int) -> list[Answer]:
    import highspy

    answers = []
    for p in programs:
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("solve_relaxation", True)
        solver.setOptionValue("threads", threads)
        solver.setOptionValue("solver", method)
        solver.readModel(str(p.file))
        solver.setOptionValue("time_limit", limit)
        start = time.perf_counter()
        solver.run()
        seconds, solution = time.perf_counter() - start, solver.getSolution()
        status = "optimal" if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal else "other"
        answers.append(Answer(status, seconds, np.array(solution.col_value), np.array(solution.row_dual)))
    return answers


def with_peak(run: Run) -> list[Answer]:
    return [replace(answer, peak_bytes=run.peak_bytes) for answer in run.value]


class Score:
    """One solver on one set. A program that it does not solve costs it the time limit."""

    def __init__(self, programs: list[Program], answers: list[Answer], tol: float, limit: float) -> None:
        pairs = list(zip(programs, answers, strict=True))
        errors = np.array([kkt_error(p, a) if a.status == "optimal" else np.inf for p, a in pairs])
        self.solved = errors <= LEEWAY * tol
        self.error = float(errors[self.solved].max(initial=0))
        self.objective_error = max((objective_error(*pairs[k]) for k in np.flatnonzero(self.solved)), default=0)
        self.seconds = np.where(self.solved, np.minimum([a.seconds for a in answers], limit), limit)
        self.peak_bytes = max(a.peak_bytes for a in answers)

    def mean(self, shift: float) -> Run:
        """Returns the shifted geometric mean of the times."""
        return Run(float(np.exp(np.log(self.seconds + shift).mean()) - shift), self.peak_bytes)


def race(bench: Bench, name: str, limit: float, threads: int, target: float, ahead: float) -> Iterator[Row]:
    """target is over PDLP, and ahead over the better of HiGHS's simplex and interior point on each program."""
    programs = read_set(bench, name)
    both = [with_peak(bench.peer(highs, programs, m, limit, threads, threads=threads)) for m in ("simplex", "ipm")]
    better = [min(pair, key=lambda a: (a.status != "optimal", a.seconds)) for pair in zip(*both, strict=True)]
    for tol in (1e-4, 1e-8):
        answers = {
            "spida": [spida(bench, p, tol, limit, threads) for p in programs],
            "PDLP": with_peak(bench.peer(pdlp, programs, tol, limit, threads, threads=threads)),
            "HiGHS": better,
        }
        scores = {name: Score(programs, own, 1 if own is better else tol, limit) for name, own in answers.items()}
        for k, p in enumerate(programs):
            times = (
                f"{solver} {s.seconds[k]:.4f}{'' if s.solved[k] else ' (unsolved)'}" for solver, s in scores.items()
            )
            print(f"{p.name} at {tol:g}:", ", ".join(times), file=sys.stderr)
        ours, case = scores["spida"], f"{len(programs)} LPs at {tol:g}, {limit:g} s, threads: {threads}"
        for peer, goal in (("PDLP", target), ("HiGHS", ahead if tol == 1e-8 else None)):
            for label, shift in SHIFTS.items():
                title, theirs = f"{case}; geometric mean shifted by {label}", scores[peer]
                yield Race(
                    title, ours.mean(shift), peer, theirs.mean(shift), "KKT", ours.error, theirs.error, 1.01 * tol, goal
                )
        ratios = (scores["HiGHS"].seconds + SHIFTS["10 ms"]) / (ours.seconds + SHIFTS["10 ms"])
        yield Figure(f"At {tol:g}, programs on which HiGHS is faster", (ratios < 1).sum())
        yield Figure(f"The least speed-up over HiGHS, shifted by 10 ms: {programs[ratios.argmin()].name}", ratios.min())
        for solver, score in scores.items():
            fewest = scores["PDLP"].solved.sum() if score is ours else -np.inf
            yield Figure(f"Solved at {tol:g} by {solver}", score.solved.sum(), at_least=fewest)
            yield Figure(f"Largest relative error in those objectives, {solver}", score.objective_error)


@job
def lp_netlib(bench: Bench) -> Iterator[Row]:
    """Netlib's linear programs, on one thread, since more threads slow PDLP down on problems this small"""
    yield from race(bench, "netlib", time_limit(5), 1, target=3, ahead=1.5)


@job
def lp_large(bench: Bench) -> Iterator[Row]:
    """Large linear programs"""
    yield from race(bench, "large", time_limit(20), bench.threads, target=2, ahead=3)


@job
def lp_status(bench: Bench) -> Iterator[Row]:
    """Statuses of linear programs"""
    limit = time_limit(20)
    netlib, infeasible, large = (read_set(bench, name) for name in ("netlib", "infeasible", "large"))
    tight = [(p, spida(bench, p, 1e-8, limit, bench.threads)) for p in netlib]
    exact = sum(a.status == "optimal" and objective_error(p, a) <= 1e-5 for p, a in tight)
    yield Figure(f"Of {len(netlib)} Netlib LPs, optimal at 1e-8 in {limit:g} s and within 1e-5", exact, at_least=67)

    usual = [(p, spida(bench, p, 1e-6, limit, bench.threads)) for p in netlib + infeasible + large]
    proved = sum(a.status == "infeasible" and proves_infeasible(p, a.y) for p, a in usual if np.isnan(p.optimum))
    yield Figure(f"Of {len(infeasible)} infeasible LPs, proved so by a ray", proved, at_least=17)
    ended = [(p, a) for p, a in usual if not a.status.endswith("_limit")]
    wrong = sum(a.status != ("infeasible" if np.isnan(p.optimum) else "optimal") for p, a in ended)
    yield Figure(f"Of all {len(usual)} at the default tolerance, with a wrong status", wrong, at_most=0)
    yield Figure("Stopped by a limit", len(usual) - len(ended))
    errors = [objective_error(p, a) for p, a in ended if a.status == "optimal"]
    yield Figure("Largest relative error in an optimal objective", max(errors, default=0))


@job
def lp_step(bench: Bench) -> Iterator[Row]:
    """The steps of a linear program, and reading one"""
    step = bench.go_benchmark("./model/lp", "Step", count=2)["Step"]
    floor = bench.floor(bytes_moved=step["bytes"])
    yield Floor("matrix-free, 4e6 nonzeros", step["seconds"], floor, "A by rows and by columns, and each vector, once")
    yield Figure("Reading MPS", bench.go_benchmark("./format/mps", "Read")["Read"]["MB/s"], "MB/s", at_least=50)
