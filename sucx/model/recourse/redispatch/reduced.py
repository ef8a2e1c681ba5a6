"""The dispatch program in a solver, cut down to what matters.

A solve costs more for each column than for each pivot, and nine columns in ten stay at one bound
in all scenarios. They rest there, outside the solver, until their price says that they should
move. A row is left out until the columns in the solver could break it, and a limit of the network
until they do. Every answer is one of the whole program.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy import sparse

from sucx.backends import open_solver
from sucx.backends.base import Basis, MipSettings, suits_upper
from sucx.common.arrays import Bools, Floats, Ints
from sucx.common.stopping import Stop
from sucx.model.recourse.redispatch.duals import NOISE, Duals
from sucx.model.recourse.redispatch.focus import Focus
from sucx.model.recourse.redispatch.matrix import Rows

_TOLERANCE = 1e-7  # MW; a solver's own
_NOTHING = 1e-9  # MW


class Matrix(Protocol):
    """A `DispatchMatrix`, or one that is folded."""

    width: int
    row_count: int
    cost: Floats
    integers: Ints

    @property
    def is_penalty(self) -> Bools: ...

    def rows(self, numbers: Ints) -> Rows: ...

    def broken_rows(self, values: Floats) -> Ints: ...


@dataclass(frozen=True, eq=False)
class Solved:
    values: Floats | None  # for every column of the matrix; None if there is no dispatch
    duals: Duals  # one set; a ray if there is no dispatch
    pivots: float = 0  # with those that setting the solves up is worth


@dataclass(frozen=True, eq=False)
class Start:
    """A basis, by the matrix's numbers, so that another program can take it up."""

    basic: Ints  # columns, like the next
    at_upper: Ints
    binding: Ints  # rows
    prices: Floats  # of those


