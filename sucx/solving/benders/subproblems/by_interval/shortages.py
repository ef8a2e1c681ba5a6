"""Cuts on what a commitment leaves short: load shed, reserve not held, a limit broken."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from sucx.common.arrays import Floats, Ints
from sucx.common.stopping import Stop
from sucx.model.recourse.redispatch.duals import FAR, Duals, Lagrangian
from sucx.model.recourse.redispatch.focus import Focus
from sucx.model.recourse.redispatch.period_bounds import PeriodBounds, Terms, adder
from sucx.model.recourse.redispatch.reduced import ReducedProgram
from sucx.model.recourse.redispatch.softened import SoftenedMatrix
from sucx.solving.benders.cuts import FEASIBILITY, SHORTAGE
from sucx.solving.benders.problem import Problem
from sucx.solving.benders.subproblems.base import Inequalities
from sucx.solving.benders.subproblems.by_interval.intervals import Joints, intervals_of

_LEAST = 1e-5  # MW; less is rounding


class Shortages:
    """Multipliers that prove a scenario short are tried on its family; the worst gives the cut."""

    def __init__(self, problem: Problem, lagrangian: Lagrangian, matrix: SoftenedMatrix) -> None:
        self._problem, self._lagrangian, self._matrix = problem, lagrangian, matrix
        is_hard = np.isinf(matrix.excess)
        self._dearest = matrix.excess[~is_hard].max(initial=0)
        self._costs = {}
        if self._dearest:
            self._costs[SHORTAGE] = np.minimum(matrix.excess / self._dearest, 1)
        self._costs[FEASIBILITY] = 1.0 * is_hard

    def cuts(
        self, point: Floats, rows: Ints, scenarios: Ints, focus: Focus, stop: Stop
    ) -> Iterator[Inequalities]:
        """From the least shortage under these rows, in scenarios [i] or [i, period]."""
        solver, seen = self._problem.options.solver, set[bytes]()
        for kind, cost in self._costs.items():
            if not (len(scenarios) and cost.any()):
                continue
            program = ReducedProgram(self._matrix, rows, cost, solver, focus)
            breaks_a_rule = np.zeros(len(scenarios), dtype=bool)
            for place, scenario in enumerate(scenarios):
                solved = program.solve(*self._matrix.column_bounds(point, scenario), stop)
                if solved.values is None:
                    yield self._cuts(FEASIBILITY, 0 * cost, solved.duals, point, seen)
                elif cost @ solved.values > _LEAST:
                    yield self._cuts(kind, cost, solved.duals, point, seen)
                    breaks_a_rule[place] = self._costs[FEASIBILITY] @ solved.values > _LEAST
            scenarios = scenarios[breaks_a_rule]

    def of_capacity(self) -> list[Inequalities]:
        """That the committed units must cover each period's highest net load."""
        if SHORTAGE not in self._costs:
            return []
        rows = self._matrix.dispatch.balance_rows.ravel()
        none_on = np.zeros(self._matrix.entries).reshape(self._matrix.case.periods, -1)
        duals = Duals.of(rows, np.ones(len(rows)))
        return [self._cuts(SHORTAGE, self._costs[SHORTAGE], duals, none_on, set())]

    def of_reserves(self, point: Floats) -> Inequalities:
        """The hard `RoundedReserves` that the point breaks whatever the quick units do.

        Each is for the scenario whose forced outages take the most from it.
        """
        true, layout, rounded = self._matrix.true, self._problem.layout, self._matrix.true.rounded
        values = np.append(point, true.upper[true.entries :].clip(max=FAR))
        lost = true.trips.losses(rounded.body, point) if true.trips else np.zeros((len(rounded), 1))
        rows = rounded.broken(values, lost.max(axis=1))
        body = rounded.body[rows]
        slopes = body[:, : true.entries]
        if true.trips:
            slopes += true.trips.in_entries(body, lost[rows].argmax(axis=1))
        missing = rounded.least[rows] - body[:, true.entries :] @ values[true.entries :]
        terms = Terms(-slopes, missing)
        none = sparse.csr_array((len(rows), 0))
        return Inequalities.of(FEASIBILITY, layout, terms, none, layout.excesses)

    def _cuts(
        self, kind: str, cost: Floats, duals: Duals, point: Floats, seen: set[bytes]
    ) -> Inequalities:
        layout, matrix = self._problem.layout, self._matrix
        probability, one = matrix.case.scenarios.probability, np.ones((1, 1))
        bounds = PeriodBounds(self._lagrangian, duals, cost)
        summing = adder(intervals_of(Joints(matrix, duals).losses(one), np.zeros(1))[0])
        constants = summing @ bounds.constants()[0].T  # [interval, scenario]
        short = constants + summing @ bounds.at(point)[0].T
        if kind == SHORTAGE:
            short[:, probability == 0] = 0
        chosen = []
        for interval in np.flatnonzero(short.max(axis=1) > _LEAST).tolist():
            key = summing[[interval]].indices.tobytes() + short[interval].max().round(7).tobytes()
            if key not in seen:
                seen.add(key)
                chosen.append(interval)
        worst, picked = short[chosen].argmax(axis=1), sparse.coo_array(summing[chosen])
        slopes = bounds.slopes(worst, np.zeros(picked.shape, np.int64), np.eye(len(chosen)))
        places = picked.row, picked.row * len(point) + picked.col
        own = sparse.csr_array((picked.data, places), shape=(len(chosen), slopes.shape[0]))
        terms = Terms(own @ slopes, constants[chosen, worst])
        if kind == FEASIBILITY:
            return Inequalities.of(kind, layout, terms, 0 * summing[chosen], layout.excesses)
        # In MW of the worst scenario. All that are as short, to within rounding, count towards it.
        as_short = short[chosen] >= short[chosen].max(axis=1, keepdims=True) - 1e-9
        as_short &= matrix.variants == matrix.variants[worst, None]  # or their slopes differ
        scale = sparse.diags_array(1 / (self._dearest * (as_short @ probability)))
        return Inequalities.of(kind, layout, terms, scale @ summing[chosen], layout.excesses)
