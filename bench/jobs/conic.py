"""Quadratic, cone and semidefinite programs.

SPIDA_CONIC_SECONDS sets the time limit of a solve, and SPIDA_CONIC_ONLY, a regular expression, picks models by name.
"""

import contextlib
import csv
import os
import pickle
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from harness import Bench, Figure, Race, Row, Run, job
from jobs import conic_peers as peers
from jobs.conic_peers import Answer
from jobs.conic_problems import Model, read_cbf, read_qps, read_sdpa

LIMIT = float(os.environ.get("SPIDA_CONIC_SECONDS", 60))
SHIFT = 0.01
# An objective is right within this share of the optimum, or of 1 if that is more.
ACCURACY = 1e-4
NO_OPTIMUM = ("infeasible", "unbounded")


@dataclass(frozen=True)
class Case:
    name: str
    file: Path
    optimum: str
    """A number, or one of NO_OPTIMUM."""
    model: Model
    pickled: Path

    def error(self, answer: Answer) -> float:
        """Is infinite unless the status is the right one."""
        if self.optimum in NO_OPTIMUM:
            return 0 if answer.status in (self.optimum, "infeasible_or_unbounded") else np.inf
        if answer.status != "optimal":
            return np.inf
        return abs(self.model.objective(answer.x) - float(self.optimum)) / max(1, abs(float(self.optimum)))


def read_set(bench: Bench, folder: str, extension: str, read: Callable[[Path], Model]) -> list[Case]:
    cases = []
    with bench.data(f"{folder}/optima.tsv").open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            if re.search(os.environ.get("SPIDA_CONIC_ONLY", ""), name := row["name"]):
                file = bench.data(f"{folder}/{name}.{extension}.gz")
                cases.append(case := Case(name, file, row["optimum"], read(file), bench.path(f"{name}.pickle")))
                case.pickled.write_bytes(pickle.dumps(case.model))
    return cases


def spida(bench: Bench, case: Case) -> Answer:
    out = bench.path("x.npy")
    run = bench.spida("conic", case.file, "-o", out, "--tol", peers.TOLERANCE, "--time-limit", f"{LIMIT}s", repeats=1)
    return Answer(run.value["status"], run.seconds, np.load(out), run.peak_bytes)


class Score:
    """One solver on one set. A model that it does not solve costs it the time limit."""

    def __init__(self, cases: list[Case], answers: list[Answer]) -> None:
        self.answers = answers
        self.errors = np.array([case.error(answer) for case, answer in zip(cases, answers, strict=True)])
        self.taken = np.array([answer.seconds for answer in answers])
        claims = np.isin([a.status for a in answers], ("optimal", *NO_OPTIMUM, "infeasible_or_unbounded"))
        self.wrong = claims & ~(self.errors <= ACCURACY)
        self.solved = (self.errors <= ACCURACY) & (self.taken <= LIMIT)

    def mean(self, among: NDArray[np.bool_]) -> Run:
        """Returns the shifted geometric mean of the times."""
        seconds = np.where(self.solved, self.taken, LIMIT)[among]
        peak_bytes = max(self.answers[k].peak_bytes for k in np.flatnonzero(among))
        return Run(float(np.exp(np.log(seconds + SHIFT).mean()) - SHIFT), peak_bytes)

    def error(self, among: NDArray[np.bool_]) -> float:
        return float(self.errors[among & self.solved].max(initial=0))

    def describe(self, k: int) -> str:
        fault = f" ({'wrongly ' * int(self.wrong[k])}{self.answers[k].status}, error {self.errors[k]:.1e})"
        return f"{self.taken[k]:.4f}{'' if self.solved[k] else fault}"


