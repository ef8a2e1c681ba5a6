"""The default search: linear masters wherever they will do, and few integer solves."""

from dataclasses import dataclass

import numpy as np

from sucx.arrays import Floats
from sucx.backends.base import MipSettings
from sucx.benders.integer_solve import IntegerSolve
from sucx.benders.master import Solution
from sucx.benders.search import Search
from sucx.benders.separation import VIOLATED
from sucx.benders.tally import Stalled
from sucx.model.first_stage import FirstStage

_PATIENCE = 100


class TunedSearch(Search):
    form = FirstStage

    def run(self, first_guess: Floats | None) -> None:
        tally, gap = self._tally, self._options.gap
        self._precision = gap / 10
        self._seen: set[bytes] = set()
        self._best = first_guess
        relaxed = self._converge("relaxation", self.lower, self.upper, max(gap / 4, 1e-5))
        if relaxed is None or tally.is_settled:
            return
        self._loop.book.drop_idle(1)
        if first_guess is not None:
            self._polish(first_guess)
        else:
            on = relaxed.values[self.master.first_stage.on_columns]
            self._integer(np.floor(on + 1e-6), np.ceil(on - 1e-6), gap / 4, False)
        mip_gap = gap * 0.7
        while not tally.is_settled:
            before = self._loop.book.next_id, tally.bound, tally.upper_bound, self.master.row_count
            self._integer(self.lower, self.upper, mip_gap, True)
            if before == (
                self._loop.book.next_id,
                tally.bound,
                tally.upper_bound,
                self.master.row_count,
            ):
                if mip_gap == 0:
                    raise Stalled
                mip_gap = self._precision = 0

    def _integer(self, lower: Floats, upper: Floats, gap: float, proves: bool) -> None:
        tally, first_stage = self._tally, self.master.first_stage
        start = None if self._best is None else self.solve_within(self._best, self._best)
        settings = MipSettings(
            gap, start=start and start.values, seed=self._options.seed, heuristics=start is None
        )
        first_stage.limit_commitment(lower, upper)
        with (
            tally.timing("master"),
            IntegerSolve(
                self.master.snapshot(), first_stage.integers, settings, self._stop
            ) as solve,
        ):
            for news in solve:
                if proves:
                    tally.raise_bound(news.bound)
                if tally.is_settled:
                    return
        self._stop.check()
        if news.values is not None:
            self._polish(news.values[first_stage.on_columns].round())
            first_stage.add_violated_rows(news.values)

    def _polish(self, on: Floats) -> None:
        key = (on > 0.5).tobytes()
        if key in self._seen:
            self._loop.may_forget = False
        self._seen.add(key)
        self._converge("fixed", on, on, self._precision)
        if self._tally.incumbent is not None:
            self._best = self._tally.incumbent.schedule.on.astype(float)

    def _converge(
        self, phase: str, lower: Floats, upper: Floats, precision: float
    ) -> Solution | None:
        tally, loop = self._tally, self._loop
        best, best_value, idle, last = None, np.inf, 0, -np.inf
        halfway = False
        while True:
            solution = self.solve_within(lower, upper)
            if phase == "relaxation":
                tally.raise_bound(np.inf if solution is None else solution.objective)
            if solution is None:
                return None
            allowed = precision * abs(solution.objective)
            idle = 0 if solution.objective > last else idle + 1
            last = max(last, solution.objective)
            if (
                tally.is_settled
                or best_value - solution.objective <= allowed
                or idle > _PATIENCE
                or solution.objective >= tally.upper_bound
            ):
                return solution
            if phase == "relaxation" and idle == 0:
                loop.book.drop_idle(3)
            trial = (solution.values + best) / 2 if halfway else solution.values
            least = max(
                allowed
                / loop.problem.layout.size**0
                / max(loop.problem.layout.estimates.size, 1)
                / 2,
                VIOLATED,
            )
            step = loop.iterate(
                phase, self.master, solution.values, trial=trial, least_violation=least
            )
            if step.value < best_value:
                best, best_value = trial, step.value
            if not step.new_cuts and not halfway:
                return solution
            halfway = bool(step.new_cuts) and best is not None
