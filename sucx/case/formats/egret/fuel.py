"""Egret's fuel supplies, each of which bounds what its units burn in every period."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import chain, product

import numpy as np

from sucx.case.formats import curves
from sucx.case.formats.draft import NOISE, Draft
from sucx.case.formats.egret.costs import fuel_curve
from sucx.case.formats.egret.elements import Members
from sucx.case.formats.elements import Limit, Term
from sucx.case.formats.node import Node

MOST_LIMITS = 256  # for one supply


def add_fuel_supplies(draft: Draft, supplies: Members, generators: Members, segments: int) -> None:
    users: defaultdict[str, Members] = defaultdict(list)
    for name, node in generators:
        if "fuel_supply" in node and node.text("generator_type") == "thermal":
            users[node.text("fuel_supply")].append((name, node))
    for name, node in supplies:
        units = users.pop(name, [])
        if (kind := node.text("fuel_supply_type", "")) == "instantaneous":
            _add_supply(draft, name, node, units, segments)
        else:
            draft.cannot_model(f"fuel supplies of type {kind!r}, which Egret passes over", name)
            node.pass_over()
    for name, _ in chain(*users.values()):
        draft.note_of(name, "As in Egret, a fuel_supply that is not in service does not limit {}.")


def _add_supply(draft: Draft, name: str, node: Node, units: Members, segments: int) -> None:
    """A convex curve is the highest of its segments' lines, so each choice of them is a limit."""
    available = node.series("fuel_available", draft.periods)
    lines = [_lines(draft, name, *unit, segments) for unit in units]
    if not (units and (count := math.prod(map(len, lines)))):
        return
    if count > MOST_LIMITS:
        what = f"fuel supplies whose units' segments combine in more than {MOST_LIMITS} ways"
        draft.cannot_model(what, name)
        return
    for number, chosen in enumerate(product(*lines), 1):
        label = name if count == 1 else f"{name}:{number}"
        draft.limits.append(Limit(label, "period", [*chain(*chosen)], maximum=available))
    if count > 1:
        draft.note_of(
            name,
            "A fuel supply is a limit, NAME:NUMBER, for each choice of one segment from each of "
            "its units' fuel curves: {}.",
        )


def _lines(draft: Draft, supply: str, name: str, node: Node, segments: int) -> list[list[Term]]:
    """For each segment, the terms of the fuel in one period. None if limits cannot state that."""
    if "p_fuel" not in node:
        node.fail("p_fuel", "is missing, and a unit with a fuel_supply needs it. Add it")
    low, high = node.series("p_min", draft.periods, 0.0), node.series("p_max", draft.periods)
    if isinstance(node.raw("startup_fuel", 0.0), list):
        starts = node.pairs("startup_fuel")[:, 1]
    else:
        starts = np.array([node.number("startup_fuel", 0.0)])
    curve = fuel_curve(draft, node, low, high, segments)
    if curve is None:
        fault = "p_fuel changes over time"
    elif np.ptp(starts):
        fault = "startup_fuel depends on the time off"
    elif min(starts[0], curve[0, 1], *curves.slopes(curve)) < 0:
        fault = "fuel is negative, or falls with the output"
    elif curves.convex_hull(curve)[1] > NOISE * curve[-1, 1]:
        fault = "p_fuel is not convex"
    else:
        hull = curves.convex_hull(curve)[0] * [1, draft.period_minutes / 60]
        slopes = curves.slopes(hull) if len(hull) > 1 else np.zeros(1)
        is_bend = np.diff(slopes, prepend=-np.inf) > NOISE * slopes[-1]
        return [
            _terms(name, output=slope, on=fuel - slope * output, starts=starts[0])
            for (output, fuel), slope in zip(
                hull[: len(slopes)][is_bend], slopes[is_bend], strict=True
            )
        ]
    draft.cannot_model(f"fuel supplies of a unit whose {fault}", f"{supply} ({name})")
    return []


def _terms(name: str, **weights: float) -> list[Term]:
    """The output is there even at a weight of 0, since a limit needs a term."""
    return [
        Term("generators", name, round(weight, 10), quantity)
        for quantity, weight in weights.items()
        if quantity == "output" or round(weight, 10)
    ]
