import inspect

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers

from spida.cvxpy import SPIDA

# These are written for SDPA, or for CVXPY's QP interfaces, and fail with Clarabel too.
FOR_OTHER_SOLVERS = ("test_lp_7", "test_qp_bound_attr")
STANDARD = {
    f"{group}.{name}": getattr(tests, name)
    for group, tests in inspect.getmembers(solver_test_helpers, inspect.isclass)
    for name in vars(tests)
    if group.startswith("StandardTest") and name.startswith("test_") and not name.startswith("test_mi_")
    if name not in FOR_OTHER_SOLVERS
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", STANDARD)
def test_standard(name):
    STANDARD[name](solver=SPIDA())


def portfolio(size=30):
    random = np.random.default_rng(0)
    factors = random.standard_normal((size, size))
    returns, x = cp.Parameter(size, value=random.standard_normal(size)), cp.Variable(size)
    objective = cp.Maximize(returns @ x - cp.quad_form(x, factors.T @ factors) + 3)
    return cp.Problem(objective, [cp.sum(x) == 1, x >= 0, cp.norm(x) <= 0.4]), returns


def test_value_and_duals_match_clarabel():
    problem, _ = portfolio()
    expected = problem.solve(solver=cp.CLARABEL)
    duals = [constraint.dual_value for constraint in problem.constraints]
    assert problem.solve(solver=SPIDA()) == pytest.approx(expected, rel=1e-6)
    for constraint, dual in zip(problem.constraints, duals, strict=True):
        np.testing.assert_allclose(constraint.dual_value, dual, atol=1e-3)
    assert problem.solver_stats.extra_stats.gap <= 1e-6


def test_warm_start_takes_fewer_steps():
    problem, returns = portfolio()
    problem.solve(solver=SPIDA())
    returns.value = returns.value * 1.001
    warm, steps = problem.solve(solver=SPIDA()), problem.solver_stats.num_iters
    assert problem.solve(solver=SPIDA(), warm_start=False) == pytest.approx(warm, rel=1e-5)
    assert steps < problem.solver_stats.num_iters


def test_limits_and_verbose(capsys):
    problem, _ = portfolio()
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=SPIDA(max_iter=2), verbose=True)
    assert problem.status == cp.USER_LIMIT
    assert "iteration_limit" in capsys.readouterr().out
    with pytest.raises(TypeError, match="eps_abs"):
        problem.solve(solver=SPIDA(), eps_abs=1e-3)


def test_no_constraints_and_no_optimum():
    x = cp.Variable(3)
    assert cp.Problem(cp.Minimize(cp.sum_squares(x) - 2 * cp.sum(x))).solve(solver=SPIDA()) == pytest.approx(-3)
    assert cp.Problem(cp.Minimize(cp.sum(x))).solve(solver=SPIDA()) == -np.inf
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.Variable(boolean=True))).solve(solver=SPIDA())
