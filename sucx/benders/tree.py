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
_IDLE_SOLVES = 25
_SHORTLIST = 8  # branches considered at a node
_TRIALS = 3  # of which so many are tried out, if they have no history
_DIVE_DEPTH = 0.3  # of the way from the best bound to the target, a dive goes on
CF = 0.2


@dataclass(order=True)
class _Node:
    bound: float
    number: int
    limits: Limits = field(compare=False)
    on: Floats | None = field(compare=False)  # the commitment in its last solution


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
        self._loop, self._tally, self._sets = loop, loop.tally, sets
        self._polish, self._cut, self._helper = polish, cut, helper
        self._branchers = Brancher(masters[0], sets), Brancher(masters[1], sets)
        self._on = masters[0].first_stage.on_columns
        sizes = masters[0].first_stage.units.p_max @ sets / sets.sum(axis=0)
        self._pseudocosts = Pseudocosts(np.tile(sizes, len(self._on)))
        self._numbers = itertools.count()
        self._open: list[_Node] = []
        self._least_closed = np.inf
        self.solves = 0

    def grow(self, lower: Floats, upper: Floats, goes_on: Callable[[int], bool]) -> None:
        """Search until the gap is closed, the tree is, or `goes_on(linear solves)` says no."""
        tally = self._tally
        self._widest = (np.stack([lower, upper]) @ self._sets).astype(np.int16)
        node: _Node | None = _Node(tally.bound, next(self._numbers), self._widest, None)
        for visit in itertools.count():
            if node is None or tally.is_settled or not goes_on(self.solves):
                break
            cut = visit < _NODES_BETWEEN_PASSES or visit % _NODES_BETWEEN_PASSES == 0
            node = self._next(self._expand(node, cut))
            waiting = [other.bound for other in (node, *self._open[:1]) if other is not None]
            tally.raise_bound(min([self._least_closed, tally.upper_bound, *waiting]))
        self._branchers[0].limit(self._widest)

    def _next(self, children: list[_Node]) -> _Node | None:
        """Dive into the better child while it stays near the best bound; else take the best."""
        tally = self._tally
        children.sort()
        deepest = tally.bound + _DIVE_DEPTH * (tally.target - tally.bound)
        chosen = children.pop(0) if children and children[0].bound <= deepest else None
        for child in children:
            heapq.heappush(self._open, child)
        return chosen or (heapq.heappop(self._open) if self._open else None)

    def _expand(self, node: _Node, cut: bool) -> list[_Node]:
        """The node's children; none if it is closed."""
        while node.bound < self._tally.target:
            if node.on is None or (cut and not _is_whole(node.on)):
                with self._tally.timing("master"):
                    solution = self._branchers[0].solve(node.limits, self._loop.stop)
                self._branchers[0].master.report_duals()
                self._take(node, solution)
                if solution is not None and node.bound < self._tally.target and cut:
                    cut = self._cut(solution)
            elif not _is_whole(node.on):
                return self._branch(node, node.on)
            else:
                self._branchers[0].limit(self._widest)
                if not self._polish(node.on.round()):
                    break
                node.on = None
        self._least_closed = min(self._least_closed, node.bound)
        return []

    def _take(self, node: _Node, solution: Solution | None) -> _Node:
        """Give a node its solution, and fix each commitment that is too dear to change."""
        self.solves += 1
        if solution is None:
            node.bound = np.inf
            return node
        node.bound, node.on = max(node.bound, solution.objective), solution.values[self._on]
        if_changed = solution.objective + np.abs(solution.column_duals[self._on])
        least, most = node.limits[..., : len(self._sets)]
        settled = (if_changed >= self._tally.target) & (least < most) & (node.on % 1 == 0)
        if settled.any() and node.bound < self._tally.target:
            node.limits = node.limits.copy()
            node.limits[..., : len(self._sets)][:, settled] = node.on[settled]
            self._least_closed = min(self._least_closed, if_changed[settled].min())
        return node

    def _branch(self, node: _Node, on: Floats) -> list[_Node]:
        counts = (on @ self._sets).ravel()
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


_WHOLE = 1e-6


def _is_whole(on: Floats) -> bool:
    return bool(np.all(np.minimum(on % 1, 1 - on % 1) <= _WHOLE))


def _score(gain: Floats) -> Floats:
    return np.maximum(gain, 1e-3).prod(axis=0)
