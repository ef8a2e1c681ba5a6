"""One scenario's dispatch of a commitment, written into a program."""

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Floats, Ints
from sucx.common.linear import Linear
from sucx.model.dispatch import Dispatch
from sucx.model.network.grid import Network
from sucx.model.program import Program
from sucx.model.recourse.loads import most_load
from sucx.model.units.commitment import Commitment
from sucx.model.units.figures import Units
from sucx.model.units.segments import add_segmented_operation
from sucx.model.units.tight_limits import add_tight_limits


class ScenarioDispatch(Dispatch):
    """Scenarios differ only in the bounds of the `uncertain` columns, which at first allow all.

    The islands balance, but the network's limits are left to the owner.
    """

    is_a_scenario = True

    def __init__(
        self, program: Program, case: Case, network: Network, units: Units, commitment: Commitment
    ) -> None:
        operation = add_segmented_operation(program, case, units, commitment)
        add_tight_limits(program, units, commitment, operation)
        super().__init__(program, case, network, commitment, operation)
        self._add_load(program, case, network)
        self.balance_rows = self._add_balance(program, network)  # [period, island]
        limits = network.limits
        self.overload = program.columns(
            (case.periods, limits.owners), where=limits.is_soft, name=("overload", "owners")
        )
        self.cost += case.period_hours * (limits.soft_cost * self.overload).sum()

        shed = self.values["shed"].columns[:, case.scenarios.load_bus]
        uncertain = np.hstack([self.values["wind"].columns, self._true_load.columns, shed])
        self._is_uncertain = uncertain >= 0
        self.uncertain: Ints = uncertain[self._is_uncertain]  # in order of period

    def bounds(self, wind: Floats, load: Floats) -> tuple[Floats, Floats]:
        """Of the `uncertain` columns, given what came true: [..., period, farm or load]."""
        lower = np.concatenate([0 * wind, load, 0 * load], axis=-1)
        upper = np.concatenate([wind, load, np.maximum(load, 0)], axis=-1)
        return lower[..., self._is_uncertain], upper[..., self._is_uncertain]

    def _add_balance(self, program: Program, network: Network) -> Ints:
        return program.equal(
            network.by_island(self.injections), 0, name=("island_balance", "islands")
        )

    def _add_load(self, program: Program, case: Case, network: Network) -> None:
        given, sheddable = case.scenarios, case.sheddable(most_load(case))
        self._true_load = program.columns(
            given.load.shape[1:],
            given.load.min(axis=0),
            given.load.max(axis=0),
            name=("load", "uncertain_loads"),
        )
        certain = case.load.copy()
        certain[:, given.load_bus] = 0
        shed = program.columns(
            case.load.shape, upper=sheddable, where=sheddable > 0, name=("shed", "buses")
        )
        surplus, hourly = Linear.zeros(*case.load.shape), case.shed_price * shed
        if np.isfinite(case.surplus_cost):
            surplus = program.columns(case.load.shape, name=("surplus", "buses"))
            hourly += case.surplus_cost * surplus
        self.injections += shed - surplus - self._true_load @ network.at(given.load_bus) - certain
        self.cost += case.period_hours * hourly.sum()
        self.values |= {"shed": shed, "surplus": surplus}
