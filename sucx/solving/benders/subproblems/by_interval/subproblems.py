"""Passes that bound the cost of single periods, of intervals, and of the whole horizon."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sucx.common.arrays import Floats, Ints
from sucx.common.stopping import Stop
from sucx.model.recourse.redispatch.duals import Lagrangian, bounds_by_family
from sucx.model.recourse.redispatch.softened import SoftenedMatrix
from sucx.pools import Pool
from sucx.solving.benders.problem import Problem
from sucx.solving.benders.subproblems.base import (
    HorizonSubproblems,
    Inequalities,
    Pass,
    ScenarioBounds,
    Wholeness,
)
from sucx.solving.benders.subproblems.by_interval.estimates import Estimates
from sucx.solving.benders.subproblems.by_interval.family_cuts import FamilyCuts
from sucx.solving.benders.subproblems.by_interval.nudge import Nudge
from sucx.solving.benders.subproblems.by_interval.quick_starts import QuickStarts
from sucx.solving.benders.subproblems.by_interval.tuning import IntervalTuning
from sucx.solving.benders.subproblems.by_interval.water_values import WaterValues, of_mean_scenario
from sucx.solving.mean_dispatch import MeanDispatch
from sucx.solving.redispatch import QuickPlan, Redispatch

_SHORT_SCENARIOS = 6  # those of a pass whose shortage is looked into


class IntervalSubproblems(HorizonSubproblems):
    def __init__(self, problem: Problem, pool: Pool, tuning: IntervalTuning) -> None:
        super().__init__(problem)
        self._problem, self._tuning, self._solver = problem, tuning, problem.options.solver
        self._matrices = [SoftenedMatrix(each, tuning.penalty_cap) for each in problem.matrices]
        self._soft = Redispatch(problem.case, self._matrices, self._solver, pool)
        self._true = Redispatch(problem.case, problem.matrices, self._solver, pool)
        self._families = [
            FamilyCuts(problem, *each)
            for each in zip(self._matrices, self._soft.lessons, strict=True)
        ]
        self._lagrangians = [family.lagrangian for family in self._families]
        self._true_lagrangians = [Lagrangian(matrix) for matrix in problem.matrices]
        self._nudge = Nudge(problem.case, tuning.nudge)
        self._quick = QuickStarts(problem, pool) if problem.case.is_quick.any() else None
        self._estimates: Estimates | None = None
        self._watched: Ints = np.zeros(0, dtype=np.int64)

    @property
    def labels(self) -> Ints | None:
        return None if self._estimates is None else self._estimates.labels

    @property
    def state(self) -> dict[str, object]:
        state: dict[str, object] = {
            "period_clusters": self._problem.layout.period_estimates.shape[1]
        }
        if (estimates := self._estimates) is not None:
            state["water_values"] = np.concatenate([w.values for w in estimates.waters]).tolist()
            state["budget_prices"] = estimates.budget_prices.tolist()
            state["labels"] = None if estimates.labels is None else estimates.labels.tolist()
        return state

    def restore(self, state: Mapping[str, object]) -> None:
        if "water_values" in state:
            counts = np.cumsum([len(matrix.priced_rows) for matrix in self._matrices])
            values = np.array(state["water_values"], dtype=float)
            estimates = self._priced(np.split(values, counts[:-1]))
            estimates.budget_prices[:] = np.array(state.get("budget_prices", 0), dtype=float)
            if state["labels"] is not None:
                estimates.labels = np.array(state["labels"], dtype=np.int64)

    def opening(self, stop: Stop) -> list[Inequalities]:
        """From flat prices of energy. Without them the first masters would commit nothing."""
        if not self._tuning.opening_prices:
            return []
        flat = [family.flat_prices(self._tuning.opening_prices) for family in self._families]
        capacity = [cut for family in self._families for cut in family.shortages.of_capacity()]
        return [*self._known(stop).of_prices(flat), *capacity]

    def solve(self, point: Floats, stop: Stop) -> Pass:
        return self._completed(point, *self._dispatch(point, None, stop))

    def settle(self, point: Floats, effort: Wholeness, stop: Stop) -> Pass:
        if self._quick is None:
            return self.solve(point, stop)
        known = self._quick.improved(point, effort, stop)
        plan = QuickPlan(effort.search_gap, known.quick_on)
        costs, bounds, cuts, true_costs, mean = self._dispatch(point, plan, stop)
        known.note(costs, true_costs, mean.quick_on)
        lifted = known.lifted(point, costs, bounds)
        found = self._completed(point, known.least, lifted, cuts, true_costs, mean)
        return replace(found, can_improve=len(known.unsettled(effort.allowed)) > 0)

    def estimate(self, point: Floats, sample_size: int, stop: Stop) -> Pass:
        """Each period alone, for a few made-up scenarios.

        The scenarios that the budgets press hardest are dispatched whole.
        """
        broken = [family.shortages.of_reserves(point) for family in self._families]
        if any(len(each.lower) for each in broken):
            return replace(self._no_bounds(point), inequalities=broken)
        estimates, point = self._known(stop), self._nudge(point)
        found = [
            family.made_up(point, sample_size, cost, stop)
            for family, cost in zip(self._families, estimates.costs, strict=True)
        ]
        self._count(sum(family.last_work for family in self._families))
        cuts = [
            estimates.of_best_prices([duals for duals, _ in found], point),
            *(cut for _, shortages in found for cut in shortages),
            *self._shortage_cuts(point, self._watched, stop),
        ]
        if len(lone := estimates.lone):
            cuts.append(estimates.of_whole_clusters(self._soft.solve(point, stop, lone), lone))
        return replace(self._no_bounds(point), inequalities=cuts)

    def _dispatch(
        self, point: Floats, plan: QuickPlan | None, stop: Stop
    ) -> tuple[Floats, ScenarioBounds, list[Inequalities], Floats, MeanDispatch]:
        """Every scenario at capped penalties, and again at the true ones if it pays any."""
        for family, lessons in zip(self._families, self._soft.lessons, strict=True):
            lessons.focus |= family.focus
        soft = self._soft.solve(point, stop, plan=plan)
        self._count(soft.work)
        short = np.flatnonzero(soft.is_excessive | ~soft.feasible)
        true = self._true.solve(point, stop, short, plan) if len(short) else None
        costs, true_costs, mean = soft.costs.copy(), soft.true_costs.copy(), soft.mean
        if true is not None:
            costs[short], true_costs[short] = true.costs, true.true_costs
            mean = MeanDispatch([mean, true.mean])

        def bounds(scenarios: Ints) -> tuple[Floats, Floats]:
            slopes, constants = bounds_by_family(
                self._lagrangians, np.arange(len(costs)), soft.duals, soft.feasible, scenarios
            )
            if true is not None and (is_short := np.isin(scenarios, short)).any():
                slopes[is_short], constants[is_short] = bounds_by_family(
                    self._true_lagrangians, short, true.duals, true.feasible, scenarios[is_short]
                )
            return slopes, constants

        examined = self._watch(short, costs[short] - soft.costs[short].clip(max=1e300))
        cuts = [self._known(stop).of_pass(soft), *self._shortage_cuts(point, examined, stop)]
        return costs, bounds, cuts, true_costs, mean

    def _completed(
        self,
        point: Floats,
        costs: Floats,
        bounds: ScenarioBounds,
        cuts: list[Inequalities],
        true_costs: Floats,
        mean: MeanDispatch,
    ) -> Pass:
        whole = self._pass(costs, bounds, mean.expected(self._problem.case))
        highest = whole.infeasibilities.highest(point, _SHORT_SCENARIOS)
        return replace(whole, infeasibilities=highest, inequalities=cuts, true_costs=true_costs)

    def _count(self, work: float) -> None:
        """With quick units a pass costs as much as hundreds of nodes, and teaches them less."""
        if self._quick is not None:
            self.work += work

    def _known(self, stop: Stop) -> Estimates:
        return self._estimates or self._priced(
            [of_mean_scenario(matrix, self._solver, stop) for matrix in self._matrices]
        )

    def _priced(self, water_values: list[Floats]) -> Estimates:
        waters = [WaterValues(*each) for each in zip(self._matrices, water_values, strict=True)]
        self._estimates = Estimates(self._problem, self._lagrangians, waters, self._tuning)
        return self._estimates

    def _watch(self, short: Ints, excess: Floats) -> Ints:
        """A few of the scenarios that fell short, from the worst to the least bad."""
        ranks = np.linspace(0, len(short) - 1, min(len(short), _SHORT_SCENARIOS)).astype(np.int64)
        chosen = short[np.argsort(-excess, kind="stable")[ranks]]
        earlier = self._watched[~np.isin(self._watched, chosen)]
        self._watched = np.append(chosen, earlier)[: self._tuning.watched]
        return chosen

    def _shortage_cuts(self, point: Floats, scenarios: Ints, stop: Stop) -> list[Inequalities]:
        return [
            cut for each in self._families for cut in each.shortage_cuts(point, scenarios, stop)
        ]
