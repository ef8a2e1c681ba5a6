"""The flows after each outage, with no factor rounded or left out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from sucx.case.parts import Contingencies, Lines
from sucx.case.topology import splits_an_island
from sucx.common.arrays import Floats, Ints

_BLOCK_ENTRIES = 500_000  # outages times lines, worked out at once
_KEPT_ENTRIES = 5_000_000


class AfterOutages:
    def __init__(self, lines: Lines, given: Contingencies, buses: int, roots: list[int]) -> None:
        self._lines, self._given, self._buses, self._roots = lines, given, buses, roots
        self._kept: list[tuple[Ints, Floats]] | None = None

    def excessive(self, flows: Floats, limit: Floats) -> Iterator[tuple[int, Ints, Floats]]:
        """Each outage that takes lines past `limit` [period, line], with those and their flows."""
        if not (len(self._given) and np.isfinite(limit).any()):
            return
        largest, room = np.abs(flows).max(axis=0), (limit - np.abs(flows)).min(axis=0)
        for outages, shares in self._blocks():
            lost = self._given.line[outages]
            at_risk = np.abs(shares) * largest[lost, None] > room
            for one in np.flatnonzero(at_risk.any(axis=1)):
                others = np.flatnonzero(at_risk[one])
                after = np.abs(flows[:, others] + flows[:, lost[[one]]] * shares[one, others])
                if (after > limit[:, others]).any():
                    yield outages[one], others, after

    def _blocks(self) -> Iterable[tuple[Ints, Floats]]:
        if len(self._given) * len(self._lines) > _KEPT_ENTRIES:
            return self._taken_over()
        if self._kept is None:
            self._kept = list(self._taken_over())
        return self._kept

    def _taken_over(self) -> Iterator[tuple[Ints, Floats]]:
        """The outages that count, and each line's share [outage, line] of the lost flow."""
        from scipy import sparse
        from scipy.sparse.linalg import splu

        given, lines = self._given, self._lines
        outages = np.flatnonzero(~splits_an_island(lines, self._buses)[given.line])
        if not len(outages):
            return
        buses = sparse.eye_array(self._buses, format="csr")
        others = np.setdiff1d(np.arange(self._buses), self._roots)
        ends = (buses[lines.from_bus] - buses[lines.to_bus])[:, others]
        per_angle = sparse.diags_array(1 / lines.reactance) @ ends
        factors = splu(sparse.csc_array(ends.T @ per_angle))
        step = max(_BLOCK_ENTRIES // len(lines), 1)
        for block in np.split(outages, range(step, len(outages), step)):
            lost, each = given.line[block], np.arange(len(block))
            # By sending 1 MW from one end of the lost line to the other.
            moved = (per_angle @ factors.solve(ends[lost].T.toarray())).T
            shares = moved / (1 - moved[each, lost])[:, None]
            shares[each, lost] = -1
            yield block, shares
