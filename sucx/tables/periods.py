"""The horizon: periods counted from 1, from 0, or given as timestamps."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sucx.common.arrays import Floats, Ints
from sucx.tables import limits
from sucx.tables.problems import listing, quote
from sucx.tables.table import Table, show
from sucx.tables.times import (
    DAY,
    in_iso_form,
    is_local_time,
    likely_orders,
    minutes_of,
    offsets_of,
    utc_offset,
)

PAST_MIDNIGHT = "00:00 follows the other times of its day, so it may be the end. Write 24:00 if so."
_COUNT = re.compile(r"\+?\d{1,9}([.,]\d*)?(e\+?0*\d)?", re.IGNORECASE)


@dataclass(frozen=True)
class Horizon:
    """The periods of the load table, to which those of every other table are matched."""

    labels: Sequence[str]  # as the user wrote them, in order of time
    values: Floats  # counts, or minutes since 1970
    is_timed: bool
    source: str

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def step_minutes(self) -> float | None:
        return float(np.diff(self.values).min()) if self.is_timed and len(self) > 1 else None

    @property
    def timestamps(self) -> tuple[str, ...]:
        """In ISO form, or as they were written if nothing tells the day from the month."""
        forms = {
            tuple(in_iso_form(label, first) for label in self.labels)
            for first in (likely_orders(self.labels) if self.is_timed else ())
        }
        return tuple(self.labels) if len(forms) > 1 else next(iter(forms), ())

    def locate(self, table: Table, is_complete: bool = True) -> Ints:
        """Each row's period from 0, or -1. A table with all periods may count in its own way."""
        labels = table.text["period"]
        values, is_timed = read_periods(table, self)
        own = np.unique(values[~np.isnan(values)])
        reference = self.values
        if is_complete and len(own) == len(self) > 0 and not (is_timed and self.is_timed):
            steps = np.diff(own)
            if (steps == steps[:1]).all() if is_timed else _counts_up(own):
                reference = own
        elif not is_complete and is_timed and self.is_timed and len(self):
            report_missing_offsets(table, self.labels[0], self.source)
        comparable = reference is own or is_timed == self.is_timed
        position = {value: index for index, value in enumerate(reference.tolist()) if comparable}
        found = np.array([position.get(value, -1) for value in values.tolist()], dtype=np.int64)
        if len(self) and len(own) and is_complete and not comparable:
            self._report_other_count(table, len(own))
        elif len(self):
            table.error(
                table.first_of_each("period", ((found < 0) & ~np.isnan(values))[labels.codes]),
                "period",
                lambda row: (
                    f"{quote(labels[row])} is not a period of {self.source}, which runs from "
                    f"{self.labels[0]} to {self.labels[-1]}. Give both the same periods."
                ),
            )
        return found[labels.codes]

    def _report_other_count(self, table: Table, count: int) -> None:
        """For a table that has timestamps where the horizon has counts, or the reverse."""
        fault = f"has {count} different periods, but {self.source} has {len(self)}."
        if count == len(self):
            fault = f"has periods that are not evenly spaced, as those of {self.source} are."
        is_local = is_local_time(table.text["period"].distinct[0])
        hint = " If the clocks change here, add UTC offsets." if is_local else ""
        message = f"{fault} Give both the same periods.{hint}"
        table.findings.error(table.source, message, column="period")


def read_horizon(load: Table) -> tuple[Horizon, Ints]:
    """The horizon, and the period of each row. It has no periods if it cannot be told."""
    labels = load.text["period"]
    values, is_timed = read_periods(load, None)
    are_times = is_timed and not np.isnan(values).any()
    if are_times and report_missing_offsets(load, labels.distinct[0], load.source):
        values[:] = np.nan
    ordered, first = np.unique(values, return_index=True)
    horizon = Horizon(
        [labels.distinct[code] for code in first.tolist()], ordered, is_timed, load.source
    )
    fault = None if np.isnan(values).any() else _fault(horizon) or _wrap(horizon, values)
    if fault and load.is_readable:
        load.findings.error(load.source, fault, column="period")
    if fault or np.isnan(values).any():
        return Horizon([], ordered[:0], is_timed, load.source), np.full(len(load), -1)
    return horizon, np.searchsorted(ordered, values)[labels.codes]


