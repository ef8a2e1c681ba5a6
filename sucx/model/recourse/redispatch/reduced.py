"""The dispatch program at one commitment, cut down to what can matter there, in a solver."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from sucx.backends import open_solver
from sucx.common.arrays import Floats, Ints
from sucx.common.stopping import Stop
from sucx.model.recourse.redispatch.duals import Duals
from sucx.model.recourse.redispatch.matrix import DispatchMatrix

_TOLERANCE = 1e-7  # MW; a solver's own


@dataclass(frozen=True, eq=False)
class Solved:
    values: Floats | None  # for every column of the matrix; None if there is no dispatch
    duals: Duals  # one set; a ray if there is no dispatch


class ReducedProgram:
    """It lacks fixed columns, rows that cannot bind, and the limits not yet broken."""

    def __init__(
        self, matrix: DispatchMatrix, point: Floats, rows: Ints, cost: Floats, solver: str
    ) -> None:
        self._matrix = matrix
        lower, upper = matrix.column_bounds(point)
        is_free = upper > lower + 1e-9
        is_free[matrix.dispatch.uncertain] = True
        self._free, self._fixed = np.flatnonzero(is_free), np.where(is_free, 0, lower)
        self._lower, self._upper = lower[is_free], upper[is_free]
        self._uncertain = np.searchsorted(self._free, matrix.dispatch.uncertain)
        self._solver = open_solver(solver)
        self._solver.add_columns(cost[is_free], self._lower, self._upper)
        self._rows, self._tried = np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64)
        self._conflict: Duals | None = None
        self._add(rows)

    def solve(self, wind: Floats, load: Floats, stop: Stop) -> Solved:
        """From the last basis, given what came true: [period, farm or uncertain bus]."""
        lower, upper = self._matrix.dispatch.bounds(wind, load)
        self._lower_now, self._upper_now = self._lower.copy(), self._upper.copy()
        self._lower_now[self._uncertain], self._upper_now[self._uncertain] = lower, upper
        self._solver.set_column_bounds(self._uncertain, lower, upper)
        while self._conflict is None:
            solution = self._solver.solve_lp(stop, want_ray=True)
            if solution.ray is not None:
                return Solved(None, Duals.of(self._rows, solution.ray / np.abs(solution.ray).max()))
            values = self._fixed.copy()
            values[self._free] = np.clip(solution.values, self._lower_now, self._upper_now)
            broken = np.setdiff1d(self._matrix.broken_limits(values), self._tried)
            if not len(broken):
                return Solved(values, Duals.of(self._rows, solution.row_duals))
            self._add(broken)
        return Solved(None, self._conflict)

    def _add(self, numbers: Ints) -> None:
        rows = self._matrix.rows(numbers)
        fixed = rows.matrix @ self._fixed
        rows = replace(
            rows,
            matrix=rows.matrix[:, self._free],
            lower=rows.lower - fixed,
            upper=rows.upper - fixed,
        )
        least, most = self._reach(rows.matrix)
        ray = (most < rows.lower - _TOLERANCE) - 1.0 * (least > rows.upper + _TOLERANCE)
        if ray.any():
            self._conflict = Duals.of(numbers, ray)
        can_bind = (least < rows.lower - _TOLERANCE) | (most > rows.upper + _TOLERANCE)
        self._solver.add_rows(rows.matrix[can_bind], rows.lower[can_bind], rows.upper[can_bind])
        self._rows = np.append(self._rows, numbers[can_bind])
        self._tried = np.append(self._tried, numbers[numbers >= self._matrix.row_count])

    def _reach(self, matrix: sparse.csr_array) -> tuple[Floats, Floats]:
        """The least and the most that each row can be, in any scenario."""
        # Not by `maximum(0)`: SciPy before 1.16 keeps its zeros, and 0 × inf is no number.
        rising, falling = matrix.copy(), matrix.copy()
        for part, is_other in (rising, matrix.data < 0), (falling, matrix.data > 0):
            part.data[is_other] = 0
            part.eliminate_zeros()
        return (
            rising @ self._lower + falling @ self._upper,
            rising @ self._upper + falling @ self._lower,
        )
