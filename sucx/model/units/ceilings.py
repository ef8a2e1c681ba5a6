"""How much a unit can produce around a start or a stop, as linear functions of its commitment.

Gentile, Morales-España and Ramos (2017), with the ascent of Pan and Guan (2016). A `level` is in
MW, by unit or by period and unit.
"""

import numpy as np

from sucx.common.arrays import Floats
from sucx.common.linear import Linear
from sucx.model.units.commitment import Commitment
from sucx.model.units.figures import Units


def reachable(units: Units, commitment: Commitment, level: Floats) -> Linear:
    """At least `min(level, the most that the unit can produce)`, in each period."""
    lost_at_stop = np.maximum(level - units.shutdown_ramp, 0)
    # A unit that may start and stop at once must not lose the same megawatts twice.
    lost_at_start = np.maximum(level - units.startup_cap(0) - lost_at_stop * (units.min_up == 1), 0)
    return (
        level * commitment.on
        - lost_at_start * commitment.starts
        - lost_at_stop * commitment.stops.lagged(-1)
    )


def ascent(units: Units, commitment: Commitment, level: Floats, first: int, last: Floats) -> Linear:
    """How far short of `level` a unit is that started `first` to `last` periods ago."""
    lost = Linear.zeros(*units.shape)
    for lag in range(first, units.shape[0]):
        short = np.maximum(level - units.startup_cap(lag), 0) * (lag <= last)
        if not short.any():
            break
        lost += short * commitment.starts.lagged(lag)
    return lost


def ceiling(units: Units, commitment: Commitment, level: Floats) -> Linear:
    """`reachable`, and less while the unit ramps up from a start."""
    climbing = ascent(units, commitment, level, 1, units.min_up - 2.0)
    return reachable(units, commitment, level) - climbing
