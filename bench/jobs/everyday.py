"""The everyday problems of internal/testkit/everyday, against CVXPY with Clarabel and with SCS."""

import json
import math
import statistics
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from harness import Bench, Figure, Race, Row, job
from harness.bench import ROOT
from harness.process import Run

ANSWERS = ROOT / "internal" / "testkit" / "everyday" / "answers.json"
TOLERANCE = 1e-6
ACCURACY = 1e-4
"""The relative error that spida's objective may have. A peer's time counts whenever its status is right."""
RUNS = 3
"""Each side's time is the fastest of so many runs."""
LIMIT = 5.0
"""Seconds for a run. A solver that ends with the wrong status is charged all of them."""
SHIFT = 0.01
"""Seconds that are added to each time in the geometric mean, and taken from the mean."""
FEW_STEPS = 3000

PEERS = {
    "Clarabel": {"tol_gap_abs": TOLERANCE, "tol_gap_rel": TOLERANCE, "tol_feas": TOLERANCE, "time_limit": LIMIT},
    "SCS": {"eps_abs": TOLERANCE, "eps_rel": TOLERANCE, "time_limit_secs": LIMIT},
}


def cvxpy_solve(folder: Path, solver: str) -> dict[str, Any]:
    """Returns the fastest run, by the solver's own clock for set-up and solve. CVXPY's compilation is left out."""
    import cvxpy

    import everyday_cvxpy

    problem, runs = everyday_cvxpy.load(folder), []
    for _ in range(RUNS):
        try:
            problem.solve(solver.upper(), warm_start=False, **PEERS[solver])
        except cvxpy.SolverError:
            return {"status": "failed", "seconds": LIMIT}
        seconds = (problem.solver_stats.setup_time or 0) + problem.solver_stats.solve_time
        runs.append({"status": problem.status, "objective": problem.value, "seconds": seconds})
    return min(runs, key=lambda run: run["seconds"])


def error(result: dict[str, Any], answer: dict[str, Any]) -> float:
    """The relative error of the objective. It is infinite if the status is wrong."""
    if result["status"] != answer["status"]:
        return math.inf
    return abs(result["objective"] / answer["optimum"] - 1) if "optimum" in answer else 0


def solve(bench: Bench, folder: Path, repeats: int) -> Run:
    return bench.spida(
        "solve", folder / "problem.yaml", "--tol", TOLERANCE, "--time-limit", f"{LIMIT}s", repeats=repeats
    )


def race(bench: Bench, folder: Path, answer: dict[str, Any]) -> Race:
    ours, peers = solve(bench, folder, RUNS), {}
    for name in PEERS:
        run = bench.peer(cvxpy_solve, folder, name)
        peers[name] = replace(run, seconds=run.value["seconds"] if error(run.value, answer) < math.inf else LIMIT)
    faster = min(peers, key=lambda name: peers[name].seconds)
    errors = error(ours.value, answer), error(peers[faster].value, answer)
    return Race(folder.name, ours, faster, peers[faster], "objective", *errors, ACCURACY)


def shifted_mean(seconds: list[float]) -> float:
    return statistics.geometric_mean(time + SHIFT for time in seconds) - SHIFT


def tally(title: str, results: dict[str, Any], answers: dict[str, Any]) -> Iterator[Row]:
    right = [result for name, result in results.items() if error(result, answers[name]) <= ACCURACY]
    quick = sum(result["iterations"] <= FEW_STEPS for result in right)
    yield Figure(f"{title}: right", len(right), f"of {len(results)}", at_least=len(results))
    yield Figure(f"{title}: right within {FEW_STEPS} steps", quick, f"of {len(results)}", at_least=0.9 * len(results))


@job
def everyday(bench: Bench) -> Iterator[Row]:
    """Everyday problem files at 1e-6, against the faster of Clarabel and SCS on each, in solver time only."""
    answers = json.loads(ANSWERS.read_text())
    plain, scaled = bench.path("plain"), bench.path("scaled")
    bench.go_program("./bench/everyday", plain)
    bench.go_program("./bench/everyday", "-scaled", scaled)
    races = [race(bench, plain / name, answer) for name, answer in answers.items()]
    yield from races
    ours = shifted_mean([r.spida.seconds if r.spida_error <= ACCURACY else LIMIT for r in races])
    theirs = shifted_mean([r.peer.seconds for r in races])
    yield Figure(f"Speed-up in geometric mean, shifted by {SHIFT} s", theirs / ours, "×", at_least=2)
    yield from tally("As stated", {r.case: r.spida.value for r in races}, answers)
    yield from tally("Columns scaled", {name: solve(bench, scaled / name, 1).value for name in answers}, answers)


@job
def resolve(bench: Bench) -> Iterator[Row]:
    """Model predictive control (12 states, 4 bounded inputs, 40 steps): a first solve, and one from a new state."""
    runs = bench.go_benchmark("./model/composite", "Control")
    first, again = runs["Control/first"]["seconds"], runs["Control/again"]["seconds"]
    yield Figure("First solve", first * 1e3, "ms")
    yield Figure("Solving again, as a share of the first", again / first, "", at_most=0.2)