class Contest:
    """Spida and a peer on one set."""

    def __init__(self, bench: Bench, cases: list[Case], peer: str, solver: peers.Solver) -> None:
        self.bench, self.cases, self.peer, self.solver = bench, cases, peer, solver
        run = bench.peer(peers.solve_all, solver, [case.pickled for case in cases], LIMIT)
        self.theirs = Score(cases, [Answer(a.status, a.seconds, a.x, run.peak_bytes) for a in run.value])
        self.ours = Score(cases, [peers.fastest(partial(spida, bench, case)) for case in cases])
        for k, case in enumerate(cases):
            print(f"{case.name}: spida {self.ours.describe(k)}, {peer} {self.theirs.describe(k)}", file=sys.stderr)

    def race(self, what: str, among: NDArray[np.bool_], target: float | None) -> Iterator[Row]:
        if among.any():
            title = f"{among.sum()} {what}; geometric mean shifted by 10 ms"
            ours, theirs = self.ours.mean(among), self.theirs.mean(among)
            errors = self.ours.error(among), self.theirs.error(among)
            yield Race(title, ours, self.peer, theirs, "objective", *errors, ACCURACY, target)

    def rows(self, target: float, misses: int) -> Iterator[Row]:
        count = len(self.cases)
        yield from self.race(f"models at {peers.TOLERANCE:g}, {LIMIT:g} s", np.full(count, True), target)
        yield from self.race("that both solve", self.ours.solved & self.theirs.solved, None)
        yield Figure(f"Of {count}, solved by spida", self.ours.solved.sum(), at_least=count - misses)
        yield Figure(f"Solved by {self.peer}", self.theirs.solved.sum())
        yield Figure("Wrong statuses of spida", self.ours.wrong.sum(), at_most=0)
        yield Figure(f"Wrong statuses of {self.peer}", self.theirs.wrong.sum())

    def python_peak(self, case: Case) -> int:
        return self.bench.peer(peers.solve_all, self.solver, [case.pickled], LIMIT, 1).peak_bytes

    def memory(self, peak_of: Callable[[Case], int]) -> Iterator[Row]:
        """Compares whole processes on the five largest models, the peer's in a run of its own."""
        for k in np.argsort([-case.model.size for case in self.cases])[:5]:
            ours, theirs = self.ours.answers[k].peak_bytes, peak_of(self.cases[k])
            title = f"Peak memory on {self.cases[k].name}, {ours / 1e6:.0f} MB over {self.peer}'s {theirs / 1e6:.0f}"
            yield Figure(title, ours / theirs, at_most=2)


@job
def conic_qp(bench: Bench) -> Iterator[Row]:
    """Quadratic programs of Maros and Mészáros"""
    contest = Contest(bench, read_set(bench, "qp", "qps", read_qps), "PIQP", peers.piqp)
    yield from contest.rows(target=1.2, misses=2)
    yield from contest.race("that take PIQP over a second", contest.theirs.taken > 1, target=5)
    yield from contest.memory(contest.python_peak)


@job
def conic_cones(bench: Bench) -> Iterator[Row]:
    """Second-order, exponential and power cone programs of CBLIB"""
    contest = Contest(bench, read_set(bench, "conic", "cbf", read_cbf), "Clarabel", peers.clarabel)
    yield from contest.rows(target=2, misses=2)
    yield from contest.memory(contest.python_peak)


@job
def conic_sdp(bench: Bench) -> Iterator[Row]:
    """Semidefinite programs of SDPLIB. CSDP is Debian's coinor-csdp, with libopenblas0-pthread"""

    def program_peak(case: Case) -> int:
        with contextlib.chdir(bench.folder):
            return bench.command(
                "csdp", peers.write_csdp_files(case.model, bench.folder), exit_codes=range(10)
            ).peak_bytes

    contest = Contest(bench, read_set(bench, "sdp", "dat-s", read_sdpa), "CSDP", peers.csdp)
    yield from contest.rows(target=1, misses=2)
    hopeless = np.isin([case.optimum for case in contest.cases], NO_OPTIMUM)
    proved = (contest.ours.solved & hopeless).sum()
    yield Figure(f"Of {hopeless.sum()} with no optimum, proved so by spida", proved, at_least=hopeless.sum())
    yield from contest.memory(program_peak)
