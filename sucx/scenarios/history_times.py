"""Where on the case's clock each row of a history falls."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sucx.common.arrays import Bools, Floats, Ints
from sucx.scenarios.history_days import Days, order_of, read_days
from sucx.tables.clock import Clock, are_repeats, changed_day, slots_since
from sucx.tables.periods import PAST_MIDNIGHT, read_periods, report_missing_offsets, wraps
from sucx.tables.problems import CaseError, Problem, refuse
from sucx.tables.table import Table, show
from sucx.tables.times import DAY, EPOCH, has_date, minutes_of, offsets_of

_USUAL_CHANGE = 2  # o'clock, where only the count of a day's periods shows that there was one


@dataclass(frozen=True, eq=False)
class Times:
    days: Days
    length: int  # the slots of a day
    slot: Ints  # [row]
    is_repeat: Bools  # [row]: it is of the hour after the clocks went back
    has_offsets: bool = False


def read_times(table: Table, clock: Clock) -> Times:
    has_days, has_periods = (any(table.text[name].distinct) for name in ("day", "period"))
    if not has_periods and any(":" in label for label in table.text["day"].distinct):
        table.text["period"], has_periods = table.text["day"], True
    if not has_periods:
        raise _lacking(table, "period")
    table.error(table.text["period"].positions_in([""]) == 0, "period", "the cell is empty.")
    values, is_timed = read_periods(table, None)
    table.findings.raise_errors()
    is_dated = is_timed and all(map(has_date, table.text["period"].distinct))
    if not (is_dated or has_days):
        raise _lacking(table, "day")
    days = None if is_dated else read_days(table, clock)
    table.findings.raise_errors()
    if is_timed:
        return _by_time(table, clock, days)
    assert days is not None
    return _by_count(table, clock, days, values[table.text["period"].codes].astype(np.int64))


def _lacking(table: Table, column: str) -> CaseError:
    message = f"the column '{column}' is missing. Add it, or give timestamps under 'time'."
    return refuse(table.source, message, table.heading_row)


def _unfit(table: Table, message: str) -> CaseError:
    return CaseError([Problem(table.source, message, column="period")])


def _by_count(table: Table, clock: Clock, days: Days, counts: Ints) -> Times:
    slot = counts - (counts.min() > 0)
    numbers, day = np.unique(days.number, return_inverse=True)
    ends = np.zeros(len(numbers), dtype=np.int64)
    np.maximum.at(ends, day, slot + 1)
    sizes, frequency = np.unique(ends, return_counts=True)
    length = int(min(sizes[frequency == frequency.max()], key=lambda n: abs(n - clock.length)))
    if length in map(len, clock.changes.values()):
        length = clock.length
    if len(np.unique(slot)) < min(length, slot.max() + 1) and len(numbers) > 1:
        raise _unfit(table, "count each day's periods from 1, with no gap.")

    is_repeat = np.zeros(len(slot), dtype=bool)
    for place in np.flatnonzero(ends != length) if length == clock.length else ():
        slots, leap = clock.changes.get(int(numbers[place]) - days.first), length - ends[place]
        is_cut_short = leap > 0 and place == len(numbers) - 1
        if slots is None and abs(leap) == clock.hour and not is_cut_short:
            slots = changed_day(length, _USUAL_CHANGE * clock.hour, leap)
            if leap > 0 and clock.knows(int(numbers[place]) - days.first):
                continue
        if slots is not None and ends[place] <= len(slots):
            rows = day == place
            slot[rows], is_repeat[rows] = slots[slot[rows]], are_repeats(slots)[slot[rows]]
    table.error(
        slot >= length,
        "period",
        lambda row: f"{counts[row]} is beyond the {length} periods of other days. Remove the row.",
    )
    return Times(days, length, slot, is_repeat)


def _by_time(table: Table, clock: Clock, days: Days | None) -> Times:
    column, step = table.text["period"], clock.step
    labels = list(column.distinct)
    report_missing_offsets(table, labels[0], table.source)
    table.findings.raise_errors()
    instants, offsets = minutes_of(labels, order_of(labels, clock)), offsets_of(labels)
    if wraps(instants + np.nan_to_num(offsets), step):
        raise _unfit(table, PAST_MIDNIGHT)
    instants = instants[column.codes] + (0 if days is None else DAY * days.number)
    offsets, has_offsets = np.nan_to_num(offsets)[column.codes], not np.isnan(offsets).all()
    _check_step(table, clock, instants)

    local = instants + offsets
    is_zoned = has_offsets and clock.offsets is not None
    if clock.names_ends or _names_ends(labels, local, clock):
        instants = instants - step
    if is_zoned and not _is_same_zone(clock, instants, offsets):
        offsets = clock.offsets_at(instants)
    elif has_offsets and clock.phase is not None and not is_zoned:
        message = "has UTC offsets, but the case's times have none. Both are read as one clock."
        table.findings.warn(table.source, message, column="period")
    local = instants + offsets
    if clock.phase is not None and (local.min() - clock.phase) % np.gcd(int(step) or 1, 60):
        raise _unfit(table, "its times fall between those of the case. Give both the same.")

    position = slots_since(0, local, step)
    number, slot = np.divmod(position, clock.length)
    if has_offsets:
        _, first, moment = np.unique(instants, return_index=True, return_inverse=True)
        is_repeat = are_repeats(position[first])[moment]
    else:  # only the order of the rows tells the two apart
        keys = position * len(table) + table.text["name"].codes
        is_repeat = np.ones(len(table), dtype=bool)
        is_repeat[np.unique(keys, return_index=True)[1]] = False
    days = Days.of(*((number + EPOCH, "date") if days is None else (number, days.kind)), clock)
    return Times(days, clock.length, slot, is_repeat, has_offsets)


def _check_step(table: Table, clock: Clock, instants: Floats) -> None:
    steps = np.diff(np.unique(instants))
    if not clock.length:
        raise _unfit(table, "a day is no whole number of the case's periods. Count them from 1.")
    if len(steps) and abs(steps.min() - clock.step) > 1e-3:
        raise _unfit(
            table,
            f"its times are {show(steps.min())} minutes apart, but the case's periods last "
            f"{show(clock.step)}. Give it in periods of that length.",
        )


def _names_ends(labels: list[str], local: Floats, clock: Clock) -> bool:
    """As in 01:00 to 24:00. Timestamps that the case has too mean what they mean there."""
    is_whole = local.min() % DAY == clock.step and local.max() % DAY == 0
    return bool(is_whole and (clock.phase is None or any("24:00" in each for each in labels)))


def _is_same_zone(clock: Clock, instants: Floats, offsets: Floats) -> bool:
    assert clock.instants is not None and clock.offsets is not None
    if (is_shared := np.isin(instants, clock.instants)).any():
        return bool((offsets == clock.offsets_at(instants))[is_shared].all())
    return bool(np.isin(clock.offsets, offsets).any())
