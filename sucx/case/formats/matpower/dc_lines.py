"""`mpc.dcline`. A line takes PF at one end, and gives `PF - (LOSS0 + LOSS1 PF)` at the other."""

from __future__ import annotations

import numpy as np

from sucx.case.formats import curves
from sucx.case.formats.draft import Draft
from sucx.case.formats.elements import Link
from sucx.case.formats.matpower.buses import Buses, bus_name
from sucx.case.formats.matpower.columns import (
    DC_PMAX,
    DC_PMIN,
    DC_STATUS,
    F_BUS,
    LOSS0,
    LOSS1,
    T_BUS,
)
from sucx.case.formats.matpower.costs import Costs, Scale, add_fixed_cost
from sucx.case.formats.matpower.fields import Fields
from sucx.case.formats.matpower.generators import note_no_limit, within
from sucx.case.formats.messages import counted
from sucx.common.arrays import Floats

_FREE = np.zeros((1, 2))  # a cost curve


def add_dc_lines(draft: Draft, fields: Fields, buses: Buses, scale: Scale) -> None:
    table = fields.records("dcline", [F_BUS, T_BUS, DC_STATUS, LOSS0, LOSS1], [DC_PMIN, DC_PMAX])
    has_costs = "dclinecost" in fields
    costs = Costs(draft, fields, "dclinecost", len(table), scale) if has_costs else None
    shifted = []
    in_service = buses.in_service("dcline", table[:, :2], table[:, DC_STATUS])
    for row in np.flatnonzero(in_service).tolist():
        line, name = table[row], f"dc{row + 1}"
        low, high = _flow_limits(fields, row, line, scale.reach)
        if np.isinf(line[[DC_PMIN, DC_PMAX]]).any():
            note_no_limit(draft, scale)
        if np.isinf(line[DC_PMIN]) and line[LOSS1]:
            what = f"DC lines with losses and no limit backward ({low:g} MW is kept)"
            draft.cannot_model(what, name)
        curve = costs.curve(row, low, high) if costs else curves.spanning(_FREE, low, high)
        # A lossy link runs one way only, so a backward flow is counted from its far limit.
        origin = low if low < 0 and line[LOSS1] else 0.0
        shifted += [name] if origin else []
        _add_links(draft, name, line, draft.convex(curve, name) - [origin, 0], origin)
    if shifted:
        draft.notes.append(
            f"DC lines with losses that can run backward count their flow from its least: "
            f"{counted(shifted)}. As in MATPOWER, a backward flow has negative losses."
        )


def _flow_limits(fields: Fields, row: int, line: Floats, reach: float) -> tuple[float, float]:
    """Of PF. As in `toggle_dcline`, a limit below 0 is on what the line gives at its other end."""
    if not 0 <= line[LOSS1] < 1:
        fields.fail("dcline", row, "loss1 is a share of the flow, from 0 to below 1", LOSS1)
    limits = line[[DC_PMIN, DC_PMAX]]
    low, high = np.where(limits < 0, (limits + line[LOSS0]) / (1 - line[LOSS1]), limits)
    if low > high or low == np.inf or high == -np.inf:
        given = f"Pmin is {limits[0]:g} and Pmax {limits[1]:g}"
        fields.fail("dcline", row, f"{given}, which leaves no flow. Correct one of them")
    return within(low, high, reach)


def _add_links(draft: Draft, name: str, line: Floats, curve: Floats, origin: float) -> None:
    """Links side by side, one for each segment of the cost. What is fixed becomes load."""
    start, end, efficiency = bus_name(line[F_BUS]), bus_name(line[T_BUS]), 1 - line[LOSS1]
    draft.add_load(start, np.full(draft.periods, origin))
    draft.add_load(end, np.full(draft.periods, line[LOSS0] - efficiency * origin))
    flows, prices = curve[:, 0], curves.slopes(curve) if len(curve) > 1 else np.zeros(1)
    ranges = [(flows[0], flows[:2][-1]), *((0.0, width) for width in np.diff(flows[1:]))]
    for number, ((least, most), price) in enumerate(zip(ranges, prices, strict=True), 1):
        part = f"{name}:{number}" if len(prices) > 1 else name
        draft.links.append(Link(part, start, end, most, least, efficiency, round(price, 12)))
    add_fixed_cost(draft, name, start, curve[0, 1] - prices[0] * flows[0])
