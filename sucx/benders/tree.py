"""Branch and cut on the warm linear master, with Benders cuts added inside the one tree.

A solver's own tree has to be grown again after each round of cuts, because HiGHS takes no lazy
constraints. This one is kept, but has none of a solver's cutting planes.
"""

import heapq
import itertools
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np

from sucx.arrays import Floats
from sucx.benders.branching import Brancher, Limits, solve_both
from sucx.benders.loop import Loop
from sucx.benders.master import Master, Solution
from sucx.benders.pseudocosts import Pseudocosts

_NODES_BETWEEN_PASSES = 8
_SHORTLIST = 8  # branches considered at a node
_TRIALS = 3  # of which so many are tried out, if they have no history
_DIVE_DEPTH = 0.1  # of the way from the best bound to the target, a dive goes on
_WHOLE = 1e-6
_START_WEIGHT = 10  # a start commits a unit for hours, so a branch on starts promises more


@dataclass(order=True)
class _Node:
    bound: float
    number: int
    limits: Limits = field(compare=False)
    counts: Floats | None = field(compare=False)  # in its last solution


class Tree:
    def __init__(
        self,
        loop: Loop,
        masters: tuple[Master, Master],
        sets: Floats,
        polish: Callable[[Floats], bool],
        cut: Callable[[Solution], bool],
        helper: Executor | None,
    ) -> None:
        """`polish` costs a whole commitment, and `cut` makes a pass at a fractional one.

        Both work on the first master, and say whether the node is worth solving again.
        """
        self._loop, self._tally = loop, loop.tally
        self._polish, self._cut, self._helper = polish, cut, helper
        self._branchers = Brancher(masters[0], sets), Brancher(masters[1], sets)
        self._commitment = self._branchers[0].commitment
        self._on = masters[0].first_stage.on_columns
        sizes = masters[0].first_stage.units.p_max @ sets / sets.sum(axis=0)
        weights = np.append(np.ones(len(self._on)), _START_WEIGHT)
        self._pseudocosts = Pseudocosts(np.outer(weights, sizes).ravel())
        self._numbers = itertools.count()
        self._visits = itertools.count()
        self._open: list[_Node] = []
        self._least_closed = np.inf
        self.solves = 0

    @property
    def bound(self) -> float:
        return min([self._least_closed, *(node.bound for node in self._open[:1])])

    @property
    def most_promising(self) -> Floats:
        """The commitment of the open node with the lowest bound."""
        counts = self._open[0].counts
        assert counts is not None  # only the root is opened unsolved
        return self._commitment(counts)

    def plant(self, lower: Floats, upper: Floats) -> None:
        self._widest = self._branchers[0].limits(lower, upper)
        self._open = [_Node(-np.inf, next(self._numbers), self._widest, None)]

    def grow(self, solves: int) -> bool:
        """Spend about so many linear solves. Says whether there is more to search."""
        tally, last = self._tally, self.solves + max(solves, 1)
        while self._open and not tally.is_settled and self.solves < last:
            self._dive(heapq.heappop(self._open))
            tally.raise_bound(min(self.bound, tally.upper_bound))
        self._branchers[0].limit(self._widest)
        return bool(self._open) and not tally.is_settled

    def _dive(self, node: _Node) -> None:
        """Follow the better child while it stays near the best bound: that needs few pivots."""
        tally = self._tally
        while children := sorted(self._expand(node)):
            node, other = children
            if other.bound < np.inf:
                heapq.heappush(self._open, other)
            if np.inf > node.bound > tally.bound + _DIVE_DEPTH * (tally.target - tally.bound):
                heapq.heappush(self._open, node)
                return

    def _expand(self, node: _Node) -> list[_Node]:
        """The node's children; none if it is closed."""
        visit = next(self._visits)
        cut = visit < _NODES_BETWEEN_PASSES or visit % _NODES_BETWEEN_PASSES == 0
        is_fresh = False  # solved since the master last learnt something
        while node.bound < self._tally.target:
            on = None if node.counts is None else self._commitment(node.counts)
            if on is None or (cut and not _is_whole(on)):
                with self._tally.timing("master"):
                    solution = self._branchers[0].solve(node.limits, self._loop.stop)
                self._branchers[0].master.report_duals()
                self._take(node, solution)
                is_fresh = not cut
                if solution is not None and node.bound < self._tally.target and cut:
                    cut = self._cut(solution)
            elif node.counts is not None and not _is_whole(on):
                return self._branch(node, node.counts.ravel())
            else:
                self._branchers[0].limit(self._widest)
                if not self._polish(on.round()) and is_fresh:
                    break
                node.counts, cut = None, False
        self._least_closed = min(self._least_closed, node.bound)
        return []

    def _take(self, node: _Node, solution: Solution | None) -> _Node:
        """Give a node its solution, and fix each commitment that is too dear to change."""
        self.solves += 1
        if solution is None:
            node.bound = np.inf
            return node
        node.bound = max(node.bound, solution.objective)
        node.counts, on = self._branchers[0].counts(solution), solution.values[self._on]
        if_changed = solution.objective + np.abs(solution.column_duals[self._on])
        least, most = self._commitment(node.limits)
        settled = (if_changed >= self._tally.target) & (least < most) & (on % 1 == 0)
        if settled.any() and node.bound < self._tally.target:
            node.limits = node.limits.copy()
            self._commitment(node.limits)[:, settled] = on[settled]
            self._least_closed = min(self._least_closed, if_changed[settled].min())
        return node

    def _branch(self, node: _Node, counts: Floats) -> list[_Node]:
        distance = np.stack([counts % 1, 1 - counts % 1])  # [down or up, period and set]
        gain = self._pseudocosts.rates() * distance
        fractional = np.flatnonzero(distance.min(axis=0) > _WHOLE)
        shortlist = fractional[np.argsort(-_score(gain[:, fractional]), kind="stable")][:_SHORTLIST]
        children: dict[int, list[_Node]] = {}

        def try_out(position: int) -> None:
            children[position] = self._split(node, position, counts[position])
            # A gain counts up to what closes the branch, so that an infeasible one has a size.
            enough = min(self._tally.upper_bound, node.bound + 0.01 * abs(node.bound))
            gain[:, position] = [
                min(child.bound, enough) - node.bound for child in children[position]
            ]
            self._pseudocosts.learn(position, gain[:, position] / distance[:, position])

        for position in [p for p in shortlist.tolist() if not self._pseudocosts.knows(p)][:_TRIALS]:
            try_out(position)
            if max(child.bound for child in children[position]) >= self._tally.target:
                return children[position]
        if (best := int(shortlist[_score(gain[:, shortlist]).argmax()])) not in children:
            try_out(best)
        return children[best]

    def _split(self, node: _Node, position: int, count: float) -> list[_Node]:
        down, up = node.limits.copy(), node.limits.copy()
        down[1].flat[position], up[0].flat[position] = np.floor(count), np.ceil(count)
        with self._tally.timing("master"):
            solutions = solve_both(self._branchers, (down, up), self._helper, self._loop.stop)
        return [
            self._take(_Node(node.bound, next(self._numbers), limits, None), solution)
            for limits, solution in zip((down, up), solutions, strict=True)
        ]


def _is_whole(on: Floats) -> bool:
    return bool(np.all(np.minimum(on % 1, 1 - on % 1) <= _WHOLE))


def _score(gain: Floats) -> Floats:
    return np.maximum(gain, 1e-3).prod(axis=0)
