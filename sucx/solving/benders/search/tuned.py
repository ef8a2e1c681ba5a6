"""The default search: linear masters wherever they will do, and few integer solves.

`docs/methods.md` goes through its steps. Each is skipped once the gap is proven.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from sucx.backends.base import LpSolution
from sucx.common.arrays import Floats
from sucx.model.recourse.reserves.sketch import SketchedFirstStage
from sucx.model.recourse.reserves.stage import FirstStage
from sucx.model.stage import Stage
from sucx.solving.benders.loop import Loop
from sucx.solving.benders.master import Master
from sucx.solving.benders.search.base import Search
from sucx.solving.benders.search.branching import Brancher
from sucx.solving.benders.search.convergence import Phase, converge
from sucx.solving.benders.search.counts import Counts, unit_sets
from sucx.solving.benders.search.dive import dive
from sucx.solving.benders.search.integer import IntegerSearches
from sucx.solving.benders.search.neighbourhood import roundings
from sucx.solving.benders.search.rough import around_sketch, rounded_up
from sucx.solving.benders.search.tree import Tree
from sucx.solving.benders.search.tuning import Tuning
from sucx.solving.benders.start import Start
from sucx.solving.tally import Stalled

_SKETCH_PRECISION = 5e-3
_ROUGH_PRECISION = 1e-2
_POOR = 0.02  # the gap of a schedule
_CHEAP_PASS = 2000  # scenarios; with more, to cost a rough schedule would hold the proof up
_FINEST_RELAXATION = 2e-5  # closer than this, the integer search gains nothing
_EXACTING_GAP = 1e-5  # whoever asks for this wants the last commitment's dispatch to the cent
_IDLE_SOLVES_IN_TREE = 400  # a tree comes back to where a cut binds, so it keeps cuts for long
_TURN = 80  # linear solves in the tree between two searches near its nodes, at first
_FIRST_TURN = 20  # a few branches settle the large units, which a first rounding gets wrong
_BRISK = 0.1  # a tree that closes this share of the gap in a turn needs no help with the bound
_FEW_NODES = 30
_MANY_SOLVES = 300  # a master on which the tree can afford so many is of middling size
_AMPLE_SOLVES = 1000  # a master on which the tree can afford so many counts as small


class TunedSearch(Search):
    _form: type[Stage] = FirstStage

    def __init__(self, loop: Loop, cores: int, tuning: Tuning) -> None:
        case = loop.problem.case
        # A master without dense cuts, and a sketch, gain by sifting only from twice the size on.
        size = len(case.generators) * case.periods
        self._is_huge = size >= 2 * tuning.sifting_size
        is_large = self._is_huge if case.is_deterministic else size >= tuning.sifting_size
        self._sifts = is_large and not case.is_redispatched
        super().__init__(loop, cores, self._form, self._sifts)
        self._tuning = tuning
        self._gap = self._options.gap  # what the steps aim at; 0 once that proves too loose
        self._is_deterministic = loop.problem.case.is_deterministic
        self._integer = IntegerSearches(self, loop, self._polish, self._sample)
        self._polished: set[bytes] = set()
        self._relaxed_start: Start | None = None  # the nearest basis to the relaxation's

    @property
    def _sample(self) -> int | None:
        """The size of a pass that need not be exact. A sample cannot tell who is in the tail."""
        return None if self._loop.problem.risk.weight else self._tuning.fine_sample

    @property
    def _tree_solves(self) -> int:
        return self._tuning.tree_work // max(self.master.row_count, 1)

    def run(self, first_guess: Floats | None) -> None:
        self._close_gap(first_guess)
        if self._options.gap <= _EXACTING_GAP and (on := self._tally.commitment) is not None:
            self.master.first_stage.limit_commitment(on, on)
            precision = self._options.gap / 1000
            converge(self._loop, self.master, Phase("fixed", precision, outlasts_proof=True))

    def _close_gap(self, first_guess: Floats | None) -> None:
        tally = self._tally
        self._begin(first_guess)
        relaxed = self._tighten(self._relax())
        if relaxed is None or tally.is_settled:
            return
        self._relaxed_start = self.master.start()
        if first_guess is not None:
            self._polish(first_guess)
        tree_solves = self._tree_solves
        if tree_solves < _AMPLE_SOLVES:
            on = relaxed.values[self.master.first_stage.on_columns]
            # On a master this large the search takes long, so a poor schedule is replaced first.
            if self._is_huge and tally.upper_bound > tally.bound + _POOR * abs(tally.bound):
                self._dispatch_roughly(on)
            self._search_near(on, is_first=first_guess is None)
        elif self._is_deterministic and (dived := self._dive()) is not None:
            self._polish(self._rounded_up(dived))
        # The solver's cutting planes suit a deterministic case, and cost little if that is small.
        if self._is_deterministic and _MANY_SOLVES <= tree_solves < _AMPLE_SOLVES:
            self._integer.everywhere(self._gap, _FEW_NODES, heuristics=tally.incumbent is None)
        if tree_solves and not tally.is_settled:
            self._branch(tree_solves)
        self._prove()

    def _begin(self, guess: Floats | None) -> None:
        """The first cuts, the units that matter, and a schedule in case the run is stopped."""
        tuning, case = self._tuning, self._loop.problem.case
        units = self.master.first_stage.units
        has_a_choice = bool((units.least_on != units.most_on).any())
        is_worth_a_sketch = (self._sifts and has_a_choice) or not self._is_deterministic
        if tuning.sketch and is_worth_a_sketch and not self._loop.book.cuts:
            guess = self._sketch()
        with self._tally.timing("master"):
            self.master.set_aside(guess, self._stop)
        is_wanted = tuning.rough_schedule and len(case.scenarios) <= _CHEAP_PASS
        if is_wanted and guess is not None and self._tally.incumbent is None:
            self._schedule_roughly(guess)

    def _prove(self) -> None:
        """Integer solves until the gap is closed. A fruitless one is repeated without tolerance."""
        tally, fruitless = self._tally, 0
        while not tally.is_settled:
            standing, revision = self._standing(), self.master.revision
            self._integer.everywhere(self._gap)
            fruitless = fruitless + 1 if self._standing() == standing else 0
            is_stuck = fruitless and self.master.revision == revision
            # Each known commitment may come back once, if its cuts have been forgotten.
            if is_stuck or fruitless > len(self._polished) + 2:
                if self._gap == 0 and not tally.is_settled:
                    raise Stalled
                self._gap = fruitless = 0

    def _standing(self) -> tuple[float, ...]:
        return self._tally.bound, self._tally.upper_bound, len(self._polished)

    def _phase(self, name: str, precision: float, sample: int | None) -> Phase:
        return Phase(name, precision, sample, self._tuning.idle_solves)

    def _sketch(self) -> Floats | None:
        """The first masters swing widely, and a full one pays for each swing in pivots."""
        with self._tally.timing("master"):
            sketch = Master(self._loop.problem, self._loop.book, SketchedFirstStage, self._is_huge)
            sketch.set_aside(None, self._stop, _SKETCH_PRECISION)
        sketch.first_stage.limit_commitment(self.lower, self.upper)
        phase = self._phase("sketch", _SKETCH_PRECISION, self._tuning.rough_sample)
        solution = converge(self._loop, sketch, phase)
        self.master.first_stage.take_rows_of(sketch.first_stage)
        return None if solution is None else solution.values[sketch.first_stage.on_columns]

    def _schedule_roughly(self, sketched: Floats) -> None:
        """A small master dives. A large one picks among the sketch's units, rounded up."""
        stage, limits = self.master.first_stage, (self.lower, self.upper)
        self._tally.announce("Finding a rough schedule")
        on = None
        if self._tree_solves >= _AMPLE_SOLVES:
            on = self._dive()
        elif chosen := self.solve_within(*np.clip(around_sketch(sketched, stage.units), *limits)):
            on, self._relaxed_start = chosen.values[stage.on_columns], self.master.start()
        if on is not None:
            self._dispatch_roughly(on)

    def _dispatch_roughly(self, fractional: Floats) -> None:
        """Where the load cannot be met without the smallest fractions, they count too."""
        for wanted in fractional, roundings(fractional)[1]:
            on = self._rounded_up(wanted)
            self.master.first_stage.limit_commitment(on, on)
            if converge(self._loop, self.master, Phase("rough", _ROUGH_PRECISION)):
                return

    def _rounded_up(self, fractional: Floats) -> Floats:
        on = rounded_up(fractional, self.master.first_stage.units)
        return np.clip(on, self.lower, self.upper)

    def _dive(self) -> Floats | None:
        stage, limits = self.master.first_stage, (self.lower, self.upper)

        def cut(solution: LpSolution) -> None:
            if not self._is_deterministic:
                values, sample = solution.values, self._tuning.rough_sample
                self._loop.iterate("rough", self.master, values, sample=sample, allowed=0)

        return dive(stage, self.solve_within, cut, limits) if self._tuning.rough_schedule else None

    def _relax(self) -> LpSolution | None:
        self.master.first_stage.limit_commitment(self.lower, self.upper)
        self._return_to_relaxation()
        phase = self._phase("relaxation", max(self._gap / 5, _FINEST_RELAXATION), self._sample)
        return converge(self._loop, self.master, replace(phase, is_relaxation=True))

    def _return_to_relaxation(self) -> None:
        if self._relaxed_start is not None:
            self.master.return_to(self._relaxed_start)
        self._relaxed_start = None

    def _tighten(self, relaxed: LpSolution | None) -> LpSolution | None:
        for _ in range(self._tuning.tightening_rounds):
            if relaxed is None or self._tally.is_settled:
                break
            if not self.master.first_stage.tighten(relaxed.values):
                break
            before, relaxed = relaxed.objective, self._relax()
            if relaxed and relaxed.objective - before < self._gap / 20 * abs(before):
                break
        return relaxed

    def _polish(self, on: Floats) -> None:
        """Find the best schedule with this commitment, unless that cannot beat the incumbent."""
        if (key := (on > 0.5).tobytes()) in self._polished:
            self._loop.may_forget = False
        self._polished.add(key)
        self.master.first_stage.limit_commitment(on, on)
        tally, precision = self._tally, self._gap / 10
        phase = Phase(
            "fixed",
            precision,
            self._sample,
            is_hopeless=lambda cost: cost + precision * abs(cost) >= tally.upper_bound,
        )
        estimated = converge(self._loop, self.master, phase)
        if estimated and self._loop.estimates(self._sample):
            self._cost_exactly(estimated, replace(phase, sample=None))

    def _cost_exactly(self, estimated: LpSolution, phase: Phase) -> None:
        converge(self._loop, self.master, phase)

    def _search_near(self, on: Floats, is_first: bool = False) -> None:
        if self._tuning.neighbourhood and not self._tally.is_settled:
            self._integer.near(on, self._gap, is_first)

    def _branch(self, solves: int) -> None:
        """Grow our own tree in turns, unless the solver's cutting planes prove to be better."""
        loop, tally, master = self._loop, self._tally, self.master
        sets = unit_sets(loop.problem, master.first_stage.units, self._tuning.counts)
        counts = Counts(master.first_stage, sets, self._tuning.starts)
        is_small, has_beaten_solver, before = solves >= _AMPLE_SOLVES, False, tally.bound
        turn = solves if is_small else min(solves, _TURN)
        with ThreadPoolExecutor(self._cores) as threads:
            brancher = Brancher(master, counts, threads, few_pivots=not self._is_deterministic)
            tree = Tree(
                loop, brancher, self._polish, self._cut, is_small, self._tuning.nodes_a_pass
            )
            self._return_to_relaxation()
            tree.plant(self.lower, self.upper)
            if self._is_deterministic and not is_small and tree.grow(min(turn, _FIRST_TURN)):
                self._search_near(tree.most_promising())
            while tree.grow(max(turn, tree.solves // 3)):
                if tally.bound_has_leapt:
                    loop.record("bound", master, tally.commitment)
                self._search_near(tree.most_promising())
                is_brisk = tree.bound - before >= _BRISK * (tally.target - before)
                if not (is_brisk or has_beaten_solver or tally.is_settled):
                    if self._integer.everywhere(self._gap, node_limit=1) > tree.bound:
                        return
                    has_beaten_solver = True
                before = tree.bound

    def _cut(self, solution: LpSolution) -> bool:
        """One pass at a node. Says whether the master was so far off that another is due."""
        loop, allowed = self._loop, self._gap / 6 * abs(solution.objective)
        if loop.may_forget and self._tuning.idle_solves:
            loop.book.drop_idle(_IDLE_SOLVES_IN_TREE)
        step = loop.iterate(
            "branching", self.master, solution.values, sample=self._sample, allowed=allowed
        )
        room = min(self._tally.target - solution.objective, 0.01 * abs(solution.objective))
        return step.new_cuts > 0 and step.value - solution.objective > max(allowed, room / 5)
