"""The tuned subproblems: one for each period and scenario, solved in batches."""

import numpy as np

from sucx.arrays import Floats, Ints
from sucx.benders.groups import Groups, summing_matrix
from sucx.benders.subproblems import Bounds, Pass, Subproblems
from sucx.case.case import Case
from sucx.model.balancing import BATCH_SIZE, Balancing, Situations
from sucx.model.coupling import Coupling
from sucx.model.network import Network
from sucx.model.price_bounds import price_bounds
from sucx.pools import Pool
from sucx.stopping import Stop

_BATCHES_PER_TASK = 4

# The sums that a batch touched, their bounds, each situation's cost, and the infeasibilities.
_Answer = tuple[Ints, Floats, Floats, Floats, Bounds]


class PeriodSubproblems(Subproblems):
    def __init__(
        self, case: Case, network: Network, groups: Groups, solver: str, pool: Pool
    ) -> None:
        self._case, self._groups = case, groups
        self._width = Coupling(case).width
        self._local = Balancing(case, network, solver)
        self._means = groups.mean_situations()
        self._service = pool.host(_Worker, self._local, groups.labels, groups.count)
        self._size = groups.labels.size
        self._order = groups.labels.argsort(axis=1, kind="stable")  # as in `_Worker`

    def solve(self, point: Floats, stop: Stop) -> Pass:
        step = BATCH_SIZE * (_BATCHES_PER_TASK if self._size > 16 * BATCH_SIZE else 1)
        tasks = [
            (point, start, min(start + step, self._size)) for start in range(0, self._size, step)
        ]
        answers = [a for task in self._service.map(_Worker.solve, tasks, stop) for a in task]
        slopes, constants = self._add_up(answers, self._groups.probability.shape)
        sorted_costs = np.concatenate([answer[3] for answer in answers])
        costs = np.bincount(self._order.ravel(), sorted_costs)
        return Pass(slopes, constants, Bounds.joined([answer[4] for answer in answers]), costs)

    def estimate(self, point: Floats, stop: Stop) -> Pass:
        """Balance each group's mean alone. The cost is convex in the wind, so this is a bound."""
        if len(self._means.period) == self._size or not self._means_are_valid:
            return self.solve(point, stop)
        probability = self._groups.probability
        possible = np.flatnonzero(probability.ravel())
        answers = _solve_batches(
            self._local, point, self._means[possible], possible, probability.ravel()[possible], stop
        )
        slopes, constants = self._add_up(answers, probability.shape)
        return Pass(slopes, constants, Bounds.joined([answer[4] for answer in answers]), None)

    def weighted_bound(self, point: Floats, weights: Floats, stop: Stop) -> tuple[Floats, Floats]:
        periods, chosen = self._case.periods, np.flatnonzero(weights)
        period, scenario = np.repeat(np.arange(periods), len(chosen)), np.tile(chosen, periods)
        situations = Situations.of(self._case, period, scenario)
        answers = _solve_batches(self._local, point, situations, period, weights[scenario], stop)
        return self._add_up(answers, (periods,))

    @property
    def _means_are_valid(self) -> bool:
        """`shed <= max(load, 0)` is not convex in a load that changes sign."""
        return not (self._case.scenarios.load < 0).any()

    def _add_up(self, answers: list[_Answer], shape: tuple[int, ...]) -> tuple[Floats, Floats]:
        slopes, constants = np.zeros((*shape, self._width)), np.zeros(shape)
        for sums, part_slopes, part_constants, _, _ in answers:
            slopes.reshape(-1, self._width)[sums] += part_slopes
            constants.reshape(-1)[sums] += part_constants
        return slopes, constants


class _Worker:
    """Holds the situations in order of period and group: like ones overload the same lines."""

    def __init__(self, balancing: Balancing, labels: Ints, group_count: int) -> None:
        self._balancing = balancing
        self._scenario = labels.argsort(axis=1, kind="stable").ravel()
        self._period = np.repeat(np.arange(len(labels)), labels.shape[1])
        self._group = self._period * group_count + labels[self._period, self._scenario]

    def solve(self, point: Floats, start: int, end: int, stop: Stop) -> list[_Answer]:
        case, scenario = self._balancing.case, self._scenario[start:end]
        situations = Situations.of(case, self._period[start:end], scenario)
        weights = case.scenarios.probability[scenario]
        group = self._group[start:end]
        return _solve_batches(self._balancing, point, situations, group, weights, stop)


def _solve_batches(
    balancing: Balancing,
    point: Floats,
    situations: Situations,
    target: Ints,
    weights: Floats,
    stop: Stop,
) -> list[_Answer]:
    """Add each situation's weighted bound to the sum that is its target."""
    batches = (slice(start, start + BATCH_SIZE) for start in range(0, len(target), BATCH_SIZE))
    return [
        _solve_batch(balancing, point, situations[batch], target[batch], weights[batch], stop)
        for batch in batches
    ]


def _solve_batch(
    balancing: Balancing,
    point: Floats,
    situations: Situations,
    target: Ints,
    weights: Floats,
    stop: Stop,
) -> _Answer:
    stop.check()
    balanced = balancing.solve(point, situations, stop)
    sums, position = np.unique(target, return_inverse=True)
    adder = summing_matrix(position, weights, len(sums))
    slopes, constants = price_bounds(balancing, situations, balanced.prices, adder)

    infeasibilities = Bounds(target[:0], slopes[:0], constants[:0])
    if len(failed := np.flatnonzero(~balanced.feasible)):
        each = summing_matrix(np.arange(len(failed)), np.ones(len(failed)), len(failed))
        ray_slopes, ray_constants = price_bounds(
            balancing, situations[failed], balanced.rays[failed], each, are_rays=True
        )
        period = situations.period[failed]
        excess = ray_constants + np.einsum("ij,ij->i", ray_slopes, point[period])
        worst_first = np.argsort(-excess)
        worst = worst_first[np.unique(period[worst_first], return_index=True)[1]]
        infeasibilities = Bounds(period[worst], ray_slopes[worst], ray_constants[worst])
    return sums, slopes, constants, balanced.cost, infeasibilities
