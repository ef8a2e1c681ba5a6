"""What the passes keep for each family of scenarios, whose multipliers its members can share."""

from collections.abc import Iterator

import numpy as np

from sucx.common.arrays import Floats, Ints
from sucx.common.stopping import Stop
from sucx.model.recourse.redispatch.duals import Duals, Lagrangian
from sucx.model.recourse.redispatch.focus import Focus
from sucx.model.recourse.redispatch.reduced import ReducedProgram
from sucx.model.recourse.redispatch.softened import SoftenedMatrix
from sucx.solving.benders.problem import Problem
from sucx.solving.benders.subproblems.base import Inequalities
from sucx.solving.benders.subproblems.by_interval.shortages import Shortages
from sucx.solving.redispatch import Lessons


class FamilyCuts:
    def __init__(self, problem: Problem, matrix: SoftenedMatrix, lessons: Lessons) -> None:
        self._matrix, self._lessons, self._solver = matrix, lessons, problem.options.solver
        self._share = len(matrix.family.members) / len(problem.case.scenarios)
        self.lagrangian = Lagrangian(matrix)
        self.shortages = Shortages(problem, self.lagrangian, matrix)
        self._order = np.ascontiguousarray(matrix.family.surplus.T).argsort(axis=1, kind="stable")
        self.focus = Focus.blank(matrix.width)  # of the made-up scenarios, like the next
        self.last_work = 0.0

    def flat_prices(self, count: int) -> Duals:
        """Of energy, from the cheapest output's to the dearest."""
        balance, costs = self._matrix.dispatch.balance_rows.ravel(), self._matrix.output_costs
        prices = np.quantile(np.append(0, costs), np.linspace(0, 1, count))
        return Duals.joined([Duals.of(balance, np.full(len(balance), each)) for each in prices])

    def made_up(
        self, point: Floats, sample_size: int, cost: Floats, stop: Stop
    ) -> tuple[Duals, list[Inequalities]]:
        """Each period alone, for its share of a sample from the calmest to the windiest.

        Returns the multipliers, and the cuts on what they leave short.
        """
        matrix, count = self._matrix, int(np.ceil(sample_size * self._share))
        ranks = np.unique(np.linspace(0, self._order.shape[1] - 1, count).round().astype(np.int64))
        made_up = self._order[:, ranks].T  # [made-up scenario, period]
        rows = np.append(np.flatnonzero(~matrix.joins_periods), self._lessons.lazy_rows)
        program = ReducedProgram(matrix, rows, cost, self._solver, self.focus)
        solved = [program.solve(*matrix.column_bounds(point, each), stop) for each in made_up]
        self.focus = program.focus.over(self.focus)
        self.last_work = program.work
        self._lessons.lazy_rows = np.sort(program.lazy_rows)

        is_short = np.array([s.values is None or matrix.is_excessive(s.values) for s in solved])
        is_short[1:-1] &= ~(is_short[:-2] | is_short[2:])
        cuts = self.shortages.cuts(point, rows, made_up[is_short], self.focus, stop)
        return Duals.joined([each.duals for each in solved]), list(cuts)

    def shortage_cuts(self, point: Floats, scenarios: Ints, stop: Stop) -> Iterator[Inequalities]:
        """Of those among these scenarios that are its own."""
        members, lessons = self._matrix.family.members, self._lessons
        if len(own := np.searchsorted(members, scenarios[np.isin(scenarios, members)])):
            rows = np.append(np.arange(self._matrix.row_count), lessons.lazy_rows)
            yield from self.shortages.cuts(point, rows, own, lessons.focus | self.focus, stop)
