"""The lasso and the elastic net, at one alpha and along a path."""

from typing import Any, Self

import numpy as np
from scipy import sparse
from sklearn.utils import check_X_y
from sklearn.utils.metadata_routing import UNUSED
from sklearn.utils.validation import validate_data

from spida.sklearn._base import DESIGN, LinearRegressor, as_sparse, checked_alpha, grid_of, solve, weights_of


def options_of(l1_ratio: float, positive: bool, intercept: bool) -> dict[str, Any]:
    return {"l1_ratio": l1_ratio, "positive": positive, "no_intercept": not intercept, "no_standardize": True}


def gaps_of(found: dict[str, Any]) -> Any:
    """Returns the duality gaps in the objective's units, as scikit-learn reports them."""
    return np.abs(found["objectives"] - found["bounds"])


def enet_path(
    X: Any,
    y: Any,
    *,
    l1_ratio: float = 0.5,
    eps: float = 1e-3,
    n_alphas: int = 100,
    alphas: Any = None,
    precompute: Any = "auto",
    Xy: Any = None,
    copy_X: bool = True,
    coef_init: Any = None,
    verbose: bool | int = False,
    return_n_iter: bool = False,
    positive: bool = False,
    check_input: bool = True,
    tol: float | None = None,
    max_iter: int | None = None,
    sample_weight: Any = None,
    random_state: Any = None,
    selection: str = "cyclic",
) -> tuple[Any, ...]:
    """Returns the alphas from the largest down, a column of coefficients for each, and their duality gaps.

    There is no intercept, and y has one column.
    """
    X, y = check_X_y(X, y, y_numeric=True, **DESIGN)
    arrays, grid = grid_of(n_alphas if alphas is None else alphas, eps)
    arrays.update(X=X, y=y, x0=coef_init, weights=weights_of(sample_weight, len(y)))
    options = {**options_of(l1_ratio, positive, intercept=False), **grid, "cv": 0}
    found = solve("regress", arrays, options, {"tol": tol, "max_iter": max_iter, "verbose": verbose})
    path = found["alphas"], found["path"].T.astype(X.dtype, copy=False), gaps_of(found)
    return (*path, found["steps"].astype(int).tolist()) if return_n_iter else path


def lasso_path(X: Any, y: Any, **parameters: Any) -> tuple[Any, ...]:
    """Is `enet_path` with an l1_ratio of 1."""
    return enet_path(X, y, l1_ratio=1.0, **parameters)


class ElasticNet(LinearRegressor):
    """Minimises ‖y − Xw − b‖²/(2n) + alpha·(l1_ratio·‖w‖₁ + (1 − l1_ratio)/2·‖w‖²), for each column of y."""

    path: Any = staticmethod(enet_path)
    __metadata_request__fit = {"check_input": UNUSED}

    def __init__(
        self,
        alpha: float = 1.0,
        *,
        l1_ratio: float = 0.5,
        fit_intercept: bool = True,
        precompute: Any = False,
        max_iter: int | None = None,
        copy_X: bool = True,
        tol: float | None = None,
        warm_start: bool = False,
        positive: bool = False,
        random_state: Any = None,
        selection: str = "cyclic",
    ) -> None:
        self.alpha, self.l1_ratio, self.fit_intercept, self.positive = alpha, l1_ratio, fit_intercept, positive
        self.max_iter, self.tol, self.warm_start = max_iter, tol, warm_start
        self.precompute, self.copy_X, self.random_state, self.selection = precompute, copy_X, random_state, selection

    def fit(self, X: Any, y: Any, sample_weight: Any = None, check_input: bool = True) -> Self:
        X, y = validate_data(self, X, y, multi_output=True, y_numeric=True, **DESIGN)
        targets = (y.toarray() if sparse.issparse(y) else y).reshape(X.shape[0], -1).T
        starts = np.atleast_2d(getattr(self, "coef_", ()))
        warm = self.warm_start and starts.shape == (len(targets), X.shape[1])
        arrays = {"X": X, "alpha": checked_alpha(self.alpha), "weights": weights_of(sample_weight, X.shape[0])}
        options = options_of(self.l1_ratio, self.positive, self.fit_intercept)
        fits = [
            solve("regress", {**arrays, "y": target, "x0": starts[k] if warm else None}, options, vars(self))
            for k, target in enumerate(targets)
        ]
        pick = 0 if len(fits) == 1 else slice(None)
        self.coef_ = np.array([fit["coefficients"] for fit in fits], X.dtype)[pick]
        intercepts = np.array([fit["intercept"] for fit in fits], X.dtype)
        self.intercept_ = (intercepts[0] if y.ndim == 1 else intercepts) if self.fit_intercept else 0.0
        self.dual_gap_ = np.concatenate([gaps_of(fit) for fit in fits])[pick]
        self.n_iter_ = [fit["iterations"] for fit in fits][pick]
        return self

    @property
    def sparse_coef_(self) -> Any:
        return as_sparse(np.atleast_2d(self.coef_))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = True
        return tags


class Lasso(ElasticNet):
    """Minimises ‖y − Xw − b‖²/(2n) + alpha·‖w‖₁, for each column of y."""

    path = staticmethod(lasso_path)

    def __init__(
        self,
        alpha: float = 1.0,
        *,
        fit_intercept: bool = True,
        precompute: Any = False,
        copy_X: bool = True,
        max_iter: int | None = None,
        tol: float | None = None,
        warm_start: bool = False,
        positive: bool = False,
        random_state: Any = None,
        selection: str = "cyclic",
    ) -> None:
        self.alpha, self.l1_ratio, self.fit_intercept, self.positive = alpha, 1.0, fit_intercept, positive
        self.max_iter, self.tol, self.warm_start = max_iter, tol, warm_start
        self.precompute, self.copy_X, self.random_state, self.selection = precompute, copy_X, random_state, selection
