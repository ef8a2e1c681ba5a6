"""Transmission lines, whose limits are soft, and their outages."""

from __future__ import annotations

from math import inf

import numpy as np

from sucx.case.formats.draft import Draft
from sucx.case.formats.elements import Contingency, Line, Varying
from sucx.case.formats.node import Node

Members = list[tuple[str, Node]]


def add_network(draft: Draft, lines: Members, contingencies: Members) -> None:
    draft.lines = [_line(draft, name, node) for name, node in lines]
    known = {name for name, _ in lines}
    for name, node in contingencies:
        affected = [str(line) for line in node.sequence("Affected lines", [])]
        for line in affected:
            if line not in known:
                node.fail("Affected lines", f"{line!r} is not among the Transmission lines")
        if [key for key in ("Affected units", "Affected generators") if node.sequence(key, [])]:
            draft.cannot_model("outages of units", name)
        elif len(affected) > 1:
            draft.cannot_model("outages of several lines at once", name)
        elif affected:
            draft.contingencies.append(Contingency(name, affected[0]))
    buses = {bus for line in draft.lines for bus in (line.from_bus, line.to_bus)}
    if len(lines) >= len(buses) and any(np.any(line.capacity < inf) for line in draft.lines):
        draft.notes.append(
            "Flows are exact here. The source drops shift factors below 0.005 and outage factors "
            "below 0.001, so its cost can differ a little, either way, where lines are full."
        )


def _line(draft: Draft, name: str, node: Node) -> Line:
    def varying(key: str, default: float) -> Varying:
        is_series = isinstance(node.raw(key, default), list)
        return node.series(key, draft.periods) if is_series else node.limit(key, default)

    key = "Flow limit penalty ($/MW)"
    penalty = draft.steady(np.atleast_1d(varying(key, 5000.0)), key, name)
    susceptance = node.number("Susceptance (S)")
    if abs(susceptance) < 1e-12:
        node.fail("Susceptance (S)", "is 0, so the line carries nothing. Remove it")
    return Line(
        name=name,
        from_bus=node.text("Source bus"),
        to_bus=node.text("Target bus"),
        reactance=1 / susceptance,
        capacity=varying("Normal flow limit (MW)", inf),
        overload_cost=penalty * 60 / draft.period_minutes,
        emergency_capacity=varying("Emergency flow limit (MW)", inf),
    )
