"""The periods that one plan covers, and the state in which they begin."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sucx.case.case import FREE, Case
from sucx.common.arrays import Floats
from sucx.kinds.storage import FINAL_TERMS
from sucx.model.schedule import Schedule

_NOISE = 1e-6  # MW


@dataclass(frozen=True, eq=False)
class State:
    """What one day leaves to the next."""

    output: Floats  # [unit]; NaN where it is free
    hours: Floats  # [unit]: on for so long or, if not positive, off
    energy: Floats  # [store]

    @classmethod
    def initial(cls, case: Case) -> State:
        units = case.generators
        return cls(units.initial_output, units.initial_hours, case.storage.initial_energy)

    def after(self, day: Schedule, period_hours: float) -> State:
        is_on = day.on[-1]
        periods = np.logical_and.accumulate(day.on[::-1] == is_on).sum(axis=0)
        never_switched = (periods == len(day.on)) & (is_on == (self.hours > 0))
        hours = periods * period_hours + np.abs(self.hours) * never_switched
        return State(day.output[-1], np.where(is_on, hours, -hours), day.energy[-1])


def periods_to_plan(case: Case, day: slice, look_ahead: float) -> slice:
    """The day and its look-ahead, which reaches on to any pin that the day could rule out."""
    units, pinned = case.generators, case.pinned
    with np.errstate(divide="ignore", invalid="ignore"):
        descent = np.nan_to_num((units.p_max - units.shutdown_ramp) / units.ramp_down, posinf=0)
    notice = np.maximum(units.min_up, units.min_down) + descent.clip(min=0)  # hours
    later, before = pinned[day.stop :], pinned[day.stop - 1 : -1]
    ahead, unit = np.nonzero((later != FREE) & (later != before))
    reach = ahead[ahead * case.period_hours <= notice[unit]].max(initial=-1) + 1
    wanted = math.ceil(look_ahead / case.period_hours - 1e-9)
    return slice(day.start, min(day.stop + max(wanted, int(reach)), case.periods))


def window(case: Case, periods: slice, state: State) -> Case:
    """Those periods of a long case, as a case of their own that begins in this state."""
    series = case.generator_series
    stop_limit = case.generators.shutdown_ramp
    if not np.isnan(series.shutdown_ramp).all():
        # The constant is for a stop in the first period, so the series must do without it.
        stop_limit = case.stop_limits()[periods.start]
        series = replace(series, shutdown_ramp=case.by_period("shutdown_ramp")[:, series.generator])
    part = replace(case, generator_series=series).during(periods)
    # A solver's rounding must not keep a unit from stopping.
    output = np.where(np.abs(state.output - stop_limit) <= _NOISE, stop_limit, state.output)
    units = replace(
        case.generators,
        initial_output=output.clip(min=0),
        initial_hours=state.hours,
        shutdown_ramp=stop_limit,
    )
    stores = part.storage
    energy = state.energy.clip(stores.energy_min, stores.energy_max)
    part = replace(part, storage=replace(stores, initial_energy=energy))
    target = np.minimum(_level_due(case, periods.stop), fullest(part))
    if periods.stop < case.periods:
        part = without_final_prices(part)
    stores = replace(
        part.storage,
        final_energy_min=np.maximum(target, stores.energy_min),
        cyclic=np.zeros(len(stores), dtype=bool),
    )
    return replace(part, generators=units, storage=stores)


def without_final_prices(case: Case) -> Case:
    none: dict[str, Any] = dict.fromkeys(FINAL_TERMS, np.zeros(0))
    return replace(case, storage=replace(case.storage, **none))


def last_level(case: Case) -> Floats:
    """The least with which each store ends the long case."""
    first, last = case.storage.initial_energy, case.storage.final_energy_min
    return np.where(case.storage.cyclic, np.maximum(first, last), last)


def _level_due(case: Case, period: int) -> Floats:
    """On the straight line from a store's first level to its last."""
    first, last = case.storage.initial_energy, last_level(case)
    return first + (last - first) * period / case.periods


def fullest(case: Case) -> Floats:
    """The most with which each store can end."""
    stores, hours, energy = case.storage, case.period_hours, case.storage.initial_energy
    for inflow in stores.inflow:
        gain = hours * (stores.charge_efficiency * stores.charge_max + inflow)
        energy = np.minimum((1 - stores.standing_loss) ** hours * energy + gain, stores.energy_max)
    return energy
