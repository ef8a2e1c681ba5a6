"""HVDC links, whose flow is chosen."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from sucx.common.arrays import Floats
from sucx.kinds.declaration import Case, Declaration, Panel, Schedule, Value
from sucx.kinds.fields import EFFICIENCY, FROM_BUS, NUMBER, OWN_NAME, TO_BUS, series_of
from sucx.kinds.rows import Rows
from sucx.tables.fields import Derived, Field, TableFormat
from sucx.tables.table import Table, show

if TYPE_CHECKING:
    from sucx.kinds.dispatch import Dispatch

# fmt: off
LINKS = TableFormat("links", "Connections whose flow is chosen, such as HVDC.", (
    OWN_NAME,
    FROM_BUS,
    TO_BUS,
    Field("minimum", NUMBER, "MW", Derived("`-maximum` if `efficiency` is 1, else 0"),
          "Least flow; below 0 only if `efficiency` is 1"),
    Field("maximum", NUMBER, "MW", None, "Greatest flow, as it leaves `from_bus`"),
    Field("efficiency", EFFICIENCY, "", 1, "Share of the flow that arrives"),
    Field("price", NUMBER, "$/MWh", 0, "Paid for a positive flow, and earned by a negative one"),
), key=("name",), since=2)
# fmt: on


def _minimum(links: Mapping[str, Any]) -> Floats:
    most = links["maximum"]
    return np.select([most < 0, links["efficiency"] == 1], [np.nan, 0 - most], 0.0)


class Links(Declaration):
    table, noun, role, can_be_out = LINKS, "link", "wire", True
    series = series_of(LINKS, "link_series", "minimum", "maximum", "price", since=3)
    defaults = {"minimum": _minimum}  # noqa: RUF012
    values, output = (Value("flow", "links", "flow"),), "flow"
    file, label = "link_schedule", "link"

    def add(self, dispatch: Dispatch, rows: Rows) -> None:
        is_in = ~dispatch.case.is_out(self.name)
        taken = dispatch.columns("flow", lower=rows.minimum * is_in, upper=rows.maximum * is_in)
        dispatch.inject(rows.efficiency * taken, at=rows.to_bus)
        dispatch.inject(-taken, at=rows.from_bus)
        dispatch.pay(dispatch.hours * rows.price * taken)

    def check(self, table: Table, series: Table) -> None:
        for each in table, series:
            each.error(
                (each["efficiency"] < 1) & (each["minimum"] < 0) & ~each.blank["minimum"],
                "minimum",
                "a link with losses cannot run backwards, where it would gain power. "
                "Give each direction a link of its own.",
            )
            most = each["maximum"]
            each.error(
                each.blank["minimum"] & np.isnan(each["minimum"]) & (most < 0),
                "maximum",
                lambda row: f"{show(most[row])} is negative. Give a minimum, or swap the buses.",  # noqa: B023
            )
            each.check_order("minimum", "maximum")

    def eased(self, rows: Rows, price: float) -> Rows:
        return rows.replaced(minimum=np.minimum(rows.minimum, 0))

    def panels(self, rows: Rows, case: Case, schedule: Schedule) -> list[Panel]:
        return [Panel("Flow [MW]", schedule.links)]

    def legend(self, rows: Rows, case: Case) -> list[str]:
        ends = zip(rows.name, rows.from_bus, rows.to_bus, strict=True)
        return [f"{name}, {case.buses[start]} to {case.buses[end]}" for name, start, end in ends]
