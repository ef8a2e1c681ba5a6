"""The rows of any kind, and any table whose values a series may replace period by period."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from sucx.case.schema import TABLES
from sucx.common.arrays import Floats
from sucx.errors import InputError
from sucx.kinds.declaration import Declaration, Default
from sucx.kinds.fields import BUSES, FLAG
from sucx.kinds.own import OwnKind
from sucx.kinds.rows import Rows
from sucx.tables.cells import constant_default
from sucx.tables.fields import TableFormat, fold
from sucx.tables.grids import row_grid
from sucx.tables.periods import Horizon
from sucx.tables.table import Table

_TAKEN = {fold(name) for name in (*TABLES, "case", "history", "buses", "farms", "timestamps")}


def own_kinds(given: object) -> tuple[OwnKind, ...]:
    """From the argument `kinds`."""
    kinds = tuple(map(OwnKind.of, given if isinstance(given, list | tuple) else [given]))
    taken, named = set(_TAKEN), {name for name, form in TABLES.items() if form.key == ("name",)}
    for kind in kinds:
        if fold(kind.name) in taken:
            raise InputError(f"A table or kind {kind.name!r} exists already. Rename yours.")
        taken |= {fold(kind.name), fold(f"{kind.name}_series")}
        for field in kind.table.fields:
            if field.refers != BUSES and not named.issuperset(field.refers):
                raise InputError(
                    f"The column {field.name!r} of the kind {kind.name!r} takes names from "
                    f"{field.refers[0]!r}. Choose from {', '.join(sorted(named))}."
                )
        named.add(kind.name)
    return kinds


def read_rows(
    kind: Declaration, tables: Mapping[str, Table], buses: Sequence[str], horizon: Horizon
) -> Rows:
    if not kind.forms:
        return Rows(name=(kind.name,))
    table = tables[kind.name]
    series = tables[kind.series.name] if kind.series else table
    for column, default in kind.defaults.items():
        table.fill(column, default(table.numbers))
    columns: dict[str, Any] = table.columns()
    if kind.series:
        varying = by_period(table, series, kind.series, horizon, kind.defaults)
        columns |= varying if kind.always_by_period else where_they_vary(varying)
    kind.check(table, series)
    for field in kind.table.fields[1:]:
        if field.refers == BUSES:
            columns[field.name] = table.text[field.name].positions_in(buses)
        elif field.refers:
            table.refer(field.name, (home := tables[field.refers[0]]).names, home)
            columns[field.name] = np.array(table.text[field.name].cells(), dtype=object)
        elif field.kind is FLAG:
            columns[field.name] = table[field.name] == 1
    columns |= kind.read_members(tables, horizon)
    return Rows(name=table.names, **{name: columns[name] for name in kind.arrays})


def by_period(
    table: Table,
    series: Table,
    form: TableFormat,
    horizon: Horizon,
    defaults: Mapping[str, Default] = {},
) -> dict[str, Floats]:
    """Each column of the series as [period, row]. Its own rows get all their owners' numbers."""
    owner = series.refer("name", table.names, table)
    grid = row_grid(series, horizon, "name", owner, table.names).T  # [period, row] -> its row
    for column, constants in table.numbers.items():
        inherited = np.append(constants, np.nan)[owner]
        series.blank.setdefault(column, np.ones(len(series), dtype=bool))
        series.numbers.setdefault(column, inherited)
        series.fill(column, inherited)
    for column, default in defaults.items():
        follows = np.append(table.blank[column], False)[owner]
        series.fill(column, np.where(follows, default(series.numbers), series[column]))
    values = {}
    for field in form.fields[2:]:
        usual = table[field.name] if field.name in table.numbers else constant_default(field)
        values[field.name] = np.where(grid >= 0, np.append(series[field.name], 0)[grid], usual)
    return values


def where_they_vary(values: Mapping[str, Floats]) -> dict[str, Floats]:
    """A column that is the same in every period has one value for each row."""
    return {
        name: grid[0].copy() if np.array_equal(grid[1:], grid[:-1], equal_nan=True) else grid
        for name, grid in values.items()
        if len(grid)
    }


def check_named(needed: str, kinds: Iterable[Declaration], source: str) -> str | None:
    """What is wrong if the setting `kinds` names one that was not given."""
    given = {kind.name for kind in kinds}
    if lacking := [
        name for name in map(str.strip, needed.split(",")) if name and name not in given
    ]:
        return (
            f"the case needs the kind {lacking[0]!r}. In Python, pass it among `kinds` to "
            f"sucx.load_case. To do without it, take it out of {source}."
        )
    return None
