"""The extensive form: the tight first stage and every scenario's second stage, in one program."""

import numpy as np

from sucx.arrays import Floats
from sucx.case.case import Case
from sucx.model.first_stage import FirstStage
from sucx.model.linear import Linear
from sucx.model.network import Network
from sucx.model.program import Program
from sucx.model.recourse import Recourse, true_loads
from sucx.model.risk import Risk


class ExtensiveForm:
    def __init__(self, program: Program, case: Case, network: Network, risk: Risk) -> None:
        self.first_stage = first_stage = FirstStage(program, case, network)
        first_stage.flows.tie(~first_stage.flows.tied)
        if case.is_deterministic:
            return
        load, probability = true_loads(case), case.scenarios.probability
        recourse = Recourse(
            program, case, network, first_stage.day_ahead, case.scenarios.wind, np.maximum(load, 0)
        )
        recourse.add_network(recourse.deviation - (load - case.load))
        cost = recourse.cost.sum()
        program.pay((1 - risk.weight) * probability * cost)
        if risk.weight:
            program.pay(risk.weight * _add_cvar(program, cost, case, risk.level))

    def add_violated_rows(self, values: Floats) -> int:
        return self.first_stage.add_violated_rows(values)


def _add_cvar(program: Program, cost: Linear, case: Case, level: float) -> Linear:
    """Rockafellar and Uryasev (2000). The first stage's cost is certain, so it stays outside."""
    threshold = program.columns((1,), lower=-np.inf)
    excess = program.columns(cost.shape)
    program.at_most(cost - threshold, excess)
    return threshold + (case.scenarios.probability / (1 - level) * excess).sum()
