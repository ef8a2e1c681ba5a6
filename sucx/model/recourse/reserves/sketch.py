"""A first stage without starts, stops or ramps. It is quick to solve, and only guides a search."""

from sucx.case.case import Case
from sucx.common.arrays import Bools, Floats, Ints
from sucx.common.linear import Linear
from sucx.model.program import Program
from sucx.model.recourse.reserves.merit import spread_start
from sucx.model.recourse.reserves.stage import FirstStage
from sucx.model.units.commitment import Commitment
from sucx.model.units.figures import Units
from sucx.model.units.operation import Operation


class SketchedFirstStage(FirstStage):
    def _add_commitment(self, case: Case) -> Commitment:
        units = self.units
        least = units.least_on | units.was_on & units.never_stops & units.most_on
        on = self.program.columns(units.shape, least, units.most_on)
        # One start, spread over the horizon, keeps the dearest units out of the picture.
        start = spread_start(case, units)
        self.program.pay((start + case.period_hours * case.generators.no_load_cost) * on)
        none = Linear.zeros(*units.shape)
        return Commitment(on, none, none, units.was_on)

    def is_schedule(self, values: Floats) -> bool:
        return False  # whatever its commitment, a sketch is no schedule

    def _idle_columns(self, is_idle: Bools) -> Ints:
        return self.on_columns[is_idle]  # each period of a unit stands alone

    @staticmethod
    def _add_limits(
        program: Program, units: Units, commitment: Commitment, operation: Operation
    ) -> None:
        program.at_most(units.least * commitment.on + operation.standby_down, operation.lowest)
        program.at_most(operation.highest + operation.standby_up, units.most * commitment.on)
