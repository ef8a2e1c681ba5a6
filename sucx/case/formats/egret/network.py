"""The branches of an Egret file, and the limits on their flows."""

from __future__ import annotations

import math

import numpy as np

from sucx.case.formats.draft import Draft
from sucx.case.formats.egret.elements import Members
from sucx.case.formats.egret.outages import price_outages
from sucx.case.formats.elements import Contingency, Interface, Line, Link, Varying
from sucx.case.formats.node import Node
from sucx.common.arrays import Bools


def add_network(
    draft: Draft, system: Node, members: dict[str, Members], exact_outages: bool
) -> None:
    base = system.positive("baseMVA", 100.0)
    for name, node in members["branch"]:
        line = _line(draft, name, node, base)
        line.is_out = _planned_outage(draft, node)
        if not line.is_out.all():
            draft.lines.append(line)
    for name, node in members["dc_branch"]:
        rating = _rating(draft, name, node, "rating_long_term", None)
        ends, is_out = (node.text("from_bus"), node.text("to_bus")), _planned_outage(draft, node)
        if is_out.all():
            draft.links.append(Link(name, *ends, 0.0))
        else:
            draft.links.append(Link(name, *ends, rating, 0 - rating, is_out=is_out))

    listed, lines = {name for name, _ in members["branch"]}, {line.name for line in draft.lines}
    for name, node in members["interface"]:
        interface = _interface(draft, name, node, listed)
        interface.weights = {k: v for k, v in interface.weights.items() if v and k in lines}
        draft.interfaces.append(interface)
    for name, node in members["contingency"]:
        key = "branch_contingency"
        if key in node and node.text(key) not in listed:
            node.fail(key, f"{node.text(key)!r} is not a branch that is in service")
        if key in node and node.text(key) in lines:
            draft.contingencies.append(Contingency(name, node.text(key)))
    _note_penalties(draft, system)
    price = system.number("contingency_flow_violation_cost", (draft.shed_cost or 0) / 2)
    price_outages(draft, price, exact_outages)


def _planned_outage(draft: Draft, node: Node) -> Bools:
    return node.series("planned_outage", draft.periods, 0.0) != 0


def _rating(draft: Draft, name: str, node: Node, key: str, default: float | None) -> Varying:
    if default is not None and node.raw(key, default) == default:  # which may be infinite
        return default
    values = node.series(key, draft.periods)
    if not np.ptp(values):
        return float(values[0])
    draft.note_of(name, "Egret 0.6.2 fails on a rating that changes over time. Here it holds: {}.")
    return values


def _steady(draft: Draft, name: str, node: Node, key: str, default: float) -> float:
    if node.raw(key, default) == default:  # which may be infinite
        return default
    return draft.steady(node.series(key, draft.periods, default), key, name)


def _line(draft: Draft, name: str, node: Node, base: float) -> Line:
    reactance, shift = node.number("reactance"), 0.0
    if node.text("branch_type", "transformer") == "transformer":
        reactance *= node.number("transformer_tap_ratio", 1.0) or 1.0
        shift = math.radians(node.number("transformer_phase_shift", 0.0))
    if abs(reactance) < 1e-12:
        node.fail("reactance", "is 0. Give a small one, or merge the two buses")
    return Line(
        name=name,
        from_bus=node.text("from_bus"),
        to_bus=node.text("to_bus"),
        reactance=reactance,
        capacity=_rating(draft, name, node, "rating_long_term", math.inf),
        overload_cost=node.limit("violation_penalty"),
        shift_flow=0 - shift * base / reactance,
        emergency_capacity=_rating(draft, name, node, "rating_emergency", math.inf),
    )


def _interface(draft: Draft, name: str, node: Node, branches: set[str]) -> Interface:
    lines, signs = node.sequence("lines"), node.numbers("line_orientation")
    if len(lines) != len(signs):
        node.fail("line_orientation", "needs one value for each of the lines")
    weights: dict[str, float] = {}
    for line, sign in zip(map(str, lines), signs, strict=True):
        if line not in branches:
            node.fail("lines", f"{line!r} is not a branch that is in service")
        weights[line] = weights.get(line, 0.0) + sign  # a line counts as often as it is listed
    return Interface(
        name=name,
        weights=weights,
        minimum=_steady(draft, name, node, "minimum_limit", -math.inf),
        maximum=_steady(draft, name, node, "maximum_limit", math.inf),
        overload_cost=node.limit("violation_penalty"),
    )


def _note_penalties(draft: Draft, system: Node) -> None:
    for key in ("transmission_flow_violation_cost", "interface_flow_violation_cost"):
        if system.limit(key) < math.inf:
            draft.notes.append(
                f"As in Egret by default, {key} has no effect: a limit is hard unless it has a "
                "violation_penalty of its own."
            )
