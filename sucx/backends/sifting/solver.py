"""A solver for models of many blocks that a few rows link, most of which have no part to play.

Each pivot of the simplex method goes through all columns that the linking rows reach. So blocks
can be *set aside* at fixed values, and only the rest, the *core*, is solved. The linking rows'
duals then price the blocks aside, and those that would gain by moving join the core. When none
would, the solution is optimal for the whole model, with duals that prove it.
"""

from __future__ import annotations

import math
from copy import copy
from dataclasses import replace

import numpy as np
from scipy import sparse

from sucx.backends.base import Basis, LpSolution, MipSettings, MipSolution, Solver
from sucx.backends.checks import finite_numbers, numbers
from sucx.backends.proofs import proves_infeasible
from sucx.backends.search import infeasible_lp
from sucx.backends.sifting.arrays import Arrays, changed
from sucx.backends.sifting.blocks import Blocks, Reply, block_labels
from sucx.backends.sifting.core import Core
from sucx.common.arrays import Bools, Floats, Ints
from sucx.common.stopping import Stop

_NOISE = 1e-7  # a solver's own tolerance
_GROWTH = 0.15  # of the core in one round: a core that lacks blocks has prices that tempt too many


class SiftingSolver(Solver):
    def __init__(self, empty: Solver) -> None:
        self._open, self._model = empty.copy, Arrays()
        self._label = np.zeros(0, dtype=np.int64)  # [column]: its block
        self._is_aside = np.zeros(0, dtype=bool)  # [column]
        self._resting = np.zeros(0)  # [column]: its value while it is not in the core
        self._blocks: Blocks | None = None
        self._core: Core | None = None
        self._tolerance = 0.0
        self._start: Basis | None = None

    def set_aside(self, own_rows: int, columns: Ints, stop: Stop, tolerance: float = 0) -> None:
        """Set aside each block that has one of these columns, at its cheapest.

        The blocks are what the first `own_rows` rows join. Those rows must not change any more,
        and no block may be unbounded at any prices. With a `tolerance`, a solution may cost that
        share more than the optimum.
        """
        model, self._tolerance = self._model, tolerance
        self._label = block_labels(model.matrix[:own_rows])
        is_aside = np.isin(self._label, self._label[columns])
        blocks = Blocks(model, own_rows, is_aside, self._open())
        if (reply := blocks.reply(model, model.cost, is_aside, stop)) is not None:
            self._blocks, self._is_aside, self._resting = blocks, is_aside, reply.values
            self._core = None

    @property
    def column_count(self) -> int:
        return len(self._model.cost)

    @property
    def row_count(self) -> int:
        return len(self._model.row_lower)

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats) -> None:
        count = len(cost)
        bounds = (numbers(bound, count, "bound") for bound in (lower, upper))
        self._model.add_columns(finite_numbers(cost, count, "cost"), *bounds)
        self._label = np.pad(self._label, (0, count))
        self._is_aside = np.pad(self._is_aside, (0, count))
        self._resting = np.pad(self._resting, (0, count))

    def add_rows(self, matrix: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        finite_numbers(matrix.data, len(matrix.data), "coefficient")
        self._model.add_rows(
            matrix, *(numbers(b, matrix.shape[0], "bound") for b in (lower, upper))
        )

    def delete_rows(self, rows: Ints) -> None:
        rows = np.unique(rows)
        if self._core is not None:
            self._core.delete_rows(rows)
        self._model.keep_rows(np.delete(np.arange(self.row_count), rows))

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        model = self._model
        model.cost = changed(model.cost, columns, finite_numbers(cost, len(columns), "cost"))

    def set_column_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        model = self._model
        model.lower = changed(model.lower, columns, numbers(lower, len(columns), "bound"))
        model.upper = changed(model.upper, columns, numbers(upper, len(columns), "bound"))

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        model, self._core = self._model, None
        model.row_lower = changed(model.row_lower, rows, numbers(lower, len(rows), "bound"))
        model.row_upper = changed(model.row_upper, rows, numbers(upper, len(rows), "bound"))

    def copy(self) -> Solver:
        twin = copy(self)
        twin._model = copy(self._model)
        twin._core = self._core and self._core.copy()
        twin._blocks = self._blocks and self._blocks.copy()
        return twin

    def learn_from(self, twin: Solver) -> None:
        assert isinstance(twin, SiftingSolver)
        self._admit(np.pad(~twin._is_aside, (0, self.column_count - twin.column_count)))

    def basis(self) -> Basis:
        assert self._core is not None
        basic, at_upper = np.zeros((2, self.column_count), dtype=bool)
        whole = Basis(basic, at_upper, np.zeros(self.row_count, dtype=bool))
        parts: list[Blocks | Core] = [self._blocks] if self._blocks and self._is_aside.any() else []
        for part in [*parts, self._core]:
            own = part.basis()
            whole.basic[part.columns], whole.at_upper[part.columns] = own.basic, own.at_upper
            whole.binding[part.rows] = own.binding
        return whole

    def start_from(self, basis: Basis) -> None:
        self._start = basis

    def expect_few_pivots(self) -> None:
        if self._core is not None:
            self._core.solver.expect_few_pivots()

    def solve_lp(
        self, stop: Stop, *, want_ray: bool = False, cutoff: float = math.inf
    ) -> LpSolution:
        """A core's cost bounds nothing, so the cutoff saves no time."""
        if want_ray:
            self._admit(self._is_aside)
        start = self._start
        while True:
            core, model = self._followed(), self._model
            solution = core.solver.solve_lp(stop, want_ray=want_ray or bool(self._is_aside.any()))
            duals = np.zeros(self.row_count)
            if solution.feasible or solution.ray is not None:
                duals[core.rows] = solution.row_duals if solution.feasible else solution.ray
            # With a ray for the prices and no costs, what gains is what restores feasibility.
            cost = model.cost * solution.feasible - duals @ model.matrix
            if self._blocks is not None and self._is_aside.any():
                reply = self._blocks.reply(model, cost, self._is_aside, stop)
                if reply is None:
                    return infeasible_lp()
                allowed = self._tolerance * abs(solution.objective) if solution.feasible else 0
                if (tempted := self._tempted(cost, reply, allowed)).any():
                    self._start = start = self.basis() if solution.feasible else start
                    self._admit(tempted)
                    continue
                aside = np.setdiff1d(self._blocks.rows, core.rows, assume_unique=True)
                duals[aside] = reply.row_duals[aside]
                cost = np.where(self._is_aside, reply.reduced_costs, cost)
            if not solution.feasible:
                bounds = (model.row_lower, model.row_upper), (model.lower, model.upper)
                if self._is_aside.any() and not proves_infeasible(duals, model.matrix, *bounds):
                    self._admit(self._is_aside)
                    continue
                return infeasible_lp(duals if want_ray else None)
            values = core.spread(solution.values, self._resting)
            return LpSolution(True, solution.objective, values, model.matrix @ values, duals, cost)

    def solve_mip(self, integers: Ints, settings: MipSettings, stop: Stop) -> MipSolution:
        """Unless a proof is wanted, the blocks aside stay there."""
        own = copy(self)
        own._core = None
        if settings.proves:
            own._admit(own._is_aside)
        elif settings.start is not None:
            own._admit(np.abs(settings.start - own._resting) > _NOISE)
        core, resting = own._followed(also=integers), own._resting

        def tell(objective: float, values: Floats) -> None:
            if settings.on_solution is not None:
                settings.on_solution(objective, core.spread(values, resting))

        start = None if settings.start is None else np.append(1, settings.start[core.columns])
        on_bound = settings.on_bound if settings.proves else None
        end = core.solver.solve_mip(
            1 + np.flatnonzero(np.isin(core.columns, integers)),
            replace(settings, start=start, on_solution=tell, on_bound=on_bound),
            stop,
        )
        values = None if end.values is None else core.spread(end.values, resting)
        return replace(end, values=values, bound=end.bound if settings.proves else -math.inf)

    def _tempted(self, cost: Floats, reply: Reply, allowed: float) -> Bools:
        """The columns of the blocks that would gain the most, as many as may join at once."""
        aside = np.flatnonzero(self._is_aside)
        label, moved = self._label[aside], (self._resting - reply.values)[aside]
        gain = np.bincount(label, cost[aside] * moved)
        gain = gain * (gain.sum() > allowed)
        order = np.flatnonzero(gain > _NOISE * np.bincount(label, np.abs(moved)) + _NOISE)
        order = order[np.argsort(-gain[order], kind="stable")]
        sizes = np.bincount(label)[order]
        room = _GROWTH * len(self._followed().columns)
        return self._is_aside & np.isin(self._label, order[sizes.cumsum() - sizes <= room])

    def _admit(self, columns: Bools) -> None:
        """Take the blocks of these columns into the core."""
        if (columns := columns & self._is_aside).any():
            self._is_aside = self._is_aside & ~np.isin(self._label, self._label[columns])
            self._core = None

    def _followed(self, also: Ints | None = None) -> Core:
        """The core, brought up to date. A column without entries has no need to be in it."""
        model, resting = self._model, self._resting
        self._admit((resting < model.lower - _NOISE) | (resting > model.upper + _NOISE))
        self._resting = np.where(self._is_aside, resting, np.clip(0, model.lower, model.upper))
        best = np.where(model.cost > 0, model.lower, model.upper)
        is_needed = (model.cost != 0) & (best != self._resting)
        is_needed[model.matrix.indices] = True
        if also is not None:
            is_needed[also] = True
        if self._core is None:
            self._core = Core(self._open())
        rows = np.ones(self.row_count, dtype=bool)
        if self._blocks is not None:
            rows[self._blocks.rows] = ~self._is_aside[self._blocks.row_members]
        self._core.follow(model, is_needed & ~self._is_aside, rows, self._resting)
        if self._start is not None:
            self._core.start_from(self._start)
            self._start = None
        return self._core
