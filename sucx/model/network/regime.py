"""The network's limits in some periods, which share their topology and their ratings."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sucx.case.case import Case
from sucx.common.arrays import Bools, Floats, Ints
from sucx.model.network.topology import Topology


@dataclass(frozen=True, eq=False)
class Selection:
    """Some limits, written out."""

    weights: sparse.csr_array  # [limit, line]
    bound: Floats
    owner: Ints
    topology: Ints


class Regime:
    def __init__(
        self, case: Case, period: int, weights: sparse.csr_array, topology: Topology, number: int
    ) -> None:
        """`weights` are [owner, line], and `number` is that of the topology."""
        lines, interfaces = case.lines, case.interfaces
        capacity, self._emergency = (
            np.where(topology.is_out, np.inf, rating[period] if rating.ndim == 2 else rating)
            for rating in (lines.capacity, lines.emergency_limit)
        )
        self._bounds = np.array(  # [side, owner]
            [np.append(capacity, interfaces.maximum), np.append(capacity, -interfaces.minimum)]
        )
        self._weights, self._interfaces = weights, weights[len(lines) :]
        self.outages, self._topology, self._owners = topology.outages, number, weights.shape[0]

    def select(self, owner: Ints, side: Ints, state: Ints) -> Selection:
        weights, bound = self._weights[owner], self._bounds[side, owner]
        if len(after := np.flatnonzero(state)):
            line, outage = owner[after], state[after] - 1
            lines, position = np.unique(line, return_inverse=True)
            factors = self.outages.factors(lines)[position, outage]
            shifted = factors, (after, self.outages.line[outage])
            weights = weights + sparse.csr_array(shifted, shape=weights.shape)
            bound[after] = self._emergency[line]
        signs = sparse.diags_array(1.0 - 2 * side, shape=(len(side), len(side)))
        return Selection(
            sparse.csr_array(signs @ weights), bound, owner, np.full(len(owner), self._topology)
        )

    def excess(
        self, flows: Floats, margin: float, explains: bool = False
    ) -> tuple[Floats, Bools, Ints]:
        """Each [moment, owner]: the excess, and with `explains` the side and state behind it."""
        bounds = self._bounds
        if margin:
            bounds = bounds - margin * np.abs(np.where(np.isfinite(bounds), bounds, 0))
        lines = flows.shape[1]
        excess = np.abs(flows)
        excess -= bounds[0, :lines]
        is_lower = flows < 0 if explains else np.zeros((len(flows), 0), dtype=bool)
        if self._owners > lines:
            across = flows @ self._interfaces.T
            above, below = across - bounds[0, lines:], -across - bounds[1, lines:]
            excess = np.hstack([excess, np.maximum(above, below)])
            is_lower = np.hstack([is_lower, below > above])
        state = np.zeros(excess.shape if explains else 0, dtype=np.int64)
        for line, outage, flow, limit in self.outages.worst_flows(
            flows, (1 - margin) * self._emergency
        ):
            is_worse = np.abs(flow) - limit > excess[:, line]
            excess[is_worse, line] = np.abs(flow[is_worse]) - limit
            if explains:
                is_lower[is_worse, line], state[is_worse, line] = (
                    flow[is_worse] < 0,
                    outage[is_worse] + 1,
                )
        return excess, is_lower, state
