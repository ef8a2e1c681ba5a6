"""Where periods fall on the wall clock, whose days have 23, 24 or 25 hours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sucx.common.arrays import Bools, Floats, Ints
from sucx.tables.times import DAY, EPOCH, has_date, likely_orders, minutes_of, offsets_of


@dataclass(frozen=True, eq=False)
class Clock:
    """A *slot* is a period of a day of 24 hours. Days count from 0, and slots from midnight."""

    step: float  # minutes
    position: Ints  # [period]: day × length + slot, which skips or repeats where clocks change
    first_dates: tuple[int, ...] = ()  # an ordinal, or two for 01/02/2030, or none
    names_ends: bool = False  # whether a timestamp is the end of its period
    phase: float | None = None  # minutes by which periods begin after their slots, if timed
    instants: Floats | None = None  # [period]: its start in UTC, if the times have offsets
    offsets: Floats | None = None  # [period], in minutes

    @classmethod
    def of(cls, timestamps: Sequence[str], periods: int, step: float) -> Clock:
        """Without timestamps the first period begins at midnight."""
        orders = likely_orders(timestamps)
        instants, offsets = minutes_of(timestamps, orders[0]), offsets_of(timestamps)
        if not len(timestamps) or np.isnan(instants).any() or not slots_in_a_day(step):
            return cls(step, np.arange(periods))
        local = instants + np.nan_to_num(offsets)
        names_ends = local[0] % DAY == step and (local[-1] + step) % DAY != 0
        if names_ends:
            instants, local = instants - step, local - step
        midnight = local[0] // DAY * DAY
        firsts = (minutes_of(timestamps[:1], order)[0] - instants[0] for order in orders)
        dates = [EPOCH + round((midnight + other - step * names_ends) / DAY) for other in firsts]
        has_offsets = not np.isnan(offsets).any()
        return cls(
            step,
            slots_since(midnight, local, step),
            tuple(dict.fromkeys(dates)) if has_date(timestamps[0]) else (),
            bool(names_ends),
            float(local[0] % step),
            instants if has_offsets else None,
            offsets if has_offsets else None,
        )

    @property
    def length(self) -> int:
        return slots_in_a_day(self.step)

    @property
    def hour(self) -> int:
        """The slots in an hour, or 0 if that is no whole number."""
        return round(60 / self.step) if 60 % self.step == 0 else 0

    @cached_property
    def changes(self) -> dict[int, Ints]:
        """The slots of each day on which the clocks change, in order of time."""
        found = {}
        for before in np.flatnonzero(np.diff(self.position) != 1):
            day, slot = divmod(int(self.position[before + 1]), self.length)
            due = int(self.position[before]) + 1 - day * self.length
            found[day] = changed_day(self.length, due, slot - due)
        return found

    def knows(self, day: int) -> bool:
        """Whether the timestamps say how long this day is."""
        return self.phase is not None and 0 <= day <= self.position[-1] // self.length

    def offsets_at(self, instants: Floats) -> Floats:
        """Beyond the periods, that of the nearest."""
        assert self.instants is not None and self.offsets is not None
        return self.offsets[(np.searchsorted(self.instants, instants, "right") - 1).clip(min=0)]


def slots_in_a_day(step: float) -> int:
    """0 if that is no whole number."""
    length = round(DAY / step)
    return length if abs(length * step - DAY) <= 1e-6 else 0


def slots_since(midnight: float, local: Floats, step: float) -> Ints:
    """The nearest ones, since a change of the clocks moves long periods off their slots."""
    return np.ceil((local - midnight - local.min() % step) / step - 0.5).astype(np.int64)


def changed_day(length: int, at: int, leap: int) -> Ints:
    """The slots of a day whose clocks leap forward by so many, or back, at a slot."""
    return np.concatenate([np.arange(at), np.arange(at + leap, length)])


def are_repeats(position: Ints) -> Bools:
    """For positions in order of time, which of them the clock shows for the second time."""
    return np.append(False, position[1:] <= np.maximum.accumulate(position)[:-1])
