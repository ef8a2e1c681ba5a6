"""The master problem: a first stage, estimates `θ` of the balancing cost, and the cuts."""

import math

import numpy as np
from scipy import sparse

from sucx.backends import open_solver
from sucx.backends.base import LpSolution
from sucx.backends.sifting.blocks import Map
from sucx.backends.sifting.pricing import Prices
from sucx.backends.sifting.solver import SiftingSolver
from sucx.common.arrays import Floats, Ints
from sucx.common.linear import Linear
from sucx.common.stopping import Stop
from sucx.model.program import LeanProgram
from sucx.model.stage import Stage
from sucx.runs.records import Cut
from sucx.solving.benders.cuts import CutBook
from sucx.solving.benders.held import HeldScenarios
from sucx.solving.benders.problem import Problem

_NEGLIGIBLE = 2e-9  # a solver would drop such a coefficient, and with it the cut's validity
_BEYOND_ANY_CUT = 1e9  # $


class Master:
    def __init__(self, problem: Problem, book: CutBook, form: type[Stage], map_: Map = map) -> None:
        self._problem, self._book = problem, book
        self._solver = SiftingSolver(open_solver(problem.options.solver), map_)
        self._program = program = LeanProgram(self._solver)
        self.first_stage = form(program, problem.case, problem.network)
        self._first_stage_width = len(program.cost)

        groups, risk = problem.groups, problem.risk
        floor = problem.floor.reshape(groups.blocks, -1)
        floor = floor.sum(axis=1, keepdims=True) * groups.probability
        estimates = program.columns(floor.shape, lower=floor)
        tail = program.columns((1,), lower=floor.sum(), where=risk.weight > 0)
        program.pay((1 - risk.weight) * estimates)
        program.pay(risk.weight * tail)
        if risk.weight:
            program.at_most(Linear.of_columns(estimates.columns.reshape(1, -1)).sum(), tail)

        by_period = program.columns(problem.layout.period_estimates.shape, lower=-np.inf)
        by_cluster = by_period.transposed().sum()
        excesses = program.columns(problem.layout.excesses.shape)
        if len(problem.layout.excesses):
            program.at_most(by_cluster.sum() + excesses.sum(), estimates[0].sum())
        carried = program.columns((problem.layout.carried.size,), lower=-np.inf)
        others = estimates, tail, by_period, excesses, carried
        blocks = (self.first_stage.entry_columns, *(each.columns for each in others))
        self._columns = np.concatenate([block.ravel() for block in blocks])  # by `Layout`
        self.held = HeldScenarios(problem, self.first_stage, estimates[0].sum(), by_cluster)
        self._cut_ids, self._cut_keys = np.zeros((2, 0), dtype=np.int64)  # and their rows' keys
        self.is_sketched = False  # then no solution is a schedule, and none gives a bound

    @property
    def solver(self) -> SiftingSolver:
        """With the cuts that the book has now."""
        self._follow_book()
        return self._solver

    @property
    def row_count(self) -> int:
        return self._solver.row_count + len(self._book.cuts) - len(self._cut_ids)

    @property
    def column_count(self) -> int:
        return len(self._program.cost)

    @property
    def revision(self) -> int:
        """Rises whenever the master learns something."""
        return self._book.next_id + self.row_revision

    @property
    def row_revision(self) -> int:
        """Rises whenever it gets a row that is no cut."""
        return self.first_stage.revision + self.held.revision

    def sift(self, stop: Stop, guess: Prices | None = None) -> None:
        """Leave out what will not move at prices near the last ones, or near a guess."""
        self.first_stage.limit_commitment()
        self.solver.sift(np.arange(self.first_stage.own_rows), stop, guess)

    def favour_free_units(self, loss: float) -> None:
        """A unit that costs nothing to commit is on by any share that its output allows.

        A branch on such a tie gains nothing. So it earns a trifle for being on, which can only
        lower the bounds, and by at most `loss` in all.
        """
        stage, program = self.first_stage, self._program
        on, starts = stage.on_columns, stage.commitment.starts.columns
        is_free = (program.cost[on] == 0) & (program.cost[starts] == 0)
        if len(free := on[is_free & (program.lower[on] < program.upper[on])]):
            self._solver.set_costs(free, np.full(len(free), -loss / len(free)))

    def solve(self, stop: Stop, slack: float = 0) -> LpSolution | None:
        """The linear master, or None if it is infeasible. The solution overloads no line.

        Its bound may fall short of its objective by the share `slack`.
        """
        solver, allowed = self.solver, math.inf
        while (solution := solver.solve(stop, slack=allowed)).feasible:
            if self.add_violated_rows(solution.values):
                allowed = math.inf
            elif allowed > slack and solution.unproven:
                allowed = slack
            else:
                self.note_duals(solution.row_duals)
                return solution
        return None

    def add_violated_rows(self, values: Floats) -> int:
        """Add the limits that were left out and that a solution breaks. Returns how many."""
        return self.first_stage.add_violated_rows(values) + self.held.add_violated_rows(values)

    def note_duals(self, row_duals: Floats) -> None:
        """Tell the book which cuts are idle in a solution of this master or of a copy."""
        self._book.note_duals(self._cut_ids, row_duals[self._solver.model.rows_of(self._cut_keys)])

    def cut_duals(self, solution: LpSolution) -> list[tuple[Cut, float]]:
        """In the order in which the cuts were made."""
        duals = solution.row_duals[self._solver.model.rows_of(self._cut_keys)]
        return [
            (self._book.cuts[id_], dual) for id_, dual in zip(self._cut_ids, duals, strict=True)
        ]

    def add_free_row(self, linear: Linear) -> int:
        """A row for a branch to put bounds on. Returns its key."""
        unbounded = np.array([np.inf])
        self._solver.add_rows(linear.widened(self.column_count), -unbounded, unbounded)
        return self._solver.model.next_key - 1

    def objective(self, values: Floats) -> float:
        return float(self._solver.model.cost[: len(values)] @ values)

    def first_stage_cost(self, values: Floats) -> float:
        return self.objective(values[: self._first_stage_width])

    def in_layout(self, values: Floats) -> Floats:
        """The values that cuts speak of. Estimates that came later count as far too low."""
        layout, program = self._problem.layout, self._program
        values = np.pad(
            values, (0, self.column_count - len(values)), constant_values=-_BEYOND_ANY_CUT
        )
        values = np.clip(values, program.lower, program.upper)
        laid_out = np.where(self._columns >= 0, values[self._columns], 0)
        layout.point(laid_out)[:] = self.first_stage.point(values)
        laid_out[layout.period_estimates[:, self.held.is_held]] = (
            _BEYOND_ANY_CUT  # they need no cuts
        )
        return laid_out

    def _follow_book(self) -> None:
        solver, kept = self._solver, np.isin(self._cut_ids, list(self._book.cuts))
        if not kept.all():
            solver.delete_rows(solver.model.rows_of(self._cut_keys[~kept]))
            self._cut_ids, self._cut_keys = self._cut_ids[kept], self._cut_keys[kept]
        held = set(self._cut_ids.tolist())
        if new := [cut for id_, cut in self._book.cuts.items() if id_ not in held]:
            solver.add_rows(*self._rows(new), np.full(len(new), np.inf))
            self._cut_ids = np.append(self._cut_ids, [cut.id for cut in new])
            self._cut_keys = np.append(self._cut_keys, solver.model.row_keys[-len(new) :])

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
