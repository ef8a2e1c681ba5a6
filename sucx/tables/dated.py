"""Times that a sheet gives in two columns: a date, and a time of day."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sucx.tables.fields import DAY_HEADINGS, Field, Kind, fold
from sucx.tables.sheet import Column, Labels, Sheet, cell_text
from sucx.tables.times import has_date, without_time


def with_whole_times(sheet: Sheet, fields: Sequence[Field]) -> Sheet:
    """With the dates moved into the column of periods, if that has times of day."""
    period = next((field for field in fields if field.kind is Kind.PERIOD), None)
    days = [place for place, heading in enumerate(sheet.headings) if fold(heading) in DAY_HEADINGS]
    if period is None or len(days) != 1:
        return sheet
    (day,) = days
    fits = [period.fit(heading) * (place != day) for place, heading in enumerate(sheet.headings)]
    if not any(fits):
        return sheet
    time = fits.index(max(fits))
    dates, times = _labels(sheet.columns[day]), _labels(sheet.columns[time])
    counts_in_days = any(field.name == "day" for field in fields)
    if fold(sheet.headings[time]) == "hour" and not counts_in_days:
        times = _as_times(times)
    is_clock = [":" in cell and not has_date(cell) for cell in times.distinct]
    if not (any(is_clock) and all(map(has_date, dates.distinct))):
        return sheet
    pairs, codes = np.unique(dates.codes * len(times.distinct) + times.codes, return_inverse=True)
    bare = [without_time(cell) for cell in dates.distinct]
    joined = [
        f"{bare[date]} {times.distinct[clock]}"
        for date, clock in zip(*np.divmod(pairs, len(times.distinct)), strict=True)
    ]
    columns = [*sheet.columns]
    columns[time] = Labels.of(joined[code] for code in codes.tolist())
    del columns[day]
    headings = [heading for place, heading in enumerate(sheet.headings) if place != day]
    return replace(sheet, headings=headings, columns=columns)


def _labels(column: Column) -> Labels:
    return column if isinstance(column, Labels) else Labels.of(map(cell_text, column))


def _as_times(hours: Labels) -> Labels:
    """Hours from 0 to 23, or from 1 to 24, as the times at which they begin."""
    for first in (0, 1):
        if set(hours.distinct) == {str(first + hour) for hour in range(24)}:
            return hours.renamed(f"{int(hour) - first:02}:00" for hour in hours.distinct)
    return hours
