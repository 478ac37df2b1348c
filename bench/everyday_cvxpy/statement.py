"""What the statements share."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import cvxpy

cp: Any = cvxpy
Data = SimpleNamespace

STATEMENTS: dict[str, Callable[[Data], Any]] = {}


def stated(function: Callable[[Data], Any]) -> Callable[[Data], Any]:
    STATEMENTS[function.__name__.replace("_", "-")] = function
    return function


def minimize(objective: Any, *constraints: Any) -> Any:
    return cp.Problem(cp.Minimize(objective), list(constraints))


def maximize(objective: Any, *constraints: Any) -> Any:
    return cp.Problem(cp.Maximize(objective), list(constraints))
