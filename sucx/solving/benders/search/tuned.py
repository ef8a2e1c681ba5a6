"""The default search: a relaxation, an early schedule, and then the tree."""

import math
from collections import deque
from concurrent.futures import Executor

import numpy as np

from sucx.backends.base import LpSolution
from sucx.common.arrays import Floats
from sucx.solving.benders.loop import Loop
from sucx.solving.benders.search.base import Search
from sucx.solving.benders.search.convergence import converge
from sucx.solving.benders.search.heuristics.dive import dive
from sucx.solving.benders.search.heuristics.near import Near
from sucx.solving.benders.search.heuristics.rounding import rough_commitments
from sucx.solving.benders.search.holding import Holding
from sucx.solving.benders.search.recourse import Recourse
from sucx.solving.benders.search.separators.base import Aim
from sucx.solving.benders.search.tree import Tree
from sucx.solving.tally import Stalled

_ROUGH = 1e-2  # the precision of a first relaxation, and of a first schedule
_POOR = 0.02  # the gap of a schedule that is worth replacing by another rough one
_FINEST_RELAXATION = 2e-5  # closer than this, the tree gains nothing
_EXACTING_GAP = 1e-5  # whoever asks for this wants the last commitment's dispatch to the cent
_SAMPLE_IN_A_DIVE = 16
_TRIFLE = 0.005  # of the gap


class TunedSearch(Search):
    def __init__(self, loop: Loop, recourse: Recourse, threads: Executor, cores: int) -> None:
        super().__init__(loop, recourse.form, threads, cores)
        self._recourse, self._gap = recourse, self.options.gap
        self._polished: set[bytes] = set()

    def run(self, first_guess: Floats | None) -> None:
        relaxed = self._solve_root(first_guess)
        holding = Holding(self, self._recourse.rows_to_hold(self.loop.problem))
        while relaxed is not None and not self.tally.is_settled:
            Tree(self, self._recourse, self._polish, relaxed).grow(until=holding.is_due)
            if self.tally.is_settled or not holding.chosen:
                break
            with self.loop.efforts.of("held scenarios"):
                holding.hold()
                relaxed = self._relax()
        if self._gap <= _EXACTING_GAP and (on := self.tally.commitment) is not None:
            self._dispatch(on, Aim("fixed", self._gap / 1000, outlasts_proof=True))
        if not self.tally.is_settled:
            raise Stalled

    def _polish(self, on: Floats, insists: bool = False) -> None:
        """Find the best schedule with this commitment, unless that cannot beat the incumbent."""
        is_known = (key := (on > 0.5).tobytes()) in self._polished
        self._polished.add(key)
        self.loop.may_forget &= not is_known
        self._dispatch(on, Aim("fixed", 0 if insists else self._gap / 10))

    def _dispatch_roughly(self, on: Floats, insists: bool = False) -> None:
        self._dispatch(on, Aim("rough", _ROUGH))

    def _dispatch(self, on: Floats, aim: Aim) -> None:
        converge(self, (on, on), aim, self._recourse.for_schedules(self))

    def _solve_root(self, first_guess: Floats | None) -> LpSolution | None:
        """Roughly at first, for an early schedule."""
        limits, recourse, stage = (self.lower, self.upper), self._recourse, self.master.first_stage
        recourse.begin(self)
        rough = Aim("relaxation", max(self._gap / 5, _ROUGH), is_relaxation=True)
        relaxed = converge(self, limits, rough, recourse.for_root(self)[:1])
        if relaxed is None or self.tally.is_settled:
            return None
        self.master.favour_free_units(_TRIFLE * self._gap * abs(relaxed.objective))
        start = self.master.solver.start()
        if first_guess is not None:
            with self.loop.efforts.of("first guess"):
                self._polish(first_guess)
        if self._is_poor(relaxed):
            self._round(relaxed)
        if recourse.dives and self.tally.incumbent and self._is_poor(relaxed):
            self._dive()
        if self.tally.incumbent is None:  # as where too many units on leave no dispatch
            with self.loop.efforts.of(Near.name):
                deque(Near(self, recourse, self._dispatch_roughly).run(relaxed))
        if self.tally.is_settled:
            return None
        self.master.solver.return_to(start)
        relaxed = self._relax()
        is_whole = relaxed is not None and stage.is_schedule(relaxed.values)
        if relaxed and is_whole and self.tally.target <= relaxed.objective < self.tally.upper_bound:
            self.loop.iterate("fixed", self.master, relaxed.values)  # likely the very optimum
        return relaxed

    def _relax(self) -> LpSolution | None:
        aim = Aim("relaxation", max(self._gap / 5, _FINEST_RELAXATION), is_relaxation=True)
        return converge(self, (self.lower, self.upper), aim, self._recourse.for_root(self))

    def _is_poor(self, relaxed: LpSolution) -> bool:
        return self.tally.upper_bound > relaxed.objective + _POOR * abs(relaxed.objective)

    def _round(self, relaxed: LpSolution) -> None:
        stage, before = self.master.first_stage, self.tally.incumbent
        with self.loop.efforts.of("rounding"):
            for on in rough_commitments(relaxed.values[stage.on_columns], stage.units):
                self._dispatch_roughly(np.clip(on, self.lower, self.upper))
                if self.tally.incumbent is not before:
                    return

    def _dive(self) -> None:
        def solve(lower: Floats, upper: Floats) -> LpSolution | None:
            return self.solve_within(lower, upper, slack=math.inf)

        def cut(solution: LpSolution) -> None:
            if self._recourse.sample:
                sample, allowed = _SAMPLE_IN_A_DIVE, _ROUGH / 10 * abs(solution.objective)
                self.loop.iterate(
                    "rough", self.master, solution.values, sample=sample, allowed=allowed
                )

        with self.loop.efforts.of("dive"):
            if dived := dive(self.master.first_stage, solve, cut, (self.lower, self.upper)):
                self._round(dived)
