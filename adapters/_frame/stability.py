"""Whether an equilibrium is stable. Newton's method converges on an unstable branch as happily as on a stable one.

The test is Sylvester's: a stable tangent stiffness has no negative pivot. OpenSeesPy's sparse solvers do not tell of
one, and `printA` gives a sparse matrix only for the PFEM system, and all its digits only through the log file.
"""

import os
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from pdelta._errors import AnalysisError
from pdelta._types import Array
from pdelta.elements._domain import ops

_ROUNDING = 1e-13  # of each diagonal term: a freedom that nothing resists and nothing loads is not an instability


def _tangent() -> Any:
    """The matrix, scaled to a unit diagonal. It leaves the analysis with a system that must be replaced."""
    from scipy.sparse import csc_array

    ops.system("PFEM")
    ops.domainChange()
    ops.initialize()
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "tangent.txt"
        ops.logFile(str(log), "-noEcho")
        ops.setPrecision(17)
        ops.printA()
        ops.logFile(os.devnull)
        heading, _, text = log.read_text().partition("\n")
    if not heading.startswith("sparse matrix"):
        raise AnalysisError("this release of OpenSeesPy does not give its tangent stiffness, so stability is unknown")
    rows, columns, values = np.array(text.replace("(", " ").replace(")", " ").split(), dtype=float).reshape(-1, 3).T
    rows, columns = rows.astype(np.int32), columns.astype(np.int32)
    scale: Array = 1 / np.sqrt(np.maximum(np.abs(values[rows == columns]), 1e-300))
    return csc_array((values * scale[rows] * scale[columns] + _ROUNDING * (rows == columns), (rows, columns)))


def is_stable() -> bool:
    from scipy.sparse.linalg import splu

    try:
        factors = splu(_tangent(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError as error:
        if isinstance(error, AnalysisError):
            raise
        return False  # exactly singular
    return bool((factors.U.diagonal() > 0).all())
