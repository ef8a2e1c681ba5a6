"""The long case solved once and roughly, to learn what stored energy is worth on each day.

It is a linear program in which units may be partly on. Its levels are what reservoir operators call
a guide curve, and the duals of its stores' balances are their water values.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from sucx.backends import open_solver
from sucx.case.case import Case
from sucx.common.arrays import Bools, Floats
from sucx.common.stopping import Stop
from sucx.errors import SolveError
from sucx.model.network.grid import Network
from sucx.model.program import Program
from sucx.model.recourse.redispatch.extensive import RedispatchForm
from sucx.model.risk import Risk
from sucx.simulation.merit_order import as_merit_order
from sucx.simulation.variants import as_last_resort, in_real_time
from sucx.simulation.window import State, window
from sucx.tables.clock import slots_in_a_day

_MOST_WITH_UNITS = 1_000  # periods × units, up to which the units keep all their rules
_MOST = 200_000  # periods × (units, renewables and stores), from which periods are sampled


@dataclass(frozen=True, eq=False)
class Guide:
    """Each array is [moment, store], for the moments between its periods and at both ends."""

    moments: Floats  # as counts of the long case's periods
    level: Floats
    value: Floats  # $/MWh, of what is carried on from there
    drawn: Floats  # MWh that it has yet to draw
    is_guided: Bools  # [store]

    def at(self, period: int) -> tuple[Floats, Floats, Floats]:
        """The level, the value and what is yet to be drawn, as a period begins."""
        level, drawn = (
            np.array([np.interp(period, self.moments, store) for store in values.T])
            for values in (self.level, self.drawn)
        )
        return level, self.value[np.searchsorted(self.moments, period, "right") - 1], drawn


def find_guide(case: Case, first: int, shortfall_cost: float, stop: Stop) -> Guide | None:
    """From a period, in the case's initial state, to the end. None if no store needs one."""
    whole = window(case, slice(first, case.periods), State.initial(case))
    stride = _stride(whole)
    is_guided = (stride == 1) | _is_slow(whole)
    if not is_guided.any():
        return None
    rough = whole if stride == 1 else _sampled(whole, stride)
    if stride > 1 or whole.pinned.size > _MOST_WITH_UNITS:
        rough = as_merit_order(rough)
    rough = in_real_time(rough, shortfall_cost)
    found = _solve(rough, stop) or _solve(as_last_resort(rough), stop)
    if found is None:
        raise SolveError(
            "The units' own limits contradict each other, so stored energy cannot be valued. "
            "`sucx run` on the case says which."
        )
    (energy, discharge, value), stores, hours = found, rough.storage, rough.period_hours
    drawn = (hours * discharge / stores.discharge_efficiency)[::-1].cumsum(axis=0)[::-1]
    none = np.zeros(len(stores))
    return Guide(
        moments=np.linspace(first, case.periods, rough.periods + 1),
        level=np.vstack([stores.initial_energy, energy]),
        value=np.vstack([value * (1 - stores.standing_loss) ** case.period_hours, none]),
        drawn=np.vstack([drawn, none]),
        is_guided=is_guided,
    )


def _stride(case: Case) -> int:
    """One that shares no factor with the length of a day comes to every hour in turn."""
    items = sum(map(len, (case.generators, case.renewables, case.storage)))
    least = math.ceil(case.periods * items / _MOST)
    length = slots_in_a_day(case.period_minutes)
    return min(next(k for k in count(max(least, 1)) if math.gcd(k, length) == 1), case.periods)


def _is_slow(case: Case) -> Bools:
    """Whether a store takes over a day to fill or to empty. A sample says nothing of others."""
    stores = case.storage
    filling = stores.charge_efficiency * stores.charge_max + stores.inflow.mean(axis=0)
    emptying = stores.discharge_max / stores.discharge_efficiency
    return stores.energy_max - stores.energy_min > 24 * np.minimum(filling, emptying)


def _sampled(case: Case, stride: int) -> Case:
    """Every so many periods, each of which stands for all those up to the next."""
    periods, stores = case.periods // stride, case.storage
    part, weight = case.during(slice(0, periods * stride, stride)), case.periods / periods
    arrived = np.vstack([np.zeros(len(stores)), stores.inflow.cumsum(axis=0)])
    inflow = np.diff(arrived[np.linspace(0, case.periods, periods + 1).round().astype(int)], axis=0)
    return replace(
        part,
        period_minutes=case.period_minutes * weight,
        storage=replace(stores, inflow=inflow / weight),
    )


def _solve(case: Case, stop: Stop) -> tuple[Floats, Floats, Floats] | None:
    """The energy, the discharge and the value of energy, each [period, store]."""
    program = Program(open_solver("highs"), stop)  # a licence may allow a day, and not a year
    form = RedispatchForm(program, case, Network(case), Risk(0, 0))
    (dispatch,) = form.dispatches
    while (solution := program.solver.solve_lp(stop)).feasible:
        if not form.add_violated_rows(solution.values):
            energy, discharge = (
                dispatch.values[name].value(solution.values) for name in ("energy", "discharge")
            )
            balance = dispatch.stated.written("storage", "energy balance")
            assert balance is not None
            value = -solution.row_duals[balance.rows]
            return energy, discharge, value
    return None
