"""Fast convex solvers that need no tuning, and prove their answers.

Every solver takes the keywords of `Settings`. `spida.sklearn` has estimators, and `spida.cvxpy` a solver for CVXPY.
"""

from spida._call import Settings
from spida._images import ImageSettings, deblur, denoise, inpaint
from spida._models import basis_pursuit, game, lasso, rpca, solve
from spida._programs import LinprogResult, conic, linprog, qp, solve_qp
from spida._regression import regress
from spida._results import (
    ConicResult,
    GameResult,
    ImageResult,
    NotOptimalWarning,
    ProblemResult,
    Progress,
    QPResult,
    RecoveryResult,
    RegressionResult,
    Result,
    RPCAResult,
    SpidaWarning,
)

__version__ = "0.1.0"

__all__ = [
    "ConicResult",
    "GameResult",
    "ImageResult",
    "ImageSettings",
    "LinprogResult",
    "NotOptimalWarning",
    "ProblemResult",
    "Progress",
    "QPResult",
    "RPCAResult",
    "RecoveryResult",
    "RegressionResult",
    "Result",
    "Settings",
    "SpidaWarning",
    "basis_pursuit",
    "conic",
    "deblur",
    "denoise",
    "game",
    "inpaint",
    "lasso",
    "linprog",
    "qp",
    "regress",
    "rpca",
    "solve",
    "solve_qp",
]
