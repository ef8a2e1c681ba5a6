"""The rules of the network, by bus angles and not by the model's distribution factors."""

from __future__ import annotations

import heapq
from collections.abc import Iterator

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Floats
from sucx.model.schedule import Schedule
from sucx.solving.verify.equipment import injections
from sucx.solving.verify.findings import Subject, Violation
from sucx.solving.verify.outages import AfterOutages


class NetworkRules:
    def __init__(self, case: Case) -> None:
        self._case, self._line = case, Subject("line", case.lines.name)
        self._roots, self._forest = _spanning_forest(case)
        self._outages = AfterOutages(case, self._roots)

    def broken(self, schedule: Schedule, load: Floats) -> Iterator[Violation]:
        case, flows = self._case, schedule.flows
        lines, interfaces = case.lines, case.interfaces
        yield from Subject("bus", case.buses).equal("power balance", *self._balance(schedule, load))

        angles = self._angles(flows)
        implied = (angles[:, lines.from_bus] - angles[:, lines.to_bus]) / lines.reactance
        yield from self._line.equal("Kirchhoff's voltage law", flows, implied + lines.shift_flow)
        limit = np.where(np.isinf(lines.overload_cost), lines.capacity, np.inf)
        yield from self._line.at_most("line capacity", np.abs(flows), limit)
        if len(interfaces):
            across = self._across(flows)
            room = np.where(np.isinf(interfaces.overload_cost), 0, np.inf)
            interface = Subject("interface", interfaces.name)
            yield from interface.at_most("minimum", interfaces.minimum - room, across)
            yield from interface.at_most("maximum", across, interfaces.maximum + room)
        yield from self._after_outages(flows)

    def overloads(self, flows: Floats) -> tuple[Floats, Floats]:
        """MW [period, line and then interface] past the limits that are soft, and their prices."""
        lines, interfaces = self._case.lines, self._case.interfaces
        limit = np.where(np.isinf(lines.overload_cost), np.inf, lines.emergency_limit)
        over = np.abs(flows) - lines.capacity
        for _, others, after in self._outages.excessive(flows, limit):
            over[:, others] = np.maximum(over[:, others], after - limit[others])
        across = self._across(flows)
        beyond = np.maximum(across - interfaces.maximum, interfaces.minimum - across)
        price = np.append(lines.overload_cost, interfaces.overload_cost)
        is_soft = np.isfinite(price)
        return np.maximum(np.hstack([over, beyond]), 0)[:, is_soft], price[is_soft]

    def _balance(self, schedule: Schedule, load: Floats) -> tuple[Floats, Floats]:
        """What arrives at each bus, and what leaves it."""
        case, lines = self._case, self._case.lines
        sides = np.zeros((2, len(case.buses), case.periods))
        sides[1] = load.T
        for bus, injected in (
            *injections(case, schedule),
            (lines.from_bus, -schedule.flows),
            (lines.to_bus, schedule.flows),
            (np.arange(schedule.shed.shape[1]), schedule.shed - schedule.surplus),
        ):
            if len(bus):
                np.add.at(sides[0], bus, np.maximum(injected, 0).T)
                np.add.at(sides[1], bus, np.maximum(-injected, 0).T)
        return sides[0].T, sides[1].T

    def _angles(self, flows: Floats) -> Floats:
        """[period, bus]"""
        lines = self._case.lines
        drop = (flows - lines.shift_flow) * lines.reactance
        angles = np.zeros((len(flows), len(self._case.buses)))
        for line, known, bus, sign in self._forest:
            angles[:, bus] = angles[:, known] + sign * drop[:, line]
        return angles

    def _after_outages(self, flows: Floats) -> Iterator[Violation]:
        lines, given = self._case.lines, self._case.contingencies
        limit = np.where(np.isinf(lines.overload_cost), lines.emergency_limit, np.inf)
        for outage, others, after in self._outages.excessive(flows, limit):
            rule = f"emergency capacity after the outage {given.name[outage]!r}"
            line = Subject("line", [lines.name[other] for other in others])
            yield from line.at_most(rule, after, limit[others])

    def _across(self, flows: Floats) -> Floats:
        """[period, interface]"""
        interfaces = self._case.interfaces
        across = np.zeros((len(interfaces), len(flows)))
        weighted = interfaces.member_weight * flows[:, interfaces.member_line]
        np.add.at(across, interfaces.member_interface, weighted.T)
        return across.T


def _spanning_forest(case: Case) -> tuple[list[int], list[tuple[int, int, int, int]]]:
    """Its roots, and its steps: a line, the buses that it leaves and reaches, and a sign.

    It takes the lines of least reactance, so that no rounding error is magnified.
    """
    lines = case.lines
    steps: list[list[tuple[float, int, int, int, int]]] = [[] for _ in case.buses]
    for line, (start, end) in enumerate(zip(lines.from_bus, lines.to_bus, strict=True)):
        length = abs(lines.reactance[line])
        steps[start].append((length, line, start, end, -1))
        steps[end].append((length, line, end, start, 1))

    roots, forest, reached = [], [], [False] * len(case.buses)
    for root in range(len(case.buses)):
        if reached[root]:
            continue
        roots.append(root)
        frontier, reached[root] = sorted(steps[root]), True
        while frontier:
            _, line, known, bus, sign = heapq.heappop(frontier)
            if not reached[bus]:
                reached[bus] = True
                forest.append((line, known, bus, sign))
                for step in steps[bus]:
                    heapq.heappush(frontier, step)
    return roots, forest
