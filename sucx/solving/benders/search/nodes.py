"""The nodes of the tree, and the queue of those that are open."""

from __future__ import annotations

import heapq
import itertools
import math
from dataclasses import dataclass, field

from sucx.backends.base import LpSolution
from sucx.backends.sifting.core import Start
from sucx.common.arrays import Ints


@dataclass(eq=False)
class Node:
    """It is stored as its changes to the root's limits, and a basis to start from."""

    bound: float
    estimate: float  # of its objective; not proven
    changes: tuple[Ints, ...]  # each [side, position or value; change], shared with its ancestors
    start: Start | None
    depth: int = 0
    branch: Branch | None = None  # the one that made it, until it has been learnt from
    solution: LpSolution | None = field(default=None, repr=False)  # only while it is worked on
    is_put_off: bool = False  # it is whole, would be dear to close, and waits until the end

    def child(self, change: Ints, branch: Branch, gain: float) -> Node:
        changes = (*self.changes, change)
        return Node(self.bound, self.estimate + gain, changes, self.start, self.depth + 1, branch)


@dataclass(frozen=True)
class Branch:
    position: int
    is_up: bool
    distance: float  # from the count in the parent's solution
    objective: float  # the parent's


class Queue:
    """Lowest estimate first."""

    def __init__(self) -> None:
        self._open: list[tuple[float, int, Node]] = []
        self._numbers, self._least_closed = itertools.count(), math.inf

    def __len__(self) -> int:
        return len(self._open)

    @property
    def bound(self) -> float:
        """Of all nodes that have been pushed or closed."""
        return min([self._least_closed, *(node.bound for *_, node in self._open)])

    @property
    def estimate(self) -> float:
        """The lowest of the open nodes."""
        return min((node.estimate for *_, node in self._open), default=math.inf)

    def push(self, node: Node, is_next: bool = False) -> None:
        node.solution = None
        turn = -math.inf if is_next else math.inf if node.is_put_off else node.estimate
        heapq.heappush(self._open, (turn, next(self._numbers), node))

    def pop(self, most: int) -> list[Node]:
        """Those that were put off come only once no other is left."""
        nodes = [heapq.heappop(self._open)[-1]]
        while (
            len(nodes) < most and len(self) and self._open[0][-1].is_put_off == nodes[0].is_put_off
        ):
            nodes.append(heapq.heappop(self._open)[-1])
        return nodes

    def pop_below(self, bound: float, most: int) -> list[Node]:
        """Those whose bounds are lowest, if they are below this one."""
        lowest = heapq.nsmallest(most, self._open, key=lambda entry: entry[-1].bound)
        nodes = [node for *_, node in lowest if node.bound < bound]
        self._open = [entry for entry in self._open if entry[-1] not in nodes]
        heapq.heapify(self._open)
        return nodes

    def close(self, bound: float) -> None:
        self._least_closed = min(self._least_closed, bound)
