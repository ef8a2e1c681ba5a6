"""The elastic model under redispatch: the commitment, and the scenarios that stand in its way."""

from __future__ import annotations

from itertools import chain

import numpy as np

from sucx.analysis.elastic.base import ElasticModel, Level
from sucx.analysis.elastic.slacks import Shortage, Slack, Surplus
from sucx.case.case import Case
from sucx.common.arrays import Floats
from sucx.common.stopping import Stop
from sucx.model.network.grid import Network
from sucx.model.recourse.redispatch.matrix import DispatchMatrix
from sucx.model.recourse.redispatch.scenario import ScenarioDispatch
from sucx.model.recourse.redispatch.stage import CommitmentStage
from sucx.model.stated import write_commitment_rules
from sucx.pools.inline import InlinePool
from sucx.solving.redispatch import Redispatch

_SCENARIOS_PER_ROUND = 2


class ElasticRedispatch(ElasticModel):
    def __init__(self, case: Case, solver: str) -> None:
        super().__init__(case, solver)
        self.stage = CommitmentStage(self.program, self._loose, self.network)
        written = write_commitment_rules(
            self.program, case.statement, self.stage.commitment, self._loose.statement
        )
        self.levels = [Level(slacks, remedy) for remedy, slacks in self._missed(written).items()]
        self.scenarios = Level(
            [],
            "Every scenario must be dispatched, however unlikely. Make such a limit soft with a "
            "shed_cost, a surplus_cost, a shortfall or violation cost or an overload_cost, or "
            "correct the scenario.",
            needs_limits=True,
        )
        self._redispatch = Redispatch(DispatchMatrix(case, Network(case)), solver, InlinePool())
        self._added = np.zeros(len(case.scenarios), dtype=bool)

    def add_failing(self, values: Floats, stop: Stop) -> bool:
        point = self.stage.point(values)
        point = point.round() if self.stage.is_schedule(values) else point.clip(0, 1)
        failing = np.flatnonzero(~self._redispatch.solve(point, stop).feasible & ~self._added)
        if not len(failing):
            return False
        spread = np.unique(np.linspace(0, len(failing) - 1, _SCENARIOS_PER_ROUND).astype(int))
        self._added[failing[spread]] = True
        for scenario in failing[spread]:
            self.scenarios.slacks.extend(self._add_dispatch(scenario))
        return True

    def _add_dispatch(self, scenario: int) -> list[Slack]:
        case, given, stage = self.case, self.case.scenarios, self.stage
        dispatch = ScenarioDispatch(
            self.program, self._loose, self.network, stage.units, stage.commitment
        )
        bounds = dispatch.bounds(given.wind[scenario], given.load[scenario])
        self.program.solver.set_column_bounds(dispatch.uncertain, *bounds)
        name = given.name[scenario]
        moments = [f"period {t + 1} of scenario {name!r}" for t in range(case.periods)]
        shed, surplus = (self.network.by_island(dispatch.values[x]) for x in ("shed", "surplus"))
        period = np.arange(case.periods)
        return [
            Shortage(case, self.network, moments, period, shed * (not case.may_shed)),
            Surplus(case, self.network, moments, period, surplus * np.isinf(case.surplus_cost)),
            *chain(*self._missed(dispatch.stated.rules, f" of scenario {name!r}").values()),
            self._overload(moments, period, dispatch.overload, dispatch.injections),
        ]
