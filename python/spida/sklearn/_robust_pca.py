"""Principal components that gross errors do not sway."""

from numbers import Integral
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.decomposition import PCA
from sklearn.utils import check_array
from sklearn.utils.validation import check_is_fitted, validate_data

from spida.sklearn._base import FLOATS, solve


class RobustPCA(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Splits X into low_rank_ and sparse_, as `spida.rpca` does, and takes the PCA of low_rank_.

    n_components is by default rank_. transform projects rows as they are, with any errors in them.
    """

    def __init__(
        self,
        n_components: int | None = None,
        *,
        lam: float | None = None,
        noise: float = 0.0,
        tol: float | None = None,
        max_iter: int | None = None,
    ) -> None:
        self.n_components, self.lam, self.noise, self.tol, self.max_iter = n_components, lam, noise, tol, max_iter

    def fit(self, X: Any, y: Any = None) -> Self:
        X = validate_data(self, X, dtype=FLOATS, ensure_min_samples=2)
        count = self.n_components
        if count is not None and not (isinstance(count, Integral) and 1 <= count <= min(X.shape)):
            raise ValueError(f"n_components is {count!r}; it must be a whole number from 1 to {min(X.shape)}")
        found = solve("rpca", {"matrix": X}, {"lam": self.lam, "noise": self.noise}, vars(self))
        self.low_rank_, self.sparse_ = (found[part].astype(X.dtype, copy=False) for part in ("low_rank", "sparse"))
        self.rank_, self.lam_, self.n_iter_ = found["rank"], found["lambda"], found["iterations"]
        self.n_components_ = count or max(self.rank_, 1)
        with np.errstate(invalid="ignore"):  # A low_rank_ of zero has no variance to share out.
            pca = PCA(self.n_components_, random_state=0).fit(self.low_rank_)
        self.mean_, self.components_, self.singular_values_ = pca.mean_, pca.components_, pca.singular_values_
        self.explained_variance_ = pca.explained_variance_
        self.explained_variance_ratio_ = pca.explained_variance_ratio_
        return self

    def transform(self, X: Any) -> Any:
        check_is_fitted(self)
        return (validate_data(self, X, dtype=FLOATS, reset=False) - self.mean_) @ self.components_.T

    def inverse_transform(self, X: Any) -> Any:
        check_is_fitted(self)
        return check_array(X, dtype=FLOATS) @ self.components_ + self.mean_

    @property
    def _n_features_out(self) -> int:
        return self.n_components_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
