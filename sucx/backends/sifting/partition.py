"""Which columns of a model rest, and the core that the others make."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import replace

import numpy as np

from sucx.backends.base import LpSolution, Solver
from sucx.backends.search import infeasible_lp
from sucx.backends.sifting.arrays import Arrays, changed
from sucx.backends.sifting.box import Box
from sucx.backends.sifting.core import Core, Start
from sucx.backends.sifting.own_rows import NOISE, OwnRows
from sucx.common.arrays import Bools, Floats, Ints
from sucx.common.stopping import Stop


class Partition:
    """At first only the fixed columns rest. The bounds that they all have then must never widen."""

    def __init__(self, model: Arrays, own_keys: Ints, empty: Solver) -> None:
        self.model, self._own_keys, self._empty = model, own_keys, empty
        rows, self._can_move = model.rows_of(own_keys), model.lower < model.upper
        bounds = model.row_lower[rows], model.row_upper[rows], model.lower, model.upper
        self.own = OwnRows(own_keys, model.matrix[rows], *bounds).over(self._can_move, model.lower)
        self._rests, self._resting = ~self._can_move, np.where(self._can_move, 0, model.lower)
        self._core: Core | None = None
        self._solved: LpSolution | None = None  # the core's last solution, if it had any
        self.next_start: Start | None = None

    def cold_copy(self, model: Arrays) -> Partition:
        twin = copy(self)
        twin.model, twin._core, twin._solved, twin.next_start = model, None, None, None
        return twin

    @property
    def rests(self) -> Bools:
        """[column]. One that is added later does not."""
        return np.pad(self._rests, (0, len(self.model.cost) - len(self._rests)))

    @property
    def resting(self) -> Floats:
        return np.pad(self._resting, (0, len(self.model.cost) - len(self._resting)))

    @property
    def linking(self) -> Ints:
        """The rows that are no block's own."""
        return np.flatnonzero(
            np.isin(self.model.row_keys, self._own_keys, invert=True, kind="table")
        )

    @property
    def core_width(self) -> int:
        return 0 if self._core is None else len(self._core.columns)

    @property
    def is_astray(self) -> Bools:
        """[column]: it rests outside its bounds."""
        model, resting = self.model, self.resting
        return self.rests & ((resting < model.lower - NOISE) | (resting > model.upper + NOISE))

    def rest(self, columns: Bools, values: Floats) -> None:
        """Before the first solve. The values must keep the own rows."""
        self._resting = np.where(columns & self._can_move, values, self._resting)
        self._rests = self._rests | columns

    def free(self, columns: Bools, is_near: bool = True) -> bool:
        """Says whether any of them rested. Unless it `is_near`, the last basis is of no use."""
        if not (columns := columns[: len(self._rests)] & self._rests & self._can_move).any():
            return False
        self._rests = self._rests & ~columns
        self._drop_core(is_near)
        return True

    def start(self) -> Start:
        """Where the solve that has just ended stood."""
        if self._core is None or self._solved is None:
            assert self.next_start is not None
            return self.next_start
        return self._core.start(self._solved)

    def solve(
        self, stop: Stop, box: Box | None = None, cutoff: float = math.inf, want_ray: bool = False
    ) -> tuple[LpSolution, Floats]:
        """The core's solution in the model's terms, and by how much it stretches the box's rows.

        Only the linking rows have duals, or a part in a ray, and no row has a value.
        """
        core, self._solved = self.core(box), None
        if core.has_crossed_bounds:
            return infeasible_lp(), np.zeros(0)
        found = core.solver.solve_lp(stop, want_ray=want_ray, cutoff=cutoff)
        linking, no_duals = self.linking, np.zeros(len(self.model.row_keys))

        def spread(duals: Floats) -> Floats:
            return changed(no_duals, linking, duals[len(duals) - len(linking) :])

        if not found.feasible:
            return replace(found, ray=None if found.ray is None else spread(found.ray)), np.zeros(0)
        self._solved, values = found, core.spread(found.values)
        reduced = changed(0 * values, core.columns, found.column_duals[core.first :])
        arrays = values, np.zeros(0), spread(found.row_duals), reduced
        whole = LpSolution(True, found.objective, *arrays, work=found.work)
        return whole, found.values[1 : core.first]

    def core(self, box: Box | None = None, also: Ints | None = None) -> Core:
        """Brought up to date. A column without entries has no need to be in it."""
        model = self.model
        if box is not None and self._core is not None and self._core.elastic is not box.keys:
            self._drop_core(is_near=True)
        if self._core is None:
            own = self.own.over(~self._rests, self._resting)
            self._core = Core(self._empty.copy(), own, box.keys if box else model.row_keys[:0])
        core, rests, idle = self._core, self.rests, np.clip(0, model.lower, model.upper)
        is_needed = (model.cost != 0) & (np.where(model.cost > 0, model.lower, model.upper) != idle)
        is_needed[model.matrix.indices] = True
        if also is not None:
            is_needed[also] = True
        stretch = box.stretch if box else np.zeros((3, core.first - 1))
        resting = np.where(rests, self.resting, idle)
        core.follow(model, is_needed & ~rests, self.linking, resting, stretch)
        if self.next_start is not None:
            core.start_from(self.next_start, model)
            self.next_start = None
        return core

    def _drop_core(self, is_near: bool) -> None:
        if not is_near:
            self.next_start = None
        elif self.next_start is None and self._core is not None and self._solved is not None:
            self.next_start = self.start()
        self._core = self._solved = None
