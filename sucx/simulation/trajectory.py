"""Days stitched into one dispatch, which is then checked as a whole."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sucx.case.case import Case
from sucx.errors import VerificationError
from sucx.kinds.rows import Rows
from sucx.model.schedule import Schedule
from sucx.simulation.accounts import costs_of
from sucx.simulation.day import Settled
from sucx.simulation.timeline import Timeline
from sucx.simulation.variants import as_last_resort, in_real_time
from sucx.simulation.window import without_final_prices
from sucx.solving.verify import Verifier, describe
from sucx.solving.verify.findings import Violation
from sucx.tables.problems import listing


def stitched(days: Sequence[Settled], names: Iterable[str]) -> dict[str, Any]:
    """These fields of the dispatch, over all the days."""
    return {name: np.vstack([getattr(day.dispatch, name) for day in days]) for name in names}


def check_trajectory(timeline: Timeline, first: int, days: Sequence[Settled]) -> list[Settled]:
    """Hold days that follow each other to the rules of the long case, and to their own accounts.

    It does not use the states that were carried over. Returns the days, with a note of each rule
    that a last resort broke, and raises `VerificationError` for any other.
    """
    calendar = timeline.calendar
    case = _physical(timeline.actual, calendar.periods(range(first, first + len(days))))
    dispatch = Schedule(**stitched(days, vars(days[0].dispatch)))
    none = np.broadcast_to(0.0, dispatch.output.shape)
    dispatch = replace(dispatch, reserve_up=none, reserve_down=none, spinning=none)
    verifier = Verifier(case)
    found = verifier.violations(dispatch) + verifier.violations(dispatch, scenario=0)

    start, broken = f"The days from {calendar.label(first)}", defaultdict(list)
    day_of = np.repeat(np.arange(len(days)), [len(day.dispatch.on) for day in days]).tolist()
    for violation in found:
        # The output before a stop is a matter for the day of the stop, which may be the next.
        places = day_of[max(violation.period - 1, 0) : violation.period + 1]
        place = next((place for place in places if days[place].is_last_resort), None)
        broken[place].append(violation)
    if None in broken:
        raise VerificationError(f"{start} break the rules of the model:\n{describe(broken[None])}")
    whole = costs_of(as_last_resort(case) if found else case, dispatch)
    for part, cost in whole.items():
        summed = sum(day.costs.get(part, 0.0) for day in days)
        if not math.isclose(cost, summed, rel_tol=1e-6, abs_tol=0.01 * len(days)):
            raise VerificationError(f"{start} cost {cost} in {part}, but add up to {summed}.")
    return [_noted(day, broken[place]) for place, day in enumerate(days)]


def _noted(day: Settled, broken: Sequence[Violation]) -> Settled:
    if not broken:
        return day
    rules = listing(dict.fromkeys(f"{each.rule} of {each.where}" for each in broken))
    return replace(day, trouble=f"{day.trouble} It broke: {rules}.")


def _physical(actual: Case, periods: slice) -> Case:
    """Without reserves, which are checked day by day, and with no level that a store ends on."""
    case, stores = without_final_prices(actual.during(periods)), actual.storage
    case = replace(
        case,
        reserve_products=Rows(),
        spinning_requirement=np.zeros(case.periods),
        spinning_shortfall_cost=np.inf,
        storage=replace(
            case.storage, cyclic=np.zeros_like(stores.cyclic), final_energy_min=stores.energy_min
        ),
    )
    return in_real_time(case, shortfall_cost=0.0)
