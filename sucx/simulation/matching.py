"""Which period of a history each period of a long case is."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sucx.common.arrays import Ints
from sucx.scenarios.history import Record
from sucx.tables.clock import are_repeats, changed_day


def positions_on_the_clock(record: Record) -> Ints:
    """[period]. A case that counts its periods takes the lengths of its days from the history."""
    clock, periods = record.clock, len(record.clock.position)
    if clock.phase is not None:
        return clock.position
    days = [
        day * clock.length + _slots_of(record, day) for day in range(periods // clock.length + 2)
    ]
    ends_a_day = periods in np.cumsum([len(day) for day in days])
    if periods % clock.length == 0 and not ends_a_day:  # then all its days have 24 hours
        return clock.position
    return np.concatenate(days)[:periods]


def moments_at(record: Record, position: Ints) -> Ints:
    """[period]: its place in the record, or -1. An hour that is there once serves twice."""
    keys, found = record.moments.keys, np.full(len(position), -1)
    once = 2 * (position + record.first_day * record.clock.length)
    for wanted in (once, once + are_repeats(position)):
        place = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        found = np.where(keys[place] == wanted, place, found)
    return found


def mismatches(record: Record, position: Ints, moment: Ints) -> Iterator[tuple[int, str]]:
    """The days on which the two clocks differ, each with what is done about it."""
    length, held = record.clock.length, record.moments.position
    held = held - record.first_day * length
    is_unused = ~np.isin(np.arange(len(held)), moment)
    left_over = held[is_unused & (held >= position[0]) & (held <= position.max())]
    doubled = position[are_repeats(position) & (moment >= 0) & ~record.moments.is_repeat[moment]]
    for found, text in (
        (left_over, "it has more periods than the case. Its values for {} are left over."),
        (doubled, "the clocks go back, but it has only 24 hours. Its values for {} serve twice."),
    ):
        for day in np.unique(found // length).tolist():
            times = (time_of(slot, record.clock.step) for slot in found[found // length == day])
            yield day, text.format(", ".join(times))


def time_of(position: int, step: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(position * step) % (24 * 60), 60))


def _slots_of(record: Record, day: int) -> Ints:
    moments, length, number = record.moments, record.clock.length, record.first_day + day
    if number not in moments.whole_days:
        return np.arange(length)
    own = slice(*np.searchsorted(moments.position, [number * length, (number + 1) * length]))
    slots = moments.position[own] % length
    if len(repeated := slots[moments.is_repeat[own]]):
        return changed_day(length, repeated[-1] + 1, -len(repeated))
    return slots
