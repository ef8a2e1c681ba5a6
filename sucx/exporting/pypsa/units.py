"""Units as generators."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from sucx.common.arrays import Bools, Floats, Ints
from sucx.exporting.pypsa.builder import Builder, nominal
from sucx.model.costs import coldest_start
from sucx.model.units.figures import Units, whole_periods

_SAME_MW = 1e-9


def add_units(builder: Builder, labels: dict[str, Any]) -> None:
    case = builder.case
    given, units = case.generators, Units(case)
    low, high = case.by_period("p_min"), case.by_period("p_max")
    size = nominal(high, units.initial_output)
    costs, curves = _costs(builder, size)
    is_held_on = units.forced_on.all(axis=0) & units.was_on
    # A unit that always runs needs no status, unless it is to pay for that.
    committable = ~is_held_on | (costs["stand_by_cost"] != 0)
    times, is_held_off = _times(builder, units, is_held_on)
    builder.add(
        "Generator",
        given.name,
        bus=builder.buses(given.bus),
        p_nom=size,
        # A least output above the greatest leaves only the status 0.
        p_min_pu=np.where(is_held_off & (low == 0), 1, low / size),
        p_max_pu=np.where(is_held_off, 0, high / size),
        committable=committable,
        **{name: each * committable for name, each in times.items()},
        **_ramps(builder, units, size, ~is_held_on),
        **costs,
        **labels,
    )
    if curves:
        table = pd.concat(curves, axis=1, names=["name", "attribute"]).rename_axis("breakpoint")
        builder.network.components["generators"].piecewise["marginal_cost"] = table

    if len(case.scenarios) > 1:
        what = "one commitment for all scenarios, which in PyPSA each have their own"
        builder.lose(what, given.name, ~(units.forced_on | units.forced_off))


def _times(builder: Builder, units: Units, is_held_on: Bools) -> tuple[dict[str, Ints], Bools]:
    """In periods. Also where [period, unit] a unit is off for another reason than its past."""
    case, given = builder.case, builder.case.generators
    wait = np.where(units.was_on, given.min_up, given.min_down)
    left = whole_periods(wait - np.abs(given.initial_hours), case.period_hours)
    span = np.where(units.was_on, units.min_up, units.min_down)
    past = np.maximum(whole_periods(np.abs(given.initial_hours), case.period_hours), span)
    before = np.where(is_held_on, 1, np.where(left > 0, np.maximum(span - left, 1), past))
    min_up = np.where(is_held_on, case.periods + 1, units.min_up)
    waits = units.period <= np.where(units.was_on, min_up, units.min_down) - before
    builder.lose(
        "units that are held on for some periods, or from a start, and are now free to be off",
        given.name,
        units.forced_on & ~(waits & units.was_on),
    )
    times = {
        "min_up_time": min_up,
        "min_down_time": units.min_down,
        "up_time_before": before * units.was_on,
        "down_time_before": before * ~units.was_on,
    }
    return times, units.forced_off & ~(waits & ~units.was_on)


def _ramps(builder: Builder, units: Units, size: Floats, switches: Bools) -> dict[str, Floats]:
    case, given = builder.case, builder.case.generators
    up, down = (
        np.minimum(each * case.period_hours, size) for each in (given.ramp_up, given.ramp_down)
    )
    starts, stops = (
        np.minimum(each, size) for each in (case.by_period("startup_ramp"), case.stop_limits())
    )
    builder.lose(
        "start-up and shut-down ramps that change over time, of which the widest is kept",
        given.name,
        ((starts != starts[0]) | (stops != stops[0])) & switches,
    )
    start, stop = (np.where(switches, each.max(axis=0), size) for each in (starts, stops))
    # PyPSA's rows also hold a unit at or above these, before it stops and as it starts.
    least = units.p_min
    before_stop = np.where(units.was_on, np.fmin(least, given.initial_output), least)
    builder.lose(
        "ramps that differ from those of a start or a stop by more than p_min, which PyPSA then "
        "makes a least output around it",
        given.name,
        switches & (np.maximum(start - up - before_stop, stop - down - least) > _SAME_MW),
    )
    shares = {"up": up, "down": down, "start_up": start, "shut_down": stop}
    ramps = {f"ramp_limit_{k}": np.where(v < size, v / size, np.nan) for k, v in shares.items()}
    return ramps | {"p_init": np.where(units.was_on, given.initial_output, np.nan)}


def _costs(builder: Builder, size: Floats) -> tuple[dict[str, Floats], dict[str, pd.DataFrame]]:
    """The attributes, and by name the breakpoints of piecewise costs."""
    case, given = builder.case, builder.case.generators
    price, stand_by = case.price("energy_cost"), given.no_load_cost.astype(float)
    # PyPSA has piecewise costs from 1.4 on, but not with scenarios, and none that change.
    may_bend = case.is_deterministic and hasattr(
        builder.network.components["generators"], "piecewise"
    )
    curves, is_straightened = {}, np.zeros(len(given), dtype=bool)
    for unit, curve in case.cost_curves.items():
        slopes = np.diff(curve[:, 1]) / np.diff(curve[:, 0])
        bends = len(slopes) > 1 and np.ptp(slopes) > 0
        if bends and may_bend and not np.ptp(price[:, unit]):
            inner = curve[1:-1, 0][curve[1:-1, 0] < size[unit]]
            rates = np.append(slopes[0], slopes[: len(inner) + 1]) + price[0, unit]
            points = {"p_pu": np.r_[0, inner / size[unit], 1], "marginal_cost": rates}
            curves[given.name[unit]] = pd.DataFrame(points)
            slope, price[:, unit] = slopes[0], 0
        else:
            width, rise = curve[-1] - curve[0]
            slope, is_straightened[unit] = rise / width if width else 0, bends
            price[:, unit] += slope
        stand_by[unit] += curve[0, 1] - slope * curve[0, 0]
    what = "cost curves, with scenarios or a price that changes, each of which becomes its chord"
    builder.lose(what, given.name, is_straightened)

    start, is_stepped = coldest_start(case), np.zeros(len(given), dtype=bool)
    for unit, steps in case.startup_costs.items():
        is_stepped[unit] = np.ptp(steps[:, 1]) > 0
    builder.lose("start-up costs by time off, of which the coldest is kept", given.name, is_stepped)
    costs = {"marginal_cost": price, "stand_by_cost": stand_by, "start_up_cost": start}
    return costs | {"shut_down_cost": given.shutdown_cost}, curves
