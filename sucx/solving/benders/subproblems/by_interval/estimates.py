"""Cuts on the master's estimates of what each cluster of scenarios costs in each period."""

import numpy as np
from scipy import sparse

from sucx.clustering import cluster
from sucx.common.arrays import Floats, Ints
from sucx.model.recourse.redispatch.duals import Duals, Lagrangian
from sucx.model.recourse.redispatch.period_bounds import PeriodBounds, Terms, adder, expected_terms
from sucx.solving.benders.cuts import INTERVAL, PERIOD
from sucx.solving.benders.problem import Problem
from sucx.solving.benders.subproblems.base import Inequalities
from sucx.solving.benders.subproblems.by_interval.intervals import Joints
from sucx.solving.benders.subproblems.by_interval.tuning import IntervalTuning
from sucx.solving.benders.subproblems.by_interval.water_values import WaterValues
from sucx.solving.redispatch import Redispatched


class Estimates:
    """The clusters are made once, from the first full pass. Until then, cuts are on their sum."""

    def __init__(
        self, problem: Problem, lagrangian: Lagrangian, water: WaterValues, tuning: IntervalTuning
    ) -> None:
        self._problem, self._lagrangian, self._tuning = problem, lagrangian, tuning
        self._columns = problem.layout.period_estimates.T  # [cluster, period]
        self._probability = problem.case.scenarios.probability
        self.water = water
        self.labels: Ints | None = None  # [scenario]
        # What the typical scenario prices each budget at, beyond its water value.
        self.budget_prices: Floats = np.zeros(len(problem.budgets))

    @property
    def cost(self) -> Floats:
        """[column]: with every row that joins periods priced, as period cuts need it."""
        budgets = self._lagrangian.matrix.rows(self._problem.budgets.rows)
        return self.water.cost - self.budget_prices @ budgets.matrix

    @property
    def lone(self) -> Ints:
        """The scenarios that the budgets press hardest, each of which is a cluster."""
        if self.labels is None:
            return np.zeros(0, dtype=np.int64)
        return np.flatnonzero(self.labels < self._lone_count)

    @property
    def _lone_count(self) -> int:
        clusters, scenarios = len(self._columns), len(self._probability)
        return clusters // 2 if len(self._problem.budgets) and clusters < scenarios else 0

    def of_prices(self, duals: Duals) -> list[Inequalities]:
        """Period cuts from each set of multipliers, used for every scenario."""
        bounds, constants = self._bounds(duals)
        chosen = (np.full(constants.shape[1:], each) for each in range(len(duals)))
        return [self._period_cuts(bounds, constants, each) for each in chosen]

    def of_best_prices(self, duals: Duals, point: Floats) -> Inequalities:
        """Period cuts in which each scenario takes the set of multipliers that bounds it best."""
        bounds, constants = self._bounds(duals)
        best = (constants + bounds.at(point)[:, None]).argmax(axis=0)
        return self._period_cuts(bounds, constants, best)

    def of_pass(self, found: Redispatched) -> Inequalities:
        """Interval cuts, from each scenario's own multipliers."""
        if self.labels is None:
            self.labels = self._clustered(found)
        prices = self.water.taken_from(found.duals).of_rows(self._problem.budgets.rows)
        self.budget_prices = _median(prices, self._probability * found.feasible)
        return self.of_whole_clusters(found, np.arange(len(self.labels)))

    def of_whole_clusters(self, found: Redispatched, scenarios: Ints) -> Inequalities:
        """What a cluster's scenarios agree on of a budget's price does not join their periods."""
        assert self.labels is not None
        matrix, duals = self._lagrangian.matrix, self.water.taken_from(found.duals)
        clusters, labels = np.unique(self.labels[scenarios], return_inverse=True)
        weights = self._probability[scenarios] * (labels == np.arange(len(clusters))[:, None])
        budgets = self._problem.budgets.rows
        own = duals.of_rows(budgets)
        agreed = np.array([_median(own, each * found.feasible) for each in weights])
        joints = Joints(matrix, duals.plus(budgets, -agreed[labels]))
        sizes = weights @ np.abs(np.where(found.feasible, found.costs, 0))
        allowed = self._tuning.joint_loss * self._problem.options.gap * sizes
        intervals = joints.intervals(weights * found.feasible, allowed)
        duals = joints.within(intervals[labels]).plus(budgets, agreed[labels])
        terms = expected_terms(self._lagrangian, duals, self.water.cost, labels, scenarios)
        carried = np.outer(weights.sum(axis=1), self.water.constants).ravel()
        counts = intervals[:, -1] + 1
        summing = adder((intervals + (counts.cumsum() - counts)[:, None]).ravel())
        terms = Terms(terms.slopes, terms.constants + carried).summed(summing)
        return self._cuts(INTERVAL, terms, summing, clusters, agreed)

    def _cuts(
        self, kind: str, terms: Terms, summing: sparse.csr_array, clusters: Ints, prices: Floats
    ) -> Inequalities:
        """The terms bound sums [sum, cluster and period] of the cost less the budgets' worth."""
        layout, budgets = self._problem.layout, self._problem.budgets
        columns = self._columns[clusters].ravel()
        if prices.any():
            worth = sparse.block_diag(
                [budgets.parts * each[budgets.row_of_joint] for each in prices]
            )
            summing = sparse.hstack([summing, -summing @ worth])
            columns = np.append(columns, layout.carried[clusters])
        return Inequalities.of(kind, layout, terms, summing, columns)

    def _weights(self, clusters: int) -> Floats:
        """[cluster, scenario]"""
        return self._probability * (self.labels == np.arange(clusters)[:, None])

    def _clustered(self, found: Redispatched) -> Ints:
        count, options = len(self._columns) - self._lone_count, self._problem.options
        prices = np.abs(found.duals.of_rows(self._problem.budgets.rows)).sum(axis=1)
        lone = np.lexsort((-found.costs, -prices.round()))[: self._lone_count]
        others = np.setdiff1d(np.arange(len(prices)), lone)
        labels = np.empty(len(prices), dtype=np.int64)
        labels[lone], labels[others] = np.arange(len(lone)), np.arange(len(others)) % count
        if self._tuning.by_duals and count not in (1, len(others)):
            points = self._attribute(found)[others]
            labels[others] = cluster(points, count, options.clustering, options.seed)
        labels[others] += len(lone)
        return labels

    def _attribute(self, found: Redispatched) -> Floats:
        """[scenario, i]"""
        given, attribute = self._problem.case.scenarios, self._problem.options.attribute
        if attribute == "wind":
            return given.wind.sum(axis=2) - given.load.sum(axis=2)
        values = found.costs[:, None]
        if attribute == "duals":
            values = self._lagrangian.bus_prices(found.duals).mean(axis=2).round(6)
        # By rank, or the few scenarios with a spike would take a cluster each.
        return values.argsort(axis=0, kind="stable").argsort(axis=0).astype(float)

    def _bounds(self, duals: Duals) -> tuple[PeriodBounds, Floats]:
        """With their constants [set, scenario, period]."""
        duals = duals.plus(self._problem.budgets.rows, self.budget_prices)
        bounds = PeriodBounds(self._lagrangian, duals, self.water.cost)
        return bounds, bounds.constants(slice(None)) + self.water.constants

    def _period_cuts(self, bounds: PeriodBounds, constants: Floats, chosen: Ints) -> Inequalities:
        """Each scenario takes the set that is `chosen` [scenario, period]."""
        clusters, periods = self._columns.shape
        weights, summing = self._probability[None], adder(np.tile(np.arange(periods), clusters))
        if self.labels is not None:
            weights, summing = self._weights(clusters), adder(np.arange(clusters * periods))
        shares = np.stack([weights @ (chosen == each) for each in range(len(constants))], axis=1)
        own_constants = np.take_along_axis(constants, chosen[None], axis=0)[0]
        terms = Terms(bounds.slopes(shares), (weights @ own_constants).ravel())
        prices = np.tile(self.budget_prices, (clusters, 1))
        return self._cuts(PERIOD, terms, summing, np.arange(clusters), prices)


def _median(values: Floats, weights: Floats) -> Floats:
    """Of each column; 0 if no row has any weight."""
    values, order = values * weights.any(), values.argsort(axis=0, kind="stable")
    middle = (weights[order].cumsum(axis=0) < weights.sum() / 2).sum(axis=0)
    return np.take_along_axis(values, order, axis=0)[middle, np.arange(values.shape[1])]
