"""A program that is cut down keeps its place from one commitment to the next."""

import numpy as np

from sucx.backends.base import simplex_work
from sucx.common.stopping import Stop
from sucx.model.network.grid import Network
from sucx.model.recourse.redispatch.coupling import CommitmentCoupling
from sucx.model.recourse.redispatch.families import Family
from sucx.model.recourse.redispatch.focus import Focus
from sucx.model.recourse.redispatch.matrix import DispatchMatrix
from sucx.model.recourse.redispatch.reduced import ReducedProgram
from tests.builders import make_case
from tests.solving.benders.examples import unit

PERIODS = 40
SET_UP = simplex_work(0, 1)


def test_a_unit_that_joins_in_one_period_costs_no_pivots_in_the_others():
    """Reserve is free here, so each period has columns that may as well be at either bound."""
    case = make_case(
        np.full(PERIODS, 400),
        [unit(10 + number) for number in range(8)],
        products=[{"requirement": 35, "offers": dict.fromkeys(range(4, 8), (10, 0))}],
        uncertain_load={0: np.full((1, PERIODS), 350)},
        recourse="redispatch",
    )
    matrix, on = DispatchMatrix(Family.of_all(case, Network(case))), np.ones((PERIODS, 8))
    rows, focus = np.arange(matrix.row_count), Focus.blank(matrix.width)

    def solved(is_on, start):
        on[0, 0] = is_on
        program = ReducedProgram(matrix, rows, matrix.cost, "highs", focus)
        bounds = matrix.column_bounds(CommitmentCoupling(case).of_commitment(on), 0)
        return program.solve(*bounds, Stop(60), start).pivots - SET_UP, program.start()

    cold, start = solved(False, None)
    warm, _ = solved(True, start)
    assert warm < 10 < PERIODS < cold
