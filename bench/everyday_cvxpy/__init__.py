"""The problems of internal/testkit/everyday, as a user of CVXPY would write them."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import mmread

from everyday_cvxpy import fitting, planning
from everyday_cvxpy.statement import STATEMENTS, Data

__all__ = ["fitting", "load", "planning"]


def load(folder: Path) -> Any:
    """Returns the problem that a folder is named for, on the data in it."""
    data = {path.stem: np.load(path) for path in folder.glob("*.npy")}
    data |= {path.stem: mmread(path).tocsr() for path in folder.glob("*.mtx")}
    return STATEMENTS[folder.name](Data(**data))