class ReducedProgram:
    def __init__(self, matrix: Matrix, rows: Ints, cost: Floats, solver: str, focus: Focus) -> None:
        self._matrix, self._cost, self._solver = matrix, cost, open_solver(solver)
        self._solver.expect_few_pivots()
        self._solver.expect_ties()
        focus = focus.over(Focus(~matrix.is_penalty, np.ones(matrix.width, dtype=bool)))
        self._is_wanted = focus.rose & focus.fell
        self._rests_high, self._rests_low = ~focus.fell, focus.fell.copy()  # or is in the solver
        self.focus = Focus.blank(matrix.width)  # of this program's own solves
        # What the solver has, in its order, and with which bounds. Its columns count from 0.
        self._columns, self._rows = np.zeros((2, 0), dtype=np.int64)
        self._spans, self._row_bounds, self._is_warm = np.zeros(0), np.zeros((2, 0)), False
        # The rows that it may get.
        self._numbers, self._sides = np.zeros(0, dtype=np.int64), np.zeros((2, 0))
        self._body = sparse.csc_array((0, matrix.width))
        self.work = 0.0  # of all its solves
        self._prices = np.zeros(0)  # of the solver's rows, in its last solution
        self._gain = -cost  # [column]: by rising, at those prices
        self._know(rows)

    def solve(self, lower: Floats, upper: Floats, stop: Stop, start: Start | None = None) -> Solved:
        """From the last basis or a given one, within these bounds on the matrix's columns."""
        span = upper - lower
        is_free = span > _NOTHING
        is_wanted, earlier = self._is_wanted & is_free, self.work
        if start is not None:
            is_wanted[start.basic] = True
            self._gain = self._gain_at(start)
        self._hold(is_wanted & (self._rests_high | self._rests_low))
        while True:
            values = np.where(self._rests_high, upper, lower)
            prices = self._follow(values, (span * is_free)[self._columns], start)
            if is_feasible := not prices.any():
                solution = self._solver.solve_lp(stop, want_ray=True)
                is_feasible, ray = solution.feasible, solution.ray
                self.work, start = self.work + solution.work, None
                prices[self._rows] = solution.row_duals if ray is None else ray / abs(ray).max()
            earned = self._transposed @ prices
            gain, least = (earned - self._cost, NOISE) if is_feasible else (earned, _NOTHING)
            if is_feasible:
                self._prices, self._gain = solution.row_duals, gain
            would_move = (gain > least) & self._rests_low | (gain < -least) & self._rests_high
            if self._hold(would_move & is_free):
                continue
            if not is_feasible:
                return Solved(None, Duals.of(self._numbers, prices))
            values[self._columns] += np.clip(solution.values, 0, self._spans)
            broken = self._matrix.broken_rows(values)
            if len(broken) and len(broken := broken[~np.isin(broken, self._numbers)]):
                self._know(np.sort(broken))
                continue
            self._note(values - lower, span, np.abs(gain[self._columns]) <= NOISE, prices)
            pivots = (self.work - earlier) / max(len(self._rows), 1)
            return Solved(values, Duals.of(self._numbers, prices), pivots)

    def prepare_for(self, starts: Iterable[Start]) -> None:
        """Take in their columns together, which is quicker than one start at a time."""
        is_basic = np.zeros(self._matrix.width, dtype=bool)
        for start in starts:
            is_basic[start.basic] = True
        self._hold(is_basic & (self._rests_high | self._rests_low))

    def start(self) -> Start:
        """Where the last solve ended, if it had a solution."""
        basis = self._solver.basis()
        at_upper, binding = basis.at_upper & (self._spans > 0), self._rows[basis.binding]
        columns = self._columns[basis.basic], self._columns[at_upper]
        return Start(*columns, self._numbers[binding], self._prices[basis.binding])

    def search(
        self, lower: Floats, upper: Floats, integers: Ints, settings: MipSettings, stop: Stop
    ) -> Floats | None:
        """Values that are whole in these columns. They may break a limit, or not be the best.

        No other column that rests moves, and the settings' gap is a share of the whole cost.
        """
        is_integer = np.isin(np.arange(len(lower)), integers)
        self._hold(is_integer & (self._rests_high | self._rests_low))
        if (relaxed := self.solve(lower, upper, stop).values) is None:
            return None
        values = np.where(self._rests_high, upper, lower)
        whole, moving = (abs(float(self._cost @ x)) for x in (relaxed, relaxed - values))
        settings = replace(settings, gap=min(settings.gap * whole / max(moving, 1), 1))
        found = self._solver.solve_mip(np.flatnonzero(is_integer[self._columns]), settings, stop)
        self.work += found.work
        stop.check()
        if found.values is None:
            return None
        values[self._columns] += found.values
        return values

    @property
    def lazy_rows(self) -> Ints:
        """Those that it was given or has had to find."""
        return self._numbers[self._numbers >= self._matrix.row_count]

    def _gain_at(self, start: Start) -> Floats:
        _, own, theirs = np.intersect1d(self._numbers, start.binding, return_indices=True)
        prices = np.bincount(own, start.prices[theirs], len(self._numbers))
        return self._transposed @ prices - self._cost

    def _note(self, risen: Floats, span: Floats, is_even: Bools, prices: Floats) -> None:
        self.focus |= Focus(risen > _NOTHING, risen < span - _NOTHING)
        # A column that sets a price while it stands at a bound would only be called back.
        is_marginal = is_even & (self._spans > 0) & (self._sizes @ np.abs(prices) > NOISE)
        marginal = self._columns[is_marginal]
        self.focus.rose[marginal] = self.focus.fell[marginal] = True

    def _know(self, numbers: Ints) -> None:
        rows = self._matrix.rows(numbers)
        self._numbers = np.append(self._numbers, numbers)
        self._sides = np.hstack([self._sides, [rows.lower, rows.upper]])
        self._body = sparse.csc_array(sparse.vstack([self._body.tocsr(), rows.matrix]))
        self._transposed = self._body.T
        self._cut_out()

    def _hold(self, chosen: Bools) -> int:
        """Give the solver these resting columns. Returns how many they are."""
        if len(new := np.flatnonzero(chosen)):
            entries = sparse.csr_array(self._transposed[new][:, self._rows])
            # Without a lower bound for now, a column begins at its upper one.
            lower = np.where(suits_upper(self._gain[new], self._rests_high[new]), -np.inf, 0)
            self._solver.add_columns_to_rows(entries, self._cost[new], lower, np.zeros(len(new)))
            self._rests_high[new] = self._rests_low[new] = False
            self._columns = np.append(self._columns, new)
            self._spans = np.append(self._spans, np.full(len(new), np.nan))
            self._cut_out()
        return len(new)

    def _cut_out(self) -> None:
        """The part of the rows that is in the solver's columns."""
        self._part = part = self._body[:, self._columns]
        self._sizes = abs(part).T
        # Not by `maximum(0)`: SciPy before 1.16 keeps its zeros, and 0 × inf is no number.
        self._rising, self._falling = part.copy(), part.copy()
        for own, is_other in (self._rising, part.data < 0), (self._falling, part.data > 0):
            own.data[is_other] = 0
            own.eliminate_zeros()

    def _follow(self, base: Floats, spans: Floats, start: Start | None) -> Floats:
        """Let the solver's columns add these spans to `base`.

        Returns a ray if they plainly cannot meet some rows, and else zeros.
        """
        solver = self._solver
        lower, upper = sides = self._sides - self._body @ base
        least, most = self._falling @ spans, self._rising @ spans
        if (ray := (most < lower - _TOLERANCE) - 1.0 * (least > upper + _TOLERANCE)).any():
            return ray

        changed = np.flatnonzero(spans != self._spans)
        solver.set_column_bounds(changed, np.zeros(len(changed)), spans[changed])
        bounds = sides.take(self._rows, axis=1)
        changed = np.flatnonzero((bounds != self._row_bounds).any(axis=0))
        solver.set_row_bounds(changed, *bounds[:, changed])
        can_bind = (least < lower - _TOLERANCE) | (most > upper + _TOLERANCE)
        binds = np.isin(self._numbers, () if start is None else start.binding)
        can_bind |= binds
        can_bind[self._rows] = False
        if len(new := np.flatnonzero(can_bind)):
            solver.add_rows(sparse.csr_array(self._part[new]), *sides[:, new])
            self._rows, bounds = np.append(self._rows, new), np.hstack([bounds, sides[:, new]])
        self._spans, self._row_bounds = spans, bounds
        if start is not None:
            basic, at_upper = (np.isin(self._columns, x) for x in (start.basic, start.at_upper))
            at_upper = suits_upper(self._gain[self._columns], at_upper) & ~basic & (spans < np.inf)
            solver.start_from(Basis(basic, at_upper, binds[self._rows]))
        elif not self._is_warm:  # presolve would gain nothing, and give no ray
            none = np.zeros(len(self._columns), dtype=bool)
            solver.start_from(Basis(none, none, np.zeros(len(self._rows), dtype=bool)))
        self._is_warm = True
        return ray
