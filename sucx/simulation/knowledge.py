"""What is known of a day's wind and load at each moment, and what is expected of the rest."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Floats, Ints
from sucx.simulation.steps import repeated
from sucx.simulation.timeline import Timeline

USUAL_HALF_LIFE = 6.0  # hours, of an error, until a history has shown its own


@dataclass(frozen=True, eq=False)
class Series:
    """The parts of a case that a history speaks of. The values are [period, bus or plant]."""

    buses: Ints
    load: Floats
    plants: Ints
    minimum: Floats
    maximum: Floats

    def during(self, periods: slice) -> Series:
        load, least, most = (each[periods] for each in (self.load, self.minimum, self.maximum))
        return replace(self, load=load, minimum=least, maximum=most)

    def laid_over(self, case: Case) -> Case:
        """Over as many of its first periods as the case has."""
        plants, load = case.renewables, case.load.copy()
        least, most = plants.minimum.copy(), plants.maximum.copy()
        load[:, self.buses] = self.load[: case.periods]
        least[:, self.plants] = self.minimum[: case.periods]
        most[:, self.plants] = self.maximum[: case.periods]
        return replace(case, load=load, renewables=plants.replaced(minimum=least, maximum=most))


class Knowledge:
    """For some periods of the long case, each cut into so many steps."""

    def __init__(self, timeline: Timeline, periods: slice, steps: int) -> None:
        self._timeline, self._certain = timeline, repeated(timeline.certain.during(periods), steps)
        self._forecast = timeline.forecasts[periods].repeat(steps, axis=0)  # [step, series]
        before = slice(max(periods.start - 1, 0), periods.start)
        last = timeline.errors(before, steps)[-1:] if periods.start else 0 * self._forecast[:1]
        self._errors = np.vstack([last, timeline.errors(periods, steps)])  # from the step before
        self._persistence = persistence(timeline, periods.start) ** (1 / steps)

    def certainty(self, known: int) -> Floats:
        """[step, series]: how much of the last error lasts, once so many steps are known."""
        ahead = np.arange(1, len(self._forecast) + 1) - known
        return self._persistence ** ahead.clip(min=0)[:, None]

    def expected(self, known: int, is_corrected: bool = True) -> Series:
        """What comes true in so many steps, and then the forecast, corrected by the last error."""
        known = min(known, len(self._forecast))
        # A forecast of nothing, such as that of a solar plant at night, stands.
        errors = self.certainty(known) * self._errors[known] * (self._forecast != 0) * is_corrected
        errors = np.where(self._forecast >= 0, np.maximum(errors, -self._forecast), errors)
        errors[:known] = self._errors[1 : known + 1]
        return self._series(self._forecast + errors)

    def widest(self) -> Series:
        """Bounds on all that can be expected. Only an error above the peak forecast moves them."""
        peak = np.abs(self._forecast).max(axis=0)
        least = np.where(self._timeline.is_plant, self._certain.load.clip(min=0).sum(1).max(), 0)
        values = peak + np.maximum(np.maximum(peak, least), self._errors.max(axis=0))
        most = self._series(np.tile(values, (len(self._forecast), 1)))
        return replace(
            most, load=most.load.clip(min=1), minimum=0 * most.minimum, maximum=most.maximum + 1
        )

    def _series(self, values: Floats) -> Series:
        timeline = self._timeline
        case, buses, plants = (
            timeline.with_series(self._certain, values),
            timeline.buses,
            np.flatnonzero(timeline.is_wind),
        )
        least, most = case.renewables.minimum[:, plants], case.renewables.maximum[:, plants]
        return Series(buses, case.load[:, buses], plants, least, most)


def persistence(timeline: Timeline, period: int) -> Floats:
    """[series]: the share of an error that is left a period later, as the history before shows."""
    record, hours = timeline.history.record, timeline.actual.period_hours
    known = timeline.calendar.moment[period]
    follows = np.diff(record.moments.position[:known]) <= 1
    errors = record.error[:known]
    earlier, later = errors[:-1][follows], errors[1:][follows]
    spread, usual = (earlier**2).sum(axis=0), 0.5 ** (hours / USUAL_HALF_LIFE)
    shown = np.full(len(spread), usual)
    return np.divide((earlier * later).sum(axis=0), spread, out=shown, where=spread > 0).clip(0, 1)
