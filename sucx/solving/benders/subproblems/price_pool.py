"""Bounds on every scenario's cost from the prices of a few.

Prices that were found for one scenario bound the cost of any other, linearly in its wind and
load. So a sample is balanced exactly, and each scenario then takes whichever of the sample's
prices bound it highest, as in stochastic decomposition (Higle and Sen 1991). The bounds are
proven whatever the sample, and cost one small matrix product for each period.
"""

import numpy as np

from sucx.common.arrays import Floats, Ints
from sucx.model.recourse.reserves.balancing import Balancing, Situations
from sucx.model.recourse.reserves.price_bounds import price_bounds, uncertainty, uncertainty_slopes
from sucx.model.recourse.reserves.prices import Prices
from sucx.solving.benders.groups import Groups, summing_matrix, surplus_order


class PricePool:
    def __init__(self, balancing: Balancing, groups: Groups) -> None:
        self._balancing, self._groups = balancing, groups
        self._order = surplus_order(balancing.case)

    def sample(self, size: int) -> Situations:
        """For each period, scenarios spread evenly from the calmest to the windiest."""
        periods, count = self._order.shape
        scenario = self._order[:, np.linspace(0, count - 1, size).round().astype(np.int64)]
        period = np.repeat(np.arange(periods), size)
        return Situations.of(self._balancing.case, period, scenario.ravel())

    def bounds(self, point: Floats, sample: Situations, prices: Prices) -> tuple[Floats, Floats]:
        """Slopes [period, group, entry] and constants [period, group], from a sample's prices."""
        balancing, groups = self._balancing, self._groups
        scenarios = balancing.case.scenarios
        distinct = _distinct(sample, prices)
        sample, prices = sample[distinct], prices[distinct]
        each = summing_matrix(np.arange(len(distinct)), np.ones(len(distinct)), len(distinct))
        slopes, constants = price_bounds(balancing, sample, prices, each)
        rates = uncertainty_slopes(balancing, prices, sample.period)
        constants -= np.einsum("ij,ij->i", rates, uncertainty(sample.wind, sample.load))
        at_point = np.einsum("ij,ij->i", slopes, point[sample.period])

        group_slopes = np.empty((groups.blocks, groups.count, slopes.shape[1]))
        group_constants = np.empty((groups.blocks, groups.count))
        for period, label in enumerate(groups.labels):
            own = np.flatnonzero(sample.period == period)
            came_true = uncertainty(scenarios.wind[:, period], scenarios.load[:, period])
            bound = came_true @ rates[own].T  # [scenario, prices]
            bound += constants[own] + at_point[own]
            best = bound.argmax(axis=1)
            constant = bound[np.arange(len(best)), best] - at_point[own][best]
            share = np.bincount(
                label * len(own) + best, scenarios.probability, groups.count * len(own)
            )
            group_slopes[period] = share.reshape(groups.count, -1) @ slopes[own]
            group_constants[period] = np.bincount(
                label, scenarios.probability * constant, groups.count
            )
        return group_slopes, group_constants


def _distinct(sample: Situations, prices: Prices) -> Ints:
    priced = prices.limit_price[:, prices.limit_price.any(axis=0)]
    keys = np.column_stack([sample.period, prices.island_price, priced])
    return np.unique(keys.round(9), axis=0, return_index=True)[1]
