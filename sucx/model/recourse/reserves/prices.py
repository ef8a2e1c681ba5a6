"""The duals of balancing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sucx.common.arrays import Bools, Floats, Ints
from sucx.model.network.grid import Network


@dataclass(frozen=True, eq=False)
class Prices:
    """In $/MWh. A bus's price is its island's, plus each limit's times the bus's factor in it."""

    island_price: Floats  # [situation, island]
    limits: Ints  # the numbers of those that may have a price
    limit_price: Floats  # [situation, one of `limits`]; 0 or less

    @classmethod
    def of_islands(cls, island_price: Floats) -> Prices:
        return cls(island_price, np.zeros(0, dtype=np.int64), np.zeros((len(island_price), 0)))

    @classmethod
    def joined(cls, parts: Sequence[Prices]) -> Prices:
        """The situations of one part after another's."""
        limits = np.unique(np.concatenate([part.limits for part in parts]))
        return cls(
            np.concatenate([part.island_price for part in parts]),
            limits,
            np.concatenate([part.over(limits).limit_price for part in parts]),
        )

    def padded(self, islands: int) -> Prices:
        more = (0, 0), (0, islands - self.island_price.shape[1])
        return replace(self, island_price=np.pad(self.island_price, more)) if more[1][1] else self

    def over(self, limits: Ints) -> Prices:
        """With room for more limits. Their numbers are sorted, and include ours."""
        limit_price = np.zeros((len(self.island_price), len(limits)))
        limit_price[:, np.searchsorted(limits, self.limits)] = self.limit_price
        return Prices(self.island_price, limits, limit_price)

    def at_buses(self, network: Network, period: Ints) -> Floats:
        """[situation, bus]"""
        factors = network.factors(network.limits.select(self.limits))
        return network.at_buses(self.island_price, period) + self.limit_price @ factors

    def __getitem__(self, index: Ints | Bools | slice) -> Prices:
        return Prices(self.island_price[index], self.limits, self.limit_price[index])
