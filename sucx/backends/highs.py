"""The HiGHS back end: a warm linear model. Its integer solves are in `highs_mip`."""

from __future__ import annotations

import math
from pathlib import Path

import highspy
import numpy as np
from highspy import HighsModelStatus as Status
from scipy.sparse import csr_array

from sucx.backends.background import run_stoppably
from sucx.backends.base import Basis, LpSolution, MipSettings, MipSolution, Solver, simplex_work
from sucx.backends.checks import finite_numbers, indices, numbers, numerical_failure
from sucx.backends.highs_mip import new_highs, require, solve_mip
from sucx.backends.highs_scheduler import Scheduler
from sucx.backends.proofs import proves_infeasible
from sucx.backends.search import infeasible_lp, solve_without_integers
from sucx.common.arrays import Floats, Ints
from sucx.common.stopping import Stop
from sucx.common.tenancy import tenancy

# A small model is solved on the caller's thread, which is cheapest, but only for so long.
# A pause changes the pivots that follow, so no clock may decide when it comes.
INLINE_NONZEROS = 50_000
INLINE_WORK = 300_000_000  # pivots × nonzeros: about two seconds

# What to change, in turn, after a numerical failure. Each attempt starts cold.
RETRIES: tuple[dict[str, str | float], ...] = (
    {"presolve": "off"},
    {"presolve": "off", "simplex_strategy": 4},  # primal simplex
    {"solver": "ipm"},
)

_Place = highspy.HighsBasisStatus
_PLACES = np.array([_Place.kLower, _Place.kBasic, _Place.kUpper], dtype=object)


def open_solver(threads: int) -> Solver:
    return HighsSolver(tenancy().resource(Scheduler))  # its simplex gains nothing from threads


def unused_settings() -> list[str]:
    return []


def version() -> str:
    return new_highs().version()


