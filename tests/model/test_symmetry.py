"""Rows and columns share a class only if nothing, however far off, tells them apart."""

import numpy as np
import pytest
from scipy import sparse

from sucx.model.symmetry import classes_of

LENGTH = 6


def two_chains(factor=1.0, cost=0.0, side=0.0):
    """Each row joins a column to the next. The second chain may differ at its far end."""
    chain = np.eye(LENGTH - 1, LENGTH) - 2 * np.eye(LENGTH - 1, LENGTH, 1)
    matrix = sparse.block_diag([chain, chain]).toarray()
    matrix[-1, -1] *= factor
    of_rows, of_columns = np.zeros((1, len(matrix))), np.zeros((1, 2 * LENGTH))
    of_rows[0, -1], of_columns[0, -1] = side, cost
    return classes_of(sparse.csr_array(matrix), of_rows, of_columns)


def test_two_like_chains_fold_into_one():
    rows, columns = two_chains(cost=-0.0)
    assert rows.tolist() == 2 * list(range(LENGTH - 1))
    assert columns.tolist() == 2 * list(range(LENGTH))


@pytest.mark.parametrize("change", [{"factor": 1 + 1e-15}, {"cost": 1e-300}, {"side": np.inf}])
def test_the_least_difference_parts_them_all_along(change):
    rows, columns = two_chains(**change)
    assert rows.tolist() == list(range(2 * LENGTH - 2))
    assert columns.tolist() == list(range(2 * LENGTH))


def test_it_counts_how_often_a_class_is_met():
    matrix = sparse.csr_array([[1.0, 1, 0, 0, 0], [0, 0, 1, 1, 1]])
    rows, columns = classes_of(matrix, np.zeros((1, 2)), np.zeros((1, 5)))
    assert (rows.tolist(), columns.tolist()) == ([0, 1], [0, 0, 1, 1, 1])
