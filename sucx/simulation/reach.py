"""How far real time looks in steps, where a day of them is too much for one program."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from sucx.case.case import FREE, Case
from sucx.simulation.rules import Rules
from sucx.simulation.variants import with_quick_units

MOST = 12_000  # steps × units; with 30,000, one solve can take over five minutes
_KEPT, _AHEAD = 1.0, 2.0  # hours, at the least


@dataclass(frozen=True)
class Reach:
    """In periods: a program serves for `kept` of them, and has so many more `ahead` of those."""

    kept: int
    ahead: int

    def note(self, case: Case) -> str:
        return (
            "A day in such short steps is too large for one program. So real time looks at least "
            f"{self.ahead * case.period_hours:g} hours ahead in steps, and values what it leaves "
            "in stores by the case's periods."
        )


def reach_of(case: Case, rules: Rules) -> Reach | None:
    """None if real time is to take the whole day and its look-ahead."""
    steps, hours, day = rules.steps_in_a_period(case), case.period_hours, 24 + rules.look_ahead
    is_small = steps * day / hours * len(case.generators) <= MOST
    # A limit over several periods may be due beyond a cut, and must hold all the same.
    if steps == 1 or is_small or (case.limits.span != "period").any():
        return None
    ahead = max(_AHEAD, _longest_notice(case, rules))
    if _KEPT + ahead > day / 2:
        return None
    return Reach(math.ceil(_KEPT / hours), math.ceil(ahead / hours))


def _longest_notice(case: Case, rules: Rules) -> float:
    """The hours for which a step can tie a unit's hands, given the plan's commitment."""
    units = case.generators
    span = case.by_period("p_max").max(axis=0) - case.by_period("p_min").min(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        ramping = np.where(span > 0, span / np.minimum(units.ramp_up, units.ramp_down), 0)
    # Minimum times matter where real time may switch a unit, but not in every period.
    is_held = ((case.pinned != FREE) | case.is_out("generators")).any(axis=0) | ~units.quick_start
    is_held &= with_quick_units(case, rules.quick_start).generators.quick_start
    return float((ramping + is_held * np.maximum(units.min_up, units.min_down)).max())
