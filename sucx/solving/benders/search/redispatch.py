"""The tuned search under redispatch, where a full pass is dear and an estimate is not."""

from dataclasses import replace

import numpy as np

from sucx.backends.base import LpSolution
from sucx.common.arrays import Floats
from sucx.model.recourse.redispatch.stage import CommitmentStage
from sucx.solving.benders.loop import Loop, Step
from sucx.solving.benders.search.convergence import Phase, converge
from sucx.solving.benders.search.tuned import TunedSearch
from sucx.solving.benders.search.tuning import Tuning
from sucx.solving.benders.subproblems.by_interval.nudge import Nudge

_FINEST_RELAXATION = 3e-5  # the nudge blurs what is finer
_PATIENCE = 3  # full passes in a row that do not raise the relaxation's bound


class RedispatchSearch(TunedSearch):
    _form = CommitmentStage

    def __init__(self, loop: Loop, cores: int, tuning: Tuning) -> None:
        tuning = replace(tuning, sketch=False, nodes_a_pass=2 * tuning.nodes_a_pass)
        super().__init__(loop, cores, tuning)
        self._nudge = Nudge(loop.problem.case, tuning.redispatch.nudge)

    @property
    def _sample(self) -> int:
        return self._tuning.redispatch.made_up

    def _begin(self, guess: Floats | None) -> None:
        """Period cuts, then a rough schedule in case the run is stopped."""
        self._loop.open()
        if not self._tuning.rough_schedule or self._tally.incumbent is not None:
            return
        if (relaxed := super()._relax()) is None:
            return
        on = self._rounded_up(relaxed.values[self.master.first_stage.on_columns])
        if (solution := self.solve_within(on, on)) is not None:
            self._loop.iterate("rough", self.master, solution.values)

    def _relax(self) -> LpSolution | None:
        """Converge the period cuts, then make a full pass, in turns.

        The passes stay near the best point so far (in-out separation).
        """
        least, best, bound, fruitless = np.inf, np.zeros(0), -np.inf, 0
        while (solution := super()._relax()) is not None and not self._tally.is_settled:
            allowed = max(self._gap / 3, _FINEST_RELAXATION) * abs(solution.objective)
            fruitless = 0 if solution.objective > bound + allowed / 100 else fruitless + 1
            if least - solution.objective <= allowed or fruitless > _PATIENCE:
                break
            at, gain, bound = solution.values.copy(), solution.objective - bound, solution.objective
            # A bound that hardly rises may be right, which only a pass at its own point can tell.
            if gain > allowed / 3:
                at[: len(best)] += self._tuning.redispatch.pull * (best - at[: len(best)])
            step = self._full_pass(solution, at, allowed / 3)
            if fruitless and not step.new_cuts:
                break
            if step.value < least:
                least, best = step.value, at
        return solution

    def _cost_exactly(self, estimated: LpSolution, phase: Phase) -> None:
        """If the estimate was far off, teach the master about the commitments nearby too."""
        solution = converge(self._loop, self.master, phase)
        if solution is None or self._tally.is_settled:
            return
        if solution.objective - estimated.objective > phase.precision * abs(estimated.objective):
            self._full_pass(solution, solution.values, None)

    def _full_pass(self, solution: LpSolution, at: Floats, allowed: float | None) -> Step:
        at, columns = at.copy(), self.master.first_stage.entry_columns
        at[columns] = self._nudge(at[columns])
        return self._loop.iterate("horizon", self.master, solution.values, allowed=allowed, at=at)
