"""Results as wide tables: a row for each period, and a column for each name."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from sucx.api.output import value_tables
from sucx.case.case import Case
from sucx.errors import InputError
from sucx.model.schedule import Schedule
from sucx.reports import calendar, energy
from sucx.tables.problems import suggestion

if TYPE_CHECKING:
    from pandas import DataFrame, Index


def check_table(name: str, known: Collection[str]) -> None:
    if name not in known:
        hint = suggestion(str(name), known) or f" Choose from {', '.join(known)}."
        raise InputError(f"There is no wide table {name!r}.{hint}")


def schedule_table(name: str, case: Case, schedule: Schedule | None) -> DataFrame:
    """It has no rows without a schedule."""
    owners = {  # a field -> the part of the case that it is of, and what one of that is called
        field: (part, label)
        for part, label, fields in value_tables(case).values()
        for field in fields.values()
    }
    check_table(name, ("dispatch", "carriers", "load", *owners, "shed", "surplus"))
    if schedule is None:
        return by_time(case, np.zeros((case.periods, 0)), (), "name").iloc[:0]
    if name == "dispatch":
        sources = energy.sources(case, schedule)
        return by_time(case, sources.power, sources.name, "name")
    if name == "carriers":
        sources = energy.sources(case, schedule)
        totals = sources.by_carrier(sources.power)
        return by_time(case, np.transpose(list(totals.values())), list(totals), "carrier")
    if name == "load":
        return by_time(case, energy.load(case), case.buses, "bus")
    values = getattr(schedule, name)
    if name in owners:
        part, label = owners[name]
        return by_time(case, values, case.part(part).name, label)
    return by_time(case, values if values.size else np.zeros(case.load.shape), case.buses, "bus")


def by_time(case: Case, values: Any, names: Sequence[str], label: str) -> DataFrame:
    from pandas import DataFrame, Index

    # Adding zero makes a copy that can be edited, and `on` a number.
    values = values.reshape(case.periods, len(names)) + 0
    return DataFrame(values, time_index(case), Index(list(names), name=label))


def time_index(case: Case) -> Index:
    from pandas import Index, RangeIndex, to_datetime

    if not case.timestamps:
        return RangeIndex(1, case.periods + 1, name="period")
    if not (moments := calendar.moments(case)):  # times of day alone
        return Index(list(case.timestamps), name="time")
    changes_clock = len({moment.utcoffset() for moment in moments}) > 1
    return to_datetime(moments, utc=changes_clock).rename("time")
