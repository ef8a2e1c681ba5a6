"""A history's rows in order of time, and the check that no period is missing or doubled."""

from __future__ import annotations

import datetime
from dataclasses import dataclass

import numpy as np

from sucx.common.arrays import Bools, Ints
from sucx.scenarios.history_times import Times
from sucx.tables.clock import Clock
from sucx.tables.problems import quote, refuse
from sucx.tables.table import Table

_CHANGE_MONTHS = (3, 4, 9, 10, 11)
_THURSDAY = 3  # clocks change between then and Sunday
_DOUBLED = "an earlier row has the same day, period and name. Remove one of the two."


@dataclass(frozen=True, eq=False)
class Moments:
    """The periods that a history has."""

    position: Ints  # [moment]: day × length + slot, rising
    is_repeat: Bools  # [moment]
    rows: Ints  # [moment, series]: positions in the table
    whole_days: Ints

    @property
    def keys(self) -> Ints:
        return 2 * self.position + self.is_repeat


def arrange(table: Table, times: Times, names: tuple[str, ...], clock: Clock) -> Moments:
    position = times.days.number * times.length + times.slot
    keys, moment = np.unique(2 * position + times.is_repeat, return_inverse=True)
    series = table.text["name"].positions_in(names)
    rows = np.full((len(keys), len(names)), -1)
    cells, first = np.unique(moment * len(names) + series, return_index=True)
    rows.flat[cells] = first
    table.error(rows[moment, series] != np.arange(len(table)), "period", _DOUBLED)
    table.findings.raise_errors()

    position, is_repeat = keys // 2, keys % 2 == 1
    numbers, starts = np.unique(position // times.length, return_index=True)
    is_whole = []
    for number, day in zip(
        numbers.tolist(), np.split(np.arange(len(keys)), starts[1:]), strict=True
    ):
        slots, repeats = position[day] % times.length, day[is_repeat[day]]
        missing = np.setdiff1d(np.arange(times.length), slots)
        odd = np.append(missing, position[repeats] % times.length)
        is_change = _is_change(number, odd, times, clock)
        if len(repeats) and not (is_change or number - times.days.first in clock.changes):
            table.error(rows[repeats][rows[repeats] >= 0], "period", _DOUBLED)
            table.findings.raise_errors()
        is_edge = _is_cut_off(slots, number == numbers[0], number == numbers[-1], times.length)
        is_whole.append(is_change or not len(missing))
        counts = (rows[day] >= 0).sum(axis=0)
        if counts.min() < len(day) or not (is_whole[-1] or is_edge):
            raise refuse(
                table.source,
                f"on {times.days.name(number)}, {quote(names[counts.argmin()])} has "
                f"{counts.min()} of the {max(len(day), times.length)} periods. Add the others, "
                "or remove that day.",
            )
        if note := _doubt(number, len(day), is_whole[-1], times, clock):
            table.findings.warn(table.source, f"{times.days.name(number)} {note}")
    return Moments(position, is_repeat, rows, numbers[np.array(is_whole)])


def _is_cut_off(slots: Ints, is_first: bool, is_last: bool, length: int) -> bool:
    """Whether the day lacks only periods before the history begins, or after it ends."""
    return bool((is_first and slots[0] > 0) or (is_last and slots[-1] < length - 1)) and bool(
        (is_first or slots[0] == 0) and (is_last or slots[-1] == length - 1)
    )


def _is_change(number: int, odd: Ints, times: Times, clock: Clock) -> bool:
    """Whether a change of the clocks explains the slots that a day lacks or repeats."""
    if times.length != clock.length or not len(odd):
        return False
    if (slots := clock.changes.get(number - times.days.first)) is not None:
        return len(odd) == abs(len(slots) - times.length)
    hour = max(clock.hour, 1)
    if len(odd) != hour or np.ptp(odd) != hour - 1 or not (clock.hour or times.has_offsets):
        return False
    if not 0 < odd[0] * clock.step <= 4 * 60:
        return False
    if clock.knows(number - times.days.first) and not times.has_offsets:
        return False
    if times.days.kind != "date":
        return True
    date = datetime.date.fromordinal(number)
    return date.month in _CHANGE_MONTHS and date.weekday() >= _THURSDAY


def _doubt(number: int, count: int, is_whole: bool, times: Times, clock: Clock) -> str:
    if not is_whole:
        return f"has {count} of the {times.length} periods, so no scenarios are learnt from it."
    if count == times.length or times.has_offsets or number - times.days.first in clock.changes:
        return ""
    return f"has {count} periods, which is taken for a change of the clocks."