class HighsSolver(Solver):
    def __init__(self, scheduler: Scheduler, model: highspy.HighsLp | None = None) -> None:
        self._scheduler, self._highs = scheduler, new_highs(model)

    @property
    def column_count(self) -> int:
        return self._highs.getNumCol()

    @property
    def row_count(self) -> int:
        return self._highs.getNumRow()

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats) -> None:
        self.add_columns_to_rows(csr_array((len(cost), self.row_count)), cost, lower, upper)

    def add_columns_to_rows(
        self, entries: csr_array, cost: Floats, lower: Floats, upper: Floats
    ) -> None:
        count = len(cost)
        cost = finite_numbers(cost, count, "cost")
        lower, upper = numbers(lower, count, "bound"), numbers(upper, count, "bound")
        places = indices(entries.indptr), indices(entries.indices)
        values = finite_numbers(entries.data, len(entries.data), "coefficient")
        status = self._highs.addCols(count, cost, lower, upper, len(values), *places, values)
        require(status, "new columns")

    def add_rows(self, matrix: csr_array, lower: Floats, upper: Floats) -> None:
        count = matrix.shape[0]
        if not matrix.has_canonical_format:
            matrix = matrix.copy()
            matrix.sum_duplicates()
        status = self._highs.addRows(
            count,
            numbers(lower, count, "bound"),
            numbers(upper, count, "bound"),
            len(matrix.data),
            indices(matrix.indptr),
            indices(matrix.indices),
            finite_numbers(matrix.data, len(matrix.data), "coefficient"),
        )
        require(status, "new rows")

    def delete_rows(self, rows: Ints) -> None:
        rows = np.unique(rows)
        require(self._highs.deleteRows(len(rows), indices(rows)), "a deletion of rows")

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        count = len(columns)
        cost = finite_numbers(cost, count, "cost")
        require(self._highs.changeColsCost(count, indices(columns), cost), "new costs")

    def set_column_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        count = len(columns)
        lower, upper = numbers(lower, count, "bound"), numbers(upper, count, "bound")
        require(self._highs.changeColsBounds(count, indices(columns), lower, upper), "new bounds")

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        count = len(rows)
        lower, upper = numbers(lower, count, "bound"), numbers(upper, count, "bound")
        require(self._highs.changeRowsBounds(count, indices(rows), lower, upper), "new bounds")

    def write(self, path: Path, integers: Ints, columns: list[str], rows: list[str]) -> bool:
        """With these names, as MPS or LP by the suffix. Returns whether HiGHS saw no fault."""
        model, kinds = self._highs.getLp(), highspy.HighsVarType
        is_integer = np.isin(np.arange(self.column_count), integers).tolist()
        model.integrality_ = [kinds.kInteger if each else kinds.kContinuous for each in is_integer]
        model.model_name_, model.col_names_, model.row_names_ = "sucx", columns, rows
        return new_highs(model).writeModel(str(path)) == highspy.HighsStatus.kOk

    def copy(self) -> Solver:
        twin = HighsSolver(self._scheduler, self._highs.getLp())
        if (basis := self._highs.getBasis()).valid:
            twin._highs.setBasis(basis)
        return twin

    def solve_mip(self, integers: Ints, settings: MipSettings, stop: Stop) -> MipSolution:
        if len(integers) == 0:
            return solve_without_integers(self.copy(), settings, stop)
        return solve_mip(self._highs.getLp(), integers, settings, stop)

    def basis(self) -> Basis:
        # From arrays, because the basis itself comes as one Python object for each entry.
        highs, columns = self._highs, np.arange(self.column_count, dtype=np.int32)
        # Row r is -1 - r. HiGHS crashes if it is asked for those of a model without entries.
        members = highs.getBasicVariables()[1] if highs.getNumNz() else ~np.arange(self.row_count)
        basic, binding = np.zeros(len(columns), dtype=bool), np.ones(self.row_count, dtype=bool)
        basic[members[members >= 0]], binding[-1 - members[members < 0]] = True, False
        upper = highs.getCols(len(columns), columns)[4][: len(columns)]
        return Basis(basic, ~basic & (np.array(highs.getSolution().col_value) >= upper), binding)

    def start_from(self, basis: Basis) -> None:
        start = highspy.HighsBasis()
        start.col_status = _PLACES[basis.basic + 2 * basis.at_upper].tolist()
        start.row_status = _PLACES[1 - basis.binding].tolist()
        start.alien = bool(basis.basic.sum() != basis.binding.sum())  # HiGHS then mends it
        require(self._highs.setBasis(start), "a basis")

    def expect_ties(self) -> None:
        self._highs.setOptionValue("dual_simplex_cost_perturbation_multiplier", 0.0)

    def expect_few_pivots(self) -> None:
        # Devex, since steepest edge first works out a weight for every row.
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)

    def solve_lp(
        self, stop: Stop, *, want_ray: bool = False, cutoff: float = math.inf
    ) -> LpSolution:
        self._highs.setOptionValue("objective_bound", float(cutoff))
        if (solution := self._attempt(stop, want_ray, is_careful=False)) is not None:
            return solution
        for options in RETRIES:
            self._highs = new_highs(self._highs.getLp())
            usual = {name: self._highs.getOptionValue(name)[1] for name in options}
            try:
                self._set_options(options)
                solution = self._attempt(stop, want_ray, is_careful=True)
            finally:
                self._set_options(usual)
            if solution is not None:
                return solution
        status = self._highs.modelStatusToString(self._highs.getModelStatus())
        raise numerical_failure("HiGHS", "a linear program", status)

    def _set_options(self, options: dict[str, str | float]) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def _attempt(self, stop: Stop, want_ray: bool, is_careful: bool) -> LpSolution | None:
        """None after a numerical failure. Only a careful solve's "infeasible" needs no proof."""
        status = self._run(stop, is_careful)
        highs = self._highs
        work = simplex_work(highs.getInfoValue("simplex_iteration_count")[1], self.row_count)
        if status == Status.kOptimal:
            solution = highs.getSolution()
            return LpSolution(
                feasible=True,
                objective=highs.getObjectiveValue(),
                values=np.array(solution.col_value),
                row_values=np.array(solution.row_value),
                row_duals=np.array(solution.row_dual),
                column_duals=np.array(solution.col_dual),
                work=work,
            )
        if status == Status.kModelEmpty:
            rows = np.zeros(self.row_count)
            nothing = LpSolution(True, 0.0, np.empty(0), rows, rows.copy(), np.empty(0))
            return self._solve_without_entries(want_ray) or nothing
        if status == Status.kObjectiveBound:
            return infeasible_lp(work=work)
        if status != Status.kInfeasible:
            return None
        if is_careful and not want_ray:
            return infeasible_lp()
        if not highs.getDualRayExist()[1]:
            return self._solve_without_entries(want_ray)
        ray = np.array(highs.getDualRay()[2])
        return infeasible_lp(ray if want_ray else None) if is_careful or self._proves(ray) else None

    def _proves(self, ray: Floats) -> bool:
        highs, rows = self._highs, indices(np.flatnonzero(ray))
        if not len(rows):
            return False
        columns = np.arange(self.column_count, dtype=np.int32)
        _, _, lower, upper, count = highs.getRows(len(rows), rows)
        _, starts, positions, values = highs.getRowsEntries(len(rows), rows)
        entries = values[:count], positions[:count], np.append(starts, count)
        matrix = csr_array(entries, shape=(len(rows), len(columns)))
        _, _, _, least, most, _ = highs.getCols(len(columns), columns)
        return proves_infeasible(ray[rows], matrix, (lower, upper), (least, most))

    def _run(self, stop: Stop, is_careful: bool) -> Status:
        stop.check()
        highs = self._highs
        highs.setOptionValue("time_limit", math.inf)
        # A careful solve may be by interior points, which take no pivots.
        if (nonzeros := highs.getNumNz()) <= INLINE_NONZEROS and not is_careful:
            highs.setOptionValue("simplex_iteration_limit", INLINE_WORK // max(nonzeros, 1000))
            self._scheduler.run(highs)
            if (status := highs.getModelStatus()) != Status.kIterationLimit:
                return status
            stop.check()
        model, ended = highs.getLp(), False
        highs.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
        try:
            ended = run_stoppably(highs.run, lambda: highs.setOptionValue("time_limit", 0.0), stop)
        finally:
            if not ended:
                self._highs = new_highs(model)
        stop.check()
        return highs.getModelStatus()

    def _solve_without_entries(self, want_ray: bool) -> LpSolution | None:
        """HiGHS has no ray where it sees at a glance that an empty row cannot hold."""
        if self._highs.getNumNz():
            return None
        model = self._highs.getLp()
        ray = (np.array(model.row_lower_) > 0) - 1.0 * (np.array(model.row_upper_) < 0)
        return infeasible_lp(ray if want_ray else None) if ray.any() else None
