"""Logistic regression."""

from numbers import Real
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special
from sklearn.base import ClassifierMixin
from sklearn.utils.class_weight import compute_class_weight
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from spida._arrays import numbers
from spida._call import warn
from spida.sklearn._base import DESIGN, LinearModel, NotConvergedWarning, as_sparse, checked_alpha, solve, weights_of


class LogisticRegression(ClassifierMixin, LinearModel):
    """Minimises Σ log loss + alpha·(l1_ratio·‖w‖₁ + (1 − l1_ratio)/2·‖w‖²). Three classes or more are multinomial.

    C, if it is given, is 1/alpha. The intercept is never penalised, whatever solver says.
    """

    def __init__(
        self,
        *,
        alpha: float = 1.0,
        C: float | str = "deprecated",
        l1_ratio: float = 0.0,
        dual: bool | str = "deprecated",
        tol: float | None = None,
        fit_intercept: bool = True,
        intercept_scaling: float | str = "deprecated",
        class_weight: Any = None,
        random_state: Any = None,
        solver: str = "auto",
        max_iter: int | None = None,
        verbose: int = 0,
        warm_start: bool = False,
    ) -> None:
        self.alpha, self.C, self.l1_ratio = alpha, C, l1_ratio
        self.fit_intercept, self.class_weight = fit_intercept, class_weight
        self.tol, self.max_iter, self.verbose, self.warm_start = tol, max_iter, verbose, warm_start
        self.dual, self.intercept_scaling = dual, intercept_scaling
        self.random_state, self.solver = random_state, solver

    def _strength(self) -> float:
        """Returns the weight of the penalty beside the summed loss."""
        if self.C == "deprecated":
            return checked_alpha(self.alpha)
        if self.alpha != 1:
            raise ValueError("give alpha or C, not both")
        if not isinstance(self.C, Real) or not self.C > 0:
            raise ValueError(f"C is {self.C!r}; it must be positive")
        return 1 / float(self.C)

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        strength = self._strength()
        X, y = validate_data(self, X, y, **DESIGN)
        check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        count, weights = len(self.classes_), weights_of(sample_weight, len(y))
        if count < 2:
            raise ValueError(f"there must be at least 2 classes, but y has only one class: {self.classes_[0]!r}")
        if self.class_weight is not None:
            by_class = compute_class_weight(self.class_weight, classes=self.classes_, y=y, sample_weight=weights)
            weights = by_class[codes] * (1 if weights is None else weights)

        shape = (1 if count == 2 else count, X.shape[1])
        warm = self.warm_start and np.shape(getattr(self, "coef_", ())) == shape
        start = np.append(numbers(self.coef_, "coef_"), self.intercept_) if warm else None
        arrays = {"X": X, "y": codes, "weights": weights, "x0": start}
        options = {"l1_ratio": self.l1_ratio, "no_intercept": not self.fit_intercept}
        alpha = strength / (len(y) if weights is None else weights.sum())
        if count == 2:
            found = self._fit_two(arrays, options, alpha)
        else:
            found = solve("multinomial", arrays, {**options, "alpha": alpha, "classes": count}, vars(self))
        self.coef_ = found["coefficients"].reshape(shape).astype(X.dtype)
        self.intercept_ = found["intercepts"].astype(X.dtype)
        self.n_iter_ = np.array([found["iterations"]], np.int32)
        self.solver_ = "spida"
        return self

    def _fit_two(self, arrays: dict[str, Any], options: dict[str, Any], alpha: float) -> dict[str, Any]:
        binomial = {**options, "family": "binomial", "no_standardize": True}
        try:
            return solve("regress", {**arrays, "alpha": alpha}, binomial, vars(self))
        except ValueError:
            weighed = arrays["y"] if arrays["weights"] is None else arrays["y"][arrays["weights"] > 0]
            if alpha > 0 and len(np.unique(weighed)) == 2:
                raise
        # regress refuses a loss that has no least point. scikit-learn goes far down it, as the multinomial model does.
        found = solve("multinomial", {**arrays, "x0": None}, {**options, "alpha": alpha, "classes": 2}, vars(self))
        warn(
            "no finite coefficients are best, since the classes are separated or one has no weight", NotConvergedWarning
        )
        return {**found, **{name: np.diff(found[name], axis=0) for name in ("coefficients", "intercepts")}}

    def sparsify(self) -> Self:
        """Stores coef_ as a sparse matrix."""
        check_is_fitted(self)
        self.coef_ = as_sparse(self.coef_)
        return self

    def densify(self) -> Self:
        """Stores coef_ as an array again."""
        check_is_fitted(self)
        if sparse.issparse(self.coef_):
            self.coef_ = self.coef_.toarray()
        return self

    def decision_function(self, X: Any) -> NDArray[Any]:
        scores = self._scores(X)
        return scores[:, 0] if scores.shape[1] == 1 else scores

    def _class_scores(self, X: Any) -> NDArray[Any]:
        scores = self._scores(X)
        return np.hstack([np.zeros_like(scores), scores]) if scores.shape[1] == 1 else scores

    def predict(self, X: Any) -> Any:
        best = self._class_scores(X).argmax(axis=1)
        return self.classes_[best]

    def predict_proba(self, X: Any) -> Any:
        return special.softmax(self._class_scores(X), axis=1)

    def predict_log_proba(self, X: Any) -> Any:
        return special.log_softmax(self._class_scores(X), axis=1)
