"""How cuts number their columns. Stored cuts depend on it, so it must never change.

First come the `Coupling` entries, period by period. Then each block's estimates `θ`, group by
group. Then the estimate of the CVaR. The tuned path for redispatch then has estimates of the cost
by period and cluster, of its excess by period, and of what each cluster carries over each joint of
the `Budgets`. Last come the estimates of the CVaR's cells,
each block by block. The master maps these numbers to its solver's columns.
"""

import numpy as np

from sucx.common.arrays import Floats, Ints
from sucx.model.recourse.redispatch.coupling import CommitmentCoupling
from sucx.model.recourse.reserves.coupling import Coupling
from sucx.solving.benders.groups import Groups


class Layout:
    def __init__(
        self,
        periods: int,
        coupling: Coupling | CommitmentCoupling,
        groups: Groups,
        clusters: int = 0,
        joints: int = 0,
    ) -> None:
        self.coupling, self._periods = coupling, periods
        entries = periods * self.coupling.width
        estimates = groups.blocks * groups.count
        self.entries: Ints = np.arange(entries).reshape(groups.blocks, -1)  # [block, entry]
        self.estimates: Ints = entries + np.arange(estimates).reshape(groups.blocks, groups.count)
        self.risk = entries + estimates
        by_period = self.risk + 1 + np.arange(periods * (clusters + 1) * bool(clusters))
        self.period_estimates: Ints = by_period[: periods * clusters].reshape(periods, -1)
        self.excesses: Ints = by_period[periods * clusters :]
        first = self.risk + 1 + len(by_period)
        self.carried: Ints = first + np.arange(clusters * joints).reshape(clusters, joints)
        self.size = first + self.carried.size  # without the cells, which come as needed

    def point(self, values: Floats) -> Floats:
        """The entries [period, entry] among values in this layout."""
        return values[: self.entries.size].reshape(self._periods, self.coupling.width)

    def block_of(self, estimate: int) -> int:
        return int(estimate - self.entries.size) // self.estimates.shape[1]

    def cell_estimates(self, cell: int) -> Ints:
        blocks = len(self.entries)
        return self.size + cell * blocks + np.arange(blocks)

    def cells_up_to(self, number: int) -> int:
        """How many cells it takes for there to be a column of this number."""
        return max((number - self.size) // len(self.entries) + 1, 0)
