"""Stretches of the horizon whose costs can be bounded apart from each other."""

import numpy as np
from scipy import sparse

from sucx.common.arrays import Floats, Ints
from sucx.model.recourse.redispatch.duals import Duals
from sucx.model.recourse.redispatch.matrix import DispatchMatrix


class Joints:
    """What some multipliers say of the rows that join periods."""

    def __init__(self, matrix: DispatchMatrix, duals: Duals) -> None:
        self._duals, self._periods = duals, matrix.case.periods
        rows = matrix.rows(duals.rows[duals.rows < matrix.row_count])  # no lazy row joins any
        limits = (0, len(duals.rows) - len(rows.period))
        self._first, self._last = np.pad(rows.first_period, limits), np.pad(rows.period, limits)
        span = np.where(np.isfinite(matrix.upper), matrix.upper - matrix.lower, 0)
        span[: matrix.given] = 0
        self._reach = np.pad(abs(rows.matrix) @ span, limits)

    def losses(self, weights: Floats) -> Floats:
        """[cluster, joint]: the most that its multipliers are worth, by weights [cluster, set]."""
        joints = np.arange(1, self._periods)
        crosses = (self._first[:, None] < joints) & (joints <= self._last[:, None])
        return weights @ (abs(self._duals.values) @ (self._reach[:, None] * crosses))

    def within(self, intervals: Ints) -> Duals:
        """Without the multipliers of rows that join two of their set's intervals [set, period]."""
        values = sparse.coo_array(self._duals.values, copy=True)
        first, last = (intervals[values.row, end[values.col]] for end in (self._first, self._last))
        values.data *= first == last
        return Duals(self._duals.rows, sparse.csr_array(values))


def intervals_of(losses: Floats, allowed: Floats) -> Ints:
    """[cluster, period]: each period's interval. A cluster loses at most what it is `allowed`."""
    cheapest = np.argsort(losses, axis=1, kind="stable")
    is_within = np.take_along_axis(losses, cheapest, axis=1).cumsum(axis=1) <= allowed[:, None]
    is_cut = np.take_along_axis(is_within, cheapest.argsort(axis=1), axis=1)
    return np.pad(is_cut.cumsum(axis=1), ((0, 0), (1, 0)))
