"""The generators of an Egret file."""

from __future__ import annotations

import numpy as np

from sucx.case.case import FREE
from sucx.case.formats.changing_units import add_changing_unit
from sucx.case.formats.curves import SAME_MW
from sucx.case.formats.draft import Draft
from sucx.case.formats.egret.costs import cost_curves, startup_steps
from sucx.case.formats.egret.elements import Members
from sucx.case.formats.elements import Offer, Unit
from sucx.case.formats.node import Node
from sucx.common.arrays import Floats, Ints


def add_generators(draft: Draft, generators: Members, segments: int) -> None:
    for name, node in generators:
        kind = node.text("generator_type")
        if kind == "thermal":
            _add_unit(draft, name, node, segments)
        elif kind in ("renewable", "virtual"):
            _add_offer(draft, name, node)
        else:
            draft.cannot_model(f"generators of type {kind!r}, which Egret passes over", name)
            node.pass_over()
        if node.flag("must_run", False):
            draft.note_of(name, "Egret reads fixed_commitment but not must_run, so {} may stop.")


def _add_offer(draft: Draft, name: str, node: Node) -> None:
    """The part of its range that lies below 0 is a load."""
    low, high, price = (
        node.series(key, draft.periods, 0.0) for key in ("p_min", "p_max", "p_cost")
    )
    if (low > high).any():
        node.fail("p_min", f"is above p_max in period {(low > high).argmax() + 1}")
    bus, fuel = node.text("bus"), node.text("fuel", "") or None
    if high.max() > 0 or low.min() >= 0:
        draft.renewables.append(Offer(name, bus, low.clip(0), high.clip(0), price, fuel))
    if low.min() < 0:
        draft.flexible_loads.append(Offer(name, bus, (0 - high).clip(0), (0 - low).clip(0), price))


def _add_unit(draft: Draft, name: str, node: Node, segments: int) -> None:
    periods, hours = draft.periods, draft.period_minutes / 60

    def first_or_last_output(key: str, ramp: float) -> Floats:
        """Egret states the room above `p_min` for an hour, and scales it to the period."""
        return low + hours * (node.series(key, periods) - low if key in node else ramp / 2)

    low, high = node.series("p_min", periods, 0.0), node.series("p_max", periods)
    if (low > high).any():
        node.fail("p_min", f"is above p_max in period {(low > high).argmax() + 1}")
    ramp_up, ramp_down = node.limit("ramp_up_60min"), node.limit("ramp_down_60min")
    first = first_or_last_output("startup_capacity", ramp_up)
    last = first_or_last_output("shutdown_capacity", ramp_down)
    status = node.number("initial_status")
    output = node.number("initial_p_output", None if status > 0 else 0.0)
    costs = cost_curves(draft, name, node, low, high, segments)
    unit = Unit(
        name=name,
        bus=node.text("bus"),
        p_min=low.min(),
        p_max=high.max(),
        curve=costs[0],
        initial_hours=status,
        initial_output=output if status > 0 else 0.0,
        ramp_up=ramp_up,
        ramp_down=ramp_down,
        startup_ramp=first[0],
        shutdown_ramp=last[0],
        min_up=node.number("min_up_time", 0.0),
        min_down=node.number("min_down_time", 0.0),
        shutdown_cost=node.number("shutdown_cost", 0.0),
        carrier=node.text("fuel", "") or None,
    )
    unit.pinned = _pinned(draft, unit, node)
    unit.startup_steps = startup_steps(draft, unit, node)
    for key in ("initial_p_min", "initial_shutdown_capacity"):  # 0 means something here
        if key in node:
            draft.cannot_model(f"the field {key!r}", name)
    _note_capped_ramp(draft, unit, first, high)
    limits = {"p_min": low, "p_max": high, "startup_ramp": first, "shutdown_ramp": last}
    add_changing_unit(draft, unit, costs, **limits)


def _note_capped_ramp(draft: Draft, unit: Unit, first: Floats, high: Floats) -> None:
    """Egret's rows for the periods after a start cap each ramp at the period before's `p_max`."""
    hours = draft.period_minutes / 60
    reach = np.minimum.accumulate(np.minimum(first, high)) + high
    later = np.maximum.accumulate(high[::-1])[::-1]
    lost = np.where(high < hours * unit.ramp_up, later - reach, 0).max()
    if lost > SAME_MW and unit.min_up > hours:
        draft.note_of(
            unit.name,
            "Approximation: just after a start, Egret lets {} rise by no more than the p_max of "
            "the period before, though p_max rises. Here the output can be up to {size:.4g} MW "
            "higher, and the cost lower.",
            lost,
        )


def _pinned(draft: Draft, unit: Unit, node: Node) -> Ints:
    key = "fixed_commitment"
    value = node.raw(key, FREE)
    if isinstance(value, dict):
        value = [FREE if v is None else v for v in node.child(key).sequence("values")]
    pinned = node.as_series(key, value, draft.periods)
    if not np.isin(pinned, (0, 1, FREE)).all():
        node.fail(key, "must be 1, 0 or null")
    was_on = unit.initial_hours > 0
    left = (unit.min_up if was_on else unit.min_down) - abs(unit.initial_hours)
    is_held = np.arange(draft.periods) * draft.period_minutes / 60 < left - 1e-9
    if (is_overruled := is_held & (pinned == (not was_on))).any():
        draft.note_of(unit.name, "As in Egret, initial_status overrules fixed_commitment for {}.")
    return np.where(is_overruled, FREE, pinned).astype(np.int64)
