"""One loop over a queue of nodes, which asks separators, heuristics and a branching rule in turn.

A solver's own tree has to be grown again after each round of cuts, because HiGHS takes no lazy
constraints. This one is kept.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import closing

import numpy as np

from sucx.backends.base import LpSolution
from sucx.common.arrays import Floats
from sucx.common.memory import trim_heap
from sucx.solving.benders.search.base import NeedsEveryScenario, Search
from sucx.solving.benders.search.branching.reliability import ReliabilityBranching
from sucx.solving.benders.search.counts import Counts, unit_sets
from sucx.solving.benders.search.fractions import WHOLE, undecided
from sucx.solving.benders.search.heuristics.base import Polish
from sucx.solving.benders.search.heuristics.near import Near
from sucx.solving.benders.search.heuristics.turns import Turns
from sucx.solving.benders.search.heuristics.whole import Whole
from sucx.solving.benders.search.lanes import LANES, Job, Lanes
from sucx.solving.benders.search.nodes import Node, Queue
from sucx.solving.benders.search.pace import Pace
from sucx.solving.benders.search.recourse import Recourse

_MANY_OPEN = 6  # then each lane takes two nodes at a time, which evens their loads
_IDLE_SOLVES = 400  # a tree comes back to where a cut binds, so it keeps cuts for long
_LEVELS_A_PROOF = 4  # a node that stays open needs no bound, but the run's bound should rise
_LAG = 0.15  # of the open gap: how far the run's bound may fall behind the nodes' estimates


class Tree:
    def __init__(
        self, search: Search, recourse: Recourse, polish: Polish, root: LpSolution
    ) -> None:
        self._search, self._recourse, self._polish = search, recourse, polish
        self._loop, self._tally, self._master = search.loop, search.tally, search.master
        self._stage, self._queue = search.master.first_stage, Queue()
        self._queue.push(Node(self._tally.bound, root.objective, (), search.master.solver.start()))
        self._whole = Whole(search, recourse, polish)
        self._turns = Turns(search, [Near(search, recourse, polish), self._whole])
        self._cutting = Pace(share=1, least_share=1 / 16)
        self._polishing = Pace(share=4, least_share=1)
        self._turns.consider(root)

    def grow(self, until: Callable[[float], bool]) -> None:
        """`until` is asked with the work so far, once the solver's own tree has had a turn."""
        with closing(self._turns), ThreadPoolExecutor(min(self._search.cores, LANES)) as threads:
            self._turns.take(0)
            if not self._tally.is_settled:
                self._branch(until, threads)
        if self._search.needs_every_scenario and not self._tally.is_settled:
            # The master is far smaller, so it gives its bound and its best commitment first.
            with self._loop.efforts.of(self._whole.name):
                self._whole.finish()
            if not self._tally.is_settled:
                raise NeedsEveryScenario

    def _branch(self, until: Callable[[float], bool], threads: Executor) -> None:
        """The first lane plunges from child to child. The others take the lowest open nodes."""
        tally, queue = self._tally, self._queue
        self._counts = Counts(self._stage, unit_sets(self._loop.problem, self._stage.units))
        self._lanes = lanes = Lanes(self._search, self._counts, threads)
        self._rule = ReliabilityBranching(self._counts, tally)
        while len(queue) and not tally.is_settled:
            if self._search.needs_every_scenario or (self._whole.has_tried and until(lanes.work)):
                return
            tally.announce(f"Branching, after {lanes.solves:,} nodes")
            with self._loop.efforts.of("tree"):
                trim_heap()
                nodes = enumerate(queue.pop(LANES * (2 if len(queue) > _MANY_OPEN else 1)))
                expansions = [self._expand(node, plunges=lane == 0) for lane, node in nodes]
                for wanted in itertools.zip_longest(*expansions, fillvalue=()):
                    with tally.timing("master"):
                        lanes.solve([job for jobs in wanted for job in jobs])
                self._prove_laggards()
                tally.raise_bound(min(queue.bound, tally.upper_bound))
            if tally.bound_has_leapt:
                self._loop.record("bound", self._master, tally.commitment)
            self._turns.take(lanes.work)

    def _prove_laggards(self) -> None:
        """A poor node waits long with an ancestor's bound, which would hold the run's back."""
        tally, queue = self._tally, self._queue
        within_reach = min(queue.estimate, tally.target)
        lag = _LAG * (tally.upper_bound - tally.bound)
        if not (nodes := queue.pop_below(within_reach - lag, LANES)):
            return
        with tally.timing("master"):
            self._lanes.solve([Job(node, lag / 4 / max(abs(node.estimate), 1)) for node in nodes])
        for node in nodes:
            self._rule.learn(node)
            if node.bound < tally.target:
                queue.push(node)
            else:
                queue.close(node.bound)

    def _expand(self, node: Node, plunges: bool) -> Iterator[list[Job]]:
        """Give the node children, or close it. It yields whenever it needs nodes solved."""
        tally, master, stuck, slack = self._tally, self._master, -1, self._slack(node)
        polished = np.zeros(0)
        while node.bound < tally.target:
            revision = master.revision
            yield [Job(node, slack)]
            self._rule.learn(node)
            if (solution := node.solution) is None or master.add_violated_rows(solution.values):
                continue
            on = solution.values[self._stage.on_columns]
            if undecided(on).max(initial=0) <= WHOLE:
                is_due = self._polishing.is_due(self._lanes.work)
                if not node.is_put_off and (not is_due or np.array_equal(on.round(), polished)):
                    if slack:  # it is to wait with a bound of its own
                        slack = 0
                        continue
                    node.is_put_off = True
                    return self._queue.push(node)
                self._cost(polished := on.round(), insists=node.is_put_off)
                if stuck == master.revision or self._search.needs_every_scenario:
                    break  # to solve it again would not close it
                stuck, slack = master.revision if revision == master.revision else -1, 0
            elif not self._separate(solution):
                self._fix(node, solution)
                self._turns.consider(solution)
                children = yield from self._rule.branch(node, solution.values)
                best, other = sorted(children, key=lambda child: child.estimate)
                self._queue.push(best, is_next=plunges and best.estimate < tally.target)
                self._queue.push(other)
                return
        self._queue.close(node.bound)

    def _cost(self, on: Floats, insists: bool) -> None:
        tally, passes = self._tally, self._loop.subproblems
        cost, work = tally.upper_bound, passes.work
        self._polish(on, insists)
        has_earned = tally.upper_bound + (tally.upper_bound - tally.target) / 10 < cost
        self._polishing.settle(self._lanes.work, passes.work - work, has_earned)

    def _slack(self, node: Node) -> float:
        if node.depth % _LEVELS_A_PROOF or not node.depth:
            return math.inf
        return min((self._tally.target - self._tally.bound) / max(abs(node.estimate), 1), 0.01) / 4

    def _separate(self, solution: LpSolution) -> bool:
        """Says whether the master was so far off that the node is to be solved again."""
        loop, master, work = self._loop, self._master, self._lanes.work
        if loop.problem.case.is_deterministic or not self._cutting.is_due(work):
            return False
        if loop.may_forget:
            loop.book.drop_idle(_IDLE_SOLVES)
        sample, size = self._recourse.sample, abs(solution.objective)
        allowed = self._search.options.gap / 6 * size
        before = loop.subproblems.work
        step = loop.iterate("branching", master, solution.values, sample=sample, allowed=allowed)
        room = min(self._tally.target - solution.objective, 0.01 * size)
        is_off = step.new_cuts > 0 and step.value - solution.objective > max(allowed, room / 5)
        self._cutting.settle(
            work, work / self._lanes.solves + loop.subproblems.work - before, is_off
        )
        return is_off

    def _fix(self, node: Node, solution: LpSolution) -> None:
        """Each commitment that is too dear to change."""
        if solution.bound == -math.inf:
            return
        reduced = solution.column_duals[self._stage.on_columns]
        least, most = self._counts.commitment(self._lanes.limits(node))
        if_changed = solution.bound + np.abs(reduced)
        _, low, high = self._stage.commitment_bounds(least, most)
        is_settled = (if_changed >= self._tally.target) & (low < high).reshape(reduced.shape)
        is_settled &= solution.values[self._stage.on_columns] == (reduced < 0)
        if is_settled.any():
            position = np.ravel_multi_index(is_settled.nonzero(), self._counts.linear.shape)
            is_on = reduced[is_settled] < 0
            node.changes = (*node.changes, np.stack([~is_on, position, is_on]).astype(np.int32))
            self._queue.close(if_changed[is_settled].min())
