"""Finds units whose own rules contradict each other, whatever the rest of the system does."""

from __future__ import annotations

import math
from dataclasses import dataclass

from sucx.case.case import Case

TOLERANCE = 1e-7


@dataclass(frozen=True)
class _State:
    on: bool
    held: int  # the periods for which the unit must still stay as it is
    lowest: float  # the least output that it can have reached
    initial: bool  # it has not switched yet


def unit_conflicts(case: Case) -> list[str]:
    found = (_first_conflict(case, unit) for unit in range(len(case.generators)))
    return [conflict for conflict in found if conflict]


def _first_conflict(case: Case, unit: int) -> str | None:
    """Follow every state that the unit can reach, until none is left."""
    units = case.generators
    on, hours = bool(units.initial_hours[unit] > 0), abs(units.initial_hours[unit])
    held = math.floor(_least_periods(case, unit, on) - hours / case.period_hours + 1e-9)
    states = {_State(on, max(held, 0), float(units.initial_output[unit]), initial=True)}
    for period in range(case.periods):
        moves = {to: {_move(case, unit, period, s, to) for s in states} for to in (True, False)}
        states = {move for move in moves[True] | moves[False] if isinstance(move, _State)}
        if not states:
            not_on, not_off = (", or ".join(sorted(map(str, moves[to]))) for to in (True, False))
            return (
                f"In period {period + 1}, unit {units.name[unit]!r} cannot be on, because "
                f"{not_on}; and it cannot be off, because {not_off}."
            )
    return None


def _least_periods(case: Case, unit: int, on: bool) -> int:
    hours = (case.generators.min_up if on else case.generators.min_down)[unit]
    return math.ceil(hours / case.period_hours - 1e-9)


def _move(case: Case, unit: int, period: int, state: _State, on: bool) -> _State | str:
    """The next state, or the reason why there is none."""
    units = case.generators
    if not on and units.must_run[unit]:
        return "it must run"
    if case.pinned[period, unit] == (not on):
        return f"it is pinned {'off' if on else 'on'}"
    if on != state.on and state.held:
        field = "min_up" if state.on else "min_down"
        since = f" (initial_hours is {units.initial_hours[unit]:g})" if state.initial else ""
        return f"its {field} of {getattr(units, field)[unit]:g} h has not passed{since}"

    p_min, p_max, before = units.p_min[unit], units.p_max[unit], state.lowest
    lowest = max(p_min, before - case.period_hours * units.ramp_down[unit]) if on else 0.0
    if on and state.on:
        highest = before + case.period_hours * units.ramp_up[unit]
        shortages = {
            f"its ramp_up from {before:g} MW misses p_min": p_min - highest,
            f"its ramp_down from {before:g} MW misses p_max": lowest - p_max,
        }
    elif on:
        shortages = {"its startup_ramp is below p_min": p_min - units.startup_ramp[unit]}
    else:
        excess = before - units.shutdown_ramp[unit]
        shortages = {f"its output of at least {before:g} MW is above its shutdown_ramp": excess}
    for reason, megawatts in shortages.items():
        if megawatts > TOLERANCE:
            return f"{reason} by {megawatts:.6g} MW"

    if on == state.on:
        return _State(on, max(state.held - 1, 0), lowest, state.initial)
    return _State(on, max(_least_periods(case, unit, on) - 1, 0), lowest, initial=False)
