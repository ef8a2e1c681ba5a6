"""The search as published: the paper's Algorithm 1, between the bounds (4)."""

from concurrent.futures import Executor

import numpy as np

from sucx.backends.base import MipSettings
from sucx.common.arrays import Floats
from sucx.solving.benders.loop import Loop
from sucx.solving.benders.search.base import Search
from sucx.solving.benders.search.recourse import Recourse
from sucx.solving.tally import Stalled


class PublishedSearch(Search):
    """The mixed-integer master in every iteration: multi-cut (2), single-cut (5) or (6)."""

    def __init__(self, loop: Loop, recourse: Recourse, threads: Executor, cores: int) -> None:
        super().__init__(loop, recourse.form, threads, cores)

    def run(self, first_guess: Floats | None) -> None:
        tally, first_stage = self.tally, self.master.first_stage
        gap, previous, on = self.options.gap / 2, np.zeros(0), first_guess
        while not tally.is_settled:
            # From the last commitment, the solver's heuristics would take most of the time.
            start, seed = self.completed(on), self.options.seed
            settings = MipSettings(gap, start, heuristics=False, restarts=False, seed=seed)
            with tally.timing("master"):
                first_stage.limit_commitment(self.lower, self.upper)
                found = self.master.solver.solve_mip(first_stage.integers, settings, self.stop)
            tally.raise_bound(found.bound)
            if self.stop.reason and found.values is not None:
                self.loop.salvage(self.master, found.values)
            self.stop.check()
            if found.values is None:
                return
            # With the commitment fixed the master has duals, and no trace of fractions is left.
            on = found.values[first_stage.on_columns].round()
            revision = first_stage.revision
            if (solution := self.solve_within(on, on)) is None:
                if first_stage.revision == revision:
                    raise Stalled
                continue
            step = self.loop.iterate("integer", self.master, solution.values)
            is_stuck = not step.new_cuts or np.array_equal(solution.values, previous)
            if is_stuck and first_stage.revision == revision and not tally.is_settled:
                if gap == 0:
                    raise Stalled
                gap = 0
            previous = solution.values
