"""The network's limits. A line, an interface and a line after an outage are all the same thing:

    weights · flows <= bound + overload

The *owner* of a limit is the line or interface whose overload it shares. Owners are numbered lines
first. A limit's number is `owner + owners × (side + 2 × (state + states × regime))`, where side 0
is the upper limit, state 0 has all lines in, and each later state has one line out. A *regime* is
the periods that have the same lines in service, with the same ratings.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from sucx.case.case import Case
from sucx.common.arrays import Bools, Floats, Ints
from sucx.common.kinship import alike, members, regrouped_order
from sucx.common.stopping import Stop
from sucx.model.network.regime import Regime, Selection
from sucx.model.network.topology import Topology

FLOW_TOLERANCE = 1e-6  # MW; ten times a solver's own, so that what it accepts is accepted here


def periods_of(moments: int, periods: int, given: Ints | None) -> Ints:
    return np.arange(moments) % periods if given is None else given


class Limits:
    """Flows are [moment, line], and `period` is as for the `Network`."""

    def __init__(self, case: Case, topologies: Sequence[Topology], topology_of: Ints) -> None:
        lines, interfaces = case.lines, case.interfaces
        self._lines, self._states = len(lines), 1 + len(case.contingencies)
        self.owners = len(lines) + len(interfaces)
        parts = interfaces.member_weight, (interfaces.member_interface, interfaces.member_line)
        across = sparse.csr_array(parts, shape=(len(interfaces), len(lines)))
        weights = sparse.csr_array(
            sparse.vstack([sparse.eye_array(len(lines), format="csr"), across])
        )

        ratings = [each for each in (lines.capacity, lines.emergency_limit) if each.ndim == 2]
        firsts, self.regime_of = alike(np.column_stack([topology_of, *ratings]))  # [period]
        self._regimes = [
            Regime(case, period, weights, topologies[number], number)
            for period, number in zip(firsts.tolist(), topology_of[firsts].tolist(), strict=True)
        ]
        self.is_limited: Bools = np.append(  # [owner]
            np.isfinite(np.atleast_2d(lines.capacity)).any(axis=0),
            np.isfinite(interfaces.minimum) | np.isfinite(interfaces.maximum),
        )
        for topology in topologies:
            self.is_limited[topology.outages.monitored] = True
        self.overload_cost = np.append(lines.overload_cost, interfaces.overload_cost)  # [owner]
        self.is_soft: Bools = self.is_limited & np.isfinite(self.overload_cost)
        self.soft_cost = np.where(self.is_soft, self.overload_cost, 0)

    def prepare(self, stop: Stop) -> None:
        """Do now, where it can be stopped, what the first screening of outages would do."""
        for regime in self._regimes:
            regime.outages.survey(stop)

    def excess(self, flows: Floats, margin: float = 0.0, period: Ints | None = None) -> Floats:
        """[moment, owner]: by how much each owner's worst limit is exceeded.

        With a `margin`, each limit counts as that share tighter. Where no limit is exceeded, the
        answer is only known not to be above 0.
        """
        if len(self._regimes) == 1:
            return self._regimes[0].excess(flows, margin)[0]
        excess = np.empty((len(flows), self.owners))
        for regime, own in members(self._regimes_of(flows, period)):
            excess[own] = self._regimes[regime].excess(flows[own], margin)[0]
        return excess

    def worst(
        self,
        flows: Floats,
        moment: Ints,
        owner: Ints,
        margin: float = 0.0,
        period: Ints | None = None,
    ) -> Ints:
        """The numbers of the limits behind some entries of `excess`."""
        numbers = np.zeros(len(moment), dtype=np.int64)
        for regime, own in members(self._regimes_of(flows, period)[moment]):
            moments, position = np.unique(moment[own], return_inverse=True)
            _, *found = self._regimes[regime].excess(flows[moments], margin, explains=True)
            is_lower, state = (each[position, owner[own]] for each in found)
            numbers[own] = np.add(is_lower, 2 * np.add(state, self._states * regime))
        return owner + self.owners * numbers

    def broken(
        self,
        flows: Floats,
        allowed: Floats | float,
        margin: float = 0.0,
        most: int | None = None,
        period: Ints | None = None,
    ) -> tuple[Ints, Ints]:
        """The moment and number of each owner's worst limit, where that is exceeded by more than
        is allowed. `most` keeps only the worst so many at each moment.
        """
        excess = self.excess(flows, margin, period) - allowed
        is_broken = excess > FLOW_TOLERANCE
        if most is not None and most < self.owners:
            is_broken &= excess >= np.partition(excess, -most, axis=1)[:, [-most]]
        moment, owner = np.nonzero(is_broken)
        return moment, self.worst(flows, moment, owner, margin, period)

    def overloads(self, flows: Floats, period: Ints | None = None) -> Floats:
        """What must be paid for: [moment, owner]. It is 0 where the limits are hard."""
        if not self.is_soft.any():
            return np.zeros((len(flows), self.owners))
        return np.maximum(self.excess(flows, period=period), 0) * self.is_soft

    def select(self, numbers: Ints) -> Selection:
        owner, side, state, regime = self.parts(numbers)
        if len(self._regimes) == 1 or not len(numbers):
            return self._regimes[0].select(owner, side, state)
        found = [
            self._regimes[each].select(owner[own], side[own], state[own])
            for each, own in members(regime)
        ]
        back = regrouped_order(regime)
        return Selection(
            sparse.csr_array(sparse.vstack([each.weights for each in found], format="csr"))[back],
            np.concatenate([each.bound for each in found])[back],
            owner,
            np.concatenate([each.topology for each in found])[back],
        )

    def parts(self, numbers: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """The owner, side, state and regime of each limit."""
        rest, owner = np.divmod(numbers, max(self.owners, 1))
        regime, state = np.divmod(rest // 2, self._states)
        return owner, rest % 2, state, regime

    def is_plain(self, numbers: Ints) -> Bools:
        """Which limits are a line's own capacity, with all lines in."""
        owner, _, state, _ = self.parts(numbers)
        return (state == 0) & (owner < self._lines)

    def every(self, period: int) -> Ints:
        """The numbers of all limits that a period may have. Some have no finite bound."""
        regime = self.regime_of[period]
        outages = self._regimes[regime].outages
        state, line = np.nonzero(np.not_equal.outer(outages.line, outages.monitored))
        owner = np.append(np.arange(self.owners), outages.monitored[line])
        state = np.append(np.zeros(self.owners, dtype=np.int64), state + 1)
        upper = owner + 2 * self.owners * (state + self._states * regime)
        return np.append(upper, upper + self.owners)

    def outage_name(self, state: int, regime: int) -> str | None:
        return self._regimes[regime].outages.name[state - 1] if state else None

    def _regimes_of(self, flows: Floats, period: Ints | None) -> Ints:
        return self.regime_of[periods_of(len(flows), len(self.regime_of), period)]
