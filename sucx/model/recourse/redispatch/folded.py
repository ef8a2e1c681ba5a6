"""A dispatch program in which identical quick units are one, which counts how many are on.

Its relaxation has the same value. Plants often have several turbines of one make, so it is far
smaller, and a search for whole units does not try one twin after another.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from sucx.common.arrays import Bools, Floats, Ints
from sucx.common.kinship import members
from sucx.common.stopping import Stop
from sucx.model.recourse.redispatch.duals import Duals
from sucx.model.recourse.redispatch.focus import Focus
from sucx.model.recourse.redispatch.matrix import DispatchMatrix, Rows
from sucx.model.recourse.redispatch.period_bounds import adder
from sucx.model.recourse.redispatch.reduced import ReducedProgram, Solved, Start
from sucx.model.recourse.redispatch.roundings import Roundings
from sucx.model.symmetry import classes_of

_ROUNDING = 1e-9  # of a cost


class FoldedMatrix:
    """Each column and row is the sum of a class. A row has the number of its first member."""

    def __init__(self, whole: DispatchMatrix, row_class: Ints, column_class: Ints) -> None:
        self.whole, self.row_count, self.column_class = whole, whole.row_count, column_class
        self._adder, self._sizes = adder(column_class), np.bincount(column_class)
        self._first_row = np.unique(row_class, return_index=True)[1][row_class]  # [own row]
        self._weights = np.append(np.bincount(row_class)[row_class], 1)  # the last for lazy rows
        self.own_rows: Ints = np.unique(self._first_row)
        self.width = len(self._sizes)
        self.cost: Floats = self.summed(whole.cost) / self._sizes
        self.is_penalty: Bools = self.summed(whole.is_penalty) > 0
        self.integers, self._twins = np.unique(
            column_class[whole.integers], axis=1, return_inverse=True
        )

    @classmethod
    def of(cls, matrix: DispatchMatrix) -> FoldedMatrix | None:
        """None unless some quick units are alike in every scenario."""
        buses = matrix.case.generators.bus[matrix.case.is_quick]
        if len(np.unique(buses)) == len(buses):
            return None
        own = matrix.rows(np.arange(matrix.row_count))
        lazy = [matrix.rounded.body, matrix.dispatch.injections.widened(matrix.width)]
        body = sparse.csr_array(sparse.vstack([own.matrix, *lazy]))
        of_rows = np.tile(np.arange(body.shape[0], dtype=float), (3, 1))
        of_rows[:, : matrix.row_count] = own.lower, own.upper, -1 - own.period

        is_single = matrix.is_capped.copy()  # its bounds change from solve to solve
        is_single[: matrix.given] = is_single[matrix.uncertain] = True
        is_single[matrix.dispatch.overload.matrix.indices] = True
        number = np.where(is_single, np.arange(matrix.width), -1 - matrix.period)
        of_columns = np.stack([number, matrix.cost, matrix.lower, matrix.upper])
        row_class, column_class = classes_of(body, of_rows, of_columns)
        folded = cls(matrix, row_class[: matrix.row_count], column_class)
        return folded if folded.integers.size < matrix.integers.size else None

    def rows(self, numbers: Ints) -> Rows:
        rows, weights = self.whole.rows(numbers), self._weights[numbers.clip(max=self.row_count)]
        body = sparse.coo_array(rows.matrix @ self._adder.T)
        body.data *= weights[body.row] / self._sizes[body.col]
        sides = {"lower": weights * rows.lower, "upper": weights * rows.upper}
        return replace(rows, matrix=sparse.csr_array(body), **sides)

    def broken_rows(self, values: Floats) -> Ints:
        return self.whole.broken_rows(self.shared(values))

    def summed(self, of_whole: Floats | Bools) -> Floats:
        return self._adder @ of_whole

    def shared(self, values: Floats) -> Floats:
        """Evenly among the members of each class."""
        return (values / self._sizes)[self.column_class]

    def spread(self, duals: Duals) -> Duals:
        """One set of multipliers, for all members of each class."""
        is_lazy, values = duals.rows >= self.row_count, duals.values.toarray()[0]
        own = np.bincount(duals.rows[~is_lazy], values[~is_lazy], self.row_count)[self._first_row]
        rows = np.append(np.arange(self.row_count), duals.rows[is_lazy])
        return Duals.of(rows, np.append(own, values[is_lazy]))

    def dealt_out(self, values: Floats) -> Bools:
        """[period, quick unit]. Twins stop in the order in which they started, and start in turn.

        That keeps the minimum times whenever any order does.
        """
        counts, case = values[self.integers].round(), self.whole.case
        was_on = (case.generators.initial_hours > 0)[case.is_quick]
        on = np.zeros(self.whole.integers.shape, dtype=bool)
        for group, units in members(self._twins.ravel()):
            changes = np.diff(counts[:, group], prepend=was_on[units].sum())
            stopped = np.maximum(-changes, 0).cumsum()[:, None]
            on[:, units] = (np.arange(len(units)) - stopped) % len(units) < counts[:, [group]]
        return on


class FoldedProgram:
    """It speaks of the whole matrix, as a `ReducedProgram` of that would. Its starts do not."""

    def __init__(self, matrix: FoldedMatrix, lazy_rows: Ints, solver: str, focus: Focus) -> None:
        self._matrix, self._solver, self._focus = matrix, solver, focus
        marks = (matrix.summed(each) > 0 for each in (focus.rose, focus.fell))
        rows = np.append(matrix.own_rows, lazy_rows)
        self._folded = ReducedProgram(matrix, rows, matrix.cost, solver, Focus(*marks))

    @property
    def work(self) -> float:
        return self._folded.work

    @property
    def focus(self) -> Focus:
        focus, column_class = self._folded.focus, self._matrix.column_class
        return Focus(focus.rose[column_class], focus.fell[column_class])

    @property
    def lazy_rows(self) -> Ints:
        return self._folded.lazy_rows

    def prepare_for(self, starts: Iterable[Start]) -> None:
        self._folded.prepare_for(starts)

    def start(self) -> Start:
        return self._folded.start()

    def solve(self, lower: Floats, upper: Floats, stop: Stop, start: Start | None = None) -> Solved:
        matrix = self._matrix
        solved = self._folded.solve(matrix.summed(lower), matrix.summed(upper), stop, start)
        values = None if solved.values is None else matrix.shared(solved.values).clip(lower, upper)
        return Solved(values, matrix.spread(solved.duals), solved.pivots)

    def whole(
        self,
        bounds: tuple[Floats, Floats],
        relaxed: Floats,
        known: Bools | None,
        gap: float,
        stop: Stop,
    ) -> Floats | None:
        """As `Roundings.whole`. Ramps can make whole counts dearer once they are dealt out."""
        matrix = self._matrix
        by_unit = Roundings(matrix.whole, self._unfolded, *bounds)
        if known is not None or by_unit.is_whole(relaxed):
            return by_unit.whole(relaxed, known, gap, stop)
        by_count = Roundings(matrix, self._folded, *map(matrix.summed, bounds))
        if (counted := by_count.whole(matrix.summed(relaxed), None, gap, stop)) is None:
            return None
        values, cost = by_unit.with_these(matrix.dealt_out(counted), stop), matrix.whole.cost
        allowed = matrix.cost @ counted + max(gap / 10, _ROUNDING) * abs(cost @ relaxed)
        if values is not None and cost @ values <= allowed:
            return values
        if (apart := self._unfolded.solve(*bounds, stop).values) is not None:
            apart = by_unit.whole(apart, None, gap, stop)
        found = (each for each in (values, apart) if each is not None)
        return min(found, key=lambda each: cost @ each, default=None)

    @cached_property
    def _unfolded(self) -> ReducedProgram:
        whole = self._matrix.whole
        rows = np.append(np.arange(whole.row_count), np.sort(self.lazy_rows))
        return ReducedProgram(whole, rows, whole.cost, self._solver, self._focus)
