"""The elastic model under `reserves`, and of a deterministic case."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sucx.analysis.elastic.base import ElasticModel, Level
from sucx.analysis.elastic.slacks import Shortage, Slack, Surplus
from sucx.analysis.evaluation import evaluate_schedule
from sucx.case.case import Case
from sucx.common.arrays import Floats, Ints
from sucx.common.linear import Linear
from sucx.common.stopping import Stop
from sucx.model.network.flows import Flows
from sucx.model.recourse.reserves.rows import Recourse
from sucx.model.recourse.reserves.stage import FirstStage
from sucx.runs.options import Options

_SITUATIONS_PER_ROUND = 20


class _ElasticFlows(Flows):
    def _add_balance(self, case: Case) -> None:
        network = self._network
        shape = (case.periods, network.island_count)
        self.shortage, self.surplus = self._program.columns(shape), self._program.columns(shape)
        self.injections += network.at_references(self.shortage - self.surplus)
        super()._add_balance(case)


class _ElasticFirstStage(FirstStage):
    _flows = _ElasticFlows
    flows: _ElasticFlows


class ElasticDayAhead(ElasticModel):
    stage: _ElasticFirstStage

    def __init__(self, case: Case, solver: str) -> None:
        super().__init__(case, solver)
        self.stage = _ElasticFirstStage(self.program, self._loose, self.network)
        flows, periods = self.stage.flows, [f"period {t + 1}" for t in range(case.periods)]
        each = np.arange(case.periods)
        self.levels = [
            Level(
                self._imbalance(periods, each, flows.shortage, flows.surplus),
                "Check the load against the units' output limits, ramps, minimum times and "
                "initial state.",
            ),
            *(
                Level(slacks, remedy)
                for remedy, slacks in self._missed(self.stage.dispatch.stated.rules).items()
            ),
            Level(
                [self._overload(periods, each, flows.overload, flows.injections)],
                "Raise the capacity of such a line, or make its limit soft by giving it an "
                "overload_cost.",
                needs_limits=True,
            ),
        ]
        self.scenarios = Level(
            [],
            "Every scenario must be balanced, however unlikely. Allow more reserve, make the "
            "lines' limits soft with an overload_cost, or correct the scenario.",
            needs_limits=True,
        )
        self._added = np.zeros(case.scenarios.wind.shape[:2], bool)  # [scenario, period]

    def add_failing(self, values: Floats, stop: Stop) -> bool:
        if self.case.is_deterministic:
            return False
        # A unit that is partly on keeps its reserves.
        schedule = replace(
            self.stage.schedule(values),
            reserve_up=np.maximum(self.stage.operation.reserve_up.value(values), 0),
            reserve_down=np.maximum(self.stage.operation.reserve_down.value(values), 0),
        )
        options = Options(solver=self._solver, workers=1)
        evaluation = evaluate_schedule(self.case, schedule, options, stop)
        failing = np.argwhere(evaluation.infeasible_periods & ~self._added)
        if not len(failing):
            return False
        spread = np.unique(np.linspace(0, len(failing) - 1, _SITUATIONS_PER_ROUND).astype(int))
        scenario, period = failing[spread].T
        self._added[scenario, period] = True
        self.scenarios.slacks.extend(self._add_balancing(period, scenario))
        return True

    def _add_balancing(self, period: Ints, scenario: Ints) -> list[Slack]:
        case, network, program, stage = self.case, self.network, self.program, self.stage
        given = case.scenarios
        load = case.load[period]
        load[:, given.load_bus] = given.load[scenario, period]

        wind = given.wind[scenario, period]
        recourse = Recourse(program, case, network, stage.day_ahead, wind[None], load[None], period)
        shortage, surplus = program.columns(load.shape), program.columns(load.shape)
        injections = stage.flows.injections[period] + recourse.deviation[0]
        injections += (case.load[period] - load) + (shortage - surplus)
        program.equal(network.by_island(injections, period), 0)
        moments = [
            f"period {t + 1} of scenario {given.name[s]!r}"
            for t, s in zip(period, scenario, strict=True)
        ]
        return [
            *self._imbalance(
                moments, period, *(network.by_island(x, period) for x in (shortage, surplus))
            ),
            self._overload(moments, period, recourse.overload[0], injections),
        ]

    def _imbalance(
        self, moments: list[str], period: Ints, shortage: Linear, surplus: Linear
    ) -> list[Slack]:
        where = self.case, self.network, moments, period
        return [Shortage(*where, shortage), Surplus(*where, surplus)]
