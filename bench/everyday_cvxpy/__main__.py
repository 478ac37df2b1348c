"""Rewrites answers.json with what Clarabel finds at a tight tolerance, and prints what SCS finds beside it.

In bench/: go run ./everyday FOLDER && python -m everyday_cvxpy FOLDER
"""

import json
import sys
from pathlib import Path
from typing import Any

from everyday_cvxpy import load
from everyday_cvxpy.statement import STATEMENTS, cp

ANSWERS = Path(__file__).resolve().parents[2] / "internal" / "testkit" / "everyday" / "answers.json"


def answer(folder: Path) -> dict[str, Any]:
    """Solves a problem with both peers, and prints how well they agree."""
    first, second = load(folder), load(folder)
    first.solve(cp.CLARABEL, tol_gap_abs=1e-12, tol_gap_rel=1e-10, tol_feas=1e-10)
    second.solve(cp.SCS, eps_abs=1e-9, eps_rel=1e-9, time_limit_secs=2)
    status = first.status.removesuffix("_inaccurate")
    print(f"{folder.name}: Clarabel {first.status} {first.value:.10g}, SCS {second.status} {second.value:.10g}")
    return {"status": status, "optimum": float(f"{first.value:.10g}")} if status == "optimal" else {"status": status}


if __name__ == "__main__":
    answers = {name: answer(Path(sys.argv[1], name)) for name in sorted(STATEMENTS)}
    ANSWERS.write_text(json.dumps(answers, indent=1) + "\n")
