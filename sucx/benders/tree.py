"""Branch and cut on the warm linear master, with Benders cuts added inside the one tree.

A solver's own tree has to be grown again after each round of cuts, because HiGHS takes no lazy
constraints. This one has none of a solver's cutting planes, so it pays only on a small master.
"""

import heapq
import itertools
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from sucx.arrays import Floats, Ints
from sucx.benders.loop import Loop
from sucx.benders.master import Master, Solution
from sucx.benders.pseudocosts import Pseudocosts

_NODES_BETWEEN_PASSES = 8
_IDLE_SOLVES = 25
_TRIALS = 3  # candidates without a history whose two branches are solved, at each node
_DIVE_DEPTH = 0.3  # of the way from the best bound to the target, a dive goes on


@dataclass(order=True)
class _Node:
    bound: float
    number: int
    lower: Floats = field(compare=False)  # on the commitment, flattened
    upper: Floats = field(compare=False)
    # The branch that made it, if its gain is not yet known: position, direction and distance.
    branch: tuple[int, int, float] | None = field(compare=False, default=None)


class Tree:
    def __init__(
        self,
        loop: Loop,
        master: Master,
        polish: Callable[[Floats], bool],
        sample: int | None,
        precision: float,
    ) -> None:
        """`polish` costs a whole commitment, and says whether that taught the master anything."""
        self._loop, self._tally, self._master = loop, loop.tally, master
        self._polish, self._sample, self._precision = polish, sample, precision
        self._on = master.first_stage.on_columns
        sizes = np.broadcast_to(master.first_stage.units.p_max, self._on.shape)
        self._pseudocosts = Pseudocosts(sizes.ravel())
        self._numbers = itertools.count()
        self._open: list[_Node] = []
        self._least_closed = np.inf
        self._solves = 0

    def grow(self, lower: Floats, upper: Floats, most_solves: int) -> None:
        tally = self._tally
        node: _Node | None = _Node(tally.bound, next(self._numbers), lower.ravel(), upper.ravel())
        for visit in itertools.count():
            if node is None or tally.is_settled or self._solves >= most_solves:
                return
            cut = visit < _NODES_BETWEEN_PASSES or visit % _NODES_BETWEEN_PASSES == 0
            node = self._next(self._expand(node, cut))
            waiting = [other.bound for other in (node, *self._open[:1]) if other is not None]
            tally.raise_bound(min([self._least_closed, tally.upper_bound, *waiting]))

    def _next(self, children: list[_Node]) -> _Node | None:
        """Dive into the better child while it stays near the best bound; else take the best."""
        tally, chosen = self._tally, None
        deepest = tally.bound + _DIVE_DEPTH * (tally.target - tally.bound)
        if children and children[0].bound <= deepest:
            chosen = children.pop(0)
        for child in children:
            heapq.heappush(self._open, child)
        return chosen or (heapq.heappop(self._open) if self._open else None)

    def _expand(self, node: _Node, cut: bool) -> list[_Node]:
        """The node's children, the more promising first; none if it is closed."""
        while node.bound < self._tally.target:
            solution = self._solve(node.lower, node.upper)
            if node.branch is not None:
                self._pseudocosts.learn(*node.branch, self._gain(solution, node.bound))
                node.branch = None
            node.bound = np.inf if solution is None else max(node.bound, solution.objective)
            if solution is None or node.bound >= self._tally.target:
                break
            on = solution.values[self._on].ravel()
            fractional = np.flatnonzero(np.abs(on - on.round()) > 1e-6)
            if not len(fractional):
                if not self._polish(on.round().reshape(self._on.shape)):
                    break
            elif cut:
                cut = self._cut(solution)
            else:
                return self._branch(node, solution.objective, on, fractional)
        self._least_closed = min(self._least_closed, node.bound)
        return []

    def _cut(self, solution: Solution) -> bool:
        """Whether the master is still far enough off for another pass at this node."""
        loop, allowed = self._loop, self._precision * abs(solution.objective)
        if loop.may_forget:
            loop.book.drop_idle(_IDLE_SOLVES)
        step = loop.iterate(
            "branching", self._master, solution.values, sample=self._sample, allowed=allowed
        )
        room = self._tally.target - solution.objective
        return step.new_cuts > 0 and step.value - solution.objective > max(
            allowed, min(room, 1e-2 * abs(solution.objective)) * CF
        )

    def _branch(self, node: _Node, objective: float, on: Floats, fractional: Ints) -> list[_Node]:
        distance = np.stack([on, 1 - on])  # [direction, position]
        gain = self._pseudocosts.rates() * distance
        best_first = fractional[np.argsort(-_score(gain[:, fractional]), kind="stable")][:8]
        tried = [p for p in best_first.tolist() if not self._pseudocosts.knows(p)][:_TRIALS]
        proven = {}
        for position, direction in itertools.product(tried, (0, 1)):
            trial = self._solve(*_fixed(node, position, direction))
            proven[position, direction] = np.inf if trial is None else trial.objective
            gain[direction, position] = self._gain(trial, objective)
            self._pseudocosts.learn(
                position, direction, distance[direction, position], gain[direction, position]
            )
        position = int(best_first[_score(gain[:, best_first]).argmax()])
        return [
            _Node(
                max(node.bound, proven.get((position, direction), -np.inf)),
                next(self._numbers),
                *_fixed(node, position, direction),
                None if position in tried else (position, direction, distance[direction, position]),
            )
            for direction in np.argsort(gain[:, position], kind="stable").tolist()
        ]

    def _solve(self, lower: Floats, upper: Floats) -> Solution | None:
        self._solves += 1
        shape = self._on.shape
        self._master.first_stage.limit_commitment(lower.reshape(shape), upper.reshape(shape))
        with self._tally.timing("master"):
            return self._master.solve(self._loop.stop)

    def _gain(self, solution: Solution | None, before: float) -> float:
        """How much a branch lifted the bound, but no more than it takes to close it."""
        enough = min(self._tally.upper_bound, before + 0.01 * abs(before))
        return max(min(enough, np.inf if solution is None else solution.objective) - before, 0)


def _fixed(node: _Node, position: int, value: int) -> tuple[Floats, Floats]:
    lower, upper = node.lower.copy(), node.upper.copy()
    lower[position] = upper[position] = value
    return lower, upper


def _score(gain: Floats) -> Floats:
    return np.maximum(gain, 1e-3).prod(axis=0)


CF = 0.2
