"""The default search: linear masters wherever they will do, and few integer solves.

`docs/methods.md` goes through its steps. Each is skipped once the gap is proven.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from sucx.arrays import Floats
from sucx.backends.base import MipSettings
from sucx.benders.branching import unit_sets
from sucx.benders.convergence import Phase, converge
from sucx.benders.integer_solve import IntegerSolve, News
from sucx.benders.loop import Loop
from sucx.benders.master import Master, Solution
from sucx.benders.search import Search
from sucx.benders.tally import Stalled
from sucx.benders.tree import Tree
from sucx.benders.tuning import Tuning
from sucx.model.first_stage import FirstStage
from sucx.model.sketch import SketchedFirstStage

_SKETCH_PRECISION = 5e-3
_FINEST_RELAXATION = 2e-5  # closer than this, the integer search gains nothing
_EXACTING_GAP = 1e-5  # whoever asks for this wants the last commitment's dispatch to the cent
_NEIGHBOURHOOD_NODES = 50
_IDLE_SOLVES_IN_TREE = 40
_AMPLE_SOLVES = 1000  # a master on which the tree can afford so many counts as small


class TunedSearch(Search):
    form = FirstStage

    def __init__(self, loop: Loop, cores: int, tuning: Tuning) -> None:
        super().__init__(loop, cores)
        self._tuning = tuning
        self._gap = self._options.gap  # what the steps aim at; 0 once that proves too loose
        # A sample cannot tell which scenarios are in the tail.
        self._sample = None if loop.problem.risk.weight else tuning.fine_sample
        self._polished: set[bytes] = set()

    def run(self, first_guess: Floats | None) -> None:
        self._close_gap(first_guess)
        if self._options.gap <= _EXACTING_GAP and (on := self._tally.commitment) is not None:
            self.master.first_stage.limit_commitment(on, on)
            precision = self._options.gap / 1000
            converge(self._loop, self.master, Phase("fixed", precision, outlasts_proof=True))

    def _close_gap(self, first_guess: Floats | None) -> None:
        tally, tuning = self._tally, self._tuning
        has_cuts = not self._loop.problem.case.is_deterministic
        if tuning.sketch and has_cuts and not self._loop.book.cuts:
            self._sketch()
        relaxed = self._relax()
        if relaxed is None or tally.is_settled:
            return
        if first_guess is not None:
            self._polish(first_guess)
        # On a small master the tree's first dive finds a schedule sooner.
        tree_solves = tuning.tree_work // self.master.row_count if has_cuts else 0
        if tuning.neighbourhood and tree_solves < _AMPLE_SOLVES and not tally.is_settled:
            self._search_near(relaxed.values[self.master.first_stage.on_columns])
        if tree_solves and not tally.is_settled:
            self._branch(tree_solves)
        self._prove()

    def _prove(self) -> None:
        """Integer solves until the gap is closed. A fruitless one is repeated without tolerance."""
        tally, fruitless = self._tally, 0
        while not tally.is_settled:
            standing, progress = self._standing(), self._progress()
            self._search_everywhere()
            fruitless = fruitless + 1 if self._standing() == standing else 0
            # Each known commitment may come back once, if its cuts have been forgotten.
            if self._progress() == progress or fruitless > len(self._polished) + 2:
                if self._gap == 0 and not tally.is_settled:
                    raise Stalled
                self._gap = fruitless = 0

    def _standing(self) -> tuple[float, ...]:
        return self._tally.bound, self._tally.upper_bound, len(self._polished)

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
        self.master.first_stage.flows.tie(sketch.first_stage.flows.tied)

    def _relax(self) -> Solution | None:
        self.master.first_stage.limit_commitment(self.lower, self.upper)
        phase = self._phase("relaxation", max(self._gap / 5, _FINEST_RELAXATION), self._sample)
        return converge(self._loop, self.master, replace(phase, is_relaxation=True))

    def _polish(self, on: Floats) -> bool:
        """Find the best schedule with this commitment. Says whether anything was learnt."""
        if (key := (on > 0.5).tobytes()) in self._polished:
            self._loop.may_forget = False
        self._polished.add(key)
        before = self._progress()
        self.master.first_stage.limit_commitment(on, on)
        phase = Phase(
            "fixed",
            self._gap / 10,
            self._sample,
            self._tuning.halfway,
            is_hopeless=lambda objective: objective >= self._tally.target,
        )
        if converge(self._loop, self.master, phase) and self._loop.estimates(self._sample):
            converge(self._loop, self.master, replace(phase, sample=None))
        return self._progress() != before

    def _search_near(self, on: Floats) -> None:
        """Free only the commitments that are fractional, or that differ from the incumbent's."""
        tally, lower, upper = self._tally, np.floor(on + 1e-6), np.ceil(on - 1e-6)
        if (best := tally.commitment) is not None:
            lower, upper = np.minimum(lower, best), np.maximum(upper, best)
        # A first schedule is soon improved on by cuts, so it is not worth the solver's heuristics.
        is_deterministic = self._loop.problem.case.is_deterministic
        settings = MipSettings(
            self._gap / 3,
            node_limit=_NEIGHBOURHOOD_NODES,
            heuristics=best is not None or is_deterministic,
        )
        # Half of the gap is left for what the cuts do not know yet.
        good_enough = tally.bound + self._gap / 2 * abs(tally.bound)
        self._solve_integer(lower, upper, settings, lambda news: news.objective <= good_enough)

    def _search_everywhere(self, node_limit: int | None = None) -> float:
        """Hand the whole master to the solver. Returns the bound that it proved."""
        loop, tally, seen = self._loop, self._tally, np.inf

        def settles(news: News) -> bool:
            # The solve may be long, so what it finds is costed and recorded as it goes.
            nonlocal seen
            tally.raise_bound(news.bound)
            if news.values is not None and news.objective < seen and not self._stop.reason:
                seen = news.objective
                loop.iterate("integer", self.master, news.values, sample=self._sample, allowed=0)
            elif tally.bound_has_leapt:
                loop.record("bound", self.master, tally.commitment)
            return tally.is_settled

        settings = MipSettings(self._gap * 0.7, node_limit=node_limit)
        return self._solve_integer(self.lower, self.upper, settings, settles).bound

    def _solve_integer(
        self, lower: Floats, upper: Floats, settings: MipSettings, suffices: Callable[[News], bool]
    ) -> News:
        """Start from the incumbent, stop at the first news that suffices, and polish the result."""
        first_stage, best = self.master.first_stage, self._tally.commitment
        settings = replace(settings, start=self._completed(best), seed=self._options.seed)
        first_stage.limit_commitment(lower, upper)
        solve = IntegerSolve(self.master.snapshot(), first_stage.integers, settings, self._stop)
        with solve:
            stream = self._tally.timed("master", solve)
            news = next(news for news in stream if suffices(news) or news.is_final)
        if news.values is not None and not self._tally.is_settled:
            on = news.values[first_stage.on_columns].round()
            if self._stop.reason:
                self._loop.salvage(self.master, news.values)
            first_stage.add_violated_rows(news.values)
            if settings.node_limit is None or best is None or (on != best).any():
                self._polish(on)
        self._stop.check()
        return news

    def _branch(self, solves: int) -> None:
        """Grow our own tree for a while. Go on with it if it beats the solver's cutting planes."""
        loop = self._loop
        twin = Master(loop.problem, loop.book, self.form)
        twin.first_stage.flows.tie(self.master.first_stage.flows.tied)
        sets = unit_sets(loop.problem, twin.first_stage.units, self._tuning.counts)
        with ThreadPoolExecutor(1) as executor:
            helper = executor if self._cores > 1 else None
            tree = Tree(loop, (self.master, twin), sets, self._polish, self._cut, helper)
            tree.plant(self.lower, self.upper)
            if not tree.grow(solves) or self._search_everywhere(node_limit=1) > tree.bound:
                return
            while tree.grow(max(solves, tree.solves // 2)):
                self._search_near(tree.most_promising)

    def _cut(self, solution: Solution) -> bool:
        """One pass at a node. Says whether the master was so far off that another is due."""
        loop, allowed = self._loop, self._gap / 2 * abs(solution.objective)
        if loop.may_forget and self._tuning.idle_solves:
            loop.book.drop_idle(_IDLE_SOLVES_IN_TREE)
        step = loop.iterate(
            "branching", self.master, solution.values, sample=self._sample, allowed=allowed
        )
        room = min(self._tally.target - solution.objective, 0.01 * abs(solution.objective))
        return step.new_cuts > 0 and step.value - solution.objective > max(allowed, room / 5)