def report_missing_offsets(table: Table, model: str, source: str) -> bool:
    """A time with no offset counts as UTC, which beside local offsets would shift it unseen."""
    labels = table.text["period"]
    expected, *offsets = (utc_offset(label) for label in [model, *labels.distinct])
    if not any([expected, *offsets]):
        return False
    differs = np.array([(offset is None) != (expected is None) for offset in offsets])
    has, lacks = ("a", "none") if expected is None else ("no", "one")
    table.error(
        table.first_of_each("period", differs[labels.codes])[:1],
        "period",
        lambda row: (
            f"{quote(labels[row])} has {has} UTC offset, but {quote(model)} in {source} has "
            f"{lacks}. Give every time its offset."
        ),
    )
    return bool(differs.any())


def _counts_up(ordered: Floats) -> bool:
    return bool(ordered[0] in (0, 1) and ordered[-1] - ordered[0] == len(ordered) - 1)


def _fault(horizon: Horizon) -> str | None:
    values, labels = horizon.values, horizon.labels
    if not len(horizon):
        return "has no periods. Add a row for each."
    if len(horizon) > limits.PERIODS:
        return f"has more than the limit of {limits.PERIODS:,} periods. Use fewer."
    if horizon.step_minutes is not None:
        for gap in np.flatnonzero(np.diff(values) > horizon.step_minutes + 1e-3).tolist():
            return (
                f"jumps from {labels[gap]} to {labels[gap + 1]}, though other periods last "
                f"{show(horizon.step_minutes)} minutes. Add the missing rows; if the clocks "
                "change here, number the periods or add UTC offsets."
            )
    elif not horizon.is_timed and not _counts_up(values):
        ends = np.concatenate([[0], values]).astype(int).tolist()
        gaps = [(a + 1, b - 1) for a, b in pairwise(ends) if b - a > 1]
        missing = listing(a if a == b else f"{a} to {b}" for a, b in gaps)
        return f"period {missing} is missing. Count the periods from 1 or 0, with no gap."
    return None


def _wrap(horizon: Horizon, written: Floats) -> str | None:
    """In 01:00, ..., 23:00, 00:00 the last row may be the first period or the last."""
    is_whole_day = horizon.values[-1] <= DAY == len(horizon) * (horizon.step_minutes or 0)
    if is_whole_day and (np.diff(written) < 0).sum() == 1 and written[-1] < written[0]:
        return "the times of day run past midnight, so their order is unclear. Add the dates."
    local = written + np.nan_to_num(offsets_of(horizon.labels[:1]))
    return PAST_MIDNIGHT if wraps(local, horizon.step_minutes or 0) else None


def wraps(written: Floats, step: float) -> bool:
    """Whether the times begin 01:00, ..., 23:00, 00:00, all of one date."""
    length = round(DAY / step) if step else 0
    if length < 3 or len(written) < length or written[length - 1] % DAY:
        return False
    return bool(
        np.allclose(written[: length - 1] - written[length - 1], step * np.arange(1, length))
    )


def read_periods(table: Table, horizon: Horizon | None) -> tuple[Floats, bool]:
    """The value of each distinct label, NaN where it has none, and whether they are times."""
    labels = table.text["period"]
    values = np.array([count_of(label) for label in labels.distinct])
    is_timed = False
    if np.isnan(values).any():
        readings = [minutes_of(labels.distinct, day_first) for day_first in (True, False)]
        times = min(readings, key=lambda reading: _oddness(reading, horizon))
        if is_timed := bool(np.isnan(times).sum() < np.isnan(values).sum()):
            values = times
    like = "a timestamp such as 2030-01-31 13:00" if is_timed else "a whole number from 0 or 1"
    table.error(
        table.first_of_each("period", np.isnan(values)[labels.codes]),
        "period",
        lambda row: f"{quote(labels[row])} is not a period. Write {like}.",
    )
    return values, is_timed


def count_of(label: str) -> float:
    value = float(label.replace(",", ".")) if _COUNT.fullmatch(label) else np.nan
    return value if value.is_integer() else np.nan


def _oddness(times: Floats, horizon: Horizon | None) -> tuple[int, int, float]:
    """Of the two readings of 01/02/2030, the right one keeps the periods close together."""
    known = times[~np.isnan(times)]
    strangers = 0 if horizon is None else int((~np.isin(known, horizon.values)).sum())
    return -len(known), strangers, float(np.ptp(known)) if len(known) else 0.0
