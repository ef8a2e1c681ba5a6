"""One scenario's dispatch of a commitment, written into a program."""

from typing import Self

import numpy as np

from sucx.case.case import Case
from sucx.case.overrides import TRIPS
from sucx.common.arrays import Floats, Ints
from sucx.common.linear import Linear
from sucx.model.dispatch import Dispatch
from sucx.model.network.grid import Network
from sucx.model.program import Program
from sucx.model.recourse.loads import most_load
from sucx.model.recourse.redispatch.trips import SharedTrips
from sucx.model.units.commitment import Commitment, add_commitment
from sucx.model.units.costs import commitment_cost
from sucx.model.units.figures import Units
from sucx.model.units.segments import add_segmented_operation
from sucx.model.units.tight_limits import add_tight_limits


class ScenarioDispatch(Dispatch):
    """The dispatch of any scenario of a case in which they are alike but for wind and load.

    Those are the bounds of the `uncertain` columns, which at first allow all. The islands balance,
    but the network's limits are left to the owner. It commits the quick units itself, so only the
    others count in the `commitment` that it is given. Its `cost` has all that the first stage has
    not paid.
    """

    is_a_scenario = True

    def __init__(
        self,
        program: Program,
        case: Case,
        network: Network,
        units: Units,
        commitment: Commitment,
        trips: SharedTrips | None = None,
    ) -> None:
        """With `trips`, the scenarios may also differ in their forced outages."""
        given = case.scenarios
        if given.overrides.keys() - {TRIPS} or (trips is None and given.variants().any()):
            raise ValueError("These scenarios need a dispatch each. Take the case in_scenario.")
        self.case, self.network = case, network
        own_cost, is_quick = Linear.zeros(*units.shape), case.is_quick
        if is_quick.any():
            quick = units.committing(is_quick)
            own = add_commitment(program, quick, has_columns=is_quick)
            own_cost += commitment_cost(program, case, quick, own)
            commitment = commitment.joined(own, is_quick)
        self.commitment = commitment
        self.integers: Ints = commitment.on[:, is_quick].columns  # [period, quick unit]

        if trips is None:
            is_tripped, tripped = case.is_tripped(0), None
            units, running = units.tripping(is_tripped), commitment.in_service(is_tripped)
        else:
            units, (running, tripped) = trips.units, trips.in_service(program, commitment)
        self.running = running.on  # [period, unit]: on, and not in a forced outage
        operation = add_segmented_operation(program, case, units, running)
        add_tight_limits(program, units, running, operation, tripped)
        super().__init__(program, case, network, commitment, operation)
        if not case.is_uniform:
            refund = case.period_hours * case.generators.no_load_cost
            self.cost += (own_cost - refund * (commitment.on - running.on)).sum()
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

    @classmethod
    def of_scenario(
        cls,
        program: Program,
        case: Case,
        network: Network,
        units: Units,
        commitment: Commitment,
        scenario: int,
    ) -> Self:
        """Write one scenario of any case, with all that comes true in it.

        Its limits are those of its own `network`, which is the given one unless its lines differ.
        """
        given = case.scenarios
        if given.overrides:
            case = case.in_scenario(scenario)
            network, units = network.in_scenario(case), Units(case)
        dispatch = cls(program, case, network, units, commitment)
        bounds = dispatch.bounds(given.wind[scenario], given.load[scenario])
        program.model.set_column_bounds(dispatch.uncertain, *bounds)
        return dispatch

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
