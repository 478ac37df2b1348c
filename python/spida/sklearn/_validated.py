"""The lasso and the elastic net, with the penalty chosen by cross-validation."""

from typing import Any, Self

import numpy as np
from sklearn import get_config
from sklearn.model_selection import check_cv
from sklearn.utils.metadata_routing import MetadataRouter, MethodMapping, process_routing
from sklearn.utils.validation import validate_data

from spida.sklearn._base import DESIGN, LinearRegressor, grid_of, solve, weights_of
from spida.sklearn._linear import enet_path, gaps_of, lasso_path, options_of


class ElasticNetCV(LinearRegressor):
    """Fits `ElasticNet` with the alpha, and the l1_ratio if that is a list, of least mean squared error."""

    path: Any = staticmethod(enet_path)

    def __init__(
        self,
        *,
        l1_ratio: Any = 0.5,
        eps: float = 1e-3,
        alphas: Any = 100,
        fit_intercept: bool = True,
        precompute: Any = "auto",
        max_iter: int | None = None,
        tol: float | None = None,
        cv: Any = None,
        copy_X: bool = True,
        verbose: bool | int = 0,
        n_jobs: int | None = None,
        positive: bool = False,
        random_state: Any = None,
        selection: str = "cyclic",
    ) -> None:
        self.l1_ratio, self.fit_intercept, self.positive = l1_ratio, fit_intercept, positive
        self.eps, self.alphas, self.cv = eps, alphas, cv
        self.max_iter, self.tol, self.verbose, self.n_jobs = max_iter, tol, verbose, n_jobs
        self.precompute, self.copy_X, self.random_state, self.selection = precompute, copy_X, random_state, selection

    def fit(self, X: Any, y: Any, sample_weight: Any = None, **params: Any) -> Self:
        """params go to the splitter, as groups do to GroupKFold."""
        X, y = validate_data(self, X, y, y_numeric=True, **DESIGN)
        arrays, grid = grid_of(100 if self.alphas is None else self.alphas, self.eps)
        arrays.update(X=X, y=y, weights=weights_of(sample_weight, len(y)))
        rows = np.arange(len(y))  # Indexing them also reads masks.
        if get_config()["enable_metadata_routing"]:
            params = process_routing(self, "fit", sample_weight=sample_weight, **params).splitter.split
        splits = list(check_cv(self.cv).split(X, y, **params))
        if not splits:
            raise ValueError("cv gives no split")
        for k, (train, test) in enumerate(splits):
            arrays[f"train.{k}"], arrays[f"test.{k}"] = rows[train], rows[test]

        ratios, fits = np.atleast_1d(self.l1_ratio), []
        for ratio in ratios:
            options = {**options_of(ratio, self.positive, self.fit_intercept), **grid, "splits": len(splits)}
            fits.append(solve("regress", arrays, options, vars(self)))
            del fits[-1]["path"]
        chosen = int(np.argmin([fit["losses"].mean(axis=0).min() for fit in fits]))
        best = fits[chosen]
        at = int(np.argmax(best["alphas"] == best["alpha"]))
        self.alpha_ = float(best["alpha"])
        if "l1_ratio" in self.get_params(deep=False):
            self.l1_ratio_ = ratios[chosen]
        self.coef_, self.intercept_ = best["coefficients"].astype(X.dtype), X.dtype.type(best["intercept"])
        self.dual_gap_, self.n_iter_ = gaps_of(best)[at], max(1, int(best["steps"][at]))
        self.mse_path_ = np.squeeze([fit["losses"].T for fit in fits])
        one_grid = len(fits) == 1 or arrays.get("alpha") is not None
        self.alphas_ = best["alphas"] if one_grid else np.array([fit["alphas"] for fit in fits])
        return self

    def get_metadata_routing(self) -> Any:
        to_split = MethodMapping().add(caller="fit", callee="split")
        return MetadataRouter(self).add_self_request(self).add(splitter=check_cv(self.cv), method_mapping=to_split)


class LassoCV(ElasticNetCV):
    """Fits `Lasso` with the alpha of least mean squared error."""

    path = staticmethod(lasso_path)

    def __init__(
        self,
        *,
        eps: float = 1e-3,
        alphas: Any = 100,
        fit_intercept: bool = True,
        precompute: Any = "auto",
        max_iter: int | None = None,
        tol: float | None = None,
        copy_X: bool = True,
        cv: Any = None,
        verbose: bool | int = False,
        n_jobs: int | None = None,
        positive: bool = False,
        random_state: Any = None,
        selection: str = "cyclic",
    ) -> None:
        self.l1_ratio, self.fit_intercept, self.positive = 1.0, fit_intercept, positive
        self.eps, self.alphas, self.cv = eps, alphas, cv
        self.max_iter, self.tol, self.verbose, self.n_jobs = max_iter, tol, verbose, n_jobs
        self.precompute, self.copy_X, self.random_state, self.selection = precompute, copy_X, random_state, selection
