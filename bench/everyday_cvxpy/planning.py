"""Portfolios, control, transport and design."""

from typing import Any

import numpy as np

from everyday_cvxpy.statement import Data, cp, maximize, minimize, stated


def variance(w: Any, d: Data) -> Any:
    return cp.quad_form(w, cp.psd_wrap(d.Sigma))


def trajectory(d: Data, horizon: int) -> tuple[Any, Any, list[Any]]:
    x, u = cp.Variable((len(d.A), horizon + 1)), cp.Variable((d.B.shape[1], horizon))
    return x, u, [x[:, 1:] == d.A @ x[:, :-1] + d.B @ u, x[:, 0] == d.start]


def marginals(plan: Any, d: Data) -> list[Any]:
    return [cp.sum(plan, axis=1) == d.supply, cp.sum(plan, axis=0) == d.demand]


def lyapunov_function(*systems: Any) -> Any:
    p, identity = cp.Variable(systems[0].shape, symmetric=True), np.eye(len(systems[0]))
    return minimize(cp.trace(p), p >> identity, *(a.T @ p + p @ a << -identity for a in systems))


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
def chebyshev_centre(d: Data) -> Any:
    x, r = cp.Variable(d.A.shape[1]), cp.Variable()
    return maximize(r, d.A @ x + r * d.lengths <= d.b)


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
def lyapunov(d: Data) -> Any:
    return lyapunov_function(d.A, d.B)


@stated
def max_cut(d: Data) -> Any:
    x = cp.Variable(d.laplacian.shape, PSD=True)
    return maximize(cp.trace(d.laplacian @ x) / 4, cp.diag(x) == 1)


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
