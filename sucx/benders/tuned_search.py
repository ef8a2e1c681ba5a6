"""The default search: linear masters wherever they will do, and few integer solves."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from sucx.arrays import Floats
from sucx.backends.base import MipSettings
from sucx.benders.branching import unit_sets
from sucx.benders.convergence import Phase, converge
from sucx.benders.integer_solve import IntegerSolve
from sucx.benders.loop import Loop
from sucx.benders.master import Master, Solution
from sucx.benders.search import Search
from sucx.benders.tally import Stalled
from sucx.benders.tree import Tree
from sucx.benders.tuning import Tuning
from sucx.model.first_stage import FirstStage
from sucx.model.sketch import SketchedFirstStage

_SKETCH_PRECISION = 3e-3
_FINEST_RELAXATION = 2e-5  # closer than this, the integer solves gain nothing


class TunedSearch(Search):
    form = FirstStage

    def __init__(self, loop: Loop, cores: int, tuning: Tuning) -> None:
        super().__init__(loop, cores)
        self._tuning = tuning
        self._gap = self._options.gap  # what the parts aim at; 0 once that proves too loose
        # A sample cannot tell which scenarios are in the tail.
        self._sample = None if loop.problem.risk.weight else tuning.fine_sample
        self._polished: set[bytes] = set()

    def run(self, first_guess: Floats | None) -> None:
        tally = self._tally
        if self._tuning.sketch and not self._loop.book.cuts and self._loop.problem.groups.count:
            self._sketch()
        relaxed = self._relax(self._gap / 5, self._sample)
        if relaxed is None or tally.is_settled:
            return
        if first_guess is not None:
            self._polish(first_guess)
        elif self._tuning.neighbourhood:
            self._search_near(relaxed)
        if not tally.is_settled and self._loop.problem.groups.count:
            self._branch()
        while not tally.is_settled:
            before = self._progress()
            self._search_everywhere()
            if self._progress() == before:
                if self._gap == 0:
                    raise Stalled
                self._gap = 0

    def _progress(self) -> tuple[float, ...]:
        tally = self._tally
        return self._loop.book.next_id, self.master.row_count, tally.bound, tally.upper_bound

    def _phase(self, name: str, precision: float, sample: int | None) -> Phase:
        return Phase(name, precision, sample, self._tuning.halfway, self._tuning.idle_solves)

    def _sketch(self) -> None:
        """The first masters swing widely, and a full one pays for each swing in pivots."""
        with self._tally.timing("master"):
            sketch = Master(self._loop.problem, self._loop.book, SketchedFirstStage)
        sketch.first_stage.limit_commitment(self.lower, self.upper)
        phase = self._phase("sketch", _SKETCH_PRECISION, self._tuning.rough_sample)
        converge(self._loop, sketch, phase)
        self._loop.book.drop_idle(2)
        self.master.first_stage.flows.tie(sketch.first_stage.flows.tied)

    def _relax(self, precision: float, sample: int | None) -> Solution | None:
        self.master.first_stage.limit_commitment(self.lower, self.upper)
        phase = self._phase("relaxation", max(precision, _FINEST_RELAXATION), sample)
        relaxed = converge(self._loop, self.master, replace(phase, is_relaxation=True))
        if self._tuning.idle_solves:
            self._loop.book.drop_idle(self._tuning.idle_solves)
        return relaxed

    def _polish(self, on: Floats) -> bool:
        """Find the best schedule with this commitment, which also puts cuts where they matter."""
        if (key := (on > 0.5).tobytes()) in self._polished:
            self._loop.may_forget = False
        self._polished.add(key)
        before = self._progress()
        self.master.first_stage.limit_commitment(on, on)
        phase = replace(
            self._phase("fixed", self._gap / 10, self._sample),
            idle_solves=None,
            is_hopeless=lambda objective: objective >= self._tally.target,
        )
        solution = converge(self._loop, self.master, phase)
        if solution is not None and self._loop.estimates(self._sample):
            converge(self._loop, self.master, replace(phase, sample=None))
        return self._progress() != before

    def _search_near(self, relaxed: Solution) -> None:
        on = relaxed.values[self.master.first_stage.on_columns]
        self.master.first_stage.limit_commitment(np.floor(on + 1e-6), np.ceil(on - 1e-6))
        settings = MipSettings(self._gap / 3, node_limit=50, seed=self._options.seed, heuristics=H1)
        values = None
        with self._tally.timing("master"), self._start(settings) as solve:
            for news in solve:
                values = news.values
                if (
                    news.objective - relaxed.objective
                    <= self._gap / 2 * abs(news.objective)
                    < np.inf
                ):
                    break
        self._stop.check()
        if values is not None:
            self._adopt(values)

    def _branch(self) -> None:
        loop, most = self._loop, self._tuning.tree_work // self.master.row_count
        twin = Master(loop.problem, loop.book, self.form)
        twin.first_stage.flows.tie(self.master.first_stage.flows.tied)
        sets = unit_sets(loop.problem, twin.first_stage.units, self._tuning.counts)
        if DEVEX:
            for m in twin, self.master:
                m._program.solver._highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        with ThreadPoolExecutor(1) as executor:
            helper = executor if self._cores > 1 else None
            self.tree = tree = Tree(
                loop, (self.master, twin), sets, self._polish, self._cut, helper
            )
            global TREE
            TREE = tree
            tree.grow(self.lower, self.upper, lambda solves: solves < most)

    def _cut(self, solution: Solution) -> bool:
        """One pass at a node. Says whether the master was so far off that another is due."""
        loop, allowed = self._loop, self._gap / 2 * abs(solution.objective)
        if loop.may_forget and self._tuning.idle_solves:
            loop.book.drop_idle(IDLE)
        step = loop.iterate(
            "branching", self.master, solution.values, sample=self._sample, allowed=allowed * AL
        )
        room = min(self._tally.target - solution.objective, 0.01 * abs(solution.objective))
        return step.new_cuts > 0 and step.value - solution.objective > max(allowed, room / 5)

    def _search_everywhere(self) -> None:
        tally = self._tally
        start = None
        if tally.incumbent is not None:
            on = tally.incumbent.schedule.on.astype(float)
            start = self.solve_within(on, on)
        self.master.first_stage.limit_commitment(self.lower, self.upper)
        settings = MipSettings(
            self._gap * 0.7,
            start=None if start is None else start.values,
            heuristics=start is None or H2,
            seed=self._options.seed,
        )
        with tally.timing("master"), self._start(settings) as solve:
            for news in solve:
                tally.raise_bound(news.bound)
                if tally.is_settled:
                    return
        self._stop.check()
        if news.values is not None:
            self._adopt(news.values)

    def _start(self, settings: MipSettings) -> IntegerSolve:
        integers = self.master.first_stage.integers
        return IntegerSolve(self.master.snapshot(), integers, settings, self._stop)

    def _adopt(self, values: Floats) -> None:
        self.master.first_stage.add_violated_rows(values)
        self._polish(values[self.master.first_stage.on_columns].round())


H1 = H2 = False
DEVEX = False
IDLE = 40
AL = 1
