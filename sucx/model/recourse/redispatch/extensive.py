"""The extensive form under redispatch: one commitment, and a dispatch for every scenario."""

from sucx.case.case import Case
from sucx.common.arrays import Floats
from sucx.common.linear import Linear
from sucx.model.network.grid import Network
from sucx.model.network.limit_rows import LimitRows, by_injections
from sucx.model.program import Program
from sucx.model.recourse.extensive import ExtensiveForm
from sucx.model.recourse.redispatch.scenario import ScenarioDispatch
from sucx.model.recourse.redispatch.stage import CommitmentStage
from sucx.model.risk import Risk


class RedispatchForm(ExtensiveForm):
    def __init__(self, program: Program, case: Case, network: Network, risk: Risk) -> None:
        self.first_stage = stage = CommitmentStage(program, case, network)
        self._network, given = network, case.scenarios
        self.dispatches = dispatches = list[ScenarioDispatch]()
        for name, wind, load in zip(given.name, given.wind, given.load, strict=True):
            program.scenario = name
            dispatch = ScenarioDispatch(program, case, network, stage.units, stage.commitment)
            program.solver.set_column_bounds(dispatch.uncertain, *dispatch.bounds(wind, load))
            dispatches.append(dispatch)
        program.scenario = ""
        self._injections = Linear.stacked([each.injections for each in dispatches]).by_moment()
        self._overload = overload = Linear.stacked(
            [each.overload for each in dispatches]
        ).by_moment()
        self._rows = LimitRows(program, network, by_injections(self._injections, network), overload)
        cost = Linear.stacked([each.cost for each in dispatches]).sum()
        self._pay(program, cost, given.probability, risk)

    def grids(self) -> tuple[Linear, Linear]:
        return self._injections, self._overload

    def add_violated_rows(self, values: Floats) -> int:
        flows = self._network.flows(self._injections.value(values))
        return self._rows.add(*self._wanted(self._rows, flows, values))
