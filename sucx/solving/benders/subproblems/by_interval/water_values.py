"""One price for each row that joins periods, such as a store's balance or a water budget.

Without its balance a store would give energy for nothing. With the row priced into the costs, the
periods still fall apart, and every dispatch costs what it did.
"""

import numpy as np

from sucx.backends import open_solver
from sucx.common.arrays import Floats
from sucx.common.stopping import Stop
from sucx.model.program import Program
from sucx.model.recourse.redispatch.duals import Duals
from sucx.model.recourse.redispatch.extensive import RedispatchForm
from sucx.model.recourse.redispatch.matrix import DispatchMatrix
from sucx.model.risk import Risk


class WaterValues:
    def __init__(self, matrix: DispatchMatrix, values: Floats) -> None:
        self._rows = matrix.dispatch.stated.joining_rows
        # A stored run of one period may have prices on rows that join nothing.
        self.values = values = values[: len(self._rows)]
        rows = matrix.rows(self._rows)
        self.cost: Floats = matrix.cost - values @ rows.matrix  # [column]
        worth = np.bincount(rows.period, values * rows.lower, matrix.case.periods)
        self.constants: Floats = worth.astype(float)  # [period]: the rest of the cost

    def taken_from(self, duals: Duals) -> Duals:
        """The multipliers that go with `cost`, from those that go with the matrix's own."""
        return duals.plus(self._rows, -self.values)


def of_mean_scenario(matrix: DispatchMatrix, solver: str, stop: Stop) -> Floats:
    """The duals of those rows, with units that may be partly on."""
    if not len(matrix.dispatch.stated.joining_rows):
        return np.zeros(0)
    program = Program(open_solver(solver))
    form = RedispatchForm(program, matrix.case.mean_scenario(), matrix.network, Risk(0, 0))
    rows = form.dispatches[0].stated.joining_rows
    while (solution := program.solver.solve_lp(stop)).feasible:
        if not form.add_violated_rows(solution.values):
            return solution.row_duals[rows]
    return np.zeros(len(rows))
