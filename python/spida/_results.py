"""What the solvers return."""

import html
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

type Floats = NDArray[np.float64]
type Status = Literal[
    "optimal",
    "infeasible",
    "unbounded",
    "infeasible_or_unbounded",
    "iteration_limit",
    "time_limit",
    "precision_limit",
    "interrupted",
    "diverged",
]


class SpidaWarning(UserWarning):
    """Something about the data or the result that the user should know."""


class NotOptimalWarning(SpidaWarning):
    """A solve ended with a status other than optimal."""


class Progress(NamedTuple):
    """One measurement of a running solve. A number that is not known yet is NaN."""

    iteration: int
    seconds: float
    objective: float = math.nan
    bound: float = math.nan
    gap: float = math.nan
    primal_residual: float = math.nan
    dual_residual: float = math.nan


@dataclass(repr=False, eq=False)
class Result:
    """The status and the certificate, which is of the returned point on the data as given.

    A number that is not known is NaN. Where the input had pandas labels, arrays are pandas objects with them.
    """

    status: Status
    meaning: str
    """The status in plain words."""
    objective: float
    bound: float
    """The value of the dual point."""
    gap: float
    primal_residual: float
    dual_residual: float
    tolerance: float
    iterations: int
    seconds: float
    """The time of the solve itself, set-up included."""
    hint: str
    """What to try next, or nothing."""
    warnings: list[str]

    @property
    def optimal(self) -> bool:
        return self.status == "optimal"

    def _lines(self) -> Iterator[tuple[str, str]]:
        yield "status", f"{self.status}: {self.meaning}"
        for name in (field.name for field in fields(self)):
            if name not in ("status", "meaning"):
                yield from _shown(name, getattr(self, name))

    def __repr__(self) -> str:
        lines = list(self._lines())
        width = max(len(name) for name, _ in lines)
        return "\n".join(f"{name:{width}}  {text}" for name, text in lines)

    def _repr_html_(self) -> str:
        row = '<tr><th style="text-align:left">{}</th><td style="text-align:left">{}</td></tr>'
        return f"<table>{''.join(row.format(*map(html.escape, line)) for line in self._lines())}</table>"


def _shown(name: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, Mapping):
        for key, entry in value.items():
            yield from _shown(f"{name}[{key!r}]", entry)
    elif isinstance(value, list):
        yield from ((name, str(entry)) for entry in value)
    elif isinstance(value, float):
        digits = 12 if name in ("objective", "bound") else 2 if name.endswith(("gap", "l_residual", "seconds")) else 6
        if not math.isnan(value):
            yield name, f"{value:.{digits}g}"
    elif np.ndim(value) == 1 and len(value) <= 6:
        yield name, np.array2string(np.asarray(value), precision=6, suppress_small=True, max_line_width=200)
    elif np.ndim(value) > 0:
        yield name, f"{type(value).__name__} of shape {value.shape}"
    elif value is not None and value != "":
        yield name, str(value)


@cache
def _fields(kind: Any) -> dict[str, Any]:
    """Returns each field of a result with its value when the library gives none."""
    return {field.name: math.nan if field.type is float else None for field in fields(kind)}


def build[R: Result](kind: Callable[..., R], found: Mapping[str, Any]) -> R:
    values = []
    for name, absent in _fields(kind).items():
        value = found.get(name)
        values.append(absent if value is None else value if absent is None else float(value))
    return kind(*values)


@dataclass(repr=False, eq=False)
class RecoveryResult(Result):
    """Of basis pursuit or the lasso."""

    x: NDArray[Any]
    y: NDArray[Any]
    """The dual point: ‖Aᴴy‖∞ is at most 1, or for the lasso at most lam."""
    dual_ray: NDArray[Any] | None
    """The proof of infeasible: Aᴴ·dual_ray = 0, and −⟨b, dual_ray⟩ is above sigma."""
    nonzeros: int
    lambda_max: float
    """The least lam at which the lasso's x is zero."""
    least_residual: float
    """If infeasible, a lower bound on ‖Ax − b‖."""


@dataclass(repr=False, eq=False)
class GameResult(Result):
    """An equilibrium. The game's value is between bound and objective."""

    value: float
    row: Floats
    column: Floats
    spread: float
    """The typical size of a payoff."""


@dataclass(repr=False, eq=False)
class RPCAResult(Result):
    """A matrix as the sum of two parts."""

    low_rank: Floats
    sparse: Floats
    rank: int
    singular_values: Floats
    sparsity: float
    """The share of the known entries where sparse is above negligible in magnitude."""
    negligible: float
    lam: float


@dataclass(repr=False, eq=False)
class ImageResult(Result):
    """A restored image."""

    image: NDArray[Any]
    lam: float
    noise: float
    """The estimated deviation of the noise, if lam was chosen from it."""
    gain: float
    """For Poisson noise, the value of one photon that lam was chosen from."""


@dataclass(repr=False, eq=False)
class QPResult(Result):
    """Of a quadratic program. The multipliers have the signs of qpsolvers: Px + q + Aᵀy + Gᵀz + z_box = 0."""

    x: Floats
    y: Floats
    z: Floats
    z_box: Floats
    max_violation: float
    dual_ray: Floats | None
    """The proof of infeasible, with the signs of y followed by z."""
    primal_ray: Floats | None
    """The proof that there is no optimum: a direction in which the objective falls without end."""


@dataclass(repr=False, eq=False)
class ConicResult(Result):
    """Of a cone program: s = b − Ax is in the cones, y in their duals, and Px + c + Aᵀy = reduced_costs."""

    x: Floats
    y: Floats
    s: Floats
    reduced_costs: Floats
    """The multipliers of the bounds on x."""
    max_violation: float
    dual_ray: Floats | None
    """The proof of infeasible. It is in the dual cones, and ⟨dual_ray, b − Ax⟩ < 0 for all x within the bounds."""
    primal_ray: Floats | None


@dataclass(repr=False, eq=False)
class ProblemResult(Result):
    """Of a problem file. result["x"] is result.variables["x"]."""

    variables: dict[str, NDArray[Any]]
    multipliers: dict[str, NDArray[Any]]
    """By the constraints' names. The K-th without one is constraint_K."""
    max_violation: float
    dual_ray: dict[str, NDArray[Any]]
    primal_ray: dict[str, NDArray[Any]]

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.variables[name]


@dataclass(repr=False, eq=False)
class RegressionResult(Result):
    """A fitted model, in the data's own units, with the path that it was picked from."""

    alpha: float
    intercept: float
    coefficients: Floats
    alpha_best: float
    alpha_1se: float
    """After cross-validation, the largest alpha that predicts within one standard error of the best."""
    alphas: Floats
    """From the largest down. intercepts, path and gaps have an entry, or a row, for each."""
    intercepts: Floats
    path: Floats
    gaps: Floats
    losses: Floats | None
    """Each fold's mean squared error or deviance, at each alpha."""
