"""An operation on a `Linear` must give what NumPy gives on its values."""

import numpy as np
import pytest
from scipy import sparse

from sucx.backends import open_solver
from sucx.common.linear import Linear
from sucx.common.stopping import Stop
from sucx.model.program import Program

VALUES = np.array([2.0, -3, 5, 7, 11, -13, 17])
ROW, WEIGHTS = np.array([4.0, 0]), np.array([[1.0, 0, 2], [-1, 3, 0]])
OPERATIONS = {
    "add": lambda x, y: x + y,
    "subtract": lambda x, y: y - x - 2,
    "from an array": lambda x, y: ROW - x,
    "cancel": lambda x, y: x - x,
    "scale": lambda x, y: ROW * x * 3,
    "scale and broadcast": lambda x, y: y * np.arange(6).reshape(3, 2),
    "add and broadcast": lambda x, y: x + np.ones((4, 3, 2)),
    "multiply": lambda x, y: x @ WEIGHTS,
    "multiply by sparse": lambda x, y: x @ sparse.csr_array(WEIGHTS),
    "slice": lambda x, y: x[1:, ::-1],
    "pick": lambda x, y: x[[2, 0, 2], [1, 0, 1]],
    "mask": lambda x, y: x[np.array([[True, False], [False, True], [True, True]])],
    "nothing": lambda x, y: x[:, :0] @ np.zeros((0, 2)),
}


def block():
    return Linear.of_columns(np.array([[0, 1], [-1, 2], [3, 4]])) + 0.5


@pytest.mark.parametrize("name", OPERATIONS)
def test_operations(name):
    x, y = block(), Linear.of_columns(np.array([6, 5]))
    x_values, y_values = np.array([[2, -3], [0, 5], [7, 11]]) + 0.5, np.array([17.0, -13])
    result, expected = OPERATIONS[name](x, y), OPERATIONS[name](x_values, y_values)
    assert result.shape == expected.shape
    assert result.value(VALUES) == pytest.approx(expected)
    assert np.array_equal(x.value(VALUES), x_values), "an operand was changed"


@pytest.mark.parametrize(
    ("lag", "expected"), [(0, [0, 6, 19]), (1, [0, 0, 6]), (-1, [6, 19, 0]), (5, [0, 0, 0])]
)
def test_a_lag_is_zero_beyond_the_horizon(lag, expected):
    assert block().lagged(lag).sum().value(VALUES) == pytest.approx(expected)


def test_a_program_has_columns_and_rows_only_where_asked():
    program = Program(open_solver("highs"))
    x = program.columns((3,), upper=[4, 4, 9], where=[True, False, True])
    rows = program.at_most(2 * x + 1, [5, 0, 0], where=[True, False, False])
    program.pay(-x)
    program.pay(-x[:1])
    assert (x.columns.tolist(), rows.tolist()) == ([0, -1, 1], [0, -1, -1])
    solution = program.solver.solve_lp(Stop())
    assert x.value(solution.values) == pytest.approx([2, 0, 9])
    assert solution.objective == pytest.approx(-13)
