"""The cost of a schedule, worked out from the schedule itself."""

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Bools, Floats
from sucx.model.network.limits import Limits
from sucx.model.schedule import Schedule


def first_stage_costs(case: Case, schedule: Schedule, limits: Limits) -> dict[str, float]:
    """The parts of the cost that is settled a day ahead, in $: `C^DA` in the paper's (1a)."""
    committed = commitment_costs(case, case.committed(schedule.on), ~case.is_quick)
    if case.is_redispatched:
        return committed
    dispatched = dispatch_costs(case, schedule, limits)
    return {"energy": dispatched.pop("energy"), **committed, **dispatched}


def commitment_costs(case: Case, on: Bools, of: Bools | bool = True) -> dict[str, float]:
    """Of all units, or of some."""
    units, on = case.generators, on & of
    before = np.vstack([(units.initial_hours > 0) & of, on[:-1]])
    return {
        "no_load": float(case.period_hours * np.sum(units.no_load_cost * on)),
        "startup": float(
            np.sum(units.startup_cost * (on & ~before)) + startup_steps_by_unit(case, on).sum()
        ),
        "shutdown": float(np.sum(units.shutdown_cost * (before & ~on))),
    }


def dispatch_costs(case: Case, schedule: Schedule, limits: Limits) -> dict[str, float]:
    """An optional part is listed if the case has it. For a scenario, the case is `in_scenario`."""
    units, is_tripped = case.generators, case.is_tripped(0)
    runs = schedule.on & ~is_tripped
    curves = sum(
        np.interp(schedule.output[runs[:, unit], unit], *curve.T).sum()
        for unit, curve in case.cost_curves.items()
    )
    hourly = {
        "energy": np.sum(case.price("energy_cost") * schedule.output) + curves,
        "reserve_up": units.reserve_up_cost * schedule.reserve_up,
        "reserve_down": units.reserve_down_cost * schedule.reserve_down,
    }
    if np.isfinite(limits.overload_cost).any():
        hourly["overload"] = limits.soft_cost * limits.overloads(schedule.flows)
    if case.is_redispatched:
        hourly["shed"] = case.shed_price * schedule.shed
        if np.isfinite(case.surplus_cost):
            hourly["surplus"] = case.surplus_cost * schedule.surplus
    if is_tripped.any():
        hourly["outage_refund"] = -units.no_load_cost * (schedule.on & is_tripped)
    parts = {part: float(case.period_hours * np.sum(cost)) + 0.0 for part, cost in hourly.items()}
    if case.is_quick.any():
        parts["quick_start"] = sum(commitment_costs(case, schedule.on, case.is_quick).values())
    of_units = {part: parts.pop(part) for part in ("energy", "reserve_up", "reserve_down")}
    return of_units | case.statement.cost_parts(vars(schedule)) | parts


def coldest_start(case: Case) -> Floats:
    """$ [unit]"""
    cost = case.generators.startup_cost.astype(float)
    for unit, steps in case.startup_costs.items():
        cost[unit] += steps[-1, 1]
    return cost


def startup_step(steps: Floats, hours_off: Floats) -> Floats:
    """What a start costs after so many hours off."""
    reached = np.searchsorted(steps[:, 0], hours_off + 1e-9, side="right")
    return steps[np.maximum(reached - 1, 0), 1]


def startup_steps_by_unit(case: Case, on: Bools) -> Floats:
    total = np.zeros(len(case.generators))
    for unit, steps in case.startup_costs.items():
        initial_hours = case.generators.initial_hours[unit]
        running = np.flatnonzero(on[:, unit])
        hours_off = (np.diff(running, prepend=-1) - 1) * case.period_hours
        starts = hours_off > 0
        if initial_hours <= 0 and len(running):
            hours_off[0] -= initial_hours
            starts[0] = True
        total[unit] = startup_step(steps, hours_off[starts]).sum()
    return total
