"""Regression, curves, estimates of matrices, and images."""

from typing import Any

import numpy as np

from everyday_cvxpy.statement import Data, cp, maximize, minimize, stated


def linear_model(d: Data) -> tuple[Any, Any]:
    w = cp.Variable(d.X.shape[1])
    return w, d.X @ w + cp.Variable()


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
def maximum_entropy(d: Data) -> Any:
    p = cp.Variable(d.A.shape[1])
    return minimize(-cp.sum(cp.entr(p)), cp.sum(p) == 1, d.A @ p == d.b, d.F @ p <= d.g)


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
def nearest_correlation(d: Data) -> Any:
    x = cp.Variable(d.C.shape, PSD=True)
    return minimize(cp.sum_squares(x - d.C), cp.diag(x) == 1)


def gradient(u: Any) -> list[Any]:
    """Forward differences, which are zero at the far edges."""
    rows, cols = u.shape
    return [cp.vstack([cp.diff(u, axis=0), np.zeros((1, cols))]), cp.hstack([cp.diff(u, axis=1), np.zeros((rows, 1))])]


def sum_of_norms(planes: list[Any]) -> Any:
    return cp.sum(cp.norm(cp.vstack([cp.vec(plane, order="C") for plane in planes]), axis=0))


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
