"""Which scenarios share an estimate `θ` of their balancing cost."""

from functools import cached_property

import numpy as np
from scipy import sparse

from sucx.arrays import Floats, Ints
from sucx.case.case import Case
from sucx.model.balancing import Situations


class Groups:
    """A partition of the scenarios for each *block*: a single period, or the whole horizon."""

    def __init__(self, case: Case, labels: Ints) -> None:
        self.labels = labels  # [block, scenario]
        self.blocks, self.count = len(labels), int(labels.max(initial=-1)) + 1
        self.span = case.periods // self.blocks  # periods in a block
        self._scenarios = case.scenarios
        self.probability = self.totals(np.ones((*labels.shape, 1)))[..., 0]  # [block, group]

    def totals(self, values: Floats) -> Floats:
        """Probability-weighted sums [block, group, i] of values [block, scenario, i]."""
        group = self.labels + self.count * np.arange(self.blocks)[:, None]
        weights = np.tile(self._scenarios.probability, self.blocks)
        adder = summing_matrix(group.ravel(), weights, self.blocks * self.count)
        width = values.shape[2]
        return (adder @ values.reshape(group.size, width)).reshape(self.blocks, self.count, width)

    def means(self, totals: Floats) -> Floats:
        """Conditional means from weighted sums [block, group, i]; 0 for an impossible group."""
        return totals / np.where(self.probability > 0, self.probability, 1)[..., None]

    def mean_series(self, series: Floats) -> Floats:
        """Each group's mean [block, group, i] of a series [scenario, period, j]."""
        by_block = series.reshape(len(series), self.blocks, self.span * series.shape[2])
        return self.means(self.totals(by_block.transpose(1, 0, 2)))

    @cached_property
    def mean_wind(self) -> Floats:
        return self.mean_series(self._scenarios.wind)

    def mean_situations(self) -> Situations:
        """One situation for each period and group, in that order. Blocks must be periods."""
        wind = np.concatenate(self.mean_wind)
        load = np.concatenate(self.mean_series(self._scenarios.load))
        return Situations(np.repeat(np.arange(self.blocks), self.count), wind, load)


def summing_matrix(target: Ints, weights: Floats, targets: int) -> sparse.csr_array:
    """The matrix that adds each weighted row to its target."""
    shape = (targets, len(target))
    return sparse.csr_array((weights, (target, np.arange(len(target)))), shape=shape)


def by_net_wind(case: Case, count: int) -> Ints:
    """For each period, equal-sized groups of the scenarios in order of wind less load."""
    scenarios = case.scenarios
    surplus = (scenarios.wind.sum(axis=2) - scenarios.load.sum(axis=2)).T
    rank = surplus.argsort(axis=1, kind="stable").argsort(axis=1)
    return rank * min(count, len(scenarios)) // max(len(scenarios), 1)
