"""Makes the quick starts whole, at a commitment whose relaxed cost may beat the incumbent."""

import math

from sucx.backends.base import LpSolution
from sucx.runs.records import ABSOLUTE_GAP
from sucx.solving.benders.loop import Step
from sucx.solving.benders.search.base import Search
from sucx.solving.benders.search.separators.base import Aim
from sucx.solving.benders.subproblems.base import Wholeness

_PATIENCE = 3  # commitments whose relaxed cost stands in the proof's way
_LUCK = 0.2  # by this share, whole quick starts may add less than they ever have
_SHARE_OF_A_SEARCH = 0.05  # of the gap
_SHARE_OF_THE_ROOM = 0.9  # the master's estimate of the relaxed cost may be a little low


class WholeQuickStarts:
    """Roundings give a schedule. Integer programs follow only where a proof has to have them.

    One serves the whole search, and so learns what whole quick starts add to a relaxed cost.
    """

    name = "quick starts"

    def __init__(self, search: Search, may_give_up: bool) -> None:
        self._search, self._may_give_up = search, may_give_up
        self._least_added: float | None = None
        self._in_the_way = 0

    def separate(self, solution: LpSolution, aim: Aim) -> bool:
        tally, size = self._search.tally, max(abs(solution.objective), 1)
        gap = max(self._search.options.gap * size, ABSOLUTE_GAP)
        close = _SHARE_OF_A_SEARCH * gap / size
        if aim.phase == "rough":
            return self._step(solution, aim, Wholeness()).can_improve
        if aim.outlasts_proof:
            return self._step(solution, aim, Wholeness(close, aim.allowed(solution))).can_improve
        is_in_the_way = solution.objective < tally.target
        self._in_the_way += is_in_the_way and (self._least_added or 0) > gap
        is_last_resort = is_in_the_way and not aim.precision
        is_due = is_last_resort or self._in_the_way > _PATIENCE
        if is_due and self._may_give_up and not tally.is_restricted:
            self._search.needs_every_scenario = True  # cuts would prove one commitment at a time
        elif is_last_resort:
            return self._step(solution, aim, Wholeness(close, gap / 2)).can_improve

        likely = solution.objective + (self._least_added or 0)
        if likely - _LUCK * (self._least_added or 0) + aim.allowed(solution) >= tally.upper_bound:
            return False
        # Quick starts that would end the run are far quicker to find than the best.
        room = _SHARE_OF_THE_ROOM * (tally.bound + gap - solution.objective) / size
        may_end_it = room > 2 * close and likely < tally.bound + gap
        step = self._step(solution, aim, Wholeness(room if may_end_it else close))
        if step.true_value < math.inf:
            added, least = step.true_value - step.value, self._least_added
            self._least_added = added if least is None else min(least, added)
        return step.can_improve

    def _step(self, solution: LpSolution, aim: Aim, effort: Wholeness) -> Step:
        search, allowed = self._search, aim.allowed(solution)
        search.tally.announce("Finding each scenario's quick starts")
        return search.loop.iterate(
            aim.phase, search.master, solution.values, allowed=allowed, whole=effort
        )
