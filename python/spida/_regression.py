"""Penalised linear, logistic and Poisson models."""

from typing import Literal, Unpack

from numpy.typing import ArrayLike

from spida._arrays import labelled, labels
from spida._call import Settings, run
from spida._models import Matrix
from spida._results import RegressionResult, build


def regress(
    X: Matrix,
    y: ArrayLike,
    alpha: ArrayLike | None = None,
    *,
    family: Literal["gaussian", "binomial", "poisson"] | None = None,
    l1_ratio: float | None = None,
    alphas: int | None = None,
    alpha_min_ratio: float | None = None,
    cv: int | None = None,
    select: Literal["best", "1se"] | None = None,
    seed: int | None = None,
    weights: ArrayLike | None = None,
    penalty_factors: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    positive: bool = False,
    intercept: bool = True,
    standardize: bool = True,
    **settings: Unpack[Settings],
) -> RegressionResult:
    """Minimises the mean loss + alpha·(l1_ratio·‖w‖₁ + (1 − l1_ratio)/2·‖w‖²), on standardised columns.

    alpha is one number or several; without it there are `alphas` of them, down to alpha_min_ratio times the
    largest. Among several, cv folds choose, unless cv is 0. groups gives each column a whole number, and columns
    with the same one enter together. A penalty factor of 0 leaves a column unpenalised.
    """
    arrays = {"X": X, "y": y, "alpha": alpha, "weights": weights, "penalty_factors": penalty_factors, "groups": groups}
    options = {
        "family": family,
        "l1_ratio": l1_ratio,
        "alphas": alphas,
        "alpha_min_ratio": alpha_min_ratio,
        "cv": cv,
        "select": select,
        "seed": seed,
        "positive": positive,
        "no_intercept": not intercept,
        "no_standardize": not standardize,
    }
    result, names = build(RegressionResult, run("regress", arrays, options, settings)), labels(X, 1)
    result.coefficients, result.path = labelled(result.coefficients, names), labelled(result.path, result.alphas, names)
    return result
