"""How full the lines are, and which of the network's limits bind."""

from __future__ import annotations

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Floats, Ints
from sucx.reports import words
from sucx.reports.run import Congestion, Run
from sucx.reports.table import Table

_MOST_LISTED = 15


def line_loading(case: Case, flows: Floats) -> Floats:
    """[period, line]: the flow as a share of the capacity. A line of no capacity is full."""
    capacity = case.lines.capacity
    return np.divide(np.abs(flows), capacity, out=np.ones(flows.shape), where=capacity > 0)


def busiest_lines(case: Case, congestion: Congestion) -> Ints:
    """The lines that have a limit, by their time at a limit and then by their peak."""
    peak, time_full = line_loading(case, congestion.flows).max(axis=0), congestion.at_limit.sum(0)
    order = np.lexsort((-peak, -time_full))
    is_limited = np.isfinite(np.atleast_2d(case.lines.capacity)).any(axis=0)
    return order[(is_limited | (time_full > 0))[order]]


def congestion_table(run: Run) -> Table | None:
    stages = {"In the schedule [h]": run.planned, "In real time [h]": run.real_time}
    hours = {
        stage: {
            (limit["kind"], limit["name"], limit["outage"], limit["limit"]): limit["expected_hours"]
            for limit in found.limits
        }
        for stage, found in stages.items()
        if found
    }
    limits = sorted(
        dict.fromkeys(limit for column in hours.values() for limit in column),
        key=lambda limit: -max(column.get(limit, 0) for column in hours.values()),
    )
    if run.case is None or not limits:
        return None
    has_outage = any(outage for _, _, outage, _ in limits[:_MOST_LISTED])
    rows = [
        [
            name,
            _direction(run.case, name, limit) if kind == "line" else kind,
            *[outage or words.NOTHING] * has_outage,
            f"{abs(limit) if kind == 'line' else limit:z,.6g}",
            *(words.hours(of.get((kind, name, outage, limit), 0)) for of in hours.values()),
        ]
        for kind, name, outage, limit in limits[:_MOST_LISTED]
    ]
    header = ["Name", "Flow", *["After outage"] * has_outage, "Limit [MW]", *hours]
    notes = ["The hours in real time are expected values."] * (run.real_time is not None)
    notes += words.and_more(len(limits) - len(rows))
    return Table("Limits that bind", header, rows, 2 + has_outage, notes)


def _direction(case: Case, name: str, limit: float) -> str:
    line = case.lines.name.index(name)
    ends = case.buses[case.lines.from_bus[line]], case.buses[case.lines.to_bus[line]]
    return " to ".join(ends[::-1] if np.signbit(limit) else ends)
