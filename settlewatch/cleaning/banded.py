"""Banded systems, solved by LAPACK with its status checked.

SciPy's own solvers would slow the cleaning. In CPU time for 10 plates of 70 readings,
cholesky_banded with cho_solve_banded takes 90 µs against 63, and solve_banded, which cannot use a
triangular form, 210 µs against 27. A zone needs about 13 of each.
"""

import numpy as np
from scipy.linalg.lapack import dpbsv, dtbtrs

from settlewatch.days import Floats


def solve_positive_definite(lower_bands: Floats, right: Floats) -> tuple[Floats, Floats]:
    """The Cholesky factor of A, which overwrites its bands, and the solution of A x = right."""
    factor, solution, status = dpbsv(lower_bands, right, lower=1, overwrite_ab=1)
    if status:
        raise np.linalg.LinAlgError(f"The covariance is not positive definite (dpbsv: {status}).")
    return factor, solution


def solve_unit_triangular(lower_bands: Floats, right: Floats, transposed: bool = False) -> Floats:
    """Solve L x = right, or Lᵀ x = right, where L has ones on its diagonal."""
    solution, status = dtbtrs(lower_bands, right, "L", "T" if transposed else "N", "U")
    if status:
        raise np.linalg.LinAlgError(f"The triangular system has no solution (dtbtrs: {status}).")
    return np.asarray(solution)
