"""`mpc.gen`: units, and the loads that MATPOWER writes as negative generators."""

from __future__ import annotations

import math

import numpy as np

from sucx.case.formats import curves
from sucx.case.formats.draft import Draft
from sucx.case.formats.elements import Offer, Unit
from sucx.case.formats.matpower.buses import Buses, bus_name
from sucx.case.formats.matpower.columns import (
    GEN_BUS,
    GEN_STATUS,
    PG,
    PMAX,
    PMIN,
    RAMP_30,
    SHUTDOWN,
    STARTUP,
)
from sucx.case.formats.matpower.costs import Costs, Scale, add_fixed_cost
from sucx.case.formats.matpower.fields import Fields
from sucx.case.formats.messages import counted
from sucx.case.formats.stand_ins import NO_LIMIT
from sucx.common.arrays import Floats
from sucx.errors import InputError

HEADROOM = 2  # times the greatest demand; it leaves room for a load that is raised later


class Generators:
    def __init__(self, fields: Fields, buses: Buses) -> None:
        self._fields = fields
        self.table = gen = fields.records("gen", [GEN_BUS, PG, GEN_STATUS], [PMAX, PMIN])
        self.rows = np.flatnonzero(buses.in_service("gen", gen[:, [GEN_BUS]], gen[:, GEN_STATUS]))
        self._low, self._high = low, high = gen[self.rows, PMIN], gen[self.rows, PMAX]
        for row in self.rows[(low > high) | (low == np.inf) | (high == -np.inf)]:
            limits = f"Pmin is {gen[row, PMIN]:g} and Pmax {gen[row, PMAX]:g}"
            fields.fail("gen", row, f"{limits}, which leaves no output. Correct one of them")
        self.dispatchable_load = -low[(high <= 0) & np.isfinite(low)].sum()

    def scale(self, load: Floats, factors: Floats, reserve: float, segments: int | None) -> Scale:
        """`load` is all that must be served in each hour."""
        low, high = self._low, self._high
        taken = -low[(low < 0) & np.isfinite(low)].sum() * max(factors.max(), 1)
        if np.isinf(low).any():  # whatever can be made can then be taken
            taken += high[(high > 0) & np.isfinite(high)].sum()
            taken -= high[np.isinf(low)].clip(max=0).sum() * max(factors.max(), 1)
        reach = max(math.ceil(HEADROOM * (load.max() + taken + reserve)), low.max(initial=1))
        least = (load + self.dispatchable_load * factors).min()
        loading = least / max(high.clip(0, reach).sum(), 1)
        return Scale(reach, min(max(loading, 0.01), 1), segments)

    def add_to(self, draft: Draft, scale: Scale, factors: Floats | None) -> None:
        """Without the `factors` of a profile, every unit is on."""
        if len(self.rows) and "gencost" not in self._fields:
            raise InputError(
                f"{self._fields.place}: mpc.gencost is missing, so the case is a power flow with "
                "nothing to minimise. Add it, with a row such as [2 0 0 2 20 0] for each "
                "generator: that one costs 20 $/MWh."
            )
        costs = Costs(draft, self._fields, "gencost", len(self.table), scale)
        fuels = self._fields.labels("genfuel", len(self.table))
        for row in self.rows.tolist():
            gen, name = self.table[row], unit_name(row)
            bus, (low, high) = bus_name(gen[GEN_BUS]), within(gen[PMIN], gen[PMAX], scale.reach)
            curve = costs.curve(row, low, high)
            if low < 0:
                curve = draft.convex(curve, name)
                follows = factors if factors is not None and high <= 0 else np.ones(draft.periods)
                _add_demand(draft, name, bus, curves.spanning(curve, low, min(high, 0)), follows)
            if high <= 0 and (low < 0 or factors is None):
                share = 1.0 if factors is None else factors.mean()
                add_fixed_cost(draft, name, bus, share * curve[-1, 1])
            elif high > 0 or curve.any():
                unit = _unit(name, gen, max(low, 0.0), high, curve, has_ramps=draft.periods > 1)
                unit.startup_steps = np.array([[0, costs.table[row, STARTUP]]])
                unit.shutdown_cost = costs.table[row, SHUTDOWN]
                unit.must_run = factors is None or low < 0
                unit.carrier = fuels[row] if fuels else None
                draft.add_unit(unit)
        self._add_notes(draft, scale, has_profile=factors is not None)

    def _add_notes(self, draft: Draft, scale: Scale, has_profile: bool) -> None:
        low, high = self._low, self._high

        def names(mask: np.ndarray) -> str:
            return counted(map(unit_name, self.rows[mask]))

        if np.isinf([low, high]).any():
            note_no_limit(draft, scale)
        if has_profile and (loads := names((low < 0) & (high <= 0))):
            draft.notes.append(f"The profile also scales the generators that are loads: {loads}.")
        if has_profile and (both := names((low < 0) & (high > 0))):
            draft.notes.append(
                f"Generators that can also take power stay on, and the profile does not scale "
                f"them: {both}."
            )


def unit_name(row: int) -> str:
    return f"g{row + 1}"


def within(low: float, high: float, reach: float) -> tuple[float, float]:
    """Limits with a number in place of Inf."""
    return (
        min(high, 0) - reach if math.isinf(low) else low,
        max(reach, low) if math.isinf(high) else high,
    )


def note_no_limit(draft: Draft, scale: Scale) -> None:
    if (note := NO_LIMIT.note(scale.reach)) not in draft.notes:
        draft.notes.append(note)


def _unit(name: str, gen: Floats, low: float, high: float, curve: Floats, has_ramps: bool) -> Unit:
    unit = Unit(name, bus_name(gen[GEN_BUS]), low, high, curve, 1.0, min(max(gen[PG], low), high))
    if has_ramps and len(gen) > RAMP_30 and gen[RAMP_30] > 0:
        unit.ramp_up = unit.ramp_down = 2 * gen[RAMP_30]
        unit.startup_ramp = unit.shutdown_ramp = max(unit.ramp_up, low)
    return unit


def _add_demand(draft: Draft, name: str, bus: str, curve: Floats, factors: Floats) -> None:
    """A convex curve below 0 MW is a fixed load, and a flexible one for each of its segments."""
    draft.add_load(bus, -curve[-1, 0] * factors)
    steps = list(zip(np.diff(curve[:, 0]), curves.slopes(curve), strict=True))
    for number, (width, value) in enumerate(reversed(steps), 1):
        least, price = np.zeros(draft.periods), np.full(draft.periods, value)
        draft.flexible_loads.append(Offer(f"{name}:{number}", bus, least, width * factors, price))
