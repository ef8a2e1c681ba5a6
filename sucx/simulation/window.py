"""The periods that one plan covers, and the state in which they begin."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from sucx.case.case import FREE, Case
from sucx.common.arrays import Floats
from sucx.errors import InputError
from sucx.kinds.rows import Rows
from sucx.model.schedule import Schedule

_NOISE = 1e-6  # MW


@dataclass(frozen=True, eq=False)
class State:
    """What one day leaves to the next."""

    output: Floats  # [unit]; NaN where it is free
    hours: Floats  # [unit]: on for so long or, if not positive, off
    carried: Mapping[str, Floats]  # by kind

    @classmethod
    def initial(cls, case: Case) -> State:
        units, firsts = (
            case.generators,
            {kind.name: kind.first_state(rows) for kind, rows in case.parts()},
        )
        carried = {name: state for name, state in firsts.items() if state is not None}
        return cls(units.initial_output, units.initial_hours, carried)

    def of(self, kind: str) -> Floats:
        return self.carried.get(kind, np.zeros(0))

    def after(self, day: Case, dispatch: Schedule) -> State:
        is_on = dispatch.on[-1]
        periods = np.logical_and.accumulate(dispatch.on[::-1] == is_on).sum(axis=0)
        never_switched = (periods == day.periods) & (is_on == (self.hours > 0))
        hours = periods * day.period_hours + np.abs(self.hours) * never_switched
        carried = {
            kind.name: kind.next_state(rows, day, dispatch, self.carried[kind.name])
            for kind, rows in day.parts()
            if kind.name in self.carried
        }
        return State(dispatch.output[-1], np.where(is_on, hours, -hours), carried)


def periods_to_plan(case: Case, day: slice, look_ahead: float) -> slice:
    """The day and its look-ahead, out to any pin or outage that the day could rule out."""
    units, pinned = case.generators, np.where(case.is_out("generators"), 0, case.pinned)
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
    parts = {
        kind.name: kind.in_window(rows, case, periods, state.carried[kind.name])
        for kind, rows in part.parts()
        if kind.name in state.carried
    }
    return part.with_parts(parts, generators=units)


def without_reserves(case: Case) -> Case:
    none = np.zeros(case.periods)
    return replace(
        case, reserve_products=Rows(), spinning_requirement=none, spinning_shortfall_cost=np.inf
    )


def in_hindsight(case: Case) -> Case:
    """With no level that it must end on, nor any price for that."""
    return case.with_parts({kind.name: kind.in_hindsight(rows) for kind, rows in case.parts()})


def check_own_kinds(case: Case) -> None:
    statement = case.statement
    for rule in statement.rules:
        if rule.kind in case.own_rows and statement.spans_periods(rule, ignored=()):
            raise InputError(
                f"In the kind {rule.kind!r}, {rule.name} joins periods, but nothing says what it "
                "carries over midnight. State it as a limit or a store, or leave the kind out."
            )
