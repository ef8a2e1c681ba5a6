"""The long case solved once and roughly, to learn what stored energy and budgets are worth.

It is a linear program in which units may be partly on. Its levels are what reservoir operators call
a guide curve, and the duals of its stores' balances are their water values.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from sucx.backends import LpSolution, open_solver
from sucx.case.case import Case
from sucx.common.arrays import Bools, Floats
from sucx.common.stopping import Stop
from sucx.errors import SolveError
from sucx.kinds import LIMITS
from sucx.kinds.limits import has_term, is_budget
from sucx.kinds.rows import Rows
from sucx.model.dispatch import Dispatch
from sucx.model.network.grid import Network
from sucx.model.program import Program
from sucx.model.recourse.redispatch.extensive import RedispatchForm
from sucx.model.risk import Risk
from sucx.simulation.budgets import Pace
from sucx.simulation.merit_order import as_merit_order
from sucx.simulation.variants import as_last_resort, in_real_time
from sucx.simulation.window import State, window
from sucx.tables.clock import slots_in_a_day

_DEAR = 1000  # times the shed cost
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
    pace: Pace | None  # of the budgets

    def at(self, period: int) -> tuple[Floats, Floats, Floats]:
        """The level, the value and what is yet to be drawn, as a period begins."""
        level, drawn = (
            np.array([np.interp(period, self.moments, store) for store in values.T])
            for values in (self.level, self.drawn)
        )
        return level, self.value[np.searchsorted(self.moments, period, "right") - 1], drawn


def find_guide(case: Case, periods: slice, shortfall_cost: float, stop: Stop) -> Guide | None:
    """For these periods, from the case's initial state. None if nothing needs one."""
    whole = window(case, periods, State.initial(case))
    stride = _stride(whole)
    is_guided = (stride == 1) | _is_slow(whole)
    if not (is_guided.any() or is_budget(case.limits).any()):
        return None
    rough = whole if stride == 1 else _sampled(whole, stride)
    if is_merit_order := stride > 1 or whole.pinned.size > _MOST_WITH_UNITS:
        rough = as_merit_order(rough)
    guide = guide_through(in_real_time(rough.without_quick_starts(), shortfall_cost), periods, stop)
    pace = guide.pace
    if is_merit_order and pace is not None:
        pace = _with_even_starts(pace, case.limits, shortfall_cost)
    return replace(guide, is_guided=is_guided, pace=pace)


def guide_through(rough: Case, periods: slice, stop: Stop) -> Guide:
    """From a case with one scenario, which stands for these periods of a finer one."""
    found = _solve(rough, stop) or _solve(as_last_resort(rough), stop)
    if found is None:
        raise SolveError(
            "The units' own limits contradict each other, so nothing that a day leaves to the "
            "next can be valued. `sucx run` on the case says which."
        )
    (dispatch, solution), stores, hours = found, rough.storage, rough.period_hours
    finer_hours = hours * rough.periods / (periods.stop - periods.start)
    moments, none = (
        np.linspace(periods.start, periods.stop, rough.periods + 1),
        np.zeros(len(stores)),
    )
    energy = discharge = value = np.zeros((rough.periods, 0))
    if balance := dispatch.stated.written("storage", "energy balance"):
        energy, discharge = (
            dispatch.values[x].value(solution.values) for x in ("energy", "discharge")
        )
        value = -solution.row_duals[balance.rows]
    drawn = (hours * discharge / stores.discharge_efficiency)[::-1].cumsum(axis=0)[::-1]
    return Guide(
        moments=moments,
        level=np.vstack([stores.initial_energy, energy]),
        value=np.vstack([value * (1 - stores.standing_loss) ** finer_hours, none]),
        drawn=np.vstack([drawn, none]),
        is_guided=np.ones(len(stores), dtype=bool),
        pace=_pace(rough, dispatch, solution, moments),
    )


def _pace(case: Case, dispatch: Dispatch, solution: LpSolution, moments: Floats) -> Pace | None:
    if (written := dispatch.stated.written(LIMITS.name, "horizon")) is None:
        return None
    given = {name: columns.value(solution.values) for name, columns in dispatch.quantities.items()}
    value, has_row = np.zeros(len(case.limits)), written.rows[0] >= 0
    value[np.flatnonzero(is_budget(case.limits))[has_row]] = -solution.row_duals[
        written.rows[0, has_row]
    ]
    return Pace.of(
        moments, LIMITS.use(case.limits, case, given), np.where(np.abs(value) > 1e-9, value, 0)
    )


def _with_even_starts(pace: Pace, limits: Rows, price: float) -> Pace:
    """A merit order knows no starts, so each day gets an equal share of a budget of them."""
    is_even = has_term(limits, "starts")
    way = np.where(np.isfinite(np.atleast_2d(limits.maximum)[0]), 1, -1)
    return replace(
        pace, used=pace.used * ~is_even, price=np.where(is_even, way * price, pace.price)
    )


def _stride(case: Case) -> int:
    """One that shares no factor with the length of a day comes to every hour in turn."""
    items = len(case.generators) + len(case.renewables) + len(case.storage)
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
    limits = part.limits
    arrived = np.vstack([np.zeros(len(stores)), stores.inflow.cumsum(axis=0)])
    inflow = np.diff(arrived[np.linspace(0, case.periods, periods + 1).round().astype(int)], axis=0)
    return replace(
        part,
        period_minutes=case.period_minutes * weight,
        storage=replace(stores, inflow=inflow / weight),
        limits=limits.replaced(  # a sample has no whole days
            minimum=np.where(limits.span == "day", -np.inf, limits.minimum),
            maximum=np.where(limits.span == "day", np.inf, limits.maximum),
        ),
    )


def _solve(case: Case, stop: Stop) -> tuple[Dispatch, LpSolution] | None:
    program = Program(open_solver("highs"), stop)  # a licence may allow a day, and not a year
    # Every limit is left to the dispatch, where its price is read: by being soft, if need be.
    limits = case.limits
    has_output = has_term(limits, "output")
    eased = LIMITS.eased(limits, _DEAR * case.shed_cost).violation_cost
    case = replace(
        case,
        limits=limits.replaced(violation_cost=np.where(has_output, limits.violation_cost, eased)),
    )
    form = RedispatchForm(program, case, Network(case), Risk(0, 0))
    while (solution := program.solver.solve_lp(stop)).feasible:
        if not form.add_violated_rows(solution.values):
            return form.dispatches[0], solution
    return None
