"""The master problem: a first stage, estimates `θ` of the balancing cost, and the cuts."""

import numpy as np
from scipy import sparse

from sucx.backends import open_solver
from sucx.backends.base import LpSolution, Solver
from sucx.backends.sifting.solver import SiftingSolver
from sucx.common.arrays import Floats, Ints
from sucx.common.linear import Linear
from sucx.common.stopping import Stop
from sucx.model.program import LeanProgram
from sucx.model.stage import Stage
from sucx.runs.records import Cut
from sucx.solving.benders.cuts import CutBook
from sucx.solving.benders.problem import Problem
from sucx.solving.benders.start import Start

_NEGLIGIBLE = 2e-9  # a solver would drop such a coefficient, and with it the cut's validity


class Master:
    def __init__(
        self, problem: Problem, book: CutBook, form: type[Stage], sifts: bool = False
    ) -> None:
        self._problem, self._book = problem, book
        solver = open_solver(problem.options.solver)
        self._program = program = LeanProgram(SiftingSolver(solver) if sifts else solver)
        self.first_stage = form(program, problem.case, problem.network)
        self._first_stage_cost = program.cost.copy()

        groups, risk = problem.groups, problem.risk
        floor = problem.floor.reshape(groups.blocks, -1)
        floor = floor.sum(axis=1, keepdims=True) * groups.probability
        estimates = program.columns(floor.shape, lower=floor)
        tail = program.columns((1,), lower=floor.sum(), where=risk.weight > 0)
        program.pay((1 - risk.weight) * estimates)
        program.pay(risk.weight * tail)
        if risk.weight:
            program.at_most(Linear.of_columns(estimates.columns.reshape(1, -1)).sum(), tail)

        by_period = program.columns((problem.layout.period_estimates.size,), lower=-np.inf)
        excesses = program.columns(problem.layout.excesses.shape)
        if len(problem.layout.excesses):
            program.at_most(by_period.sum() + excesses.sum(), estimates[0].sum())
        carried = program.columns((problem.layout.carried.size,), lower=-np.inf)
        others = estimates, tail, by_period, excesses, carried
        blocks = (self.first_stage.entry_columns, *(each.columns for each in others))
        self._columns = np.concatenate([block.ravel() for block in blocks])  # by `Layout`
        self._cut_ids, self._cut_rows = np.zeros((2, 0), dtype=np.int64)
        self._next_start: Start | None = None

    @property
    def row_count(self) -> int:
        return self._program.solver.row_count + len(self._book.cuts) - len(self._cut_ids)

    @property
    def column_count(self) -> int:
        return len(self._program.cost)

    @property
    def revision(self) -> int:
        """Rises whenever the master learns something."""
        return self._book.next_id + self.first_stage.revision

    def set_aside(self, guess: Floats | None, stop: Stop, tolerance: float = 0) -> None:
        """If this master sifts, let it leave out what will probably not run, until it should."""
        stage, solver = self.first_stage, self._program.solver
        if isinstance(solver, SiftingSolver):
            solver.set_aside(stage.own_rows, stage.unlikely_columns(guess), stop, tolerance)

    def solve(self, stop: Stop) -> LpSolution | None:
        """The linear master, or None if it is infeasible. The solution overloads no line."""
        self._follow_book()
        if (start := self._next_start) is not None:
            self._program.solver.start_from(start.basis(self.column_count, self._keys()))
            self._next_start = None
        while (solution := self._program.solver.solve_lp(stop)).feasible:
            if not self.first_stage.add_violated_rows(solution.values):
                self.note_duals(solution.row_duals)
                return solution
        return None

    def note_duals(self, row_duals: Floats) -> None:
        """Tell the book which cuts are idle in a solution of this master or of a snapshot."""
        self._book.note_duals(self._cut_ids, row_duals[self._cut_rows])

    def row_keys(self) -> Ints:
        """A number for each row, 0 or more, that stays with it while cuts come and go."""
        self._follow_book()
        return self._keys()

    def _keys(self) -> Ints:
        is_cut = np.zeros(self._program.row_count, dtype=bool)
        is_cut[self._cut_rows] = True
        keys = 2 * np.cumsum(~is_cut)
        keys[self._cut_rows] = 2 * self._cut_ids + 1
        return keys

    def snapshot(self) -> Solver:
        """A copy to solve on another thread, while this one goes on changing."""
        self._follow_book()
        return self._program.solver.copy()

    def learn_from(self, snapshot: Solver) -> None:
        self._program.solver.learn_from(snapshot)

    def start(self) -> Start:
        """Where the solve that has just ended stood."""
        return Start.of(self._program.solver.basis(), self._keys())

    def return_to(self, start: Start) -> None:
        """Begin the next solve there, and not where the last one ended."""
        self._next_start = start

    def objective(self, values: Floats) -> float:
        return float(self._program.cost[: len(values)] @ values)

    def first_stage_cost(self, values: Floats) -> float:
        return float(self._first_stage_cost @ values[: len(self._first_stage_cost)])

    def in_layout(self, values: Floats) -> Floats:
        """The values that cuts speak of."""
        layout, program = self._problem.layout, self._program
        values = np.clip(values, program.lower, program.upper)
        laid_out = np.where(self._columns >= 0, values[self._columns], 0)
        layout.point(laid_out)[:] = self.first_stage.point(values)
        return laid_out

    def _follow_book(self) -> None:
        solver = self._program.solver
        kept = np.isin(self._cut_ids, list(self._book.cuts))
        if not kept.all():
            gone = self._cut_rows[~kept]
            solver.delete_rows(gone)
            self._cut_ids, rows = self._cut_ids[kept], self._cut_rows[kept]
            self._cut_rows = rows - np.searchsorted(gone, rows)
        held = set(self._cut_ids.tolist())
        if new := [cut for id_, cut in self._book.cuts.items() if id_ not in held]:
            matrix, lower = self._rows(new)
            self._cut_ids = np.append(self._cut_ids, [cut.id for cut in new])
            self._cut_rows = np.append(self._cut_rows, solver.row_count + np.arange(len(new)))
            solver.add_rows(matrix, lower, np.full(len(new), np.inf))

    def _rows(self, cuts: list[Cut]) -> tuple[sparse.csr_array, Floats]:
        program = self._program
        row = np.repeat(np.arange(len(cuts)), [len(cut.columns) for cut in cuts])
        numbers = np.concatenate([cut.columns for cut in cuts])
        values = np.concatenate([cut.values for cut in cuts])
        lower = np.array([cut.lower for cut in cuts])

        if (more := int(numbers.max(initial=0)) + 1 - len(self._columns)) > 0:
            cell_estimates = program.columns((more,), lower=-np.inf)
            self._columns = np.append(self._columns, cell_estimates.columns)
        columns = self._columns[numbers]
        largest = values * np.where(values > 0, program.upper[columns], program.lower[columns])
        negligible = (np.abs(values) < _NEGLIGIBLE) & np.isfinite(largest) & (columns >= 0)
        np.subtract.at(lower, row[negligible], largest[negligible])
        used = (columns >= 0) & ~negligible
        self._prepare_for(numbers[used])
        shape = (len(cuts), len(program.cost))
        return sparse.csr_array((values[used], (row[used], columns[used])), shape=shape), lower

    def _prepare_for(self, numbers: Ints) -> None:
        layout = self._problem.layout
        mentioned = np.zeros(len(self._columns))
        mentioned[numbers] = 1
        self.first_stage.add_rows_for(layout.point(mentioned) > 0)
