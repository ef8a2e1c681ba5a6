"""Shares the scheduled wind out among the farms as they are expected to blow.

Under `reserves` a farm's schedule enters no scenario's injections, so only an island's total and
the day-ahead limits hold it, and a solver returns any corner of what they allow. Each split that
keeps the total and the overloads has the same cost in every scenario.
"""

from dataclasses import replace

import numpy as np

from sucx.backends import open_solver
from sucx.case.case import Case
from sucx.common.arrays import Floats
from sucx.common.kinship import alike
from sucx.common.stopping import Stop
from sucx.model.network.grid import Network
from sucx.model.network.limits import FLOW_TOLERANCE
from sucx.model.program import Program
from sucx.model.schedule import Schedule


def towards_expected_wind(
    case: Case, network: Network, schedule: Schedule, solver: str
) -> Schedule:
    if case.is_redispatched or len(case.farms) < 2 or np.any(case.statement.mentioned("wind")):
        return schedule
    limits, at_farms = network.limits, network.at(case.farms.bus)
    # [farm, island]: wind moves only among the farms that share an island in every period.
    _, island = alike(np.array([each.island[case.farms.bus] for each in network.topologies]).T)
    islands = 1.0 * np.equal.outer(island, np.unique(island))
    paid = limits.overloads(schedule.flows)
    allowed = np.maximum(limits.excess(schedule.flows), 0)  # which includes the solver's rounding

    def flows_of(wind: Floats) -> Floats:
        return schedule.flows + network.changes((wind - schedule.wind) @ at_farms)

    wind = wanted = _fair_shares(case, islands, schedule.wind)
    program = Program(open_solver(solver))
    chosen = program.columns(wind.shape, upper=case.farms.capacity)
    above, below = program.columns(wind.shape), program.columns(wind.shape)
    program.equal(chosen - above + below, wanted)
    program.equal(chosen @ islands, schedule.wind @ islands)
    program.pay(above + below)

    # An overload stays as it is: with less of it, the scenarios would pay for more.
    period, owner = np.nonzero(paid > FLOW_TOLERANCE)
    number, is_kept = limits.worst(schedule.flows, period, owner), True
    held: set[tuple[int, int]] = set()
    while True:
        if len(period):
            rows = limits.select(number)
            shift = (
                network.factors(rows)[:, case.farms.bus] * (chosen - schedule.wind)[period]
            ).sum()
            now = (rows.weights * schedule.flows[period]).sum(axis=1)
            room = rows.bound + allowed[period, rows.owner] - now
            program.between(0.0 if is_kept else -np.inf, shift, np.maximum(room, 0))
            if not (solution := program.solver.solve_lp(Stop())).feasible:
                return schedule
            wind = np.clip(chosen.value(solution.values), 0, case.farms.capacity) + 0.0
        period, number = limits.broken(flows_of(wind), allowed)
        if not len(period):
            return replace(schedule, wind=wind, flows=flows_of(wind))
        if (broken := set(zip(period.tolist(), number.tolist(), strict=True))) <= held:
            return schedule  # the solver's rounding is in the way
        held, is_kept = held | broken, False


def _fair_shares(case: Case, islands: Floats, scheduled: Floats) -> Floats:
    """In proportion to the mean wind; beyond that towards the most wind, and then the capacity."""
    given = case.scenarios
    mean, most = np.tensordot(given.probability, given.wind, 1), given.wind.max(axis=0)
    capacity = np.minimum(case.farms.capacity, scheduled.sum() + most.max())
    shares, left = np.zeros(scheduled.shape), scheduled @ islands
    for level in mean, most, capacity:
        step = np.maximum(np.minimum(level, capacity) - shares, 0)
        whole = step @ islands
        taken = np.clip(left, 0, whole)
        shares += step * ((taken / np.where(whole > 0, whole, 1)) @ islands.T)
        left = left - taken
    return shares
