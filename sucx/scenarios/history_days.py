"""Which day each row of a history is of."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sucx.common.arrays import Ints
from sucx.tables.clock import Clock
from sucx.tables.periods import count_of
from sucx.tables.problems import quote
from sucx.tables.table import Table
from sucx.tables.times import (
    DAY,
    EPOCH,
    has_date,
    likely_orders,
    looks_like_a_date,
    minutes_of,
    without_time,
)

DayKind = Literal["number", "date", "label"]

_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30).toordinal()
_SPREADSHEET_DAYS = (20_000, 80_000)  # 1954 to 2119


@dataclass(frozen=True, eq=False)
class Days:
    number: Ints  # [row]: an ordinal for a date, and one apart where days follow each other
    kind: DayKind
    first: int  # the number of the case's first day

    @classmethod
    def of(cls, number: Ints, kind: DayKind, clock: Clock) -> Days:
        least = int(number.min())
        if kind == "date" and clock.first_dates:
            held = (date for date in clock.first_dates if date in number)
            return cls(number, kind, next(held, clock.first_dates[0]))
        return cls(number, kind, least if kind == "date" or least == 0 else 1)

    def name(self, number: int) -> str:
        return day_name(number, self.kind)


def day_name(number: int, kind: DayKind) -> str:
    return datetime.date.fromordinal(number).isoformat() if kind == "date" else f"day {number}"


def order_of(labels: list[str], clock: Clock) -> bool:
    """Whether the day comes first. Where that is open, the case's own dates decide."""
    orders = likely_orders(labels)
    for order in orders:
        if np.isin(minutes_of(labels, order) // DAY + EPOCH, clock.first_dates).any():
            return order
    return orders[0]


def read_days(table: Table, clock: Clock) -> Days:
    """Whole numbers and dates give their own order; other labels follow the file's."""
    column = table.text["day"]
    labels = [without_time(label) for label in column.distinct]
    table.error(column.positions_in([""]) == 0, "day", "the cell is empty. Fill it in.")
    dates = minutes_of(labels, order_of(labels, clock)) // DAY + EPOCH
    dates[[not has_date(label) for label in labels]] = np.nan
    counts = np.array([_whole(label) for label in labels])
    if not np.isnan(counts).any() and np.isnan(dates).any():
        if _SPREADSHEET_DAYS[0] <= counts.min() <= counts.max() <= _SPREADSHEET_DAYS[1]:
            return Days.of(_by_row(counts + _SPREADSHEET_EPOCH, table), "date", clock)
        return Days.of(_by_row(counts, table), "number", clock)

    # A day that cannot be read, among others that can, must not move them.
    are_numbers = np.isnan(counts).sum() < min(np.isnan(dates).sum(), len(labels) / 2)
    must_be_dates = clock.first_dates and any(map(looks_like_a_date, labels))
    if not (are_numbers or must_be_dates or np.isfinite(dates).any()):
        return Days.of(column.codes + 1, "label", clock)
    values = counts if are_numbers else dates
    like = "a whole number, as in the other rows" if are_numbers else "a date such as 2030-01-31"
    table.error(
        table.first_of_each("day", np.isnan(values)[column.codes]),
        "day",
        lambda row: f"{quote(column[row])} is not a day. Write {like}.",
    )
    table.findings.raise_errors()
    return Days.of(_by_row(dates, table), "date", clock)


def _whole(label: str) -> float:
    return -count_of(label[1:]) if label.startswith("-") else count_of(label)


def _by_row(values: np.ndarray, table: Table) -> Ints:
    return values.astype(np.int64)[table.text["day"].codes]
