"""The units' limits in a form that allows the same schedules but has a tighter relaxation.

The rows are those compared by Knueven, Ostrowski and Watson (2020), "On mixed-integer
programming formulations for the unit commitment problem", carried over to `p + r+` and `p - r-`.
"""

import numpy as np

from sucx.arrays import Floats
from sucx.model.commitment import Commitment
from sucx.model.linear import Linear
from sucx.model.operation import Operation
from sucx.model.program import Program
from sucx.model.units import Units


def add_tight_limits(
    program: Program, units: Units, commitment: Commitment, operation: Operation
) -> None:
    program.at_most(units.p_min * commitment.on, operation.lowest)
    _add_capacity(program, units, commitment, operation)
    _add_descent(program, units, commitment, operation)
    _add_ramps(program, units, commitment, operation)
    _add_first_ramps(program, units, commitment, operation)
    for reserve, most in (
        (operation.reserve_up, units.reserve_up_max),
        (operation.reserve_down, units.reserve_down_max),
        (operation.spinning, units.spinning_max),
    ):
        limit = reachable(units, commitment, units.p_min + most) - units.p_min * commitment.on
        program.at_most(reserve, limit, where=(most > 0) & (most < units.range))


def reachable(units: Units, commitment: Commitment, level: Floats) -> Linear:
    """At least `min(level, the most that the unit can produce)`, in each period."""
    lost_at_stop = np.maximum(level - units.shutdown_ramp, 0)
    # A unit that may start and stop at once must not lose the same megawatts twice.
    lost_at_start = np.maximum(level - _startup_cap(units) - lost_at_stop * (units.min_up == 1), 0)
    return (
        level * commitment.on
        - lost_at_start * commitment.starts
        - lost_at_stop * commitment.stops.lagged(-1)
    )


def _startup_cap(units: Units) -> Floats:
    """The most that a unit can produce as it starts: [period, unit]."""
    return units.startup_ramp + units.initial_output * (units.period == 1)


def _ascent(units: Units, commitment: Commitment, first: int, last: Floats) -> Linear:
    """The capacity that is out of reach of a unit which started `first` to `last` periods ago."""
    lost = Linear.zeros(*units.shape)
    for lag in range(first, units.shape[0]):
        short = np.maximum(units.p_max - _startup_cap(units) - lag * units.ramp_up, 0)
        short *= lag <= last
        if not short.any():
            break
        lost += (short * commitment.starts).lagged(lag)
    return lost


def _add_capacity(
    program: Program, units: Units, commitment: Commitment, operation: Operation
) -> None:
    """Gentile, Morales-España and Ramos (2017), with the ascent of Pan and Guan (2016)."""
    used = operation.highest + operation.spinning
    ascent = _ascent(units, commitment, 1, units.min_up - 2.0)
    program.at_most(used, reachable(units, commitment, units.p_max) - ascent)

    lost_at_start = np.maximum(units.p_max - _startup_cap(units), 0)
    lost_at_stop = np.maximum(units.p_max - units.shutdown_ramp, 0)
    program.at_most(
        used,
        units.p_max * commitment.on
        - lost_at_start * commitment.starts
        - np.maximum(lost_at_stop - lost_at_start, 0) * commitment.stops.lagged(-1),
        where=(units.min_up == 1) & (lost_at_start > 0) & (lost_at_stop > 0),
    )


def _add_descent(
    program: Program, units: Units, commitment: Commitment, operation: Operation
) -> None:
    """A unit that will stop must already be low enough to ramp down in time."""
    lost = Linear.zeros(*units.shape)
    steps = np.zeros(units.shape[1])
    for lead in range(units.shape[0] - 1):
        short = np.maximum(units.p_max - units.shutdown_ramp - lead * units.ramp_down, 0)
        short *= lead < units.min_up
        if not short.any():
            break
        lost += short * commitment.stops.lagged(-1 - lead)
        steps += short > 0
    lost += _ascent(units, commitment, 0, units.min_up - 1 - steps)
    program.at_most(operation.lowest, units.p_max * commitment.on - lost, where=steps > 1)


def _add_ramps(
    program: Program, units: Units, commitment: Commitment, operation: Operation
) -> None:
    """The two-period rows of Damcı-Kurt et al. (2016), for units that ramps can hold back."""
    on, starts, stops = commitment.on, commitment.starts, commitment.stops
    highest = operation.highest - units.p_min * on
    lowest = operation.lowest - units.p_min * on
    startup_room = np.minimum(units.startup_ramp, units.p_max) - units.p_min
    shutdown_room = np.minimum(units.shutdown_ramp, units.p_max) - units.p_min
    program.at_most(
        highest + operation.spinning - highest.lagged(1),
        units.ramp_up * (on - starts) + startup_room * starts,
        where=(units.period > 1) & (units.ramp_up < units.range),
    )
    program.at_most(
        (lowest + operation.spinning_down).lagged(1) - lowest,
        units.ramp_down * (on - starts) + shutdown_room * stops,
        where=(units.period > 1) & (units.ramp_down < units.range),
    )


def _add_first_ramps(
    program: Program, units: Units, commitment: Commitment, operation: Operation
) -> None:
    """Period 1 has rows of its own, since the initial output need not be within the limits."""
    on, initial = commitment.on[0], units.initial_output
    ceiling, floor = initial + units.ramp_up, initial - units.ramp_down
    used = (operation.highest + operation.spinning)[0]
    program.at_most(used, ceiling * on, where=units.was_on & (ceiling < units.p_max))
    program.at_most(floor * on, operation.lowest[0], where=floor > units.p_min)
    program.equal(on, 1, where=initial > units.shutdown_ramp * units.was_on)
