"""What the estimators share."""

import sys
from collections.abc import Mapping
from numbers import Integral, Number, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn import get_config
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_array
from sklearn.utils.extmath import safe_sparse_dot
from sklearn.utils.validation import check_is_fitted, validate_data

from spida._call import Settings, run
from spida._results import NotOptimalWarning

FLOATS = (np.float64, np.float32)
# The arguments of validate_data for X.
DESIGN = {"accept_sparse": ("csr", "csc"), "dtype": FLOATS}


class NotConvergedWarning(NotOptimalWarning, ConvergenceWarning):
    """Is caught by a filter for either of its bases."""


def solve(model: str, arrays: dict[str, Any], options: dict[str, Any], parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Runs a model with the settings among an estimator's parameters."""
    jobs, tol = parameters.get("n_jobs"), parameters.get("tol")
    settings = Settings(
        tol=sys.float_info.epsilon if tol == 0 else tol,  # To scikit-learn, 0 means as exact as can be.
        max_iter=parameters.get("max_iter"),
        verbose=bool(parameters.get("verbose")),
        threads=jobs if jobs is not None and jobs > 0 else None,
    )
    return run(model, arrays, options, settings, warning=NotConvergedWarning)


def checked_alpha(alpha: Any) -> float:
    if not isinstance(alpha, Real) or not 0 <= float(alpha) < np.inf:
        raise ValueError(f"alpha is {alpha!r}; it must be one number, 0 or more")
    return float(alpha)


def as_sparse(coefficients: Any) -> Any:
    """Returns them in the sparse type that scikit-learn is set to use."""
    kind = sparse.csr_array if get_config()["sparse_interface"] == "sparray" else sparse.csr_matrix
    return kind(coefficients)


def weights_of(sample_weight: Any, rows: int) -> NDArray[np.float64] | None:
    if sample_weight is None:
        return None
    if isinstance(sample_weight, Number):
        sample_weight = np.full(rows, sample_weight)
    weights: NDArray[np.float64] = check_array(
        sample_weight, ensure_2d=False, dtype=np.float64, input_name="sample_weight"
    )
    if weights.shape != (rows,):
        raise ValueError(f"sample_weight has the shape {weights.shape}, and X has {rows} rows")
    if not weights.any():
        raise ValueError("sample_weight is zero everywhere")
    return weights


def grid_of(alphas: Any, eps: float) -> tuple[dict[str, Any], dict[str, Any]]:
    """Returns the arrays and the options for alphas, which is a count or a list."""
    if isinstance(alphas, Integral):
        if alphas < 1:
            raise ValueError(f"alphas is {alphas}; it must be a list, or a count of 1 or more")
        return {}, {"alphas": alphas, "alpha_min_ratio": eps}
    if np.ndim(alphas) != 1 or len(alphas) == 0:
        raise ValueError(f"alphas is {alphas!r}; it must be a list, or a count of 1 or more")
    return {"alpha": alphas}, {}


class LinearModel(BaseEstimator):
    coef_: Any
    intercept_: Any

    def _scores(self, X: Any) -> NDArray[Any]:
        check_is_fitted(self)
        X = validate_data(self, X, reset=False, **DESIGN)
        return np.asarray(safe_sparse_dot(X, self.coef_.T, dense_output=True) + self.intercept_)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags


class LinearRegressor(RegressorMixin, LinearModel):
    def predict(self, X: Any) -> NDArray[Any]:
        return self._scores(X)
