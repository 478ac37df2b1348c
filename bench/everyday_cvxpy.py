"""The problems of internal/testkit/everyday, as a user of CVXPY would write them.

Run as a program on the folder that `go run ./bench/everyday` writes, it rewrites their answers.json
with what Clarabel finds at a tight tolerance, and prints what SCS finds beside it.
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace as Data
from typing import Any

import cvxpy
import numpy as np
from scipy.io import mmread

cp: Any = cvxpy
ANSWERS = Path(__file__).resolve().parents[1] / "internal" / "testkit" / "everyday" / "answers.json"

_statements: dict[str, Callable[[Data], Any]] = {}


def stated(function: Callable[[Data], Any]) -> Callable[[Data], Any]:
    _statements[function.__name__.replace("_", "-")] = function
    return function


def load(folder: Path) -> Any:
    """Returns the problem that a folder is named for, on the data in it."""
    data = {path.stem: np.load(path) for path in folder.glob("*.npy")}
    data |= {path.stem: mmread(path).tocsr() for path in folder.glob("*.mtx")}
    return _statements[folder.name](Data(**data))


def minimize(objective: Any, *constraints: Any) -> Any:
    return cp.Problem(cp.Minimize(objective), list(constraints))


def maximize(objective: Any, *constraints: Any) -> Any:
    return cp.Problem(cp.Maximize(objective), list(constraints))


def variance(w: Any, d: Data) -> Any:
    return cp.quad_form(w, cp.psd_wrap(d.Sigma))


def trajectory(d: Data, horizon: int) -> tuple[Any, Any, list[Any]]:
    x, u = cp.Variable((len(d.A), horizon + 1)), cp.Variable((d.B.shape[1], horizon))
    return x, u, [x[:, 1:] == d.A @ x[:, :-1] + d.B @ u, x[:, 0] == d.start]


def linear_model(d: Data) -> tuple[Any, Any]:
    w = cp.Variable(d.X.shape[1])
    return w, d.X @ w + cp.Variable()


def marginals(plan: Any, d: Data) -> list[Any]:
    return [cp.sum(plan, axis=1) == d.supply, cp.sum(plan, axis=0) == d.demand]


def lyapunov_function(*systems: Any) -> Any:
    p, identity = cp.Variable(systems[0].shape, symmetric=True), np.eye(len(systems[0]))
    return minimize(cp.trace(p), p >> identity, *(a.T @ p + p @ a << -identity for a in systems))


def gradient(u: Any) -> list[Any]:
    """Forward differences, which are zero at the far edges."""
    rows, cols = u.shape
    return [cp.vstack([cp.diff(u, axis=0), np.zeros((1, cols))]), cp.hstack([cp.diff(u, axis=1), np.zeros((rows, 1))])]


def sum_of_norms(planes: list[Any]) -> Any:
    return cp.sum(cp.norm(cp.vstack([cp.vec(plane, order="C") for plane in planes]), axis=0))


@stated
def portfolio_covariance(d: Data) -> Any:
    w = cp.Variable(len(d.mu))
    return minimize(5 * variance(w, d) - d.mu @ w, cp.sum(w) == 1, w >= 0)


@stated
def portfolio_factor(d: Data) -> Any:
    w = cp.Variable(len(d.mu))
    risk = cp.sum_squares(d.loadings @ w) + cp.sum_squares(cp.multiply(d.specific, w))
    return minimize(5 * risk - d.mu @ w, cp.sum(w) == 1, w >= 0, w <= 0.02)


@stated
def portfolio_turnover(d: Data) -> Any:
    w = cp.Variable(len(d.mu))
    return minimize(5 * variance(w, d) - d.mu @ w + 0.0002 * cp.norm1(w - d.held), cp.sum(w) == 1, cp.norm1(w) <= 1.6)


@stated
def portfolio_cvar(d: Data) -> Any:
    w, level = cp.Variable(len(d.mu)), cp.Variable()
    cvar = level + cp.sum(cp.pos(-d.returns @ w - level)) / (0.05 * len(d.returns))
    return minimize(cvar, cp.sum(w) == 1, w >= 0, d.mu @ w >= 0.0006)


@stated
def portfolio_risk_limit(d: Data) -> Any:
    w = cp.Variable(len(d.mu))
    return maximize(d.mu @ w, variance(w, d) <= 0.008**2, cp.sum(w) == 1, w >= 0)


@stated
def control(d: Data) -> Any:
    x, u, dynamics = trajectory(d, 40)
    return minimize(cp.sum_squares(x) + 0.1 * cp.sum_squares(u), *dynamics, u >= -0.5, u <= 0.5, x >= -4, x <= 4)


@stated
def minimum_fuel(d: Data) -> Any:
    x, u, dynamics = trajectory(d, 100)
    return minimize(cp.sum(cp.abs(u)), *dynamics, x[:, -1] == 0, u >= -0.5, u <= 0.5)


@stated
def landing(d: Data) -> Any:
    h, steps = 0.5, d.gravity.shape[1]
    p, v, f = cp.Variable((3, steps + 1)), cp.Variable((3, steps + 1)), cp.Variable((3, steps))
    motion = [v[:, 1:] == v[:, :-1] + h * (f + d.gravity), p[:, 1:] == p[:, :-1] + h / 2 * (v[:, 1:] + v[:, :-1])]
    ends = [p[:, 0] == d.start, v[:, 0] == d.speed, p[:, -1] == 0, v[:, -1] == 0]
    thrust = cp.norm(f, axis=0)
    return minimize(h * cp.sum(thrust), *motion, *ends, p[2] >= 0, thrust <= 15)


@stated
def least_jerk(d: Data) -> Any:
    h, x = 0.05, cp.Variable(len(d.lower))
    return minimize(h * cp.sum_squares(cp.diff(x, 3) / h**3), x[:3] == 0, x[-3:] == 10, x >= d.lower, x <= d.upper)


@stated
def huber(d: Data) -> Any:
    _, fit = linear_model(d)
    return minimize(cp.sum(cp.huber(fit - d.y, 1.5)) / 2)


@stated
def quantile(d: Data) -> Any:
    _, fit = linear_model(d)
    return minimize(cp.sum(0.5 * cp.abs(d.y - fit) + (0.9 - 0.5) * (d.y - fit)))


@stated
def least_deviations(d: Data) -> Any:
    _, fit = linear_model(d)
    return minimize(cp.norm1(fit - d.y))


@stated
def logistic(d: Data) -> Any:
    w, fit = linear_model(d)
    return minimize(cp.sum(cp.logistic(-cp.multiply(d.y, fit))) + 2 * cp.norm1(w))


@stated
def svm(d: Data) -> Any:
    w, fit = linear_model(d)
    return minimize(0.5 * cp.sum_squares(w) + cp.sum(cp.pos(1 - cp.multiply(d.y, fit))))


@stated
def poisson_regression(d: Data) -> Any:
    w, fit = linear_model(d)
    return minimize(cp.sum(cp.exp(fit)) - d.y @ fit + cp.sum_squares(w))


@stated
def lasso(d: Data) -> Any:
    w = cp.Variable(d.X.shape[1])
    return minimize(0.5 * cp.sum_squares(d.X @ w - d.y) + 0.05 * abs(d.X.T @ d.y).max() * cp.norm1(w))


@stated
def group_lasso(d: Data) -> Any:
    w = cp.Variable((5, d.X.shape[1] // 5))
    return minimize(cp.norm(d.X @ cp.vec(w, order="C") - d.y) + 2 * cp.sum(cp.norm(w, axis=0)))


@stated
def unmixing(d: Data) -> Any:
    x = cp.Variable(d.A.shape[1])
    return minimize(cp.sum_squares(d.A @ x - d.b), x >= 0, cp.sum(x) == 1)


@stated
def isotonic(d: Data) -> Any:
    x = cp.Variable(len(d.y))
    return minimize(cp.sum_squares(x - d.y), cp.diff(x) >= 0)


@stated
def trend_filter(d: Data) -> Any:
    x = cp.Variable(len(d.y))
    return minimize(0.5 * cp.sum_squares(x - d.y) + 50 * cp.norm1(cp.diff(x, 2)))


@stated
def convex_fit(d: Data) -> Any:
    x = cp.Variable(len(d.y))
    return minimize(cp.sum_squares(x - d.y), cp.diff(x, 2) >= 0)


@stated
def chebyshev_fit(d: Data) -> Any:
    # CVXPY does not hand SCS a bare norm_inf.
    miss, worst = d.powers @ cp.Variable(d.powers.shape[1]) - d.y, cp.Variable()
    return minimize(worst, miss <= worst, -miss <= worst)


@stated
def filter_design(d: Data) -> Any:
    h = cp.Variable(d.stop.shape[1])
    return minimize(cp.norm_inf(d.stop @ h), d.passed @ h >= 0.99, d.passed @ h <= 1.01)


@stated
def chebyshev_centre(d: Data) -> Any:
    x, r = cp.Variable(d.A.shape[1]), cp.Variable()
    return maximize(r, d.A @ x + r * d.lengths <= d.b)


@stated
def maximum_entropy(d: Data) -> Any:
    p = cp.Variable(d.A.shape[1])
    return minimize(-cp.sum(cp.entr(p)), cp.sum(p) == 1, d.A @ p == d.b, d.F @ p <= d.g)


@stated
def water_filling(d: Data) -> Any:
    p = cp.Variable(len(d.noise))
    return maximize(cp.sum(cp.log(1 + p / d.noise)), cp.sum(p) == 100, p >= 0)


@stated
def geometric(d: Data) -> Any:
    x = cp.Variable(d.A.shape[1])
    return minimize(cp.log_sum_exp(d.A @ x + d.b), cp.log_sum_exp(d.C @ x + d.d) <= 0)


@stated
def transport(d: Data) -> Any:
    plan = cp.Variable(d.cost.shape)
    return minimize(cp.sum(cp.multiply(d.cost, plan)), *marginals(plan, d), plan >= 0)


@stated
def entropic_transport(d: Data) -> Any:
    plan = cp.Variable(d.cost.shape)
    return minimize(cp.sum(cp.multiply(d.cost, plan)) - 20 * cp.sum(cp.entr(plan)), *marginals(plan, d))


@stated
def network_flow(d: Data) -> Any:
    flow = cp.Variable(len(d.cost))
    return minimize(d.cost @ flow, d.incidence @ flow == d.demand, flow >= 0, flow <= d.capacity)


@stated
def battery(d: Data) -> Any:
    charge = cp.Variable(len(d.price))
    stored, drawn = 100 + 0.25 * cp.cumsum(charge), d.load + charge
    limits = [cp.abs(charge) <= 50, stored >= 0, stored <= 200, cp.sum(charge) == 0]
    return minimize(0.25 * d.price @ drawn + 12 * cp.max(drawn), *limits)


@stated
def matrix_completion(d: Data) -> Any:
    x, known = cp.Variable(d.M.shape), d.known != 0
    return minimize(cp.normNuc(x), x[known] == d.M[known])


@stated
def graphical_lasso(d: Data) -> Any:
    theta = cp.Variable(d.S.shape, symmetric=True)
    return maximize(cp.log_det(theta) - cp.trace(d.S @ theta) - 0.1 * cp.sum(cp.abs(theta)))


@stated
def experiment_design(d: Data) -> Any:
    share = cp.Variable(d.V.shape[1])
    return maximize(cp.log_det(d.V @ cp.diag(share) @ d.V.T), cp.sum(share) == 1, share >= 0)


@stated
def lyapunov(d: Data) -> Any:
    return lyapunov_function(d.A, d.B)


@stated
def nearest_correlation(d: Data) -> Any:
    x = cp.Variable(d.C.shape, PSD=True)
    return minimize(cp.sum_squares(x - d.C), cp.diag(x) == 1)


@stated
def max_cut(d: Data) -> Any:
    x = cp.Variable(d.laplacian.shape, PSD=True)
    return maximize(cp.trace(d.laplacian @ x) / 4, cp.diag(x) == 1)


@stated
def tgv(d: Data) -> Any:
    u, *v = (cp.Variable(d.noisy.shape) for _ in range(3))
    first = sum_of_norms([slope - field for slope, field in zip(gradient(u), v, strict=True)])
    second = sum_of_norms(gradient(v[0]) + gradient(v[1]))
    return minimize(0.5 * cp.sum_squares(u - d.noisy) + 0.08 * first + 0.16 * second)


@stated
def inpainting(d: Data) -> Any:
    u, known = cp.Variable(d.image.shape), d.known != 0
    return minimize(sum_of_norms(gradient(u)), u[known] == d.image[known])


@stated
def ct(d: Data) -> Any:
    u = cp.Variable((32, 32))
    misfit = cp.sum_squares(d.rays @ cp.vec(u, order="C") - d.sinogram)
    return minimize(0.5 * misfit + 0.2 * sum_of_norms(gradient(u)), u >= 0)


@stated
def mri(d: Data) -> Any:
    u, dft = cp.Variable(d.sampled.shape), np.fft.fft(np.eye(len(d.sampled)), norm="ortho")
    rows = np.kron(dft, dft)[d.sampled.ravel() != 0]
    miss = np.vstack([rows.real, rows.imag]) @ cp.vec(u, order="C") - np.r_[d.samples.real, d.samples.imag]
    return minimize(0.5 * cp.sum_squares(miss) + 0.01 * sum_of_norms(gradient(u)))


@stated
def infeasible_transport(d: Data) -> Any:
    plan = cp.Variable(d.cost.shape)
    limits = [cp.sum(plan, axis=1) <= d.supply, cp.sum(plan, axis=0) >= d.demand, plan >= 0]
    return minimize(cp.sum(cp.multiply(d.cost, plan)), *limits)


@stated
def infeasible_control(d: Data) -> Any:
    x, u, dynamics = trajectory(d, 20)
    return minimize(cp.sum_squares(u), *dynamics, x[:, -1] == 0, u >= -0.1, u <= 0.1)


@stated
def infeasible_lyapunov(d: Data) -> Any:
    return lyapunov_function(d.A)


@stated
def infeasible_portfolio(d: Data) -> Any:
    w = cp.Variable(len(d.mu))
    risk = cp.norm(cp.hstack([d.loadings @ w, cp.multiply(d.specific, w)]))
    return minimize(-d.mu @ w, risk <= 0.002, cp.sum(w) == 1, w >= 0)


@stated
def unbounded_arbitrage(d: Data) -> Any:
    x = cp.Variable(len(d.price))
    return minimize(d.price @ x, d.payoff @ x >= 0)


@stated
def unbounded_portfolio(d: Data) -> Any:
    w = cp.Variable(len(d.mu))
    return minimize(5 * variance(w, d) - d.mu @ w, cp.sum(w) == 1)


def answer(folder: Path) -> dict[str, Any]:
    """Solves a problem with both peers, and prints how well they agree."""
    first, second = load(folder), load(folder)
    first.solve(cp.CLARABEL, tol_gap_abs=1e-12, tol_gap_rel=1e-10, tol_feas=1e-10)
    second.solve(cp.SCS, eps_abs=1e-9, eps_rel=1e-9, time_limit_secs=2)
    status = first.status.removesuffix("_inaccurate")
    print(f"{folder.name}: Clarabel {first.status} {first.value:.10g}, SCS {second.status} {second.value:.10g}")
    return {"status": status, "optimum": float(f"{first.value:.10g}")} if status == "optimal" else {"status": status}


if __name__ == "__main__":
    answers = {name: answer(Path(sys.argv[1], name)) for name in sorted(_statements)}
    ANSWERS.write_text(json.dumps(answers, indent=1) + "\n")
