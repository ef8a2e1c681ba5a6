"""The buses, which no table lists, and the lines and links between them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np

from sucx.case import defaults
from sucx.case.parts import Lines, Links
from sucx.tables import limits
from sucx.tables.grids import match_series
from sucx.tables.problems import quote, refuse, suggestion
from sucx.tables.table import Table, show

_PLANTS = ("generators", "wind_farms", "renewables", "storage")
_WIRES = ("lines", "links")
_UNKNOWN_BUS = "no line, unit or farm is at this bus, so its load cannot be served."


def find_buses(tables: Mapping[str, Table]) -> tuple[str, ...]:
    """Every bus with a wire or a plant, in natural order, whatever the order of the rows."""
    ends = [tables[name].text[end] for name in _WIRES for end in ("from_bus", "to_bus")]
    wired = {bus for end in ends for bus in end.distinct} - {""}
    named = [bus for name in _PLANTS for bus in tables[name].text["bus"].distinct if bus]
    for name in _PLANTS:
        if named and not any(tables[wires].is_given for wires in _WIRES):
            _refuse_second_bus(tables[name], named[0])
        elif wired and all(tables[wires].is_readable for wires in _WIRES):
            _warn_of_lone_buses(tables[name], sorted(wired))
    buses = tuple(sorted(wired.union(named), key=_natural))
    loads = tables["flexible_loads"]
    if _are_all_known(tables):
        labels = loads.text["bus"]
        loads.error(
            loads.first_of_each("bus", labels.positions_in(buses) < 0),
            "bus",
            lambda row: f"{quote(labels[row])}: {_UNKNOWN_BUS}{suggestion(labels[row], buses)}",
        )
    return buses


def check_grid_size(lines: Table, buses: Sequence[str]) -> None:
    if len(buses) > limits.BUSES or len(lines) > limits.LINES:
        raise refuse(
            lines.source,
            f"the grid has {len(buses):,} buses and {len(lines):,} lines, and the limit is "
            f"{limits.BUSES:,} buses and {limits.LINES:,} lines. Reduce it, or solve a part.",
        )


def load_columns(table: Table, buses: Sequence[str], tables: Mapping[str, Table]) -> dict[int, str]:
    return match_series(table, buses, _UNKNOWN_BUS if _are_all_known(tables) else None)


def build_lines(table: Table, buses: Sequence[str]) -> Lines:
    table.error(
        table["reactance"] == 0,
        "reactance",
        "the reactance is zero. Give a small one, or merge the two buses.",
    )
    return Lines(
        name=table.names,
        from_bus=table.text["from_bus"].positions_in(buses),
        to_bus=table.text["to_bus"].positions_in(buses),
        **table.columns(),
    )


def build_links(table: Table, buses: Sequence[str]) -> Links:
    maximum, efficiency = table["maximum"], table["efficiency"]
    table.error(
        (efficiency < 1) & (table["minimum"] < 0),
        "minimum",
        "a link with losses cannot run backwards, where it would gain power. "
        "Give each direction a link of its own.",
    )
    is_negative = table.blank["minimum"] & (maximum < 0)
    table.error(
        is_negative,
        "maximum",
        lambda row: f"{show(maximum[row])} is negative. Give a minimum too, or swap the buses.",
    )
    table.fill("minimum", np.where(is_negative, np.nan, defaults.link_minimum(table.numbers)))
    table.check_order("minimum", "maximum")
    return Links(
        name=table.names,
        from_bus=table.text["from_bus"].positions_in(buses),
        to_bus=table.text["to_bus"].positions_in(buses),
        **table.columns(),
    )


def _are_all_known(tables: Mapping[str, Table]) -> bool:
    return all(tables[name].is_readable for name in (*_WIRES, *_PLANTS))


def _refuse_second_bus(table: Table, first: str) -> None:
    labels = table.text["bus"]
    table.error(
        table.first_of_each("bus", labels.positions_in([first]) < 0),
        "bus",
        lambda row: (
            f"{quote(labels[row])} is a second bus beside {quote(first)}, but the case has no "
            "lines. Use one bus, or add a table of lines or links."
        ),
    )


def _warn_of_lone_buses(table: Table, wired: Sequence[str]) -> None:
    labels = table.text["bus"]
    table.warn(
        table.first_of_each("bus", labels.positions_in(wired) < 0),
        "bus",
        lambda row: (
            f"no line reaches {quote(labels[row])}, so it is an island of its own."
            + suggestion(labels[row], wired)
        ),
    )


def _natural(name: str) -> tuple[str, str]:
    """A sort key that puts bus 2 before bus 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name), name
