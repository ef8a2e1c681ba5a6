"""Egret's ancillary services. To name a requirement switches their rules on, even if it is 0."""

from __future__ import annotations

from sucx.case.formats.draft import Draft
from sucx.case.formats.egret.elements import SERVICES, Members
from sucx.case.formats.node import Node


def refuse_services(draft: Draft, system: Node, members: dict[str, Members]) -> None:
    regions = [
        (f"{kind} {name}", node) for kind in ("area", "zone") for name, node in members[kind]
    ]
    named = set()
    for label, node in [("system", system), *regions]:
        for service in SERVICES:
            if (key := f"{service}_requirement") in node:
                named.add(service)
                if node.series(key, draft.periods).any():
                    draft.cannot_model(f"the ancillary service {key!r}", label)
    if named and system.flag("reserve_ramping_constraints", False):
        draft.cannot_model("reserve_ramping_constraints", "system")
    if not named.isdisjoint({"regulation_up", "regulation_down"}):
        for name, node in members["generator"]:
            if node.flag("agc_capable", False) and _must_regulate(node):
                draft.cannot_model("units that fixed_regulation holds to regulation", name)


def _must_regulate(unit: Node) -> bool:
    key = "fixed_regulation"
    value = unit.raw(key, 0)
    return any(unit.child(key).sequence("values") if isinstance(value, dict) else [value])
