"""From a `Case` back to settings and sheets, leaving out the tables that it does not use."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sucx.case.case import FREE, Case
from sucx.case.defaults import following_cells
from sucx.case.parts import DEPLOYMENT, Offers, is_unused
from sucx.case.schema import (
    FORMAT,
    FREE_INITIAL_OUTPUT,
    NEWER_SETTINGS,
    SETTINGS,
    TABLES,
)
from sucx.case.shapes import has_newer_part
from sucx.common.arrays import Floats, Ints
from sucx.tables.fields import Kind
from sucx.tables.sheet import Column, Labels, Sheet

_Columns = list[tuple[str, Column]]


def settings_of(case: Case) -> dict[str, object]:
    settings: dict[str, object] = {"format": FORMAT}
    for setting in SETTINGS:
        value = getattr(case, setting.name, setting.default)
        if value != setting.default and setting.name != "format":
            convert = {Kind.TEXT: str, Kind.FLAG: bool}.get(setting.kind, float)
            settings[setting.name] = convert(value)
    if has_newer_part(case) or not settings.keys().isdisjoint(NEWER_SETTINGS):
        settings["format"] = 2
    if _needs_format_3(case):
        settings["format"] = 3
    return settings


def _needs_format_3(case: Case) -> bool:
    """Older readers know no series of deployment prices, and no default that follows a series."""
    series, units = case.generator_series, case.generators
    offers = np.tile((units.reserve_up_max + units.reserve_down_max > 0), (case.periods, 1))
    for table, column, follows in following_cells(case) if len(series) else ():
        if table == "generator_series":
            matters = follows
            if column in DEPLOYMENT:
                matters = ~follows | offers[:, series.generator].T.ravel()
            if (matters & ~np.isnan(getattr(series, column)).T.ravel()).any():
                return True
    return not case.may_shed


def typed_sheets(case: Case) -> dict[str, Sheet]:
    """As a person would give them: a cell that follows its default is empty."""
    sheets = sheets_of(case)
    for table, column, rows in following_cells(case):
        if table in sheets and column in (sheet := sheets[table]).headings and rows.any():
            columns: dict[str, Any] = dict(zip(sheet.headings, sheet.columns, strict=True))
            columns[column] = np.where(rows, np.nan, columns[column])
            if np.isnan(columns[column]).all() and table == "generator_series":
                del columns[column]
            sheets[table] = replace(sheet, headings=list(columns), columns=list(columns.values()))
    return sheets


def sheets_of(case: Case) -> dict[str, Sheet]:
    """NaN stands for an empty cell."""
    sheets = {}
    for name, columns in _tables(case):
        count = len(columns[0][1])
        # An empty table of lines is what allows several buses with nothing between them.
        joins_buses = name == "lines" and len(case.buses) > 1 and not len(case.links)
        if count or name in ("generators", "load") or joins_buses:
            headings, values = zip(*columns, strict=True)
            sheets[name] = Sheet(name, headings, values, np.arange(count))
    return sheets


def _tables(case: Case) -> Iterator[tuple[str, _Columns]]:
    scenarios, periods = case.scenarios, np.arange(case.periods)
    yield "generators", _items(case, "generators", case.generators)
    loaded = [(bus, load) for bus, load in zip(case.buses, case.load.T, strict=True) if load.any()]
    yield "load", [_period(case, periods), *loaded]
    yield "lines", _items(case, "lines", case.lines)
    yield "wind_farms", _items(case, "wind_farms", case.farms)

    uncertain = [case.buses[bus] for bus in scenarios.load_bus]
    if len(case.farms) or not uncertain:
        yield "scenarios", _by_scenario(case, case.farms.name, scenarios.wind)
    if uncertain:
        yield "load_scenarios", _by_scenario(case, uncertain, scenarios.load)
    if (scenarios.probability != 1 / max(len(scenarios), 1)).any():
        names = Labels.of(scenarios.name)
        yield "probabilities", [("scenario", names), ("probability", scenarios.probability)]

    yield "cost_curves", _points(case, case.cost_curves, "output")
    yield "startup_costs", _points(case, case.startup_costs, "hours_off")
    unit, period = np.nonzero(case.pinned.T != FREE)
    on = case.pinned[period, unit].astype(float)
    names = _names(case.generators.name, unit)
    yield "pinned", [("generator", names), _period(case, period), ("on", on)]
    if case.spinning_requirement.any():
        requirement = ("requirement", case.spinning_requirement)
        yield "spinning_reserve", [_period(case, periods), requirement]
    yield from _offers(case, case.renewables, "renewables", "renewable_series")
    yield from _offers(case, case.flexible_loads, "flexible_loads", "flexible_load_series")
    yield from _newer_tables(case)


def _newer_tables(case: Case) -> Iterator[tuple[str, _Columns]]:
    units, lines = case.generators.name, case.lines.name
    series, storage = case.generator_series, case.storage
    given = {name: grid for name, grid in series.columns.items() if not np.isnan(grid).all()}
    yield "generator_series", _by_name(case, units, series.generator, given)
    yield "storage", _items(case, "storage", storage)
    fed = np.flatnonzero(storage.inflow.any(axis=0))
    yield "storage_series", _by_name(case, storage.name, fed, {"inflow": storage.inflow[:, fed]})
    yield "links", _items(case, "links", case.links)

    outages, interfaces = case.contingencies, case.interfaces
    yield (
        "contingencies",
        [("name", Labels.of(outages.name)), ("line", _names(lines, outages.line))],
    )
    yield "interfaces", _items(case, "interfaces", interfaces)
    members: _Columns = [
        ("interface", _names(interfaces.name, interfaces.member_interface)),
        ("line", _names(lines, interfaces.member_line)),
        ("weight", interfaces.member_weight),
    ]
    yield "interface_lines", members

    if len(products := case.reserve_products):
        kinds: _Columns = [
            ("name", Labels.of(products.name)),
            ("direction", Labels.of("up" if is_up else "down" for is_up in products.is_up)),
            ("shortfall_cost", products.shortfall_cost),
        ]
        yield "reserve_products", kinds
        needs = zip(products.name, products.requirement.T, strict=True)
        yield "reserve_requirements", [_period(case, np.arange(case.periods)), *needs]
        offers: _Columns = [
            ("product", _names(products.name, products.offer_product)),
            ("generator", _names(units, products.offer_generator)),
            ("maximum", products.offer_maximum),
            ("price", products.offer_price),
        ]
        yield "reserve_offers", offers


def _names(names: Sequence[str], positions: Ints) -> Labels:
    used, codes = np.unique(positions, return_inverse=True)
    return Labels(names, codes).renamed(names[position] for position in used)


def _period(case: Case, positions: Ints) -> tuple[str, Labels]:
    labels = case.timestamps or [str(period + 1) for period in range(case.periods)]
    return "period", Labels(labels, positions)


def _items(case: Case, table: str, items: object) -> _Columns:
    columns: _Columns = []
    for field in TABLES[table].fields:
        values = getattr(items, field.name)
        if is_unused(field.name, values) or (field is FREE_INITIAL_OUTPUT and not values.any()):
            continue
        if field.name == "name" or field.kind is Kind.TEXT:
            columns.append((field.name, Labels.of(values)))
        elif field.kind is Kind.NAME:
            columns.append((field.name, _names(case.buses, values)))
        else:
            columns.append((field.name, np.asarray(values, dtype=float)))
    return columns


def _by_name(case: Case, names: Sequence[str], listed: Ints, values: dict[str, Floats]) -> _Columns:
    """A series, from `values` that are [period, listed]."""
    return [
        ("name", _names(names, np.repeat(listed, case.periods))),
        _period(case, np.tile(np.arange(case.periods), len(listed))),
        *((name, grid.T.ravel()) for name, grid in values.items()),
    ]


def _by_scenario(case: Case, headings: Sequence[str], values: Floats) -> _Columns:
    names = Labels.of(case.scenarios.name)
    flat = values.reshape(len(names) * case.periods, len(headings))
    return [
        ("scenario", Labels(names.distinct, np.repeat(names.codes, case.periods))),
        _period(case, np.tile(np.arange(case.periods), len(names))),
        *zip(headings, flat.T, strict=True),
    ]


def _points(case: Case, points: Mapping[int, Floats], axis: str) -> _Columns:
    units = sorted(points)
    names = Labels.of(case.generators.name[unit] for unit in units for _ in points[unit])
    stacked = np.vstack([np.zeros((0, 2)), *(points[unit] for unit in units)])
    return [("generator", names), (axis, stacked[:, 0]), ("cost", stacked[:, 1])]


def _offers(case: Case, offers: Offers, table: str, series: str) -> Iterator[tuple[str, _Columns]]:
    """A quantity goes in the series if it varies for any offer, and else in the table."""
    values = {"minimum": offers.minimum, "maximum": offers.maximum, "price": offers.price}
    varies = {name: (array != array[0]).any(axis=0) for name, array in values.items()}
    moving = np.flatnonzero(np.any(list(varies.values()), axis=0))
    # Where a series overrides it, the constant is the offer's widest bound.
    constants = replace(
        offers,
        minimum=offers.minimum.min(axis=0),
        maximum=offers.maximum.max(axis=0),
        price=offers.price[0],
    )
    yield table, _items(case, table, constants)
    varying = {name: grid[:, moving] for name, grid in values.items() if varies[name].any()}
    yield series, _by_name(case, offers.name, moving, varying)
