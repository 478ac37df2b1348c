"""Estimators with scikit-learn's parameters and meanings.

tol is the duality gap over the objective, and None is spida's default, as it is for max_iter. Parameters that only
steer scikit-learn's own solvers, such as precompute, selection and solver, are accepted and have no effect.
"""

from spida.sklearn._linear import ElasticNet, Lasso, enet_path, lasso_path
from spida.sklearn._logistic import LogisticRegression
from spida.sklearn._robust_pca import RobustPCA
from spida.sklearn._validated import ElasticNetCV, LassoCV

__all__ = [
    "ElasticNet",
    "ElasticNetCV",
    "Lasso",
    "LassoCV",
    "LogisticRegression",
    "RobustPCA",
    "enet_path",
    "lasso_path",
]
