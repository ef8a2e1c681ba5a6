"""Full passes under redispatch. They are dear, so it matters where they are made."""

import numpy as np

from sucx.backends.base import LpSolution
from sucx.common.arrays import Floats
from sucx.solving.benders.loop import Step
from sucx.solving.benders.search.base import Search
from sucx.solving.benders.search.separators.base import Aim
from sucx.solving.benders.subproblems.by_interval.nudge import Nudge

_FINEST = 3e-5  # the nudge blurs what is finer
_PATIENCE = 3  # passes in a row that do not raise the objective
_PULL = 0.6  # how far a pass is moved from the master's solution towards the best point


class HorizonPasses:
    """The passes of a relaxation stay near the best point so far (in-out separation)."""

    name = "full passes"

    def __init__(self, search: Search, nudge: Nudge) -> None:
        self._search, self._nudge = search, nudge
        self._least, self._best = np.inf, np.zeros(0)
        self._objective, self._fruitless = -np.inf, 0

    def separate(self, solution: LpSolution, aim: Aim) -> bool:
        if aim.is_relaxation:
            return self._relax(
                solution, max(5 / 3 * aim.precision, _FINEST) * abs(solution.objective)
            )
        if aim.phase != "rough" and self._search.loop.problem.case.is_quick.any():
            return self._screen(solution, aim)
        return self._cost(solution, aim)

    def _relax(self, solution: LpSolution, allowed: float) -> bool:
        gain, self._objective = solution.objective - self._objective, solution.objective
        self._fruitless = 0 if gain > allowed / 100 else self._fruitless + 1
        if self._least - solution.objective <= allowed or self._fruitless > _PATIENCE:
            return False
        at, best = solution.values.copy(), self._best
        # A bound that hardly rises may be right, which only a pass at its own point can tell.
        if gain > allowed / 3:
            at[: len(best)] += _PULL * (best - at[: len(best)])
        step = self._nudged(solution, at, allowed / 3)
        if step.value < self._least:
            self._least, self._best = step.value, at
        return bool(step.new_cuts or not self._fruitless)

    def _cost(self, solution: LpSolution, aim: Aim) -> bool:
        """If the master was far off, teach it about the commitments nearby too."""
        search, allowed = self._search, aim.allowed(solution)
        if self._least - solution.objective <= allowed:
            return False
        step = search.loop.iterate(aim.phase, search.master, solution.values, allowed=allowed)
        self._least = step.value
        is_off = step.value - solution.objective > allowed
        if is_off and aim.phase != "rough" and not search.tally.is_settled:
            self._nudged(solution, solution.values, None)
        return is_off and step.new_cuts > 0

    def _screen(self, solution: LpSolution, aim: Aim) -> bool:
        """With quick units it takes a later pass to give a cost, so this one need not be exact."""
        if self._least < np.inf:
            return False
        step = self._nudged(solution, solution.values, aim.allowed(solution))
        self._least = step.value
        return step.new_cuts > 0

    def _nudged(self, solution: LpSolution, at: Floats, allowed: float | None) -> Step:
        search = self._search
        at, columns = at.copy(), search.master.first_stage.entry_columns
        at[columns] = self._nudge(at[columns])
        return search.loop.iterate(
            "horizon", search.master, solution.values, allowed=allowed, at=at
        )
