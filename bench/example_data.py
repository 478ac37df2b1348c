"""Makes up the data of the problems in examples/, at any size.

Run as a program, with CVXPY installed, it rewrites their data files and examples/optima.json, which
holds the optimal values that Clarabel finds. The tests compare spida's answers with those.
"""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Files = dict[str, Array]

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
SCALES = ("1", "1e4", "1e-4")

# The weights in the problem files.
SPARSITY, FUSION, POISSON_LAMBDA = 0.02, 0.1, 0.05


def nnls(rows: int, cols: int) -> Files:
    rng = np.random.default_rng(1)
    distance = np.linspace(0, cols, rows)[:, None] - np.arange(cols) - 0.5
    a = np.exp(-0.5 * distance**2).round(4)
    x = rng.uniform(1, 3, cols) * (rng.random(cols) < 0.4)
    return {"A.csv": a, "b.csv": (a @ x + 0.05 * rng.standard_normal(rows)).round(4)}


def fused_lasso(rows: int, cols: int) -> Files:
    rng = np.random.default_rng(2)
    a = (rng.standard_normal((rows, cols)) / np.sqrt(rows)).round(4)
    x = np.repeat([0, 0, 2, 0, 0, -1, -1, 0, 1.5, 0], cols // 10)
    return {"A.csv": a, "b.csv": (a @ x + 0.05 * rng.standard_normal(rows)).round(4)}


def svm(rows: int, cols: int) -> Files:
    rng = np.random.default_rng(3)
    labels = rng.choice([-1.0, 1.0], rows)
    features = rng.standard_normal((rows, cols)) + 1.2 * labels[:, None] / np.sqrt(cols) + 0.5
    return {"features.csv": features.round(3), "labels.csv": labels}


def transport(rows: int, cols: int) -> Files:
    rng = np.random.default_rng(4)
    cost = np.linalg.norm(rng.random((rows, 1, 2)) - rng.random((1, cols, 2)), axis=2)
    supply, demand = (1.0 + rng.multinomial(20 * (rows + cols) - n, np.full(n, 1 / n)) for n in (rows, cols))
    return {"cost.csv": cost.round(4), "supply.csv": supply, "demand.csv": demand}


def portfolio(assets: int) -> Files:
    rng = np.random.default_rng(7)
    loadings = np.c_[rng.uniform(0.08, 0.22, assets), rng.normal(0, 0.06, (assets, 2))]
    covariance = loadings @ loadings.T + np.diag(rng.uniform(0.1, 0.25, assets) ** 2)
    returns = 0.4 * loadings[:, 0] + rng.normal(0.01, 0.03, assets)
    return {"returns.csv": returns.round(4), "covariance.csv": covariance.round(5)}


def phantom(side: int) -> Array:
    """Returns a few flat shapes, with values from 0.1 to 1."""
    y, x = np.mgrid[-1 : 1 : side * 1j, -1 : 1 : side * 1j]
    image = np.full((side, side), 0.1)
    image[(x / 0.75) ** 2 + (y / 0.9) ** 2 < 1] = 0.5
    image[(x + 0.25) ** 2 + (y + 0.3) ** 2 < 0.06] = 1
    image[(abs(x - 0.15) < 0.3) & (abs(y - 0.35) < 0.18)] = 0.25
    return image


def transfer(psf: Array, side: int) -> Array:
    """Returns the half spectrum of a periodic blur."""
    return np.fft.rfft2(np.roll(np.pad(psf, (0, side - len(psf))), (-(len(psf) // 2),) * 2, axis=(0, 1)))


def poisson(side: int) -> Files:
    psf = np.outer([1, 4, 6, 4, 1], [1, 4, 6, 4, 1]) / 256
    mean = np.fft.irfft2(np.fft.rfft2(100 * phantom(side)) * transfer(psf, side))
    return {"counts.csv": np.random.default_rng(5).poisson(mean).astype(float), "psf.csv": psf}


def fourier(side: int) -> Files:
    """Measures about a sixth of the coefficients, the low frequencies more often."""
    frequency = np.hypot(*np.meshgrid(np.fft.fftfreq(side), np.fft.fftfreq(side)))
    measured = np.random.default_rng(6).random((side, side)) < 0.05 + np.exp(-((frequency / 0.19) ** 2))
    return {"measured.png": measured, "samples.npy": np.fft.fft2(phantom(side), norm="ortho")[measured]}


def save(folder: Path, files: Files) -> None:
    from PIL import Image

    for name, data in files.items():
        if name.endswith(".png"):
            Image.fromarray(data.astype(np.uint8) * 255).save(folder / name)
        elif name.endswith(".npy"):
            np.save(folder / name, data)
        else:
            np.savetxt(folder / name, data, fmt="%.10g", delimiter=",")


def optimum(name: str, files: Files, scale: float) -> float:
    """Solves an example whose measured data are times scale, after taking that factor out by hand."""
    import cvxpy as cp
    from scipy import sparse

    def minimum(objective: Any, *constraints: Any) -> float:
        problem = cp.Problem(cp.Minimize(objective), list(constraints))
        problem.solve(cp.CLARABEL, tol_gap_abs=1e-12, tol_gap_rel=1e-10, tol_feas=1e-10)
        return float(problem.value)

    def tv(x: Any, side: int) -> Any:
        d, one = sparse.diags([np.r_[-np.ones(side - 1), 0], np.ones(side - 1)], [0, 1]), sparse.eye(side)
        return cp.sum(cp.norm(cp.vstack([sparse.kron(d, one) @ x, sparse.kron(one, d) @ x]), 2, axis=0))

    def matrix(side: int, apply: Callable[[Array], Array]) -> Array:
        return np.stack([apply(unit.reshape(side, side)).ravel() for unit in np.eye(side * side)], axis=1)

    a, b, *others = files.values()
    side = len(a)
    x = cp.Variable(a.size if name in ("poisson", "fourier", "portfolio") else a.shape[1])
    if name == "nnls":
        return scale**2 * minimum(cp.sum_squares(a @ x - b) / 2, x >= 0)
    if name == "fused-lasso":  # the objective is multiplied by max(scale, 1), to stay of size one
        penalty, size = SPARSITY * cp.norm1(x) + FUSION * cp.norm1(cp.diff(x)), max(scale, 1)
        return scale**2 / size * minimum(size * (cp.sum_squares(a @ x - b) / 2 + penalty / scale))
    if name == "svm":
        return minimum(cp.sum_squares(x) / 2 / scale**2 + cp.sum(cp.pos(1 - cp.multiply(b, a @ x + cp.Variable()))))
    if name == "transport":
        plan = cp.Variable(a.shape, nonneg=True)
        return scale**2 * minimum(cp.sum(cp.multiply(a, plan)), cp.sum(plan, 1) == b, cp.sum(plan, 0) == others[0])
    if name == "portfolio":
        limits = cp.sum(x) == 1, cp.quad_form(x, b) <= 0.15**2, cp.sum(cp.neg(x)) <= 0.3, cp.abs(x) <= 0.25
        return -scale * minimum(-a @ x, *limits)
    if name == "poisson":
        blur = sparse.csr_array(matrix(side, lambda u: np.fft.irfft2(np.fft.rfft2(u) * transfer(b, side))).round(12))
        return scale * minimum(cp.sum(cp.kl_div(a.ravel(), blur @ x)) + POISSON_LAMBDA * tv(x, side), x >= 0)
    sampling = matrix(side, lambda u: np.fft.fft2(u, norm="ortho")[a])
    return scale * minimum(tv(x, side), sampling.real @ x == b.real, sampling.imag @ x == b.imag)


def main() -> None:
    examples = {
        "nnls": (nnls(60, 20), ["A.csv", "b.csv"]),
        "fused-lasso": (fused_lasso(30, 60), ["b.csv"]),
        "svm": (svm(100, 5), ["features.csv"]),
        "transport": (transport(12, 16), ["cost.csv", "supply.csv", "demand.csv"]),
        "portfolio": (portfolio(12), ["returns.csv"]),
        "poisson": (poisson(32), ["counts.csv"]),
        "fourier": (fourier(32), ["samples.npy"]),
    }
    optima = {}
    for name, (files, scaled) in examples.items():
        save(EXAMPLES / name, files)
        values = {scale: float(f"{optimum(name, files, float(scale)):.9g}") for scale in SCALES}
        optima[name] = {"scaled": scaled, "optimum": values}
    lines = ",\n".join(f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in optima.items())
    (EXAMPLES / "optima.json").write_text("{\n" + lines + "\n}\n")


if __name__ == "__main__":
    main()
